//! `corpus new`.

use std::io::Write;
use std::path::{Path, is_separator};

use anyhow::{Error, bail};
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::{Naming, NewDocument, Refusal, create};
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{Corpus, Revision};
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::writing::{self, Writer};
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The name of a collection in corpus.toml. It needs a `template`
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    collection: String,
    /// A number, a file's name or a path [default: the next number that no branch has used]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    name: Option<String>,
    /// The title of the document [default: that of the template]
    #[arg(long, value_name = "TEXT", value_parser = NonEmptyStringValueParser::new())]
    title: Option<String>,
    /// Who takes the first step, such as "#ada" [default: the git setting corpus.who]
    #[arg(long, value_parser = NonEmptyStringValueParser::new())]
    who: Option<String>,
    /// The date of the first step, such as 2024-03-02 [default: today]
    #[arg(long, value_name = "DATE", value_parser = NonEmptyStringValueParser::new())]
    when: Option<String>,
    /// The text of the first entry
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    message: Option<String>,
    /// Print the document as a unified diff, and write nothing
    #[arg(long)]
    diff: bool,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?.with_hidden_files();
    let writer = Writer::start(&corpus, arguments.diff)?;
    let options = context.options(Revision::Working);
    let checker = corpus.checker(Revision::Working, &options)?;
    let naming = Naming::of(&checker, &arguments.collection).map_err(Error::msg)?;
    let naming = naming.with_earlier(earlier_paths(&corpus)?);
    let path = match arguments.name.as_deref() {
        None => naming.next(),
        // `2024/a` may also be meant within the collection's folder.
        Some(name) if name.contains(is_separator) => {
            let path = context.path(&corpus, Path::new(name));
            naming.at_or_named(&path, &name.replace(is_separator, "/"))
        }
        Some(name) => naming.named(name),
    };
    let path = path.map_err(Error::msg)?;
    if corpus.ignores(&path) {
        bail!("git ignores {path}, so it would be no part of the corpus");
    }

    let (who, now) = (
        writing::who(arguments.who, &corpus)?,
        jiff::ZonedDateTime::now(),
    );
    let mut wanted = NewDocument::new(&arguments.collection, &path, &now);
    wanted.title = arguments.title.as_deref();
    wanted.who = who.as_deref();
    wanted.when = arguments.when.as_deref();
    wanted.note = arguments.message.as_deref();
    let outcome = create(&checker, &wanted, |checker, selection| {
        let memory = StoredMemory::new(&corpus, &options);
        terminal::with_progress(|progress| memory.check_part(checker, selection, progress))
    });
    // Standard output has only the path, so that a script can open the file.
    let mut messages = anstream::stderr();
    let created = match outcome {
        Ok(created) => created,
        Err(Refusal::Impossible(reason)) => bail!("{reason}"),
        Err(Refusal::Failing(findings)) => {
            let (path, errors) = (escape_controls(&path), counted(findings.len(), "error"));
            writing::write_refusals(&[findings], wanted.who, &mut messages)?;
            writeln!(
                messages,
                "Nothing was written, because {path} would have {errors}. Change the template or the arguments."
            )?;
            return Ok(Exit::Failing);
        }
    };
    writer.write([&created.file], &corpus, context)?;
    for warning in &created.warnings {
        writeln!(messages, "{}", one_line(warning))?;
    }
    for remark in &created.remarks {
        terminal::warning(&format!("{path}: {remark}"));
    }
    if naming.was_used(&path) {
        terminal::warning(&format!(
            "another branch or an earlier commit also has {path}; `git log --all -- {path}` shows it"
        ));
    }
    if !arguments.diff {
        let mut out = terminal::output();
        writeln!(out, "{}", escape_controls(&path))?;
        out.flush()?;
    }
    Ok(Exit::Done)
}

/// The paths in all commits, and in git's index.
fn earlier_paths(corpus: &Corpus) -> anyhow::Result<Vec<String>> {
    let Some(git) = corpus.git() else {
        return Ok(Vec::new());
    };
    let mut all = git.all_paths(corpus.prefix())?;
    if all.has_gaps {
        terminal::warning(
            "this clone has only a part of the history, so the name may have been used before; `git fetch --unshallow` gets the rest",
        );
    }
    let staged = corpus.snapshot(Revision::Staged)?.files()?;
    all.paths.extend(staged.into_iter().map(|file| file.path));
    all.paths.sort_unstable();
    all.paths.dedup();
    Ok(all.paths)
}
