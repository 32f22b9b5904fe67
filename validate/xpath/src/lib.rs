//! XPath 2.0 without schema awareness, with the parts of 3.1 and of XSLT that Schematron schemas use.
//!
//! [`Expression`] is the simple entry: one expression, evaluated on one node.
//!
//! A [`Program`] holds many expressions and match patterns that share variables and keys. It is compiled
//! once and used by any number of threads, each with a [`Session`] for the document at hand. Parts of an
//! expression that do not depend on the context are computed once a session or, if they only read other
//! files, once a [`DocumentPool`].

mod collection;
mod context;
mod error;
mod eval;
mod expression;
mod folder;
mod functions;
mod optimize;
mod pattern;
mod pool;
mod program;
mod routine;
mod syntax;
mod value;

pub use context::StaticContext;
pub use error::{Error, ErrorKind};
pub use eval::{
    ContextItem, Counting, GroupKey, Items, MadeTrees, NodeTypes, NumberLevel, SavedInputs,
    Session, SortAs, SortKeys, TreeTop, Usage,
};
pub use expression::{Expression, Item};
pub use folder::FolderQuery;
pub use functions::{NumberStyle, RegexGroups, RegexSite};
pub use pattern::{Dispatcher, Pattern};
pub use pool::DocumentPool;
pub use program::{Binding, Input, Program, Query, Variable};
pub use routine::{Dependence, Functions, Routine, RoutineId};
pub use syntax::{ValueType, variable_references};
