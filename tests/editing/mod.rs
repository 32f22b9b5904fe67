//! The commands of an editor: `log`, `mark` and `explain`.

mod explain;
mod log;
mod mark;
mod mark_layout;
