//! Findings, status and the QA report in every output format.

pub mod findings;
pub mod text;
