//! Texts that most files have in common, such as the XPath of an identifier.

use std::sync::Arc;

use rustc_hash::FxHashSet;

/// Keeps each text once.
#[derive(Default)]
pub struct SharedTexts(FxHashSet<Arc<str>>);

impl SharedTexts {
    pub fn get(&mut self, text: &str) -> Arc<str> {
        if let Some(known) = self.0.get(text) {
            return known.clone();
        }
        let new: Arc<str> = text.into();
        self.0.insert(new.clone());
        new
    }
}
