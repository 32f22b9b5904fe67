//! `corpus state`.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use anyhow::Context as _;
use clap::Subcommand;
use corpus_state::{Export, Imported};

use crate::context::Context;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Print the journal, the outbox and the starting point of each report, as JSON Lines
    Export,
    /// Add the records of an export that this repository does not have yet
    Import {
        /// The exported file [default: standard input]
        file: Option<PathBuf>,
    },
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?;
    let mut out = terminal::raw_output();
    match arguments.action {
        Action::Export => Export::of(corpus.state_folder())?.write(&mut out)?,
        Action::Import { file } => {
            let Imported {
                pushes,
                reports,
                messages,
            } = read(file.as_deref(), context)?.import(corpus.state_folder())?;
            writeln!(
                out,
                "Added pushes: {pushes}, report points: {reports}, waiting messages: {messages}"
            )?;
        }
    }
    out.flush()?;
    Ok(Exit::Done)
}

fn read(file: Option<&Path>, context: &Context) -> anyhow::Result<Export> {
    let Some(file) = file.filter(|file| *file != Path::new("-")) else {
        return Ok(Export::parse("standard input", io::stdin().lock())?);
    };
    let opened = File::open(context.file(file))
        .with_context(|| format!("cannot read {}", file.display()))?;
    Ok(Export::parse(
        &file.to_string_lossy(),
        BufReader::new(opened),
    )?)
}
