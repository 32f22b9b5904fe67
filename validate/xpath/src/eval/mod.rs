//! Evaluation, by walking the expression tree.

mod axes;
mod budget;
mod cells;
mod comparisons;
mod conversion;
mod expressions;
mod files;
mod filters;
mod instructions;
mod keys;
mod lookup;
mod made;
mod numbering;
mod operators;
mod ordering;
mod origins;
mod paths;
mod routines;
mod search;
mod session;
mod shortcuts;
mod truth;
mod typed;

pub use instructions::{ContextItem, Items};
pub(crate) use keys::KeyIndex;
pub use made::TreeTop;
pub use numbering::{Counting, NumberLevel};
pub use ordering::{GroupKey, SortAs, SortKeys};
pub(crate) use paths::sort_nodes;
pub use routines::SavedInputs;
pub(crate) use session::Focus;
pub use session::{MadeTrees, Session, Usage};
pub(crate) use shortcuts::{Charge, Index, Notes};
pub use typed::NodeTypes;
