//! Identity rules: which identifiers follow from the file's name, and which are unique.

mod candidates;
mod wording;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use corpus_checks::workers;
use corpus_finding::Code;
use corpus_xml::NodeId;
use rayon::prelude::*;
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::candidates::usual_place;
use self::candidates::{Agreement, Candidate, PATTERNS, candidates};
use crate::layout::{Group, folder_of};
use crate::paths;
use crate::share::{Share, counts};
use crate::survey::File;
use crate::survey::identifiers::Standing;

/// The share of files, in percent, that must obey the first rule. It is the one that is needed.
const FIRST_RULE: usize = 90;
/// Further rules add little, so they must cost few findings.
const FURTHER_RULE: usize = 98;
/// An identifier is required if so many files have it.
const REQUIRED: usize = 95;
const MOST_RULES: usize = 4;
/// So many files of one folder that all break a rule follow another convention.
const FEWEST_TO_DIFFER: usize = 3;

/// The identity rules of one collection.
#[derive(Default)]
pub struct Identity<'a> {
    rules: Vec<Rule<'a>>,
}

struct Rule<'a> {
    candidate: Candidate<'a>,
    agreement: Option<Agreement>,
    /// The values that are the first of their kind.
    distinct: Share,
    /// The well-formed files of the collection.
    total: usize,
    /// Whether another collection has some of the same values.
    is_unique_only_here: bool,
    run: Faults,
    is_in_force: bool,
}

/// The files in which a check found that a rule is broken.
#[derive(Default)]
struct Faults {
    missing: FxHashSet<String>,
    different: FxHashSet<String>,
    repeated: FxHashSet<String>,
}

impl Faults {
    fn count(&self) -> usize {
        let all = self
            .missing
            .iter()
            .chain(&self.different)
            .chain(&self.repeated);
        all.collect::<FxHashSet<_>>().len()
    }
}

impl<'a> Identity<'a> {
    pub fn of(files: &[&'a File]) -> Self {
        Self {
            rules: rules(files, 100),
        }
    }

    /// Makes each identifier that occurs in several collections unique only within its own.
    pub fn keep_apart<'i>(all: impl Iterator<Item = &'i mut Self>)
    where
        'a: 'i,
    {
        let mut unique =
            Vec::from_iter(all.flat_map(|it| &mut it.rules).filter(|it| it.is_unique()));
        let mut users: FxHashMap<(&str, &str), usize> = FxHashMap::default();
        for rule in &unique {
            for value in rule.values().collect::<FxHashSet<_>>() {
                *users.entry((rule.candidate.select, value)).or_default() += 1;
            }
        }
        for rule in &mut unique {
            let is_shared = rule
                .values()
                .any(|value| users[&(rule.candidate.select, value)] > 1);
            rule.is_unique_only_here = is_shared;
        }
    }

    pub fn forget_run(&mut self) {
        let in_force = self.rules.iter_mut().filter(|rule| rule.is_in_force);
        in_force.for_each(|rule| rule.run = Faults::default());
    }

    /// Counts a finding of the check against its rule. `is_at` tells whether it is about a node of `file`.
    pub fn count(&mut self, file: &File, code: Code, is_at: impl Fn(NodeId) -> bool) {
        for rule in self.rules.iter_mut().filter(|rule| rule.is_in_force) {
            let own = file
                .identifiers
                .iter()
                .find(|it| &*it.select == rule.candidate.select);
            let is_meant = match own {
                Some(identifier) => is_at(identifier.node),
                // The survey drops values that are unlike the file's name, unless their place is a likely one.
                None if rule.candidate.standing == Standing::Incidental => {
                    code != Code::IdentifierDuplicate
                }
                None => code == Code::IdentifierMissing && rule.is_required(),
            };
            let files = match code {
                Code::IdentifierMissing => &mut rule.run.missing,
                Code::IdentifierDuplicate => &mut rule.run.repeated,
                _ => &mut rule.run.different,
            };
            files.extend(is_meant.then(|| file.path.clone()));
        }
    }

    /// Withdraws each rule that the check found broken in more files than expected. Gives whether there was one.
    pub fn withdraw_surprises(&mut self) -> bool {
        let surprising =
            |rule: &&mut Rule<'_>| rule.is_in_force && rule.run.count() > rule.expected();
        let surprises = self.rules.iter_mut().filter(surprising);
        surprises.map(|rule| rule.is_in_force = false).count() > 0
    }
}

