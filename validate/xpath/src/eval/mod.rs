//! Evaluation, by walking the expression tree.

mod axes;
mod budget;
mod cells;
mod comparisons;
mod expressions;
mod files;
mod instructions;
mod keys;
mod lookup;
mod operators;
mod origins;
mod paths;
mod session;

pub use instructions::ContextItem;
pub(crate) use keys::KeyIndex;
pub(crate) use lookup::Index;
pub(crate) use paths::sort_nodes;
pub(crate) use session::Focus;
pub use session::{MadeTrees, Session, Usage};
