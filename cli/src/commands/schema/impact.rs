//! `corpus schema impact`.

use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::bail;
use corpus_checks::{
    Checker, Evaluation, Impact, Prior, SchemaOutline, SchemaUse, Selection, Target, Trial,
};
use corpus_report::schemas::{write_impact, write_impact_json};
use corpus_report::text::escape_controls;

use super::{Current, require_sound};
use crate::context::Context;
use crate::terminal::{self, TextOrJson};

#[derive(clap::Args)]
pub struct Arguments {
    /// The schema to try. If it is already in use, it is compared with its committed version
    schema: String,
    /// The files or folders to check [default: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The schema that it replaces [default: all schemas of the same kind, grammar or Schematron]
    #[arg(long, value_name = "SCHEMA", conflicts_with = "since")]
    replaces: Option<String>,
    /// Compare the current schemas with the schemas of REV
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    let current = Current::downloading(context)?;
    let Current {
        corpus, checker, ..
    } = &current;
    let trial = Trial {
        schema: context.schema_uri(corpus, &arguments.schema),
        replaces: arguments
            .replaces
            .as_ref()
            .map(|schema| context.schema_uri(corpus, schema)),
    };
    let selection = context.selection(corpus, &**checker.snapshot(), &arguments.paths)?;
    let selection = crate::fragments::through_documents(selection, checker)?;
    let now = current.evaluate(&selection)?;
    if now.documents().next().is_none() {
        bail!("no document matched in {}", corpus.root().display());
    }

    let environment = corpus.environment(&current.options);
    let containing = containing(&trial, &now, checker);
    let is_edited_in_place = || {
        containing
            .iter()
            .any(|outline| is_uncommitted(outline, &current))
    };
    let since = arguments
        .since
        .clone()
        .or_else(|| is_edited_in_place().then(|| "HEAD".to_owned()));
    // A part of a schema is sound only within the whole.
    let at_stake = if since.is_some() && !containing.is_empty() {
        containing
    } else {
        vec![checker.outline_at(&trial.schema)]
    };
    at_stake
        .iter()
        .try_for_each(|outline| require_sound(&arguments.schema, outline.problems()))?;
    let (heading, impact) = if let Some(since) = since {
        let earlier =
            checker.with_schemas_from(corpus.snapshot(corpus.revision(&since)?)?, &environment);
        (
            format!("With the current schemas instead of those of {since}"),
            Impact::between(&evaluate(&earlier, &selection)?, &now),
        )
    } else {
        let displaced: BTreeSet<String> = in_use(&now)
            .filter(|schema| trial.displaces(schema))
            .map(SchemaUse::name)
            .collect();
        let heading = match (&arguments.replaces, displaced.is_empty()) {
            (Some(old), true) => {
                bail!("no document uses {old}; `corpus schema list` shows the schemas in use")
            }
            (None, true) => format!("With {} added", arguments.schema),
            (_, false) => format!(
                "With {} instead of {}",
                arguments.schema,
                Vec::from_iter(displaced).join(", ")
            ),
        };
        let rules = corpus
            .rules(&**checker.snapshot(), &current.options)?
            .with_trial(trial);
        let tried = Checker::new(Arc::new(rules), checker.snapshot().clone(), &environment);
        (
            heading,
            Impact::between(&now, &evaluate(&tried, &selection)?),
        )
    };

    let mut out = arguments.format.output();
    match arguments.format {
        TextOrJson::Text => writeln!(out, "{}:\n", escape_controls(&heading))
            .and_then(|()| write_impact(&impact, &mut out))?,
        TextOrJson::Json => write_impact_json(&impact, &mut out)?,
    }
    Ok(out.flush()?)
}

/// Results under schemas that are only tried are not worth keeping.
fn evaluate(checker: &Checker, selection: &Selection) -> anyhow::Result<Evaluation> {
    Ok(terminal::with_progress(|progress| {
        checker.evaluate(selection, &Prior::new(), progress)
    })?)
}

fn in_use(evaluation: &Evaluation) -> impl Iterator<Item = &SchemaUse> {
    evaluation
        .documents()
        .flat_map(|result| &result.document)
        .flat_map(|document| &document.schemas)
}

/// The schemas in use that are the file to be tried, or include it.
fn containing(trial: &Trial, now: &Evaluation, checker: &Checker) -> Vec<SchemaOutline> {
    let rules = checker.rules();
    let (Target::Path(path), None) = (rules.locate(&trial.schema), &trial.replaces) else {
        return Vec::new();
    };
    let distinct: HashSet<&SchemaUse> = in_use(now).collect();
    let outlines = distinct.into_iter().map(|schema| checker.outline(schema));
    outlines
        .filter(|outline| outline.paths().contains(&path))
        .collect()
}

/// Whether a file of a schema differs from the last commit.
fn is_uncommitted(schema: &SchemaOutline, current: &Current) -> bool {
    let Current {
        corpus, checker, ..
    } = current;
    let Ok(committed) = corpus
        .revision("HEAD")
        .and_then(|head| corpus.snapshot(head))
    else {
        return false;
    };
    let differs = |path: &String| {
        let (now, largest) = (&**checker.snapshot(), checker.rules().limits().file_size);
        committed.id(path).is_some()
            && !corpus_checks::has_same_content((&*committed, path), (now, path), largest)
    };
    schema.paths().iter().any(differs)
}