impl<'a> Rule<'a> {
    fn values(&self) -> impl Iterator<Item = &'a str> {
        let each = self.candidate.values.iter();
        each.map(|(_, identifier)| &*identifier.value)
            .filter(|value| !value.is_empty())
    }

    fn present(&self) -> Share {
        Share {
            count: self.values().count(),
            total: self.total,
        }
    }

    fn is_required(&self) -> bool {
        self.present().is_nearly_all(REQUIRED)
    }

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

    /// The files whose value agrees with their name, or that have one if none needs to.
    fn obeying(&self) -> impl Iterator<Item = (&'a File, &'a str)> {
        let (each, is_required) = (self.candidate.values.iter().enumerate(), self.is_required());
        each.filter_map(move |(index, (file, identifier))| {
            let obeys = match &self.agreement {
                Some(agreement) => agreement.obeying[index],
                None => !identifier.value.is_empty() || !is_required,
            };
            obeys.then_some((*file, &*identifier.value))
        })
    }

    /// In how many files the survey expects a finding.
    fn expected(&self) -> usize {
        let counts = counts(self.values());
        let is_unique = self.is_unique();
        let is_repeated = |value: &str| is_unique && counts.get(value) > Some(&1);
        let sound = self
            .obeying()
            .filter(|(_, value)| !is_repeated(value))
            .count();
        let judged = if self.is_required() {
            self.total
        } else {
            self.candidate.values.len()
        };
        judged - sound
    }
}

/// Sets apart the files that are not exceptions to the rules of the others, but of another kind.
pub fn without_strays(mut files: Group<'_>) -> Vec<Group<'_>> {
    let rules = rules(&files, FURTHER_RULE);
    let mut failing: FxHashSet<&str> = FxHashSet::default();
    for rule in &rules {
        let sound: FxHashSet<&str> = rule.obeying().map(|(file, _)| file.path.as_str()).collect();
        let judged = if rule.is_required() {
            Vec::from_iter(files.iter().copied().filter(|file| file.parsed))
        } else {
            Vec::from_iter(rule.candidate.values.iter().map(|(file, _)| *file))
        };
        let paths = judged.into_iter().map(|file| file.path.as_str());
        failing.extend(paths.filter(|path| !sound.contains(path)));
    }
    let mut folders: BTreeMap<&str, Share> = BTreeMap::default();
    for file in &files {
        let share = folders.entry(paths::folder(&file.path)).or_default();
        *share = *share + Share::of([file], |file| failing.contains(&*file.path));
    }
    let has_number = |file: &&File| paths::stem(&file.path).contains(char::is_numeric);
    let are_numbered = Share::of(
        files.iter().filter(|it| !failing.contains(&*it.path)),
        has_number,
    )
    .at_least(REQUIRED);
    let cut = rules
        .iter()
        .find_map(|rule| rule.agreement.as_ref()?.cut)
        .map(|number| &PATTERNS[number].1);
    let base = folder_of(&files);
    let is_stray = |file: &mut &File| {
        let folder = paths::folder(&file.path);
        let share = folders[folder];
        let is_whole_folder =
            share.rest() == 0 && (share.total >= FEWEST_TO_DIFFER || folder == base);
        let is_named_otherwise = are_numbered && !has_number(file);
        (failing.contains(&*file.path) && (is_whole_folder || is_named_otherwise))
            || (file.parsed
                && cut
                    .as_ref()
                    .is_some_and(|cut| !cut.is_match(file.comparable_path())))
    };
    let strays = Vec::from_iter(files.extract_if(.., is_stray));
    Vec::from_iter(
        [files, strays]
            .into_iter()
            .filter(|group| !group.is_empty()),
    )
}

/// `names` is the share of file names, in percent, that must have a part for it to be used.
fn rules<'a>(files: &[&'a File], names: usize) -> Vec<Rule<'a>> {
    // `path` holds for every file, also for those without the identifier.
    let fits_names = |(_, cut): &&(usize, Regex)| {
        let fitting = Share::of(files, |file| cut.is_match(file.comparable_path()));
        fitting.at_least(names) || (names < 100 && fitting.is_nearly_all(names))
    };
    let cuts = LazyLock::new(|| Vec::from_iter(PATTERNS.iter().filter(fits_names)));
    let rule = |candidate: Candidate<'a>| Rule {
        agreement: candidate.best_agreement(|| &cuts),
        distinct: candidate.distinct(),
        total: files.iter().filter(|file| file.parsed).count(),
        candidate,
        is_unique_only_here: false,
        run: Faults::default(),
        is_in_force: true,
    };
    let mut possible: Vec<Rule<'_>> =
        workers(|| candidates(files).into_par_iter().map(rule).collect());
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
