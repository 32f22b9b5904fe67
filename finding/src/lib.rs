//! Internal to `corpus`: only what the released crates re-export is stable.
//!
//! The one model of a finding. Every check, from the XML parser to the push gate, gives
//! [`Finding`]s, and every output format reads them. What a kind of finding means for the verdict
//! is in the table behind [`Code`], so no other code needs to look at a code's name.

#![warn(missing_docs)]

mod code;
mod compat;
mod family;
mod faults;
mod finding;
mod fix;
mod hash;
mod place;
mod severity;
mod suggestion;
mod table;

pub use family::Family;
pub use faults::{Fault, FaultKey, distinct_faults};
pub use finding::{Finding, Listing, Related, Surroundings};
pub use fix::{Edit, Fix};
pub use hash::digest;
pub use place::{Place, Point, TextRange};
pub use severity::Severity;
pub use suggestion::{Suggestion, SuggestionKind};
pub use table::Code;
