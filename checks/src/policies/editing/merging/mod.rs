//! Resolves some conflicts of git's line merge.
//!
//! Nothing here joins two versions. Each conflict that can be resolved gets the same resolution in
//! the base and in both sides, so that the three no longer differ there. Then git merges these
//! versions. So all other changes are merged by git, and what still conflicts has git's markers.
//!
//! `layout` gives all versions the indentation of the side that changed it. `structure` walks the
//! three trees, and gives them the attributes and the entries of both sides.

mod additions;
mod attributes;
mod history;
mod layout;
mod ordering;
mod pairing;
mod structure;
mod version;

use std::collections::BTreeSet;

use corpus_finding::Finding;
use corpus_xml::{Decoded, is_space};

use self::additions::Policy;
use self::version::{Parser, Version};
use crate::model::ReadError;
use crate::passes::Checker;

/// A new element can hold another that both sides created, and each needs a round.
const MOST_ROUNDS: usize = 4;
const VERSION_NAMES: [&str; 3] = ["the common version", "our version", "their version"];

/// One file that git could not merge.
#[non_exhaustive]
pub struct Conflict<'a> {
    /// Its path from the corpus root.
    pub path: &'a str,
    /// The base, ours and theirs. The base is empty if both sides added the file.
    pub versions: [&'a [u8]; 3],
    /// The length of a conflict marker.
    pub marker_size: usize,
}

/// Git's merge of a base, ours and theirs, and whether it is free of conflicts. `None` if git failed.
pub type LineMerge<'a> = &'a dyn Fn([&str; 3]) -> Option<(String, bool)>;

/// A kind of conflict that can be resolved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Resolved {
    /// Both sides added `change` entries.
    Changes,
    /// Both sides added entries with different identifiers to a list.
    ListEntries,
    /// The sides changed different attributes of an element.
    Attributes,
    /// One side changed the indentation.
    Layout,
}

/// A better result than git's.
#[non_exhaustive]
pub struct Resolution {
    /// The merged file.
    pub bytes: Vec<u8>,
    /// Whether no conflict is left.
    pub is_clean: bool,
    /// What was resolved.
    pub resolved: BTreeSet<Resolved>,
    /// The errors of the workflow that neither side had, as when one approved what the other had sent back.
    pub illegal_steps: Vec<Finding>,
}

/// Git's merge of some texts, with what was resolved in them before.
struct Attempt {
    text: String,
    is_clean: bool,
    resolved: BTreeSet<Resolved>,
}

struct Merger<'a> {
    parser: Parser<'a>,
    encodings: &'a [Decoded<'a>; 3],
    line_merge: LineMerge<'a>,
}

