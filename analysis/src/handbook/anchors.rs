//! Names for the places in a handbook.

use rustc_hash::FxHashMap;

/// How often each anchor was asked for.
#[derive(Default)]
pub struct Anchors(FxHashMap<String, usize>);

impl Anchors {
    /// `prefix` and `name`, changed as far as it must be to be new and to need no escape in a link.
    pub fn unique(&mut self, prefix: &str, name: &str) -> String {
        let is_unsafe = |it: char| !it.is_alphanumeric() && !"._-".contains(it);
        let wanted = format!("{prefix}{}", name.replace(is_unsafe, "-"));
        let count = self.0.entry(wanted.clone()).or_default();
        *count += 1;
        match *count {
            1 => wanted,
            number => format!("{wanted}~{number}"),
        }
    }
}
