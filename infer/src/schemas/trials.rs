//! Tries grammars on samples of the documents.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use corpus_checks::{Checker, setting_uri, workers};
use corpus_finding::Code;
use rayon::prelude::*;

use crate::layout::{Group, by_subfolder};
use crate::share::{Share, commonest};
use crate::survey::{File, Kind, Survey};
use crate::{Project, paths};

/// A grammar is tried on so many documents.
const SAMPLE: usize = 20;
/// And on so many of each subfolder, or to confirm what its name suggests.
pub const SMALL_SAMPLE: usize = 4;
const MOST_GRAMMARS: usize = 12;
const MOST_SUBFOLDERS: usize = 40;
/// With more errors in each document, a grammar is for something else.
const MOST_ERRORS_EACH: usize = 3;

/// How a sample of documents fared against a grammar.
#[derive(Clone)]
pub struct Trial<'a> {
    pub grammar: &'a str,
    pub valid: Share,
    errors: usize,
    /// The message that came most often.
    pub usual_error: Option<String>,
    pub state: State,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Loaded,
    /// It, or a part of it, is not in the repository.
    Unavailable,
    /// It has a mistake, or uses something that is not supported.
    Unusable,
}

/// How one document fared.
struct Verdict {
    state: State,
    errors: Vec<String>,
}

/// By the path of the document.
type Verdicts = HashMap<String, Verdict>;

/// The grammars that were tried so far, by path or URL. Each checker has compiled its grammar.
#[derive(Default)]
pub struct Tried(HashMap<String, (Arc<Checker>, Verdicts)>);

pub struct Trials<'a> {
    project: &'a Project,
    survey: &'a Survey,
    /// The `[urls]` and `[odd]` under which grammars are loaded.
    settings: String,
    tried: RefCell<Tried>,
}

impl Trial<'_> {
    pub fn fits(&self) -> bool {
        self.valid.at_least(50)
    }

    /// Whether it may be the project's grammar, from which the files have drifted.
    pub fn nearly_fits(&self) -> bool {
        self.state == State::Loaded && self.errors <= self.valid.total * MOST_ERRORS_EACH
    }

    /// An ODD may need only the TEI's specifications, which `corpus check` downloads.
    pub fn awaits_download(&self) -> bool {
        self.state == State::Unavailable && is_odd(self.grammar)
    }
}

fn is_odd(grammar: &str) -> bool {
    !["rng", "rnc", "xsd", "dtd"].contains(&paths::extension(grammar).as_str())
}

impl<'a> Trials<'a> {
    pub fn new(project: &'a Project, survey: &'a Survey, settings: String, tried: Tried) -> Self {
        Self {
            project,
            survey,
            settings,
            tried: tried.into(),
        }
    }

    /// The trials in which nothing was missing. They hold under further `[urls]` too.
    pub fn into_complete(self) -> Tried {
        let Tried(mut tried) = self.tried.into_inner();
        tried.retain(|_, (_, verdicts)| {
            !verdicts.is_empty() && verdicts.values().all(|it| it.state == State::Loaded)
        });
        Tried(tried)
    }

    /// The checker that has tried the grammar at `path`.
    pub fn checker_of(&self, path: &str) -> Option<Arc<Checker>> {
        self.tried
            .borrow()
            .0
            .get(path)
            .map(|(checker, _)| checker.clone())
    }

    /// The grammars of the repository.
    pub fn grammars(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let survey = self.survey;
        let is_grammar = move |path: &&String| match survey.file(path) {
            Some(file) => file.kind == Kind::Odd,
            None => ["rng", "rnc", "xsd", "dtd"].contains(&paths::extension(path).as_str()),
        };
        survey.paths.iter().filter(is_grammar).map(String::as_str)
    }

