//! Findings, status and the QA report in every output format.

mod age;
mod causes;
pub mod dashboard;
pub mod findings;
mod pushes;
pub mod qa;
mod json;
mod sheet;
pub mod status;
mod templates;
pub mod text;
mod trend;
pub mod timeline;
