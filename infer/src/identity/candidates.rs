//! The places at which files have identifiers, and how those agree with the files' names.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FIRST_RULE, FURTHER_RULE};
use crate::paths;
use crate::share::Share;
use crate::survey::File;
use crate::survey::identifiers::{Identifier, Standing};

/// Fewer files can agree with a part of their names by chance.
const FEWEST_FOR_PARTS: usize = 3;

/// Ways to take a part from a file's name: the field, how to speak of it, and the value of `path`.
pub(super) const CUTS: [(&str, &str, &str); 8] = [
    (
        "part",
        "name up to its last hyphen, dot or underscore",
        r"(?<part>[^/]+)[-_.][^-_./]+\.[^./]+$",
    ),
    (
        "part",
        "name up to its first underscore",
        r"(?:^|/)(?<part>[^_/]+)_[^/]+$",
    ),
    (
        "part",
        "name up to its first hyphen, dot or underscore",
        r"(?:^|/)(?<part>[^-_./]+)[-_.][^/]+\.[^./]+$",
    ),
    (
        "part",
        "name after its first hyphen, dot or underscore",
        r"(?:^|/)[^-_./]+[-_.](?<part>[^/]+)\.[^./]+$",
    ),
    (
        "part",
        "name after its last hyphen, dot or underscore",
        r"[-_.](?<part>[^-_./]+)\.[^./]+$",
    ),
    ("number", "number", r"(?<number>[0-9]+)[^/0-9]*$"),
    ("number", "number", r"0*(?<number>[0-9]+)[^/0-9]*$"),
    ("folder", "folder", r"(?<folder>[^/]+)/[^/]+$"),
];

/// The patterns of [`CUTS`], each with its number.
pub(super) static PATTERNS: LazyLock<Vec<(usize, Regex)>> = LazyLock::new(|| {
    let each = CUTS.iter().enumerate();
    Vec::from_iter(
        each.filter_map(|(number, (.., pattern))| Some((number, Regex::new(pattern).ok()?))),
    )
});

/// The values at one place, with their files.
pub(super) struct Candidate<'a> {
    pub select: &'a str,
    pub standing: Standing,
    pub values: Vec<(&'a File, &'a Identifier)>,
}

/// A template that values obey.
pub(super) struct Agreement {
    pub template: String,
    /// The number of the cut that gives its field.
    pub cut: Option<usize>,
    pub share: Share,
    /// For each value of the candidate, whether it obeys.
    pub obeying: Vec<bool>,
}

pub(super) fn candidates<'a>(files: &[&'a File]) -> Vec<Candidate<'a>> {
    let mut places: FxHashMap<(Standing, &str), Vec<_>> = FxHashMap::default();
    for &file in files {
        for identifier in &file.identifiers {
            places
                .entry((identifier.standing, &identifier.select))
                .or_default()
                .push((file, identifier));
        }
    }
    let mut places = Vec::from_iter(places);
    places.sort_unstable_by_key(|(place, _)| *place);
    let total = files.iter().filter(|file| file.parsed).count();
    let all = places
        .into_iter()
        .map(|((standing, select), values)| Candidate {
            select,
            standing,
            values,
        });
    // An incidental value was kept only where it resembles the name, so the others are missing here.
    let needed = |candidate: &Candidate<'_>| {
        if candidate.standing == Standing::Incidental {
            FURTHER_RULE
        } else {
            50
        }
    };
    all.filter(|candidate| {
        Share {
            count: candidate.filled().count(),
            total,
        }
        .at_least(needed(candidate))
    })
    .collect()
}

/// The likeliest place at which most of `files` have an identifier.
pub fn usual_place<'a>(files: &[&'a File]) -> Option<&'a str> {
    candidates(files)
        .first()
        .filter(|candidate| candidate.standing != Standing::Incidental)
        .map(|candidate| candidate.select)
}

