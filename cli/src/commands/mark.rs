//! `corpus mark`.

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, bail};
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::workflow::{Mark, Refusal, record_step};
use corpus_checks::{Checker, Evaluation, Finding, Selection};
use corpus_files::Destination;
use corpus_platform::stop;
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::{Exit, terminal, writing};

#[derive(clap::Args)]
pub struct Arguments {
    /// The step that the documents have reached
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    step: String,
    /// The documents to mark. If the step is refused for one of them, no file is changed
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Who did the work, such as "#ada" [default: the git setting corpus.who]
    #[arg(long, value_parser = NonEmptyStringValueParser::new())]
    who: Option<String>,
    /// When the work was done, such as 2024-03-02 [default: today]
    #[arg(long, value_name = "DATE", value_parser = NonEmptyStringValueParser::new())]
    when: Option<String>,
    /// The text of the entry
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    message: Option<String>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    if corpus.is_bare() {
        bail!("a bare repository has no working files to mark; run this command in a clone");
    }
    let options = CheckOptions {
        downloads: context.downloads(Revision::Working),
        ..CheckOptions::default()
    };
    let checker = corpus.checker(Revision::Working, &options)?;
    let selection = documents(context, &corpus, &checker, &arguments.paths)?;
    let who = writing::who(arguments.who, &corpus)?;
    let now = jiff::ZonedDateTime::now();
    let mark = Mark {
        step: &arguments.step,
        who: who.as_deref(),
        when: arguments.when.as_deref(),
        note: arguments.message.as_deref(),
        now: &now,
    };
    let whole = needs_corpus_pass(&checker, &selection, mark.step)
        .then(|| {
            terminal::with_progress(|progress| {
                StoredMemory::new(&corpus, &options).check(&checker, &selection, progress)
            })
        })
        .transpose()?;

    let read = |path: &str| {
        checker
            .snapshot()
            .read(path, checker.rules().limits().file_size)
            .with_context(|| format!("{path} cannot be read"))
    };
    let (mut accepted, mut refused) = (Vec::new(), Vec::new());
    for path in &selection.files {
        let old = read(path)?;
        match record_step(
            &checker,
            path,
            &old.bytes,
            &mark,
            &errors_elsewhere(whole.as_ref(), path),
        ) {
            Ok(marked) => accepted.push((path, old.bytes.clone(), marked)),
            Err(Refusal::Failing(findings)) => refused.push(findings),
            Err(Refusal::Impossible(reason)) => bail!("{path} cannot be marked: {reason}"),
        }
    }
    if !refused.is_empty() {
        // The verdict stands even if nobody reads it to the end.
        let _ = write_refusals(&refused, &mark, selection.files.len());
        return Ok(Exit::Failing);
    }

    let write = || -> anyhow::Result<()> {
        let mut transaction = writing::transaction(&corpus)?;
        for (path, old, marked) in &accepted {
            let file = context.checkout(&corpus).file(path)?;
            transaction.write(
                Destination::file(file).expecting(old.clone()),
                &marked.bytes,
            )?;
        }
        Ok(transaction.commit()?)
    };
    stop::postponed(write).context("nothing was written")?;
    let mut out = terminal::output();
    for (path, _, marked) in &accepted {
        marked
            .remarks
            .iter()
            .for_each(|remark| terminal::warning(&format!("{path}: {remark}")));
        marked
            .warnings
            .iter()
            .try_for_each(|warning| writeln!(out, "{}", one_line(warning)))?;
        writeln!(
            out,
            "Marked {}: {}",
            escape_controls(path),
            escape_controls(mark.step)
        )?;
    }
    out.flush()?;
    Ok(Exit::Done)
}

/// The files that the arguments name, each once even if links lead to it.
fn documents(
    context: &Context,
    corpus: &Corpus,
    checker: &Checker,
    paths: &[PathBuf],
) -> anyhow::Result<Selection> {
    let mut selection = context.selection(corpus, &**checker.snapshot(), paths)?;
    if let Some(folder) = selection.folders.first() {
        let folder = if folder.is_empty() { "." } else { folder };
        bail!("{folder} is a folder; name the documents, as in {folder}/*.xml");
    }
    let mut seen = HashSet::new();
    selection.files.retain(|path| {
        let real = context.checkout(corpus).real_file(path);
        real.is_none_or(|file| seen.insert(file))
    });
    Ok(selection)
}

/// Only an approval depends on errors that involve other files, and finding those reads them all.
fn needs_corpus_pass(checker: &Checker, selection: &Selection, step: &str) -> bool {
    let workflows = selection
        .files
        .iter()
        .filter_map(|path| checker.rules().workflow_of(path));
    workflows
        .flat_map(|workflow| &workflow.tracks)
        .any(|track| track.steps.last().is_some_and(|last| last == step))
}

fn errors_elsewhere(whole: Option<&Evaluation>, path: &str) -> Vec<Finding> {
    let Some((evaluation, result)) =
        whole.and_then(|evaluation| Some((evaluation, evaluation.result(path)?)))
    else {
        return Vec::new();
    };
    evaluation
        .findings_of(result)
        .filter(|finding| !result.findings.contains(finding))
        .cloned()
        .collect()
}

fn write_refusals(refused: &[Vec<Finding>], mark: &Mark<'_>, asked: usize) -> std::io::Result<()> {
    let mut out = terminal::output();
    writing::write_refusals(refused, mark.who, &mut out)?;
    let step = escape_controls(mark.step);
    match asked {
        1 => writeln!(out, "Nothing was written: \"{step}\" is refused.")?,
        _ => writeln!(
            out,
            "Nothing was written: \"{step}\" is refused for {} of {}.",
            refused.len(),
            counted(asked, "document")
        )?,
    }
    out.flush()
}
