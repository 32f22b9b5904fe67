//! Internal to `corpus`: only the items that `corpus-store` re-exports are stable.
//!
//! The one way to write files: a [`Transaction`] changes all of its files or none. Files that only
//! grow or serve as locks are opened with [`open_shared`].

mod cache_file;
mod change;
mod destination;
mod error;
mod generated;
mod in_place;
mod record;
mod recovery;
mod shared;
mod temporary;
mod transaction;
mod turn;

pub use cache_file::write_cache_file;
pub use destination::{Destination, Links};
pub use error::WriteError;
pub use generated::{GENERATED_LIST, GeneratedFolder, require_plain_name};
pub use record::RecordFile;
pub use recovery::Recovery;
pub use shared::{create_shared_folder, open_shared};
pub use transaction::{Transaction, write};
pub use turn::Turn;
