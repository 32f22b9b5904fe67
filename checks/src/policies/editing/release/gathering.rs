//! Follows what the ready documents read and point to, until nothing more is found.

use std::collections::{BTreeSet, HashMap, HashSet};

use corpus_config::CORPUS_FILE;
use corpus_finding::Place;
use rayon::prelude::*;

use super::{Dangling, Need, Release, Released};
use crate::families::pointer::links::{Address, Job, Link};
use crate::families::pointer::reach::Reach;
use crate::model::{
    ContentId, Input, InputState, Purpose, ReadError, comparable, file_name, workers,
};
use crate::passes::{Checker, Evaluation};
use crate::policies::editing::mark::Refusal;
use crate::policies::editing::references::host::Host;
use crate::policies::editing::references::located;
use crate::policies::editing::references::survey::Survey;
use crate::settings::Target;

/// The limit on the size of XML files is not meant for pictures.
const LARGEST_FILE: usize = u32::MAX as usize;

/// What a released file needs of one other file.
enum Want {
    File(String),
    Unready(Dangling),
    Absent(String, Place),
}

struct Gatherer<'c> {
    checker: &'c Checker,
    evaluation: &'c Evaluation,
    survey: Survey<'c>,
    /// The documents that have a workflow and are not ready.
    unready: HashSet<&'c str>,
    /// The same by their content, because a symbolic link gives a document a second path.
    unready_contents: HashMap<ContentId, &'c str>,
    /// Each path, by the form in which pointers are compared with it.
    paths: HashMap<String, String>,
    /// The files that define each key, each URL, and each identifier of an authority entry.
    definers: HashMap<Name, BTreeSet<String>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Name {
    Address(Address),
    Entry(String),
}

impl Release {
    /// The release of `evaluation`, which `checker` made of the whole corpus.
    pub fn gather(checker: &Checker, evaluation: &Evaluation) -> Result<Self, Refusal> {
        let mut release = Self {
            documents: Released::all(checker, evaluation),
            ..Self::default()
        };
        let gatherer = Gatherer::new(checker, evaluation, &release.documents)?;
        let mut wave = Vec::from_iter(release.documents.iter().map(|it| it.path.clone()));
        let mut paths = BTreeSet::from_iter(wave.iter().cloned());
        while !wave.is_empty() {
            let each = wave
                .par_iter()
                .with_max_len(16)
                .map(|path| gatherer.wants_of(path));
            let wants: Vec<Result<Vec<Want>, Refusal>> = workers(|| each.collect());
            wave.clear();
            for wants in wants {
                for want in wants? {
                    match want {
                        Want::File(path) if paths.insert(path.clone()) => wave.push(path),
                        Want::File(_) => {}
                        Want::Unready(dangling) => drop(release.dangling.insert(dangling)),
                        Want::Absent(path, place) => {
                            release.absent.entry(path).or_insert(place);
                        }
                    }
                }
            }
        }
        let (rules, snapshot) = (checker.rules(), checker.snapshot());
        paths.extend(rules.settings.files.iter().map(|(path, _)| path.clone()));
        let pinned = rules.pins().map(|pin| pin.path.clone());
        paths.extend(pinned.filter(|path| snapshot.id(path).is_some()));
        for path in paths {
            let content = snapshot.read(&path, LARGEST_FILE);
            let content = content.map_err(|error| format!("cannot read {path}: {error}"))?;
            release.files.insert(path, content.bytes);
        }
        if let Some((_, bytes)) = &rules.settings.options.config {
            release.files.insert(CORPUS_FILE.to_owned(), bytes.clone());
        }
        Ok(release)
    }
}

impl<'c> Gatherer<'c> {
    fn new(
        checker: &'c Checker,
        evaluation: &'c Evaluation,
        ready: &[Released],
    ) -> Result<Self, Refusal> {
        let (rules, snapshot) = (checker.rules(), checker.snapshot());
        let ready = HashSet::<&str>::from_iter(ready.iter().map(|it| it.path.as_str()));
        let unready: HashSet<&str> = (evaluation.documents())
            .filter(|result| rules.workflow_of_result(result).is_some())
            .map(|result| result.path.as_str())
            .filter(|path| !ready.contains(path))
            .collect();
        let sorted = BTreeSet::from_iter(unready.iter().copied()).into_iter();
        let unready_contents = sorted
            .filter_map(|path| Some((snapshot.id(path)?, path)))
            .collect();
        let files = snapshot.files()?.into_iter();
        let survey = Survey::new(checker)?;
        let mut definers: HashMap<Name, BTreeSet<String>> = HashMap::new();
        for (path, names) in survey.each(|host| (host.path.clone(), names_in(host))) {
            for name in names {
                definers.entry(name).or_default().insert(path.clone());
            }
        }
        Ok(Self {
            checker,
            evaluation,
            survey,
            unready,
            unready_contents,
            paths: files.map(|it| (comparable(&it.path), it.path)).collect(),
            definers,
        })
    }