impl<'a> Conflict<'a> {
    /// See the fields.
    pub fn new(path: &'a str, versions: [&'a [u8]; 3], marker_size: usize) -> Self {
        Self {
            path,
            versions,
            marker_size,
        }
    }

    /// Gives `None` if git's result stays. The error is a sentence on why nothing could be tried.
    pub fn resolve(
        &self,
        checker: &Checker,
        line_merge: LineMerge<'_>,
    ) -> Result<Option<Resolution>, String> {
        let largest = checker.rules().limits().file_size;
        if let Some(index) = self.versions.iter().position(|it| it.len() > largest) {
            let (name, reason) = (VERSION_NAMES[index], ReadError::TooLarge(largest));
            return Err(format!("{name} was not read as XML: {reason}"));
        }
        let [base, ours, theirs] = [0, 1, 2].map(|index| self.decoded(index));
        let encodings = [base?, ours?, theirs?];
        let merger = Merger {
            parser: Parser::new(checker, self.path),
            encodings: &encodings,
            line_merge,
        };
        let Some(plain) = merger.merged(merger.texts(), BTreeSet::new()) else {
            return Ok(None);
        };
        // Git takes UTF-16 for binary data, so even the plain merge of its text is better.
        let is_binary = self.versions.iter().any(|bytes| bytes.contains(&0));
        let sides = match merger.sides() {
            Ok(sides) => Some(sides),
            Err(reason) if !is_binary => return Err(reason),
            Err(_) => None,
        };
        let mut attempts = match &sides {
            Some(sides) if !plain.is_clean => merger.attempts(sides),
            _ => Vec::new(),
        };
        let plain_size = self.size_of_conflicts(&plain);
        attempts.retain(|attempt| self.size_of_conflicts(attempt) < plain_size);
        attempts.sort_by_key(|attempt| self.size_of_conflicts(attempt));
        if is_binary {
            attempts.push(plain);
        }
        let encoding = self.encoding_of_result(&encodings);
        let finish = |attempt| merger.finish(attempt, encoding, sides.as_ref());
        Ok(attempts.into_iter().find_map(finish))
    }

    fn decoded(&self, index: usize) -> Result<Decoded<'a>, String> {
        let (bytes, name) = (self.versions[index], VERSION_NAMES[index]);
        let decoded = Decoded::new(bytes, "").map_err(|fault| unreadable(name, &fault))?;
        if decoded.encode(&decoded.text) != bytes {
            return Err(format!(
                "{name} cannot be written again with the same bytes in its encoding"
            ));
        }
        Ok(decoded)
    }

    /// Ours, unless only their side has changed the encoding or the byte order mark.
    fn encoding_of_result<'e>(&self, encodings: &'e [Decoded<'a>; 3]) -> &'e Decoded<'a> {
        let [base, ours, theirs] = encodings;
        let is_as_before = |side: &Decoded<'_>| side.encode("é€") == base.encode("é€");
        if !self.versions[0].is_empty() && is_as_before(ours) {
            theirs
        } else {
            ours
        }
    }

    /// How much a person must still look at: the characters between conflict markers.
    fn size_of_conflicts(&self, attempt: &Attempt) -> usize {
        if attempt.is_clean {
            return 0;
        }
        let [start, end] = ["<", ">"].map(|marker| marker.repeat(self.marker_size));
        let (mut size, mut is_inside) = (1, false);
        for line in attempt.text.lines() {
            if line.starts_with(&start) || line.starts_with(&end) {
                is_inside = line.starts_with(&start);
            } else if is_inside {
                size += line.chars().filter(|&it| !is_space(it)).count();
            }
        }
        size
    }
}

fn unreadable(name: &str, fault: &Finding) -> String {
    let (line, message) = (fault.place.line, fault.full_message());
    format!("{name} cannot be read as XML (line {line}: {message})")
}

