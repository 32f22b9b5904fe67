//! What the pages of the dashboard show.

mod folding;
mod index;
mod journal;
mod overview;
mod query;
mod search;

pub use self::index::ListIndex;
pub use self::journal::PushList;
pub use self::overview::{Overview, OverviewCache};
pub use self::query::{Paging, Query};
pub use self::search::{Choices, DocumentList, search};
