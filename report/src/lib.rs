//! Findings, status and the QA report in every output format.

mod age;
mod causes;
pub mod dashboard;
pub mod element;
pub mod findings;
mod json;
mod pushes;
pub mod qa;
pub mod schemas;
mod sheet;
pub mod status;
mod templates;
pub mod text;
pub mod timeline;
mod trend;
