//! Which collection, schemas and rules apply to a file.

use std::io::Write;

use anyhow::bail;
use corpus_checks::workflow::{History, Source, Workflow};
use corpus_checks::{Checker, SchemaUse, Standing, Target};
use corpus_config::{Collection, HouseRule, IdentityRule, Override, PointerRule, Setting};
use corpus_report::text::{STRONG, escape_controls};
use corpus_repository::{CheckOptions, Corpus};

/// Gives false, and writes nothing, if there is nothing at `path`.
pub fn write(corpus: &Corpus, path: &str, out: &mut dyn Write) -> anyhow::Result<bool> {
    let checker = corpus.checker(corpus.default_revision()?, &CheckOptions::default())?;
    if checker.snapshot().kind(path)?.is_none() {
        if !checker.snapshot().names_in(path)?.is_empty() {
            bail!("{path}/ is a folder; name one of its files");
        }
        return Ok(false);
    }
    let history = match checker.standing(path)? {
        Standing::Document(history) => history,
        Standing::NoDocument(reason) => {
            writeln!(
                out,
                "{STRONG}{}{STRONG:#} is not a document of this corpus: {}.",
                escape_controls(path),
                escape_controls(&reason)
            )?;
            match checker
                .fragments(&[path.to_owned()])?
                .get(path)
                .map(|it| &it[..])
            {
                Some([first, others @ ..]) => {
                    let more = match others.len() {
                        0 => String::new(),
                        count => format!(" and {count} more"),
                    };
                    let first = escape_controls(first);
                    writeln!(out, "It is checked as a part of {first}{more}.")?;
                }
                _ => writeln!(out, "`corpus check` leaves it out unless it is named.")?,
            }
            return Ok(true);
        }
    };
    let rules = checker.rules();
    let collection = checker
        .collection_of(path)
        .map(|collection| collection.settings());
    let severities = rules
        .config()
        .severity
        .iter()
        .map(|(code, level)| format!("{code}: {}", format!("{level:?}").to_lowercase()));
    let text_checks = rules.config().text_checks.checks.iter();
    let parts = [
        (
            "Collection",
            vec![collection.map_or_else(
                || {
                    "none: without collections in corpus.toml, every TEI file is a document"
                        .to_owned()
                },
                |collection| membership(collection, &checker),
            )],
        ),
        ("Schemas", schemas(&checker, path)),
        ("Identity", collection.map(identity).unwrap_or_default()),
        (
            "Pointers",
            collection
                .iter()
                .flat_map(|collection| &collection.pointer)
                .map(pointer)
                .collect(),
        ),
        (
            "House rules",
            collection
                .iter()
                .flat_map(|collection| &collection.rule)
                .map(|rule| house_rule(rule, &checker, path))
                .collect(),
        ),
        (
            "Text checks",
            text_checks.map(|check| check.code().to_string()).collect(),
        ),
        (
            "Workflow",
            checker
                .workflow_of(path)
                .map(|found| workflow(found, &history))
                .unwrap_or_default(),
        ),
        ("Severity", severities.collect()),
        ("Overrides (the last match wins)", overrides(&checker, path)),
    ];
    writeln!(out, "{STRONG}{}{STRONG:#}", escape_controls(path))?;
    for (heading, lines) in parts.iter().filter(|(_, lines)| !lines.is_empty()) {
        writeln!(out, "\n{STRONG}{heading}{STRONG:#}")?;
        lines
            .iter()
            .try_for_each(|line| writeln!(out, "  {}", escape_controls(line)))?;
    }
    Ok(true)
}

fn listed(settings: &[Setting]) -> String {
    settings
        .iter()
        .map(|setting| setting.as_str())
        .collect::<Vec<_>>()
        .join(", ")
}

fn membership(collection: &Collection, checker: &Checker) -> String {
    let text = &checker.rules().config().text;
    format!(
        "{} ({}:{}): {}",
        collection.name,
        text.file(),
        text.position(&collection.name).0,
        listed(&collection.files)
    )
}

fn overrides(checker: &Checker, path: &str) -> Vec<String> {
    let text = &checker.rules().config().text;
    let describe = |written: &Override| {
        let keys = [
            written
                .files
                .as_ref()
                .map(|files| format!("files {}", listed(files))),
            written.code.as_ref().map(|code| format!("code {code}")),
            written.rule.as_ref().map(|rule| format!("rule {rule}")),
        ];
        format!(
            "{}: {} ({}:{})",
            keys.into_iter().flatten().collect::<Vec<_>>().join("; "),
            format!("{:?}", *written.severity).to_lowercase(),
            text.file(),
            text.position(&written.severity).0
        )
    };
    checker.rules().overrides_for(path).map(describe).collect()
}

