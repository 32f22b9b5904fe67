//! Internal to `corpus`: only what the released crates re-export is stable.
//!
//! The one editor. An [`Editor`] turns changes to nodes into [`Edit`](corpus_finding::Edit)s that
//! follow the style of the text around them, and [`apply`] carries edits out on a file's bytes.
//! Encoding, line ends, quotation marks, entities and comments stay as they are. Nothing here does I/O.

#![warn(missing_docs)]

mod apply;
mod changes;
mod content;
mod difference;
mod editor;
mod element;
mod error;
mod habits;
mod markup;
mod namespaces;
mod splices;
mod style;
mod text_map;

pub use apply::apply;
pub use content::{Change, Content, NewName, Position};
pub use editor::{Editor, Side};
pub use element::NewElement;
pub use error::EditError;
pub use habits::Habits;
