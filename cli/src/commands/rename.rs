//! `corpus rename`.

use std::io::{self, Write};
use std::path::Path;

use anyhow::bail;
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::{self, FileChange, Finished, Name, Remark, Renamed, Renaming};
use corpus_checks::file_name;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{Corpus, Revision};
use corpus_snapshot::GitProgram;
use corpus_store::StoredMemory;

use super::refs::name;
use crate::context::Context;
use crate::{Exit, terminal, writing};

const MOST_OBSTACLES: usize = 50;
const MOST_DOUBTS: usize = 10;
const MOST_NAMES: usize = 10;
const MOST_REMOVED_LINES: usize = 200;

#[derive(clap::Args)]
pub struct Arguments {
    /// A document's path, an identifier, #id or file.xml#id
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    old: String,
    /// The new path or identifier
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    new: String,
    /// NEW exists and is the same thing: point everything to it, and remove the entry of OLD
    #[arg(long)]
    merge: bool,
    #[command(flatten)]
    writing: writing::Options,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let writer = writing::Writer::start(&corpus, arguments.writing.diff)?;
    let options = context.options(Revision::Working);
    let checker = corpus.checker(Revision::Working, &options)?;
    let draft = writing::draft(&corpus, checker, &options, Vec::new())?;
    let [old, new] = [&arguments.old, &arguments.new].map(|it| name(it, &corpus, context));
    let survey = StoredMemory::new(&corpus, &options).survey(draft.checker())?;
    let outcome = if arguments.merge {
        editing::merge(&draft, &survey, &old, &new)
    } else {
        editing::rename(&draft, &survey, &old, &with_typed_case(new, &old))
    };
    drop(survey);
    let renamed = match outcome.map_err(writing::error)? {
        Renaming::Possible(renamed) => renamed,
        Renaming::Blocked(obstacles) => {
            // The verdict stands even if nobody reads it to the end.
            let _ = write_obstacles(&obstacles, &mut arguments.writing.output());
            return Ok(Exit::Failing);
        }
    };
    refuse_ignored_path(&renamed, &corpus)?;
    let note = match (renamed.names.first(), arguments.merge) {
        (Some((old, new)), false) => format!("Renamed {old} to {new}"),
        _ => format!("Merged {} into {}", arguments.old, arguments.new),
    };
    let Some(finished) =
        arguments
            .writing
            .finish(writer, &renamed.draft, &note, &corpus, context)?
    else {
        return Ok(Exit::Failing);
    };
    if !arguments.writing.diff {
        finished
            .draft
            .changes()
            .for_each(|it| tell_git_of_case(it, &corpus, context));
    }
    let mut out = arguments.writing.output();
    write_summary(&renamed, &finished, &arguments, &mut out)?;
    out.flush()?;
    for doubt in renamed.doubts.iter().take(MOST_DOUBTS) {
        terminal::warning(&line(doubt));
    }
    if let Some(more) = renamed.doubts.len().checked_sub(MOST_DOUBTS + 1) {
        terminal::warning(&format!("… and {} more", more + 1));
    }
    if let Some(first) = renamed.unchecked.first() {
        terminal::warning(&format!(
            "{} could not be checked, such as {first}, and the gate accepts no edit of such a document; `corpus check` says why",
            counted(renamed.unchecked.len(), "changed document")
        ));
    }
    Ok(Exit::Done)
}

/// Where letter case does not count, `A.xml` was taken for the existing `a.xml`. As a new name, it is meant as typed.
fn with_typed_case(mut new: Name, old: &Name) -> Name {
    let typed = Path::new(&new.text).file_name().and_then(|it| it.to_str());
    let found = file_name(&new.path);
    if let Some(typed) = typed.filter(|it| it.to_lowercase() == found.to_lowercase())
        && new.path == old.path
    {
        new.path = format!("{}{typed}", &new.path[..new.path.len() - found.len()]);
    }
    new
}

