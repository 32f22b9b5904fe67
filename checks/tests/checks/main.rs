//! The checks and the comparison, on snapshots in memory.

mod comparison;
mod coverage;
mod floors;
mod merging;
mod parts;
mod random;
mod ranges;
mod support;
mod updates;
