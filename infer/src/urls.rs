//! `[urls]` and `[odd]`: local files that plainly stand for remote ones.

use std::collections::{BTreeMap, BTreeSet};

use corpus_checks::{Rules, Target};
use corpus_xml::SchemaKind;
use regex::Regex;

use crate::draft::{Draft, quoted};
use crate::share::{self, is_misspelling, listed, tally};
use crate::survey::{File, Kind, Survey};
use crate::{InferError, Project, paths, schemas};

/// The name under which the TEI publishes the specifications that an ODD customizes.
pub const ODD_SOURCE: &str = "p5subset.xml";
/// A URL in a schema that a rule reads or that a grammar includes.
const READ_BY_SCHEMA: &str =
    r#"(?:\bdoc(?:ument)?\(\s*|include\s+(?:href=)?)(?:['"]|&quot;|&apos;)(https?://[^'"&\s<>]+)"#;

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
    pub fn infer(survey: &Survey, project: &Project) -> Result<Self, InferError> {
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
        let named = tally(survey.documents().flat_map(|file| {
            let schemas = file
                .grammars()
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
            if let Some((common, _)) = named
                .iter()
                .find(|&&common| is_misspelling((url, count), common))
            {
                urls.evidence.push(format!(
                    "{users}, which looks like a typo of {common}; `corpus check` will report it."
                ));
            } else if let Some(local) = namesake(url, survey) {
                urls.add(url, local, format!("{users}; {local} has the same name."));
            } else if let Some((local, valid)) = urls.relative(url, survey, project)? {
                urls.add(url, local, format!("{users}; {local} has a matching name, and {valid} sampled files are valid against it."));
            } else {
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
        Ok(urls)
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
        for url in pattern
            .captures_iter(&text)
            .filter_map(|found| Some(found.get(1)?.as_str()))
        {
            let is_new = is_remote(url, rules)
                && !self.stands_in_for(url)
                && paths::extension(schema) != "xml";
            if let Some(local) = is_new.then(|| namesake(url, survey)).flatten() {
                self.add(
                    url,
                    local,
                    format!("{schema} reads {url}; {local} has the same name."),
                );
            }
        }
    }

    /// A grammar whose name is a word of `url`, if the documents that name `url` are valid against it.
    fn relative<'a>(
        &self,
        url: &str,
        survey: &'a Survey,
        project: &Project,
    ) -> Result<Option<(&'a str, share::Share)>, InferError> {
        let users: Vec<&File> = survey
            .documents()
            .filter(|file| file.grammars().any(|grammar| grammar == url))
            .collect();
        let words: Vec<String> = paths::words(url).collect();
        let is_named_after = |path: &&str| {
            let mut own = paths::words(paths::stem(path))
                .filter(|word| word != "tei" && word != "schema")
                .peekable();
            own.peek().is_some() && own.all(|word| words.contains(&word))
        };
        let grammars =
            schemas::grammars(survey).filter(|path| paths::extension(path).starts_with("rn"));
        let best = schemas::best_fit(
            grammars.filter(is_named_after).collect(),
            &users,
            self,
            project,
        )?;
        Ok(best
            .filter(|trial| trial.valid.at_least(50))
            .map(|trial| (trial.grammar, trial.valid)))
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

/// The file with the name that `url` ends in. Of several, the one with most ids, then the likest path.
pub fn namesake<'a>(url: &str, survey: &'a Survey) -> Option<&'a str> {
    let url = url.split(['?', '#']).next().unwrap_or(url);
    let namesakes = survey
        .paths
        .iter()
        .filter(|path| paths::name(path).eq_ignore_ascii_case(paths::name(url)));
    let rank = |path: &&String| {
        let shared_ending = path
            .rsplit('/')
            .zip(url.rsplit('/'))
            .take_while(|(one, other)| one == other)
            .count();
        (
            survey.file(path).map_or(0, |file| file.ids.len()),
            shared_ending,
            std::cmp::Reverse(path.len()),
        )
    };
    namesakes.max_by_key(rank).map(String::as_str)
}
