//! `corpus mark`.

mod choice;
mod output;

use std::io::Write;
use std::path::PathBuf;

use anyhow::bail;
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::Draft;
use corpus_checks::workflow::{Mark, Marked, Refusal, joined_changes, record_steps};
use corpus_checks::{Checker, Evaluation, Finding, Selection};
use corpus_report::status::Filter;
use corpus_repository::Revision;
use corpus_store::StoredMemory;

use self::choice::Chooser;
use self::output::Output;
use crate::context::Context;
use crate::filters::Filters;
use crate::writing::{self, Writer};
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The step that the documents have reached
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    step: String,
    /// The documents or folders to mark. If the step is refused for one document, no file is changed [default with a filter: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Move only this track, even if others have the step too. The filters then look only at it
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    track: Option<String>,
    /// Who did the work, such as "#ada" [default: the git setting corpus.who]
    #[arg(long, value_parser = NonEmptyStringValueParser::new())]
    who: Option<String>,
    /// When the work was done, such as 2024-03-02 [default: today]
    #[arg(long, value_name = "DATE", value_parser = NonEmptyStringValueParser::new())]
    when: Option<String>,
    /// The text of the entry. If you send work back, give the reason here
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    message: Option<String>,
    /// Print the changes as a unified diff, and write nothing
    #[arg(long)]
    diff: bool,
    #[command(flatten)]
    filters: Filters,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let (step, track) = (&*arguments.step, arguments.track.as_deref());
    let filter = Some(arguments.filters.with(None, None)).filter(|it| *it != Filter::default());
    if arguments.paths.is_empty() && filter.is_none() {
        bail!(
            "name the documents or folders to mark, or choose them with a filter such as --waiting"
        );
    }
    let corpus = context.corpus()?;
    let writer = Writer::start(&corpus, arguments.diff)?;
    let options = context.options(Revision::Working);
    let checker = corpus.checker(Revision::Working, &options)?;
    let selection = context.selection(&corpus, &**checker.snapshot(), &arguments.paths)?;
    let memory = StoredMemory::new(&corpus, &options);
    let evaluate = || terminal::with_progress(|it| memory.check_part(&checker, &selection, it));
    let is_search = filter.is_some() || !selection.folders.is_empty();
    let needs_evaluation = is_search || is_approval(&checker, &selection, step);
    let evaluation = needs_evaluation.then(evaluate).transpose()?;
    let chooser = Chooser {
        rules: checker.rules(),
        step,
        track,
        filter,
    };
    let mut choice = chooser.choose(&selection, evaluation.as_ref().filter(|_| is_search))?;
    choice.skip_links(context.checkout(&corpus));

    let (who, now) = (
        writing::who(arguments.who, &corpus)?,
        jiff::ZonedDateTime::now(),
    );
    let mark = Mark {
        step,
        who: who.as_deref(),
        when: arguments.when.as_deref(),
        note: arguments
            .message
            .as_deref()
            .filter(|it| !it.trim().is_empty()),
        now: &now,
    };
    let paths = choice.paths.iter().map(String::as_str);
    let documents = Vec::from_iter(paths.map(|it| (it, errors_elsewhere(evaluation.as_ref(), it))));
    let (mut accepted, mut refused) = (Vec::new(), Vec::new());
    for (path, outcome) in
        (choice.paths.iter()).zip(record_steps(&checker, &documents, &mark, track))
    {
        match outcome {
            Ok(marked) => accepted.push((path.as_str(), marked)),
            Err(Refusal::Failing(findings)) => refused.push(findings),
            Err(Refusal::Impossible(reason)) => bail!("{path} cannot be marked: {reason}"),
        }
    }
    let output = Output {
        mark: &mark,
        names_track: track.is_some(),
        is_diff: arguments.diff,
        is_search,
        choice: &choice,
    };
    if refused.is_empty() && accepted.iter().any(|(_, it)| it.needs_corpus_pass) {
        // A draft also needs the results of the files that are not marked.
        drop(evaluation);
        let evaluation = terminal::with_progress(|it| memory.check(&checker, &selection, it))?;
        let draft = Draft::new(checker, evaluation, selection, corpus.environment(&options));
        refused = errors_in_corpus(&draft, &accepted)?;
    }
    let mut out = writing::output(arguments.diff);
    if !refused.is_empty() {
        // The verdict stands even if nobody reads it to the end.
        let _ = output
            .write_refusals(&refused, &mut out)
            .and_then(|()| out.flush());
        return Ok(Exit::Failing);
    }
    let changes = joined_changes(accepted.iter().map(|(_, it)| it)).map_err(writing::error)?;
    writer.write(&changes, &corpus, context)?;
    let written = output
        .write_marks(&accepted, &mut out)
        .and_then(|()| out.flush());
    output.warn_of_send_backs(&accepted);
    written?;
    Ok(Exit::Done)
}

/// Only an approval depends on errors that involve other files, and finding those reads them all.
fn is_approval(checker: &Checker, selection: &Selection, step: &str) -> bool {
    let workflows = selection
        .files
        .iter()
        .filter_map(|path| checker.workflow_of(path));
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

/// The errors that the entries bring to each document, such as a `@who` that a list of editors lacks.
fn errors_in_corpus(
    draft: &Draft,
    accepted: &[(&str, Marked)],
) -> anyhow::Result<Vec<Vec<Finding>>> {
    let edits = Vec::from_iter(accepted.iter().flat_map(|(_, it)| it.edits.clone()));
    let marked = draft.with(&edits.into()).map_err(writing::error)?;
    let mut brought = marked.brought_since(draft);
    brought.retain(|(_, finding)| finding.is_error());
    brought.sort_by(|(one, _), (other, _)| one.cmp(other));
    let groups = brought.chunk_by(|(one, _), (other, _)| one == other);
    Ok(Vec::from_iter(groups.map(|group| {
        Vec::from_iter(group.iter().map(|(_, it)| it.clone()))
    })))
}
