//! Tells the errors that a repair uncovers from those that it brings.
//!
//! A file that could not be checked has no findings to compare with, so its text is compared.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Finding, Place, digest};

use super::likeness::{LEAST_OVERLAP, lines, overlap, words};
use super::{Older, Version};
use crate::model::decoded_text;

/// The words of a line. Escaping a character, or adding a lost quote or bracket, leaves them alone.
fn wording(line: &str) -> impl Iterator<Item = u64> {
    let all = words(line).filter(|word| !["amp", "lt", "gt"].contains(word));
    all.map(digest)
}

fn key(line: &str) -> u64 {
    digest(Vec::from_iter(wording(line)))
}

/// The lines of one file, before and after.
#[derive(Default)]
struct Lines {
    now: Vec<String>,
    /// How often each line stood in the old file, or in its last version that could be read.
    old_counts: HashMap<u64, usize>,
    /// The line at which the parser stopped.
    broken: Option<String>,
    /// The numbers of the new lines that were taken for each old one.
    claimed: HashMap<u64, HashSet<u32>>,
}

impl Lines {
    fn new(older: &Older, new: &Version, file: &str) -> Self {
        let mut all = Self::default();
        if let Some(source) = new.text(file) {
            all.now.extend(lines(&source.text).map(str::to_owned));
        }
        let Some(origin) = older.renames.origin(file) else {
            return all;
        };
        let old = older.version.text(origin);
        if let Some(result) = older
            .result_for(file)
            .filter(|result| result.is_malformed())
        {
            let fault = result
                .findings
                .iter()
                .find(|fault| fault.place.path == origin);
            all.broken = fault.zip(old.as_ref()).and_then(|(fault, old)| {
                let index = (fault.place.line as usize).checked_sub(1)?;
                lines(&old.text).nth(index).map(str::to_owned)
            });
        }
        let readable = older.readable.get(origin);
        for source in old
            .into_iter()
            .chain(readable.map(|(_, bytes)| decoded_text(bytes, origin)))
        {
            let mut counts: HashMap<u64, usize> = HashMap::new();
            for line in lines(&source.text) {
                *counts.entry(key(line)).or_default() += 1;
            }
            for (line, count) in counts {
                let known = all.old_counts.entry(line).or_default();
                *known = count.max(*known);
            }
        }
        all
    }

    /// The old line that the new one with this number stands for.
    fn old_key(&self, number: u32) -> Option<u64> {
        let line = self.now.get((number as usize).checked_sub(1)?)?;
        let is_mended = |broken: &&str| {
            let starts = |line| Vec::from_iter(start_tags(line).map(key));
            starts(line) == starts(broken)
                && overlap(&wording(line).collect(), &wording(broken).collect()) >= LEAST_OVERLAP
        };
        let known = Some(key(line)).filter(|line| self.old_counts.contains_key(line));
        known.or_else(|| self.broken.as_deref().filter(is_mended).map(key))
    }
}

fn start_tags(line: &str) -> impl Iterator<Item = &str> {
    let tags = line
        .split('<')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once('>')?.0));
    tags.filter(|tag| tag.starts_with(char::is_alphabetic))
}

/// What is known of the repaired files, by side and path.
#[derive(Default)]
pub(super) struct Repairs {
    lines: HashMap<(usize, String), Lines>,
    lost_targets: HashMap<(usize, String), HashSet<u64>>,
}

impl Repairs {
    /// Whether `finding` stands on a line that the side with this number had. An old line serves for one new line.
    pub fn is_on_old_line(
        &mut self,
        (side, older): (usize, &Older),
        new: &Version,
        finding: &Finding,
    ) -> bool {
        let (file, number) = (&finding.place.path, finding.place.line);
        let lines = self.lines.entry((side, file.clone()));
        let lines = lines.or_insert_with(|| Lines::new(older, new, file));
        let Some(line) = lines.old_key(number) else {
            return false;
        };
        let claimed = lines.claimed.entry(line).or_default();
        if claimed.len() < lines.old_counts.get(&line).copied().unwrap_or(0) {
            claimed.insert(number);
        }
        claimed.contains(&number)
    }

    /// Whether `finding` is a pointer in the document at `path` to something that was taken out of a
    /// file which the side with this number could not read.
    pub fn has_lost_target(
        &mut self,
        (side, older): (usize, &Older),
        new: &Version,
        path: &str,
        finding: &Finding,
    ) -> bool {
        let unchecked = older
            .findings_for(path)
            .iter()
            .filter(|old| old.code() == Code::UnreadableTarget);
        unchecked.flat_map(|old| &old.related).any(|file| {
            let lost = self.lost_targets.entry((side, file.path.clone()));
            lost.or_insert_with(|| lost_targets(older, new, &file.path))
                .contains(&finding.cause)
        })
    }
}

/// For each value or text that `file` has lost, the cause of a dangling pointer to it.
fn lost_targets(older: &Older, new: &Version, file: &str) -> HashSet<u64> {
    let successor = older.renames.successor(file).unwrap_or(file);
    let sources = [older.version.text(file), new.text(successor)];
    let mut losses: HashMap<&str, isize> = HashMap::new();
    for (source, sign) in sources.iter().zip([1, -1]) {
        for value in source
            .iter()
            .flat_map(|source| source.text.split(['"', '\'', '<', '>']))
        {
            *losses.entry(value.trim()).or_default() += sign;
        }
    }
    let dangling =
        |value| Finding::new(Code::Dangling, Place::start_of(file), "").with_cause(value);
    let lost = losses.into_iter().filter(|(_, loss)| *loss > 0);
    lost.map(|(value, _)| dangling(value).cause).collect()
}
