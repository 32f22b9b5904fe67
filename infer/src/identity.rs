//! Identity rules: which identifiers follow from the file's name, and which are unique.

use std::collections::{BTreeMap, HashSet};

use regex::Regex;

use crate::draft::Draft;
use crate::paths;
use crate::share::{Share, tally};
use crate::survey::identifiers::{Identifier, Standing};
use crate::survey::{File, comparable};

/// The share of files, in percent, that must obey the first rule. It is the one that is needed.
const FIRST_RULE: usize = 90;
/// Further rules add little, so they must cost few findings.
const FURTHER_RULE: usize = 98;
/// An identifier is required if so many files have it.
const REQUIRED: usize = 95;
const MOST_RULES: usize = 4;
/// Fewer files can agree with a part of their names by chance.
const FEWEST_FOR_PARTS: usize = 3;

/// Ways to take a part from a file's name: the field, how to speak of it, and the value of `path`.
const CUTS: [(&str, &str, &str); 8] = [
    (
        "part",
        "name up to its last hyphen, dot or underscore",
        r"(?<part>[^/]+)[-_.][^-_./]+\.\w+$",
    ),
    (
        "part",
        "name up to its first underscore",
        r"(?:^|/)(?<part>[^_/]+)_[^/]+$",
    ),
    (
        "part",
        "name up to its first hyphen, dot or underscore",
        r"(?:^|/)(?<part>[^-_./]+)[-_.][^/]+\.\w+$",
    ),
    (
        "part",
        "name after its first hyphen, dot or underscore",
        r"(?:^|/)[^-_./]+[-_.](?<part>[^/]+)\.\w+$",
    ),
    (
        "part",
        "name after its last hyphen, dot or underscore",
        r"[-_.](?<part>[^-_./]+)\.\w+$",
    ),
    ("number", "number", r"(?<number>\d+)[^/\d]*$"),
    ("number", "number", r"0*(?<number>\d+)[^/\d]*$"),
    ("folder", "folder", r"(?<folder>[^/]+)/[^/]+$"),
];

/// The values at one place, with their files.
struct Candidate<'a> {
    select: &'a str,
    standing: Standing,
    values: Vec<(&'a File, &'a Identifier)>,
}

/// A template that values obey.
struct Agreement {
    template: String,
    /// The number of the cut that gives its field.
    cut: Option<usize>,
    share: Share,
}

struct Rule<'a> {
    candidate: Candidate<'a>,
    agreement: Option<Agreement>,
    /// The values that are the first of their kind.
    distinct: Share,
}

fn candidates<'a>(files: &[&'a File]) -> Vec<Candidate<'a>> {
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
    fn filled(&self) -> impl Iterator<Item = &str> {
        self.values
            .iter()
            .map(|(_, identifier)| &*identifier.value)
            .filter(|value| !value.is_empty())
    }

    fn distinct(&self) -> Share {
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
        let templates = self.values.iter().filter_map(|(file, identifier)| {
            let path = comparable(&file.path);
            template(&identifier.value, fill(&path)?, field)
        });
        let (template, count) = tally(templates).into_iter().next()?;
        Some(Agreement {
            template,
            cut,
            share: Share {
                count,
                total: self.values.len(),
            },
        })
    }

    fn best_agreement(&self, cuts: &[(usize, Regex)]) -> Option<Agreement> {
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
        let parts = cuts.iter().filter(|_| may_use_part).map(|(number, cut)| {
            self.agreement(CUTS[*number].0, Some(*number), |path| {
                Some(cut.captures(path)?.get(1)?.as_str())
            })
        });
        let fits = |agreement: &Agreement| agreement.share.is_nearly_all(FIRST_RULE);
        let best = |agreements: Vec<Agreement>| {
            agreements
                .into_iter()
                .rev()
                .max_by_key(|agreement| agreement.share.count)
        };
        best(whole.into_iter().flatten().filter(fits).collect())
            .or_else(|| best(parts.flatten().filter(fits).collect()))
    }

    /// As people would say it: `publicationStmt/idno[@type='URI']`.
    fn label(&self) -> String {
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
    fn is_own(&self) -> bool {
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

fn rules<'a>(files: &[&'a File]) -> Vec<Rule<'a>> {
    let cuts = CUTS
        .iter()
        .enumerate()
        .filter_map(|(number, (.., pattern))| Some((number, Regex::new(pattern).ok()?)));
    // `path` holds for every file, also for those without the identifier.
    let fits_names = |(_, cut): &(usize, Regex)| {
        Share::of(files, |file| cut.is_match(&file.path)).is_nearly_all(FURTHER_RULE)
    };
    let cuts: Vec<(usize, Regex)> = cuts.filter(fits_names).collect();
    let rule = |candidate: Candidate<'a>| Rule {
        agreement: candidate.best_agreement(&cuts),
        distinct: candidate.distinct(),
        candidate,
    };
    let mut possible: Vec<Rule<'_>> = candidates(files).into_iter().map(rule).collect();
    possible.sort_by_key(|rule| {
        let is_plain = rule
            .agreement
            .as_ref()
            .is_some_and(|agreement| agreement.template == "{stem}");
        let is_common = rule.candidate.filled().count() * 100 >= files.len() * FIRST_RULE;
        let exceptions = rule
            .agreement
            .as_ref()
            .map_or(0, |agreement| agreement.share.rest());
        (
            !is_common,
            rule.agreement.is_none(),
            !rule.candidate.is_own(),
            !is_plain,
            exceptions,
            rule.candidate.standing,
        )
    });

    let mut chosen: Vec<Rule<'_>> = Vec::new();
    for mut rule in possible {
        let percent = if chosen.is_empty() {
            FIRST_RULE
        } else {
            FURTHER_RULE
        };
        // A collection has one `path`.
        let cut = chosen.iter().find_map(|rule| rule.agreement.as_ref()?.cut);
        let shares_cut = |agreement: &Agreement| {
            agreement.cut.is_none() || cut.is_none() || agreement.cut == cut
        };
        rule.agreement = rule
            .agreement
            .filter(|agreement| agreement.share.is_nearly_all(percent) && shares_cut(agreement));
        let is_wanted = match rule.candidate.standing {
            Standing::Incidental => rule.agreement.is_some() && chosen.is_empty(),
            _ => {
                rule.agreement.is_some()
                    || (rule.is_unique() && (rule.candidate.is_own() || chosen.is_empty()))
            }
        };
        if is_wanted && chosen.len() < MOST_RULES {
            chosen.push(rule);
        }
    }
    chosen
}

