//! The commands of an editor: `log`, `mark` and `explain`.

mod diff;
mod diff_random;
mod explain;
mod log;
mod mark;
mod mark_layout;
