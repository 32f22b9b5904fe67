//! `[urls]` and `[odd]`: local files that plainly stand for remote ones.

use std::collections::{BTreeMap, BTreeSet};

use corpus_checks::{Rules, Target};
use corpus_xml::SchemaKind;
use regex::Regex;

use crate::draft::{Draft, quoted};
use crate::schemas::{SMALL_SAMPLE, State, Trial, Trials, Tried};
use crate::share::{self, is_misspelling, listed, tally};
use crate::survey::{File, Kind, Survey};
use crate::{InferError, Project, paths, schemas};

/// The name under which the TEI publishes the specifications that an ODD customizes.
pub const ODD_SOURCE: &str = "p5subset.xml";
/// A URL in a schema that a rule reads or that a grammar includes.
const READ_BY_SCHEMA: &str = r#"(?:doc(?:ument)?\([ \t\r\n]*|include[ \t\r\n]+(?:href=)?)(?:['"]|&quot;|&apos;)(https?://[^'"& \t\r\n<>]+)"#;

/// Only the commonest so many URLs are looked for.
const MOST_URLS: usize = 100;

#[derive(Default)]
pub struct Urls {
    /// URLs with the local file for each.
    copies: BTreeMap<String, String>,
    odd_source: Option<String>,
    evidence: Vec<String>,
    /// The URLs of schemas that must be downloaded.
    remote: Vec<String>,
}

fn is_remote(uri: &str, rules: &Rules) -> bool {
    uri.starts_with("http") && matches!(rules.locate(uri), Target::Remote(_))
}

impl Urls {
    /// It also gives the grammars that it has tried.
    pub fn infer(survey: &Survey, project: &Project) -> Result<(Self, Tried), InferError> {
        let checker = project.checker("")?;
        let mut urls = Self::default();
        if survey
            .paths
            .iter()
            .any(|path| paths::extension(path) == "odd")
            || survey.files.iter().any(|file| file.kind == Kind::Odd)
        {
            urls.odd_source = survey
                .paths
                .iter()
                .find(|path| paths::name(path) == ODD_SOURCE)
                .cloned();
        }
        let trials = Trials::new(project, survey, urls.settings(), Tried::default());
        let named = tally(survey.candidates().flat_map(|file| {
            let schemas = file
                .grammars()
                .chain(file.grammar())
                .chain(file.schemas_of(SchemaKind::Schematron));
            schemas
                .chain(file.parts.iter().map(|part| &**part))
                .collect::<BTreeSet<&str>>()
        }));
        let remote = named
            .iter()
            .filter(|(url, _)| is_remote(url, checker.rules()));
        for &(url, count) in remote.take(MOST_URLS) {
            let users = format!(
                "{} name{} {url}",
                share::files(count),
                if count == 1 { "s" } else { "" }
            );
            let is_user = |file: &&File| file.grammars().chain(file.grammar()).any(|it| it == url);
            let validated = Vec::from_iter(survey.candidates().filter(is_user));
            // Two projects may both call their grammar `schema.rng`.
            let is_another = |local: &&str| {
                let trial =
                    (validated.len() > 1).then(|| trials.run(local, &validated, SMALL_SAMPLE));
                trial.is_some_and(|it| it.state == State::Loaded && it.valid.count == 0)
            };
            if let Some((common, _)) = named
                .iter()
                .find(|&&common| is_misspelling((url, count), common))
            {
                urls.evidence.push(format!(
                    "{users}, which looks like a typo of {common}; `corpus check` will report it."
                ));
            } else if let Some(local) = namesake(url, survey).filter(|it| !is_another(it)) {
                urls.add(url, local, format!("{users}; {local} has the same name."));
            } else if let Some(Trial {
                grammar: local,
                valid,
                ..
            }) = relative(url, &validated, &trials)
            {
                urls.add(url, local, format!("{users}; {local} has a matching name, and {valid} sampled files are valid against it."));
            } else if validated.is_empty()
                || validated.iter().any(|file| file.kind == Kind::Document)
            {
                urls.remote.push(url.to_owned());
            }
        }
        let schemas = named
            .iter()
            .filter_map(|(uri, _)| corpus_xml::uri::to_path(uri))
            .chain(urls.copies.values().cloned());
        for schema in schemas.collect::<BTreeSet<_>>() {
            urls.add_those_read_by(&schema, survey, project, checker.rules());
        }
        Ok((urls, trials.into_complete()))
    }

    pub fn add(&mut self, url: &str, local: &str, evidence: String) {
        self.copies.insert(url.to_owned(), local.to_owned());
        self.evidence.push(evidence);
    }

