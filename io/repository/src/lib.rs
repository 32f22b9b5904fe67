//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! Finds a corpus in a clone, a bare repository or a plain folder, and sets up checks of it.
//! [`Corpus`] is the way in.

mod accepted;
mod ancestry;
mod blame;
mod build_id;
mod changes;
mod corpus;
mod machine;

pub use accepted::{Accepted, Descent};
pub use blame::{Blame, Comparisons};
pub use build_id::build_id;
pub use corpus::{CheckOptions, Corpus, Revision};
