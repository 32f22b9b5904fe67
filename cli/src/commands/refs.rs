//! `corpus refs`.

use std::io::Write;
use std::path::Path;

use clap::ValueEnum;
use clap::builder::NonEmptyStringValueParser;
use corpus_checks::editing::{Name, References, Refusal};
use corpus_report::references;
use corpus_report::text::counted;
use corpus_repository::{CheckOptions, Corpus};
use corpus_snapshot::StoreError;
use corpus_store::StoredMemory;

use crate::context::{self, Context};
use crate::{Exit, terminal, writing};

const MOST_UNSEARCHED: usize = 3;

#[derive(clap::Args)]
pub struct Arguments {
    /// A document's path, an identifier, #id or file.xml#id
    #[arg(required_unless_present = "unused", value_parser = NonEmptyStringValueParser::new())]
    target: Option<String>,
    /// List the authority entries that nothing cites
    #[arg(long, conflicts_with = "target")]
    unused: bool,
    /// Read this commit instead of the working files
    #[arg(long)]
    rev: Option<String>,
    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// For people
    #[default]
    Text,
    /// For scripts
    Json,
    /// For spreadsheets
    Csv,
}

/// The document or identifier that an argument names.
pub(super) fn name(argument: &str, corpus: &Corpus, context: &Context) -> Name {
    let file = argument.split('#').next().unwrap_or(argument);
    Name::new(argument, context.path(corpus, Path::new(file)))
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?.with_hidden_files();
    let revision = context::revision(&corpus, arguments.rev.as_deref())?;
    let options = CheckOptions::default();
    let checker = corpus.checker(revision, &options)?;
    let survey = StoredMemory::new(&corpus, &options).survey(&checker);
    let answer = survey
        .map_err(Refusal::from)
        .and_then(|survey| match &arguments.target {
            Some(target) => References::to(&survey, &name(target, &corpus, context)),
            None => Ok(References::unused(&survey)),
        });
    let References {
        found, unsearched, ..
    } = corpus
        .unless_objects_missing(Ok::<_, StoreError>(answer))?
        .map_err(writing::error)?;

    let mut out: Box<dyn Write> = match arguments.format {
        Format::Text => Box::new(terminal::output()),
        Format::Json | Format::Csv => Box::new(terminal::raw_output()),
    };
    match arguments.format {
        Format::Text => references::write_text(&found, &mut out)?,
        Format::Json => references::write_json(&found, &unsearched, &mut out)?,
        Format::Csv => references::write_csv(&found, &mut out)?,
    }
    out.flush()?;
    if found.is_empty() && matches!(arguments.format, Format::Text) {
        terminal::note(&match &arguments.target {
            Some(target) => format!("nothing points to {target}"),
            None => "no authority entry is unused".to_owned(),
        });
    }
    if !unsearched.is_empty() {
        let shown = unsearched.iter().take(MOST_UNSEARCHED);
        let shown = Vec::from_iter(shown.map(|path| References::why_unsearched(&checker, path)));
        let more = match unsearched.len() - shown.len() {
            0 => String::new(),
            more => format!("\n  … and {more} more"),
        };
        terminal::warning(&format!(
            "the pointers of {} could not be read, so they do not count:\n  {}{more}",
            counted(unsearched.len(), "file"),
            shown.join("\n  ")
        ));
    }
    Ok(Exit::Done)
}