pub fn write(files: &[&File], draft: &mut Draft) {
    let rules = rules(files);
    if let Some(cut) = rules.iter().find_map(|rule| rule.agreement.as_ref()?.cut) {
        let (field, description, pattern) = CUTS[cut];
        draft.comment(&format!("{{{field}}} is the file's {description}."));
        draft.text("path", pattern);
    }
    if rules.is_empty() {
        draft.evidence(
            "No xml:id or idno identifies these files, so a copy of a file will not be detected.",
        );
    }
    let total = files.iter().filter(|file| file.parsed).count();
    rules.iter().for_each(|rule| rule.write(total, draft));
}

impl Rule<'_> {
    fn is_unique(&self) -> bool {
        // Values that repeat only because names do, in different folders, are no fault.
        let repeats_by_design = self
            .agreement
            .as_ref()
            .is_some_and(|agreement| agreement.share.rest() < self.distinct.rest());
        let percent = if self.candidate.standing == Standing::Root {
            FIRST_RULE
        } else {
            FURTHER_RULE
        };
        self.distinct.is_nearly_all(percent) && !repeats_by_design
    }

    fn sentence(&self, present: Share) -> String {
        let label = self.candidate.label();
        let uniqueness = match self.distinct.rest() {
            _ if !self.is_unique() => String::new(),
            0 => " No two are the same.".to_owned(),
            _ => format!(" {} are different from each other.", self.distinct),
        };
        let Some(agreement) = &self.agreement else {
            return format!("{label} is present in {present} files.{uniqueness}");
        };
        let relation = match (agreement.template.as_str(), agreement.cut) {
            ("{stem}" | "{name}", _) => "equals the file name".to_owned(),
            (template, Some(cut)) => format!("is {template} with the file's {}", CUTS[cut].1),
            (template, None) => format!("is {template} with the file's name"),
        };
        format!(
            "{label} {relation} in {} files.{uniqueness}",
            Share {
                total: present.total,
                ..agreement.share
            }
        )
    }

    fn write(&self, total: usize, draft: &mut Draft) {
        let Candidate { select, values, .. } = &self.candidate;
        let present = Share {
            count: self.candidate.filled().count(),
            total,
        };
        draft.table("[[collection.identity]]");
        draft.reason(&self.sentence(present));
        let repeats = values.iter().any(|(_, identifier)| identifier.repeats);
        draft.text(
            "select",
            &if repeats {
                format!("({select})[1]")
            } else {
                (*select).to_owned()
            },
        );
        if let Some(agreement) = &self.agreement {
            draft.text("equals", &agreement.template);
        }
        if self.is_unique() {
            draft.line("unique = true");
        }
        if !present.is_nearly_all(REQUIRED) {
            draft.line("required = false");
        }
    }
}
