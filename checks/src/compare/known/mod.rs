//! The errors that `corpus.baseline` lists, and which of today's errors they stand for.
//!
//! The file is an older version of the corpus of which only the errors were kept. So its entries are
//! paired with today's errors by the same rounds as in `pairing`, file by file. The old text is not
//! there, so `moves` follows a renamed file by a short sketch of it.

mod entry;
mod file;
mod moves;

use std::collections::{BTreeMap, HashMap};

use corpus_finding::{Code, Finding};

pub(crate) use self::entry::Entry;
pub(crate) use self::moves::Sketch;
use crate::compare::pairing::{Signs, pair_signs};
use crate::families::file::is_unread;
use crate::model::FileResult;
use crate::passes::Checker;

/// The content of `corpus.baseline`.
#[derive(Debug, Clone, Default)]
pub struct KnownErrors {
    pub(crate) entries: Vec<Entry>,
    /// Whether the file has CRLF line ends.
    pub(crate) has_crlf: bool,
}

/// An error, with the path of its document.
pub(crate) type Owned<'a> = (&'a str, &'a Finding);

/// The files in which errors were found.
#[derive(Clone, Copy)]
pub(crate) struct Present<'a> {
    pub checker: &'a Checker,
    pub result: &'a dyn Fn(&str) -> Option<&'a FileResult>,
}

/// Which entry stands for which error.
pub(crate) struct Matches {
    /// For each error, the number of its entry.
    pub entries: Vec<Option<usize>>,
    /// The present path of each file that was renamed, by its path in the entries.
    pub moved: BTreeMap<String, String>,
}

/// Whether an entry may stand for `finding`. A fault of the rules or of the machine may not: it is
/// no mistake of a document, and it keeps documents from being checked.
pub(crate) fn can_be_known((owner, finding): Owned<'_>) -> bool {
    finding.is_error()
        && finding.code() != Code::InternalError
        && !is_unread(finding)
        && (!finding.is_about_schema() || finding.place.path == owner)
}

/// The numbers of the errors in one file, for each document that has or includes the file.
type ByOwner<'a> = BTreeMap<&'a str, Vec<usize>>;

impl KnownErrors {
    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether no error is known.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Pairs `findings` with entries. An entry serves once for each document that includes its file.
    pub(crate) fn pair(&self, findings: &[Owned<'_>], present: Present<'_>) -> Matches {
        let mut listed: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (number, entry) in self.entries.iter().enumerate() {
            listed.entry(&entry.path).or_default().push(number);
        }
        let mut order: Vec<usize> = (0..findings.len())
            .filter(|&number| can_be_known(findings[number]))
            .collect();
        order.sort_by_key(|&number| &findings[number].1.place);
        let mut found: BTreeMap<&str, ByOwner<'_>> = BTreeMap::new();
        for number in order {
            let (owner, finding) = findings[number];
            let by_owner = found.entry(&finding.place.path).or_default();
            by_owner.entry(owner).or_default().push(number);
        }

        let mut entries = vec![None; findings.len()];
        // Tells whether every error in the file at `path` has an entry among those for `origins`.
        let mut pair_file = |path: &str, origins: &[&str]| {
            let groups = origins.iter().filter_map(|origin| listed.get(origin));
            let numbers: Vec<usize> = groups.flatten().copied().collect();
            let before = Vec::from_iter(numbers.iter().map(|&number| self.entries[number].signs));
            let mut is_complete = true;
            for errors in found.get(path).into_iter().flat_map(BTreeMap::values) {
                let after = errors.iter().map(|&error| entry::signs(findings[error].1));
                let after: Vec<Signs> = after.collect();
                for (&error, partner) in errors.iter().zip(pair_signs(&before, &after, |_| true)) {
                    entries[error] = partner.map(|partner| numbers[partner]);
                    is_complete &= partner.is_some();
                }
            }
            is_complete
        };
        let paths = found.keys().copied();
        let incomplete: Vec<&str> = paths.filter(|path| !pair_file(path, &[path])).collect();

        let causes_in = |path: &str| {
            let errors = found.get(path).into_iter().flat_map(BTreeMap::values);
            let causes = errors.flatten().map(|&error| findings[error].1);
            causes.map(|error| entry::signs(error).cause).collect()
        };
        let moved = moves::find(&self.entries, incomplete, &causes_in, present);
        for old in moved.keys() {
            pair_file(old, &[]);
        }
        for (old, new) in &moved {
            // A file that was joined with another keeps its own entries too.
            let own = (!moved.contains_key(new)).then_some(new.as_str());
            pair_file(new, &Vec::from_iter(own.into_iter().chain([old.as_str()])));
        }
        Matches { entries, moved }
    }

    /// For each entry, whether none of `older` has it.
    pub(crate) fn added_to(&self, older: &[Self]) -> Vec<bool> {
        let mut most = HashMap::new();
        for known in older {
            let mut counts = HashMap::new();
            for entry in &known.entries {
                let count = counts.entry((&entry.path, entry.signs)).or_insert(0_usize);
                *count += 1;
                let most = most.entry((&entry.path, entry.signs)).or_insert(0);
                *most = (*most).max(*count);
            }
        }
        let each = self.entries.iter().map(|entry| {
            let left = most.entry((&entry.path, entry.signs)).or_insert(0);
            let is_added = *left == 0;
            *left = left.saturating_sub(1);
            is_added
        });
        each.collect()
    }
}
