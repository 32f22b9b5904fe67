//! The commands of an editor: `new`, `log`, `mark` and `explain`.

mod diff;
mod diff_random;
mod explain;
mod log;
mod mark;
mod mark_choice;
mod mark_included;
mod mark_layout;
mod new;
mod whole_way;
mod writing;
