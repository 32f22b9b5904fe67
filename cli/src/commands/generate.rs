//! `corpus generate`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context as _;
use clap::{CommandFactory, Subcommand, ValueEnum};
use clap_complete::Shell;
use corpus_config::{CorpusConfig, ServerConfig};
use corpus_files::{Destination, Transaction};
use schemars::generate::SchemaSettings;
use serde_json::Value;

use crate::context::Context;
use crate::{Cli, Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    product: Product,
}

#[derive(Subcommand)]
enum Product {
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the man page
    Man {
        /// Write the man page to this folder, together with one page for each command
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Print the JSON Schema of a settings file, for text editors that check TOML
    JsonSchema {
        /// The settings file
        file: SettingsFile,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum SettingsFile {
    /// corpus.toml
    Corpus,
    /// server.toml
    Server,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    // Collected first, because the generator of completions panics if it cannot write.
    let mut text = Vec::new();
    let command = || Cli::command().disable_help_subcommand(true);
    match arguments.product {
        Product::Completions { shell } => {
            clap_complete::generate(shell, &mut command(), "corpus", &mut text)
        }
        Product::Man { out: None } => clap_mangen::Man::new(command()).render(&mut text)?,
        Product::Man { out: Some(folder) } => {
            let folder = context.file(&folder);
            let written = write_man_pages(command(), &folder);
            written.with_context(|| format!("cannot write to {}", folder.display()))?;
        }
        Product::JsonSchema { file } => writeln!(text, "{:#}", json_schema(file))?,
    }
    let mut out = terminal::raw_output();
    out.write_all(&text).and_then(|()| out.flush())?;
    Ok(Exit::Done)
}

/// Writes a page for `top` and for each command below it.
fn write_man_pages(mut top: clap::Command, folder: &Path) -> anyhow::Result<()> {
    top.build();
    let mut transaction = Transaction::default();
    let mut pending = vec![&top];
    while let Some(command) = pending.pop() {
        pending.extend(
            command
                .get_subcommands()
                .filter(|below| !below.is_hide_set()),
        );
        let (page, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
        page.render(&mut text)?;
        transaction.write(
            Destination::file(folder.join(page.get_filename())).creating_folders(),
            &text,
        )?;
    }
    Ok(transaction.commit()?)
}

fn json_schema(file: SettingsFile) -> Value {
    // Draft 7 is the latest that the TOML extensions of editors all read.
    let generator = SchemaSettings::draft07().into_generator();
    let (mut schema, title) = match file {
        SettingsFile::Corpus => (
            generator.into_root_schema_for::<CorpusConfig>(),
            corpus_config::CORPUS_FILE,
        ),
        SettingsFile::Server => (
            generator.into_root_schema_for::<ServerConfig>(),
            corpus_config::SERVER_FILE,
        ),
    };
    schema.insert("title".to_owned(), title.into());
    schema.to_value()
}
