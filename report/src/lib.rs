//! Turns findings, status, timelines and the QA report into text, HTML, JSON and CSV.
//!
//! The values come from `corpus-checks` and `corpus-analysis`. The constructors here only call those.

pub mod author_mail;
pub mod changes;
pub mod dashboard;
pub mod diff;
pub mod element;
mod escaping;
pub mod findings;
pub mod handbook;
mod json;
mod markdown;
pub mod qa;
pub mod query;
pub mod references;
pub mod schemas;
mod sheet;
pub mod status;
mod templates;
pub mod text;
pub mod timeline;
