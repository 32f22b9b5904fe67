//! `corpus log`.

use std::io::Write;
use std::path::PathBuf;

use corpus_report::timeline::Timeline;

use crate::context::{self, Context};
use crate::terminal::TextOrJson;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The document
    path: PathBuf,
    /// Show the timeline as it was at this commit
    #[arg(long, value_name = "REV")]
    rev: Option<String>,
    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let revision = context::revision(&corpus, arguments.rev.as_deref())?;
    let timeline = Timeline::build(&corpus, revision, &context.path(&corpus, &arguments.path))?;
    timeline
        .notices
        .iter()
        .for_each(|notice| terminal::warning(notice));
    let mut out = arguments.format.output();
    match arguments.format {
        TextOrJson::Text => timeline.write_text(&mut out)?,
        TextOrJson::Json => timeline.write_json(&mut out)?,
    }
    out.flush()?;
    Ok(Exit::Done)
}
