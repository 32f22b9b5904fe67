//! What the pages of the dashboard show.

mod catalogue;
mod choices;
mod folding;
mod index;
mod journal;
mod order;
mod overview;
mod query;
mod search;

pub use self::catalogue::{Catalogue, CauseEntry, CauseList, CodeCauses, MOST_FREQUENT};
pub use self::choices::Choices;
pub use self::index::ListIndex;
pub use self::journal::PushList;
pub use self::order::in_path_order;
pub use self::overview::{Overview, OverviewCache};
pub use self::query::{Paging, Query};
pub use self::search::{DocumentList, search};
