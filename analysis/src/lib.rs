//! Internal to `corpus`: its items may change in any release.
//!
//! Works out the values that people are shown: counts, timelines, trends and what changed since the
//! last report. It reads git history and runs checks for that. `corpus-report` renders the values.

pub mod age;
pub mod cause_counts;
pub mod causes;
pub mod changes;
pub mod counts;
pub mod dashboard;
pub mod filter;
pub mod handbook;
pub mod listing;
pub mod paths;
pub mod pushes;
pub mod qa;
pub mod schemas;
pub mod sent_back;
pub mod standing;
pub mod timeline;
mod trend;

pub use trend::tip;