/// A file that git ignores is no part of the corpus, so every pointer to it would break.
fn refuse_ignored_path(renamed: &Renamed, corpus: &Corpus) -> anyhow::Result<()> {
    let changes = renamed.draft.changes();
    for path in changes.filter_map(|it| it.path.as_ref().filter(|new| **new != it.old_path)) {
        if corpus.ignores(path) {
            bail!("git ignores {path}, so it would be no part of the corpus; choose another path");
        }
    }
    Ok(())
}

/// Where letter case does not count, git would keep the old name, and every pointer would break on the server.
fn tell_git_of_case(change: &FileChange, corpus: &Corpus, context: &Context) {
    let (old, Some(new)) = (&change.old_path, &change.path) else {
        return;
    };
    let is_respelled = old != new && old.to_lowercase() == new.to_lowercase();
    if !is_respelled || corpus.git().is_none() || !context.checkout(corpus).ignores_case() {
        return;
    }
    let git = |arguments: &[&str]| GitProgram::new(corpus.root(), arguments).run();
    let tracked = git(&["--literal-pathspecs", "ls-files", "--", old]);
    if tracked.is_ok_and(|listed| listed.is_empty()) {
        return;
    }
    let removed = git(&["update-index", "--force-remove", "--", old]);
    if let Err(error) = removed.and_then(|_| git(&["update-index", "--add", "--", new])) {
        terminal::warning(&format!(
            "git may still know {new} as {old} ({error}); rename it there with `git mv`"
        ));
    }
}

fn line(Remark { place, message, .. }: &Remark) -> String {
    let text = format!("{}:{}:{}: {message}", place.path, place.line, place.column);
    escape_controls(&text).into_owned()
}

fn write_obstacles(obstacles: &[Remark], out: &mut dyn Write) -> io::Result<()> {
    for obstacle in obstacles.iter().take(MOST_OBSTACLES) {
        writeln!(out, "{}", line(obstacle))?;
    }
    if obstacles.len() > MOST_OBSTACLES {
        writeln!(out, "… and {} more", obstacles.len() - MOST_OBSTACLES)?;
    }
    let problems = counted(obstacles.len(), "problem");
    writeln!(out, "Nothing was written, because of {problems}.")?;
    out.flush()
}

fn write_summary(
    renamed: &Renamed,
    finished: &Finished,
    arguments: &Arguments,
    out: &mut dyn Write,
) -> io::Result<()> {
    let verb = |done, planned| {
        if arguments.writing.diff {
            planned
        } else {
            done
        }
    };
    if let Some(removed) = &renamed.removed {
        let (path, done) = (
            escape_controls(&removed.place.path),
            verb("Removed", "Would remove"),
        );
        if removed.is_document {
            writeln!(out, "{done} {path}, which held:")?;
        } else {
            writeln!(out, "{done} this entry at {path}:{}:", removed.place.line)?;
        }
        for line in removed.text.lines().take(MOST_REMOVED_LINES) {
            writeln!(out, "    {}", escape_controls(&line.replace('\t', "  ")))?;
        }
        if let Some(more) = removed
            .text
            .lines()
            .count()
            .checked_sub(MOST_REMOVED_LINES + 1)
        {
            writeln!(out, "    … and {}", counted(more + 1, "more line"))?;
        }
    }
    for (old, new) in renamed.names.iter().take(MOST_NAMES) {
        let (old, new) = (escape_controls(old), escape_controls(new));
        if arguments.merge {
            writeln!(out, "{} {old} into {new}.", verb("Merged", "Would merge"))?;
        } else {
            writeln!(out, "{} {old} to {new}.", verb("Renamed", "Would rename"))?;
        }
    }
    if renamed.names.len() > MOST_NAMES {
        let more = counted(renamed.names.len() - MOST_NAMES, "more identifier");
        writeln!(out, "… and {more}.")?;
    }
    let (pointers, files) = (renamed.pointers, finished.draft.changes().count());
    let (pointers, files) = (counted(pointers, "pointer"), counted(files, "file"));
    writeln!(
        out,
        "{} {pointers}, and {files} in all.",
        verb("Changed", "Would change")
    )?;
    if renamed.changes_baseline {
        let done = verb("Updated", "Would update");
        writeln!(
            out,
            "{done} corpus.baseline, so that its errors are still known."
        )?;
    }
    arguments.writing.write_amended(finished, out)
}
