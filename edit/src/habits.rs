//! The habits of files, remembered from one change to the next.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_xml::Document;

use crate::EditError;
use crate::style::Style;

/// The work that one set of changes may take. A step is about one byte that is read or written.
pub(crate) const MOST_STEPS: usize = 32 << 20;

/// Finding a file's habits may mean reading all of it. Keep one of these for all changes to a document.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Habits {
    by_file: HashMap<Arc<str>, Habit>,
    steps: usize,
}

/// How one file is written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Habit {
    pub quote: char,
    pub line_end: &'static str,
    /// Whether its encoding has every character, so that none becomes a reference when it is saved.
    pub is_unicode: bool,
}

impl Habits {
    /// The work that the latest [`Editor::change`](crate::Editor::change) took. A step is about one
    /// byte that is read or written.
    pub fn steps(&self) -> usize {
        self.steps
    }

    pub(crate) fn start_counting(&mut self) {
        self.steps = 0;
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), EditError> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MOST_STEPS {
            return Err(EditError::TooLarge);
        }
        Ok(())
    }

    pub(crate) fn of<'a>(&mut self, style: Style<'a>, document: &'a Document) -> Habit {
        *self.by_file.entry(style.0.uri.clone()).or_insert_with(|| {
            self.steps += document.node_count();
            Habit {
                quote: style.quote(document.root()),
                line_end: style.line_end(),
                is_unicode: declares_unicode(&style.0.text),
            }
        })
    }
}

fn declares_unicode(text: &str) -> bool {
    let declaration = text
        .strip_prefix("<?xml")
        .filter(|rest| rest.starts_with(corpus_xml::is_space))
        .and_then(|rest| rest.split_once("?>"));
    let encoding = declaration.and_then(|(inside, _)| inside.split_once("encoding"));
    encoding.is_none_or(|(_, name)| name.to_ascii_lowercase().contains("utf"))
}
