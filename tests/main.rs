//! The real binary against real git, SMTP and a browser. One program, because linking is slow.

mod support;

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
mod hosting;
mod init;
mod limits;
mod mail;
mod packaging;
mod released_state;
mod report;
mod schemas;
mod status;
mod windows;
