//! `corpus query`.

use std::io::{self, BufWriter, IsTerminal};
use std::path::PathBuf;

use anyhow::{anyhow, bail};
use corpus_checks::Place;
use corpus_checks::query::{Search, Searched, XPathMistake};
use corpus_report::query::{self, Results};
use corpus_report::text::{counted, escape_controls};
use corpus_repository::CheckOptions;

use super::check::{warn_of_hidden_files, what_a_document_is};
use crate::context::{self, Context};
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// What to find in each document, such as //hi/@rend. Names without a prefix are TEI's
    #[arg(value_name = "XPATH")]
    xpath: String,
    /// Files or folders to search [default: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Give each distinct value once, with its frequency
    #[arg(long)]
    count: bool,
    /// Search a commit instead of the working files
    #[arg(long, value_name = "REV")]
    rev: Option<String>,
    /// Give a result in an included file again for each document that includes it
    #[arg(long)]
    repeat_included: bool,
    /// How to write the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// One line for each result
    #[default]
    Text,
    /// For scripts
    Json,
    /// For spreadsheets
    Csv,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let revision = context::revision(&corpus, arguments.rev.as_deref())?;
    warn_of_hidden_files(&corpus, revision);
    let selection = context.selection(&corpus, &*corpus.snapshot(revision)?, &arguments.paths)?;
    let options = CheckOptions {
        no_cache: true,
        ..context.options_for(revision, &selection)
    };
    let checker = corpus.checker(revision, &options)?;
    let search = Search::compile(&arguments.xpath, checker.rules())
        .map_err(|mistake| anyhow!(describe(&mistake, &arguments.xpath)))?
        .repeating_included(arguments.repeat_included);

    let format = match arguments.format {
        Format::Text => query::Format::Text,
        Format::Json => query::Format::Json,
        Format::Csv => query::Format::Csv,
    };
    let mut results = Results::new(BufWriter::new(io::stdout()), format, arguments.count);
    let mut tally = Tally::default();
    search.run(&checker, &selection, |searched| {
        tally.note(&searched);
        results.add(searched)
    })?;
    corpus.unless_objects_missing(Ok::<_, corpus_checks::SnapshotError>(()))?;
    if tally.documents == 0 {
        let root = corpus.root().display();
        bail!(
            "no document matched in {root}; {}",
            what_a_document_is(&checker)
        );
    }
    results.finish()?;
    Ok(tally.conclude())
}

#[derive(Default)]
struct Tally {
    documents: usize,
    failed: usize,
    results: usize,
}

impl Tally {
    /// Counts a file, and says so if it was not searched.
    fn note(&mut self, searched: &Searched) {
        self.documents += usize::from(searched.is_document);
        self.results += searched.matches.len();
        let Some((Place { path, line, column }, reason)) = &searched.failure else {
            return;
        };
        if searched.is_document {
            self.failed += 1;
            let which = if *path == searched.path {
                "this document"
            } else {
                &searched.path
            };
            let message = format!("{path}:{line}:{column}: {which} was not searched: {reason}");
            terminal::error(&escape_controls(&message));
        } else {
            terminal::warning(&escape_controls(&format!("{path}: {reason}")));
        }
    }

    fn conclude(&self) -> Exit {
        let documents = counted(self.documents, "document");
        if self.failed > 0 {
            terminal::error(&format!(
                "the results are not complete: {} of {documents} could not be searched",
                self.failed
            ));
            return Exit::Failing;
        }
        if self.results == 0 && io::stderr().is_terminal() {
            terminal::note(&format!("nothing was found in {documents}"));
        }
        Exit::Done
    }
}

/// The mistake, and the XPath with a mark below its place.
fn describe(mistake: &XPathMistake, xpath: &str) -> String {
    const SHOWN: usize = 60;
    let on_one_line = xpath.replace(['\t', '\n', '\r'], " ");
    let halves = on_one_line.split_at_checked(mistake.offset);
    let (before, after) = halves.unwrap_or((&on_one_line, ""));
    let hidden = before.chars().count().saturating_sub(SHOWN);
    let mut shown = String::from(if hidden > 0 { "…" } else { "" });
    shown.extend(before.chars().skip(hidden));
    let indent = " ".repeat(escape_controls(&shown).chars().count());
    let after = corpus_xml::shortened(after, SHOWN);
    format!("the XPath has a mistake: {mistake}\n  {shown}{after}\n  {indent}^")
}