    /// The document that is not ready and that `path` stands for, if there is one.
    fn unready_at(&self, path: &str) -> Option<&'c str> {
        if self.checker.workflow_of(path).is_some() {
            return self.unready.get(path).copied();
        }
        let id = self.checker.snapshot().id(path)?;
        self.unready_contents.get(&id).copied()
    }

    fn wants_of(&self, path: &str) -> Result<Vec<Want>, Refusal> {
        let is_xml = Host::is_xml(self.checker, path);
        let (mut wants, mut parts) = (Vec::new(), Vec::new());
        if let Some(host) = is_xml.then(|| Host::open(self.checker, path)).flatten() {
            let links = host.links(&self.survey.targets);
            if let Some(select) = links.failed_rule {
                return Err(format!(
                    "the pointers of {path} cannot be read, because the rule for `{select}` failed to run"
                )
                .into());
            }
            for link in links.pointers.iter().chain(&links.files) {
                self.follow(&host, link, &mut wants);
            }
            // An include has two links, its `href` and its `xpointer`.
            wants.dedup_by(|one, other| match (one, other) {
                (Want::Unready(one), Want::Unready(other)) => {
                    [one.need, other.need] == [Need::Inclusion; 2] && one.target == other.target
                }
                _ => false,
            });
            parts = host.parts.clone();
        }

        // The check has not looked at every file that a pointer leads to, so the parts come from both.
        parts.retain(|part| self.checker.snapshot().id(part).is_some());
        let mut read = Vec::from_iter(parts.into_iter().map(|part| (part, Need::Inclusion)));
        let inputs = self
            .evaluation
            .result(path)
            .into_iter()
            .flat_map(|it| &it.inputs);
        for input in inputs.filter(|it| matches!(it.state, InputState::Found(_))) {
            let need = match input.purpose {
                Purpose::Part => Need::Inclusion,
                Purpose::Schema | Purpose::Lookup => Need::Lookup,
            };
            read.push((self.file_behind(input, path)?, need));
        }
        for (file, need) in read {
            let Some(target) = self.unready_at(&file) else {
                wants.push(Want::File(file));
                continue;
            };
            let names_it = |want: &Want| matches!(want, Want::Unready(it) if it.target == target && (it.need == need || need == Need::Lookup));
            if !wants.iter().any(names_it) {
                wants.push(Want::Unready(Dangling {
                    place: Place::start_of(path),
                    target: target.to_owned(),
                    need,
                    value: String::new(),
                }));
            }
        }
        Ok(wants)
    }

    /// The path of the file that the check of `reader` has read.
    fn file_behind(&self, input: &Input, reader: &str) -> Result<String, Refusal> {
        let locator = &self.checker.rules().settings.locator;
        let in_corpus = |target: Target| {
            let path = match target {
                Target::Path(path) => path,
                Target::Pinned(pin) => pin.path,
                Target::HostPath(_) | Target::Remote(_) => return None,
            };
            self.checker.snapshot().id(&path).map(|_| path)
        };
        let found = match locator.locate(&input.uri) {
            Target::Remote(url) => locator.beside_listed_schema(&url).find_map(in_corpus).ok_or_else(|| {
                format!(
                    "{reader} needs {url}, which a release cannot download; run `corpus schema pin`, and commit the result"
                )
            }),
            local => in_corpus(local).ok_or_else(|| {
                format!("{reader} needs {}, but {}", locator.display(&input.uri), ReadError::Outside)
            }),
        };
        Ok(found?)
    }

    fn follow(&self, host: &Host<'_>, link: &Link<'_>, wants: &mut Vec<Want>) {
        let place = || {
            let (path, range) = located(host, &link.site);
            Place::at(&path, range.start)
        };
        let files = match self.targets_of(link) {
            Ok(files) => files,
            Err(absent) => {
                if link.job == Job::Pointer && file_name(absent).contains('.') {
                    wants.push(Want::Absent(absent.to_owned(), place()));
                }
                return;
            }
        };
        let (unready, others): (Vec<_>, Vec<_>) = files
            .into_iter()
            .partition(|it| self.unready_at(it).is_some());
        let need = match link.job {
            // Without a rule, it is only a guess that a name means an entry of another document.
            Job::Pointer if !matches!(link.reach, Reach::Name(_)) => Some(Need::Pointer),
            Job::Inclusion => Some(Need::Inclusion),
            _ => None,
        };
        if others.is_empty()
            && let Some(need) = need
            && let Some(target) = unready.first().and_then(|it| self.unready_at(it))
        {
            wants.push(Want::Unready(Dangling {
                place: place(),
                target: target.to_owned(),
                need,
                value: link.value.clone(),
            }));
        }
        let others = others.into_iter().filter(|path| **path != host.path);
        wants.extend(others.map(|path| Want::File(path.to_owned())));
    }

    /// The files in which `link` finds its target. The error is a path that leads to no file.
    fn targets_of<'a>(&'a self, link: &'a Link<'_>) -> Result<Vec<&'a str>, &'a str> {
        if let Some(path) = link.file() {
            let path = self.paths.get(path).map_or(path, String::as_str);
            return match self.checker.snapshot().id(path) {
                Some(_) => Ok(vec![path]),
                None => Err(path),
            };
        }
        let name = match &link.reach {
            Reach::Key { .. } | Reach::Url(_) => link.address("").map(Name::Address),
            Reach::Name(name) => Some(Name::Entry(name.clone())),
            _ => None,
        };
        let files = name.and_then(|name| self.definers.get(&name));
        let is_ambiguous =
            matches!(link.reach, Reach::Name(_)) && files.is_some_and(|it| it.len() > 1);
        if is_ambiguous {
            return Ok(Vec::new());
        }
        Ok(files.into_iter().flatten().map(String::as_str).collect())
    }
}

/// The names by which other files can point into `host` without its path.
fn names_in(host: &Host<'_>) -> Vec<Name> {
    let mut names = Vec::new();
    for definition in host.definitions() {
        // An included entry is found in the file in which it is written.
        if definition.is_of_entry() && host.place(definition.node).path == host.path {
            names.push(Name::Entry(definition.value.clone()));
        }
        let is_shared = |it: &Address| matches!(it, Address::Key { .. } | Address::Url(_));
        let addresses = definition.addresses.into_iter().filter(is_shared);
        names.extend(addresses.map(Name::Address));
    }
    names
}
