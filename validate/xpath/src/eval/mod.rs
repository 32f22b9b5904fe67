//! Evaluation, by walking the expression tree.

mod axes;
mod budget;
mod cells;
mod comparisons;
mod conversion;
mod expressions;
mod files;
mod instructions;
mod keys;
mod lookup;
mod made;
mod operators;
mod ordering;
mod origins;
mod paths;
mod routines;
mod session;
mod typed;

pub use instructions::{ContextItem, Items};
pub(crate) use keys::KeyIndex;
pub(crate) use lookup::Index;
pub use made::TreeTop;
pub use ordering::{GroupKey, SortAs, SortKeys};
pub(crate) use paths::sort_nodes;
pub use routines::SavedInputs;
pub(crate) use session::Focus;
pub use session::{MadeTrees, Session, Usage};
pub use typed::NodeTypes;
