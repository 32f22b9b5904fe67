//! Internal to `corpus`: nothing here is stable.
//!
//! The check in a CI job. A [`Job`] says what happened on the git host, [`Base`] turns that into the
//! commits to compare with, and [`judge`] asks the gate's own code. [`workflows`] sets such jobs up.

mod base;
mod error;
mod job;
mod judgement;
mod remote;
pub mod workflows;

pub use base::Base;
pub use error::CiError;
pub use job::{Host, Job, Variables, link_template};
pub use judgement::{Judgement, judge};
pub use remote::Remote;
