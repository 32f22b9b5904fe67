//! `corpus schema`.

mod compile;
mod impact;
mod list;
mod pin;
mod show;

use anyhow::bail;
use corpus_checks::{Checker, Evaluation, Finding, Selection};
use corpus_report::findings::one_line;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Copy remote schemas, and the files that they read, into the repository
    Pin(pin::Arguments),
    /// Download the pinned files again, and show how their changes affect the documents
    Update(pin::Arguments),
    /// List the schemas, with their state and the number of documents that use each
    List(list::Arguments),
    /// Write an ODD or a RELAX NG grammar in other schema languages
    Compile(compile::Arguments),
    /// Show what the schema says about an element
    Show(show::Arguments),
    /// Show which documents would start or stop failing with another schema
    Impact(impact::Arguments),
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    match arguments.command {
        Command::Pin(arguments) => pin::pin(arguments, context),
        Command::Update(arguments) => pin::update(arguments, context),
        Command::List(arguments) => list::run(arguments, context),
        Command::Compile(arguments) => compile::run(arguments, context),
        Command::Show(arguments) => show::run(arguments, context),
        Command::Impact(arguments) => impact::run(arguments, context),
    }?;
    Ok(Exit::Done)
}

/// A corpus as it stands, and a checker for it.
struct Current {
    corpus: Corpus,
    options: CheckOptions,
    checker: Checker,
}

impl Current {
    /// It downloads missing schemas, unless downloads are turned off.
    fn downloading(context: &Context) -> anyhow::Result<Self> {
        Self::open(context, |revision| CheckOptions {
            downloads: context.downloads(revision),
            ..CheckOptions::default()
        })
    }

    /// It makes do with what has been downloaded.
    fn offline(context: &Context) -> anyhow::Result<Self> {
        Self::open(context, |_| CheckOptions::default())
    }

    fn open(
        context: &Context,
        options: impl FnOnce(Revision) -> CheckOptions,
    ) -> anyhow::Result<Self> {
        let corpus = context.corpus()?;
        let revision = corpus.default_revision()?;
        let options = options(revision);
        Ok(Self {
            checker: corpus.checker(revision, &options)?,
            corpus,
            options,
        })
    }

    fn evaluate(&self, selection: &Selection) -> anyhow::Result<Evaluation> {
        let memory = StoredMemory::new(&self.corpus, &self.options);
        Ok(terminal::with_progress(|progress| {
            memory.check(&self.checker, selection, progress)
        })?)
    }
}

/// Ends the command if there is an error among the faults of a schema.
fn require_sound(name: &str, problems: &[Finding]) -> anyhow::Result<()> {
    let errors: Vec<String> = problems
        .iter()
        .filter(|problem| problem.is_error())
        .map(one_line)
        .collect();
    if !errors.is_empty() {
        bail!("{name} cannot be used:\n{}", errors.join("\n"));
    }
    Ok(())
}
