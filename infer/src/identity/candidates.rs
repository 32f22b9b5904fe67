//! The places at which files have identifiers, and how those agree with the files' names.

use std::collections::{BTreeMap, HashSet};
use std::sync::LazyLock;

use regex::Regex;

use super::{FIRST_RULE, FURTHER_RULE};
use crate::paths;
use crate::share::{Share, tally};
use crate::survey::identifiers::{Identifier, Standing};
use crate::survey::{File, comparable};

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
    let mut places: BTreeMap<(Standing, &str), Vec<_>> = BTreeMap::new();
    for &file in files {
        for identifier in &file.identifiers {
            places
                .entry((identifier.standing, &identifier.select))
                .or_default()
                .push((file, identifier));
        }
    }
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
            count: self.filled().collect::<HashSet<_>>().len(),
            total: self.filled().count(),
        }
    }

    /// The commonest template with `field` in it. `fill` gives the field for a path.
    fn agreement(
        &self,
        field: &str,
        cut: Option<usize>,
        fill: impl Fn(&str) -> Option<&str>,
    ) -> Option<Agreement> {
        let templates = self.values.iter().map(|(file, identifier)| {
            let path = comparable(&file.path);
            template(&identifier.value, fill(&path)?, field)
        });
        let templates = Vec::from_iter(templates);
        let (template, count) = tally(templates.iter().flatten()).into_iter().next()?;
        Some(Agreement {
            template: template.clone(),
            obeying: Vec::from_iter(templates.iter().map(|it| it.as_ref() == Some(template))),
            cut,
            share: Share {
                count,
                total: self.values.len(),
            },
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
        let may_use_part =
            self.values.len() >= FEWEST_FOR_PARTS && self.distinct().count * 3 > self.values.len();
        let by_part = |(number, cut): &&(usize, Regex)| {
            self.agreement(CUTS[*number].0, Some(*number), |path| {
                Some(cut.captures(path)?.get(1)?.as_str())
            })
        };
        let fits = |agreement: &Agreement| agreement.share.is_nearly_all(FIRST_RULE);
        let best = |agreements: Vec<Agreement>| {
            agreements
                .into_iter()
                .rev()
                .max_by_key(|agreement| agreement.share.count)
        };
        best(whole.into_iter().flatten().filter(fits).collect()).or_else(|| {
            let cuts = may_use_part.then(cuts)?.iter();
            best(cuts.filter_map(by_part).filter(fits).collect())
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

/// `value` with the last `part` in it as `{field}`. Part of a longer number does not count.
fn template(value: &str, part: &str, field: &str) -> Option<String> {
    let is_digit = |character: char| character.is_ascii_digit();
    let mut splits = value
        .rmatch_indices(part)
        .map(|(start, _)| (&value[..start], &value[start + part.len()..]));
    let (before, after) =
        splits.find(|(_, after)| !(part.ends_with(is_digit) && after.starts_with(is_digit)))?;
    (!part.is_empty() && !value.contains('{')).then(|| format!("{before}{{{field}}}{after}"))
}
