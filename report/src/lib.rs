//! Findings, status and the QA report in every output format.

mod age;
pub mod findings;
mod sheet;
pub mod status;
pub mod text;
