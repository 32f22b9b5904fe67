//! The real binary against real git, SMTP and a browser. One program, because linking is slow.

mod support;

mod assist;
mod check;
mod codes;
mod daemon;
mod dashboard;
mod editing;
mod editors;
mod file_forms;
mod first_contact;
mod fixing;
mod gate;
mod git_formats;
mod handbook;
mod hosting;
mod init;
mod limits;
mod lsp;
mod mail;
mod merging;
mod packaging;
mod query;
mod quick_fixes;
mod release;
mod released_state;
mod renaming;
mod report;
mod schemas;
mod status;
mod windows;
mod xsd;
