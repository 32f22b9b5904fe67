//! Lists that know their full length.

use serde::Serialize;

/// A list of which a mail or a page may show only the beginning.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Listing<T> {
    pub total: usize,
    pub entries: Vec<T>,
}

impl<T> FromIterator<T> for Listing<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let entries = Vec::from_iter(entries);
        Self {
            total: entries.len(),
            entries,
        }
    }
}