fn schemas(checker: &Checker, path: &str) -> Vec<String> {
    let (schemas, problems) = checker.schemas_of(path);
    let mut lines = Vec::new();
    for (schema, place) in &schemas {
        if schema.name() == path && !schema.rules {
            lines.push(format!("its own DOCTYPE, in line {}", place.line));
            continue;
        }
        lines.push(format!(
            "{}{}, named in {}:{}",
            schema.name(),
            parts_used(schema),
            place.path,
            place.line
        ));
        let whereabouts = match checker.rules().locate(&schema.uri) {
            Target::Path(file) if file == schema.name() => None,
            Target::Path(file) => Some(format!("read from {file}, by [urls] or a catalog")),
            Target::HostPath(file) => Some(format!("read from {file}, which a server lacks")),
            Target::Pinned(pin) => Some(format!("pinned as {}", pin.path)),
            Target::Remote(_) => {
                Some("not pinned: a clone downloads it, and a server lacks it".to_owned())
            }
        };
        lines.extend(whereabouts.map(|line| format!("  {line}")));
    }
    lines.extend(problems.into_iter().map(|problem| problem.message));
    if lines.is_empty() {
        lines.push("none: its collection says `schemas = []`".to_owned());
    }
    lines
}

fn parts_used(schema: &SchemaUse) -> String {
    let phase = schema
        .phase
        .as_ref()
        .map(|phase| format!(" (phase {phase})"))
        .unwrap_or_default();
    match (schema.grammar, schema.rules) {
        (true, false) if schema.uri.ends_with(".dtd") => String::new(),
        (true, false) => " (the grammar, without any rules in it)".to_owned(),
        (false, _) => format!(" (Schematron rules){phase}"),
        (true, true) => phase,
    }
}

fn identity(collection: &Collection) -> Vec<String> {
    let path = collection
        .path
        .iter()
        .map(|pattern| format!("the path must match {pattern}"));
    path.chain(collection.identity.iter().map(identifier))
        .collect()
}

fn identifier(rule: &IdentityRule) -> String {
    let demands = [
        Some(
            if rule.required == Some(false) {
                "may be absent"
            } else {
                "must be there"
            }
            .to_owned(),
        ),
        rule.equals
            .as_ref()
            .map(|template| format!("equals {template}")),
        rule.matches
            .as_ref()
            .map(|pattern| format!("matches {pattern}")),
        rule.unique.then(|| {
            let scope = if rule.unique_within_collection {
                " in this collection"
            } else {
                ""
            };
            format!("is unique{scope}")
        }),
        rule.permanent.then(|| "is permanent".to_owned()),
    ];
    format!(
        "{} {}",
        rule.select,
        demands.into_iter().flatten().collect::<Vec<_>>().join(", ")
    )
}

fn pointer(rule: &PointerRule) -> String {
    let target = rule
        .target
        .as_ref()
        .map_or("an xml:id", |target| target.as_str());
    let goal = match (&rule.files, &rule.target) {
        (Some(files), _) => format!("{target} in {}", listed(files)),
        (None, Some(_)) => target.to_owned(),
        (None, None) => "a file or an xml:id, as a URI".to_owned(),
    };
    let placeholders = if rule.placeholders.is_empty() {
        String::new()
    } else {
        format!("; placeholders: {}", listed(&rule.placeholders))
    };
    format!("{} must lead to {goal}{placeholders}", rule.select)
}

fn house_rule(rule: &HouseRule, checker: &Checker, path: &str) -> String {
    let text = &checker.rules().config().text;
    let demand = match &rule.test {
        Some(test) => format!("must pass the test {test}"),
        None => "must not occur".to_owned(),
    };
    format!(
        "{}: {} {demand}: {} ({}:{})",
        rule.name,
        rule.select,
        format!("{:?}", checker.rules().level_of(rule, path)).to_lowercase(),
        text.file(),
        text.position(&rule.name).0
    )
}

fn workflow(workflow: &Workflow, history: &History) -> Vec<String> {
    let mut lines = vec![workflow.name.clone()];
    for (index, track) in workflow.tracks.iter().enumerate() {
        let current = history
            .tracks
            .get(index)
            .and_then(|state| state.step.as_deref());
        let source = match &track.source {
            Source::Entries(attribute) => format!("change/@{attribute}"),
            Source::RevisionDesc(attribute) => format!("revisionDesc/@{attribute}"),
            Source::XPath(_) => "an XPath".to_owned(),
        };
        let optional = if track.required { "" } else { ", optional" };
        lines.push(format!(
            "{} (from {source}{optional}): {}",
            track.name,
            track.steps.join(" > ")
        ));
        let position = current.and_then(|step| track.position(step));
        let ahead = track
            .steps
            .iter()
            .enumerate()
            .skip(position.map_or(0, |position| position + 1));
        let next: Vec<&str> = ahead
            .take_while(|(to, _)| track.skipped(position, *to).is_empty())
            .map(|(_, step)| step.as_str())
            .collect();
        let next = if next.is_empty() {
            "the last step".to_owned()
        } else {
            format!("next: {}", next.join(" or "))
        };
        lines.push(format!(
            "  now {}; {next}",
            current.map_or_else(|| "at no step".to_owned(), |step| format!("at {step}"))
        ));
    }
    lines.extend(
        workflow
            .amend
            .iter()
            .map(|amend| format!("a change after approval is recorded as {amend}")),
    );
    lines
}
