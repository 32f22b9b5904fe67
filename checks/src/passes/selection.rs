//! Which files a check is about.

use std::collections::HashSet;

use crate::rules::Rules;

/// The part of a corpus that was asked for. The default is all of it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selection {
    /// Files that are checked as documents, whatever they are.
    pub files: Vec<String>,
    /// Folders whose documents are checked. The root is the empty string.
    pub folders: Vec<String>,
}

impl Selection {
    /// Whether nothing in particular was asked for.
    pub fn is_everything(&self) -> bool {
        self.files.is_empty() && self.folders.is_empty()
    }

    /// A test for whether a path was asked for.
    pub fn matcher(&self) -> impl Fn(&str) -> bool + Sync {
        let files: HashSet<&str> = self.files.iter().map(String::as_str).collect();
        move |path| {
            let is_under = |folder: &String| {
                folder.is_empty()
                    || path
                        .strip_prefix(folder)
                        .is_some_and(|rest| rest.starts_with('/'))
            };
            self.is_everything() || files.contains(path) || self.folders.iter().any(is_under)
        }
    }

    /// Whether these files can be checked without a look at the others.
    pub fn stands_alone(&self, rules: &Rules) -> bool {
        !self.files.is_empty() && self.folders.is_empty() && !rules.spans_files()
    }
}