    /// Tries `grammar`, a path or a URL, on at most `size` of `files`.
    pub fn run<'g>(&self, grammar: &'g str, files: &[&File], size: usize) -> Trial<'g> {
        let parsed = Vec::from_iter(files.iter().filter(|file| file.parsed));
        let sample = Vec::from_iter(parsed.iter().step_by(parsed.len().div_ceil(size).max(1)));
        let mut trial = Trial {
            grammar,
            valid: Share::default(),
            errors: 0,
            usual_error: None,
            state: State::Unusable,
        };
        let Tried(known) = &mut *self.tried.borrow_mut();
        if !known.contains_key(grammar)
            && let Ok(checker) = self.project.validator(&self.settings, setting_uri(grammar))
        {
            known.insert(grammar.to_owned(), (Arc::new(checker), HashMap::new()));
        }
        let Some((checker, verdicts)) = known.get_mut(grammar) else {
            return trial;
        };
        let (project, checker) = (self.project, &**checker);
        let new = sample
            .par_iter()
            .filter(|file| !verdicts.contains_key(&file.path));
        let new =
            new.filter_map(|file| Some((file.path.clone(), judge(checker, project, &file.path)?)));
        verdicts.extend(workers(|| new.collect::<Vec<_>>()));

        let verdicts = Vec::from_iter(sample.iter().filter_map(|file| verdicts.get(&file.path)));
        let errors = || verdicts.iter().flat_map(|verdict| &verdict.errors);
        trial.state = verdicts
            .iter()
            .map(|it| it.state)
            .min()
            .unwrap_or(State::Unusable);
        trial.valid = Share::of(&verdicts, |it| {
            it.state == State::Loaded && it.errors.is_empty()
        });
        (trial.errors, trial.usual_error) = (errors().count(), commonest(errors()).cloned());
        trial
    }

    /// The one of `grammars` under which `files` fare best, even if that is badly. An ODD wins over what was made from it.
    pub fn best(
        &self,
        grammars: impl Iterator<Item = &'a str>,
        files: &[&File],
    ) -> Option<Trial<'a>> {
        self.best_on(grammars, files, SAMPLE)
    }

    fn best_on(
        &self,
        grammars: impl Iterator<Item = &'a str>,
        files: &[&File],
        size: usize,
    ) -> Option<Trial<'a>> {
        let home = crate::layout::folder_of(files);
        let closeness = |grammar: &str| {
            let is_named_alike = paths::words(paths::stem(grammar))
                .any(|word| paths::words(home).any(|it| it == word));
            std::cmp::Reverse((paths::common_folder([home, grammar]).len(), is_named_alike))
        };
        let mut grammars = Vec::from_iter(grammars);
        let is_derived =
            |grammar: &str| ["xsd", "dtd"].contains(&paths::extension(grammar).as_str());
        grammars.sort_by_key(|it| (is_derived(it), closeness(it), it.matches('/').count(), *it));
        // The TEI's own schemas admit more than the project's, so they come last among those that fit.
        let is_stock = |grammar: &str| paths::name(grammar).starts_with("tei_");
        let rank = |trial: &Trial<'_>| {
            let (grammar, misses) = (trial.grammar, (trial.valid.rest(), trial.errors));
            (
                !trial.fits(),
                !trial.awaits_download(),
                trial.state,
                is_derived(grammar),
                is_stock(grammar),
                misses,
                closeness(grammar),
                !is_odd(grammar),
            )
        };
        let mut best: Option<Trial<'a>> = None;
        for grammar in grammars.into_iter().take(MOST_GRAMMARS) {
            if is_derived(grammar) && best.as_ref().is_some_and(Trial::fits) {
                break;
            }
            let trial = self.run(grammar, files, size);
            if best.as_ref().is_none_or(|best| rank(&trial) < rank(best)) {
                best = Some(trial);
            }
        }
        best
    }

    /// Divides files that name no grammar, where a subfolder needs another one than the rest.
    pub fn divide<'f>(&self, files: Group<'f>) -> Vec<Group<'f>> {
        let parts = by_subfolder(&files);
        if !(2..=MOST_SUBFOLDERS).contains(&parts.len())
            || files
                .iter()
                .any(|file| file.grammar().is_some() || file.follows_doctype())
            || self.grammars().nth(1).is_none()
        {
            return vec![files];
        }
        let usual = self
            .best(self.grammars(), &files)
            .map(|trial| trial.grammar);
        let mut groups: Vec<(Option<&str>, Group<'f>)> = Vec::new();
        for part in parts.into_values().flat_map(|part| self.divide(part)) {
            let is_served =
                usual.is_some_and(|it| self.run(it, &part, SMALL_SAMPLE).valid.count > 0);
            let own = (!is_served && part.len() > 1)
                .then(|| self.best_on(self.grammars(), &part, SMALL_SAMPLE));
            let grammar = own
                .flatten()
                .filter(Trial::fits)
                .map(|it| it.grammar)
                .or(usual);
            match groups.iter_mut().find(|(other, _)| *other == grammar) {
                Some((_, group)) => group.extend(part),
                None => groups.push((grammar, part)),
            }
        }
        Vec::from_iter(groups.into_iter().map(|(_, group)| group))
    }
}

fn judge(checker: &Checker, project: &Project, path: &str) -> Option<Verdict> {
    let result = checker.check_bytes(path, &project.read(path)?);
    let has = |code| result.findings.iter().any(|finding| finding.code() == code);
    let state = if !result.is_unchecked() {
        State::Loaded
    } else if has(Code::SchemaUnavailable) {
        State::Unavailable
    } else {
        State::Unusable
    };
    let errors = result
        .findings
        .iter()
        .filter(|it| it.is_error() && it.code().family().is_grammar());
    Some(Verdict {
        state,
        errors: errors.map(|finding| finding.message.clone()).collect(),
    })
}
