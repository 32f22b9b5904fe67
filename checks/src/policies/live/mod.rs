//! Checks text while it is typed, at a cost that follows the open files and not the corpus.
//!
//! A [`Workbench`] has the unsaved texts and their results. What the other files define comes from a
//! [`Scan`], which the caller makes on another thread whenever the saved files change.

mod asking;
mod review;
mod scan;
mod steps;
mod workbench;

pub use self::review::Review;
pub use self::scan::{Scan, ScanDepth};
pub use self::steps::{Move, Moves};
pub use self::workbench::Workbench;