impl Merger<'_> {
    fn texts(&self) -> [&str; 3] {
        self.encodings.each_ref().map(|decoded| &*decoded.text)
    }

    fn parse(&self, index: usize, text: &str) -> Result<Version, Box<Finding>> {
        self.parser.parse(&self.encodings[index].encode(text))
    }

    fn parse_all(&self, texts: &[String; 3]) -> Option<[Version; 3]> {
        let parse = |index: usize| self.parse(index, &texts[index]).ok();
        Some([parse(0)?, parse(1)?, parse(2)?])
    }

    fn sides(&self) -> Result<[Version; 2], String> {
        let [ours, theirs] = [1, 2].map(|index| {
            let parsed = self.parse(index, self.texts()[index]);
            parsed.map_err(|fault| unreadable(VERSION_NAMES[index], &fault))
        });
        Ok([ours?, theirs?])
    }

    fn merged(&self, texts: [&str; 3], resolved: BTreeSet<Resolved>) -> Option<Attempt> {
        let (text, is_clean) = (self.line_merge)(texts)?;
        Some(Attempt {
            text,
            is_clean,
            resolved,
        })
    }

    /// The results that are worth a look, the preferred one first.
    fn attempts(&self, sides: &[Version; 2]) -> Vec<Attempt> {
        let texts = self.texts().map(str::to_owned);
        if self.parse(0, &texts[0]).is_err() {
            return Vec::from_iter(self.without_base(sides));
        }
        let policy = Policy::new(history::direction(&self.parser, sides));
        let laid_out = self.with_one_layout(texts.clone());
        let starts = if laid_out == texts {
            vec![(texts, None)]
        } else {
            vec![(laid_out, Some(Resolved::Layout)), (texts, None)]
        };
        let attempt = |(texts, layout): ([String; 3], Option<Resolved>)| {
            let (texts, mut resolved) = self.in_best_order(&texts, policy);
            resolved.extend(layout);
            self.merged(texts.each_ref().map(String::as_str), resolved)
        };
        starts.into_iter().filter_map(attempt).collect()
    }

    /// Both sides added the file, or the base is not well-formed: git's own merge of several bases
    /// can have conflict markers. The sides get each other's entries, and must then merge cleanly.
    fn without_base(&self, sides: &[Version; 2]) -> Option<Attempt> {
        let [base, ours, theirs] = self.texts();
        let common = additions::common_part(sides, base)?;
        let mut texts = [common, ours.to_owned(), theirs.to_owned()];
        let encodings = [1, 1, 2].map(|index| self.encodings[index].clone());
        let merger = Merger {
            encodings: &encodings,
            ..*self
        };
        let mut layout = None;
        if base.is_empty() {
            let laid_out = merger.with_one_layout(texts.clone());
            layout = (laid_out != texts).then_some(Resolved::Layout);
            texts = laid_out;
        }
        let policy = Policy {
            needs_both_sides: false,
            ..Policy::new(history::direction(&self.parser, sides))
        };
        let ([_, ours, theirs], mut resolved) = merger.in_best_order(&texts, policy);
        resolved.extend(layout);
        let attempt = self.merged([base, &ours, &theirs], resolved)?;
        attempt.is_clean.then_some(attempt)
    }

    fn with_one_layout(&self, mut texts: [String; 3]) -> [String; 3] {
        for (model, other) in [(1, 2), (2, 1)] {
            if let Some(versions) = self.parse_all(&texts) {
                [texts[0], texts[other]] =
                    layout::adopt(&versions[model], &versions[0], &versions[other]);
            }
        }
        texts
    }

    /// Where the dates do not order the entries of the two sides, the workflow does.
    fn in_best_order(
        &self,
        texts: &[String; 3],
        policy: Policy,
    ) -> ([String; 3], BTreeSet<Resolved>) {
        let usual = self.with_one_structure(texts.clone(), policy);
        if !usual.1.contains(&Resolved::Changes) {
            return usual;
        }
        let reversed = Policy {
            ours_is_older: false,
            ..policy
        };
        let other = self.with_one_structure(texts.clone(), reversed);
        let flaws = |texts: &[String; 3]| {
            let ours = self.parse(1, &texts[1]).ok()?;
            Some(history::flaws(&self.parser, &ours))
        };
        if other.0 != usual.0 && flaws(&other.0) < flaws(&usual.0) {
            other
        } else {
            usual
        }
    }

    fn with_one_structure(
        &self,
        mut texts: [String; 3],
        policy: Policy,
    ) -> ([String; 3], BTreeSet<Resolved>) {
        let mut resolved = BTreeSet::new();
        for _ in 0..MOST_ROUNDS {
            // A version may now use an entity or a prefix that only the merged file will declare.
            let Some(versions) = self.parse_all(&texts) else {
                break;
            };
            let round = structure::unify(&versions, policy);
            texts = round.texts;
            resolved.extend(round.resolved);
            if !round.is_unfinished {
                break;
            }
        }
        (texts, resolved)
    }

    /// `None` if the result must not be used.
    fn finish(
        &self,
        attempt: Attempt,
        encoding: &Decoded<'_>,
        sides: Option<&[Version; 2]>,
    ) -> Option<Resolution> {
        let bytes = encoding.encode(&attempt.text);
        if Decoded::new(&bytes, "").ok()?.text != attempt.text {
            return None;
        }
        let mut illegal_steps = Vec::new();
        if attempt.is_clean {
            let (merged, sides) = (self.parser.parse(&bytes).ok()?, sides?);
            let known = BTreeSet::from_iter(sides.iter().flat_map(Version::repeated_ids));
            if !merged.repeated_ids().is_subset(&known) {
                return None;
            }
            illegal_steps = history::new_errors(&self.parser, &merged, sides);
        }
        Some(Resolution {
            bytes,
            is_clean: attempt.is_clean,
            resolved: attempt.resolved,
            illegal_steps,
        })
    }
}