    pub fn add_those_read_by(
        &mut self,
        schema: &str,
        survey: &Survey,
        project: &Project,
        rules: &Rules,
    ) {
        let (Some(bytes), Ok(pattern)) = (project.read(schema), Regex::new(READ_BY_SCHEMA)) else {
            return;
        };
        let text = String::from_utf8_lossy(&bytes);
        let found = pattern.captures_iter(&text);
        let read = BTreeSet::from_iter(found.filter_map(|found| Some(found.get(1)?.as_str())));
        for &url in &read {
            let is_new = is_remote(url, rules)
                && !self.stands_in_for(url)
                && paths::extension(schema) != "xml";
            if let Some(local) = is_new.then(|| namesake_among(url, &read, survey)).flatten() {
                self.add(
                    url,
                    local,
                    format!("{schema} reads {url}; {local} has the same name."),
                );
            }
        }
    }

    pub fn stands_in_for(&self, url: &str) -> bool {
        self.copies.contains_key(url)
    }

    /// The collection's own schemas are not used, so that they need not be downloaded.
    pub fn forget_remote(&mut self) {
        self.remote.clear();
    }

    /// The tables as the text of a `corpus.toml`.
    pub fn settings(&self) -> String {
        let mut text = String::new();
        if !self.copies.is_empty() {
            text += "\n[urls]\n# Local copies that are used instead of these URLs. A server does not download anything.\n";
            text.extend(
                self.copies
                    .iter()
                    .map(|(url, local)| format!("{} = {}\n", quoted(url), quoted(local))),
            );
        }
        if let Some(source) = &self.odd_source {
            text += &format!(
                "\n[odd]\n# The TEI specifications that an ODD customizes.\nsource = {}\n",
                quoted(source)
            );
        }
        text
    }

    pub fn write(&self, draft: &mut Draft) {
        draft.heading("Remote schemas");
        self.evidence
            .iter()
            .for_each(|sentence| draft.evidence(sentence));
        self.settings().lines().for_each(|line| draft.line(line));
        if !self.remote.is_empty() {
            draft.evidence(format!(
                "The repository has no copy of {}.",
                listed(&self.remote)
            ));
            draft.advise(schemas::PIN_ADVICE);
        }
    }
}

/// A grammar whose name is a word of `url`, if the `users` of that URL are valid against it.
fn relative<'a>(url: &str, users: &[&File], trials: &Trials<'a>) -> Option<Trial<'a>> {
    let words: Vec<String> = paths::words(url).collect();
    let is_named_after = |path: &&str| {
        let mut own = paths::words(paths::stem(path))
            .filter(|word| word != "tei" && word != "schema")
            .peekable();
        own.peek().is_some() && own.all(|word| words.contains(&word))
    };
    let grammars = trials
        .grammars()
        .filter(|path| paths::extension(path).starts_with("rn"));
    trials
        .best(grammars.filter(is_named_after), users)
        .filter(Trial::fits)
}

/// The file with the name that `url` ends in. Of several, the one whose path is most like the URL's,
/// unless it is an old copy that lacks entries which the documents cite.
pub fn namesake<'a>(url: &str, survey: &'a Survey) -> Option<&'a str> {
    namesake_among(url, &BTreeSet::new(), survey)
}

/// The same for one of the URLs that a schema has `read`. Their copies are usually in one folder.
fn namesake_among<'a>(url: &str, read: &BTreeSet<&str>, survey: &'a Survey) -> Option<&'a str> {
    let names = BTreeSet::from_iter(read.iter().map(|url| paths::name(url)));
    let url = url.split(['?', '#']).next().unwrap_or(url);
    let is_namesake = |path: &&String| paths::name(path).eq_ignore_ascii_case(paths::name(url));
    let namesakes = Vec::from_iter(survey.paths.iter().filter(is_namesake));
    let uses = survey
        .documents()
        .filter(|_| namesakes.len() > 1)
        .flat_map(|file| &file.pointers);
    let pointers = uses
        .flat_map(|it| &it.open)
        .filter_map(|it| it.written.split_once('#'));
    let cited = pointers.filter(|(file, _)| paths::name(file) == paths::name(url));
    let cited: BTreeSet<&str> = cited.map(|(_, id)| id).collect();
    let copies = survey
        .paths
        .iter()
        .filter(|path| names.contains(paths::name(path)));
    let companions = share::counts(copies.map(|path| paths::folder(path)));
    let rank = |path: &&String| {
        let shared_ending = path
            .rsplit('/')
            .zip(url.rsplit('/'))
            .take_while(|(one, other)| one == other)
            .count();
        let has = |id: &&&str| survey.file(path).is_some_and(|file| file.has_id(id));
        (
            cited.iter().filter(has).count(),
            shared_ending,
            companions.get(paths::folder(path)).copied(),
            shared_ending == path.split('/').count(),
            survey.file(path).map_or(0, |file| file.ids.len()),
            std::cmp::Reverse(path.len()),
        )
    };
    namesakes
        .iter()
        .copied()
        .max_by_key(rank)
        .map(String::as_str)
}