impl Candidate<'_> {
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.values
            .iter()
            .map(|(_, identifier)| &*identifier.value)
            .filter(|value| !value.is_empty())
    }

    pub fn distinct(&self) -> Share {
        Share {
            count: self.filled().collect::<FxHashSet<_>>().len(),
            total: self.filled().count(),
        }
    }

    /// The template with `field` in it that nearly all values obey. `fill` gives the field for a path.
    fn agreement(
        &self,
        field: &str,
        cut: Option<usize>,
        fill: impl Fn(&str) -> Option<&str>,
    ) -> Option<Agreement> {
        let total = self.values.len();
        let (mut frames, mut counts) = (Vec::new(), FxHashMap::<_, usize>::default());
        let (mut commonest, mut most) = (None, 0);
        for (file, identifier) in &self.values {
            let part = fill(file.comparable_path());
            let frame = part.and_then(|part| frame(&identifier.value, part));
            frames.push(frame);
            if let Some(frame) = frame {
                let count = counts.entry(frame).or_default();
                *count += 1;
                if *count > most {
                    (commonest, most) = (Some(frame), *count);
                }
            }
            // Most templates fail long before the last value.
            let count = total - (frames.len() - most);
            if !(Share { count, total }).is_nearly_all(FIRST_RULE) {
                return None;
            }
        }
        let (before, after) = commonest?;
        Some(Agreement {
            template: format!("{before}{{{field}}}{after}"),
            obeying: Vec::from_iter(frames.into_iter().map(|frame| frame == commonest)),
            cut,
            share: Share { count: most, total },
        })
    }

    pub fn best_agreement<'c>(
        &self,
        cuts: impl Fn() -> &'c [&'static (usize, Regex)],
    ) -> Option<Agreement> {
        let whole = [
            self.agreement("path", None, |path| {
                Some(path).filter(|path| path.contains('/'))
            }),
            self.agreement("name", None, |path| Some(paths::name(path))),
            self.agreement("stem", None, |path| Some(paths::stem(path))),
        ];
        // A part of the name says nothing of a value that is the same everywhere.
        let may_use_part = || {
            self.values.len() >= FEWEST_FOR_PARTS && self.distinct().count * 3 > self.values.len()
        };
        let by_part = |(number, cut): &&(usize, Regex)| {
            self.agreement(CUTS[*number].0, Some(*number), |path| {
                Some(cut.captures(path)?.get(1)?.as_str())
            })
        };

        let best = |agreements: Vec<Agreement>| {
            agreements
                .into_iter()
                .rev()
                .max_by_key(|agreement| agreement.share.count)
        };
        best(whole.into_iter().flatten().collect()).or_else(|| {
            let cuts = may_use_part().then(cuts)?.iter();
            best(cuts.filter_map(by_part).collect())
        })
    }

    /// As people would say it: `publicationStmt/idno[@type='URI']`.
    pub fn label(&self) -> String {
        let (path, predicate) = self
            .select
            .split_at(self.select.find('[').unwrap_or(self.select.len()));
        let steps: Vec<&str> = path
            .rsplit('/')
            .take(2)
            .map(|step| step.trim_start_matches("tei:").trim_start_matches("*:"))
            .collect();
        format!(
            "{}{predicate}",
            steps.into_iter().rev().collect::<Vec<_>>().join("/")
        )
    }

    /// Whether it is meant to be unique. Shelfmarks are not: many letters lie in one box.
    pub fn is_own(&self) -> bool {
        self.standing < Standing::Described
            || Share::of(self.filled(), |value| {
                value.contains(':') && !value.contains(' ')
            })
            .at_least(90)
    }
}

/// What `value` has before and after the last `part` in it. Part of a longer number does not count.
fn frame<'v>(value: &'v str, part: &str) -> Option<(&'v str, &'v str)> {
    if part.is_empty() || value.contains('{') {
        return None;
    }
    let is_digit = |character: char| character.is_ascii_digit();
    let at_end = value.strip_suffix(part).map(|before| (before, ""));
    at_end.or_else(|| {
        let places = value.rmatch_indices(part);
        let mut frames = places.map(|(start, _)| (&value[..start], &value[start + part.len()..]));
        frames.find(|(_, after)| !(part.ends_with(is_digit) && after.starts_with(is_digit)))
    })
}
