//! `corpus lsp`.

use std::io;

use crate::Exit;
use crate::context::Context;

#[derive(clap::Args)]
pub struct Arguments {
    /// Has no effect. Some editors always add it
    #[arg(long)]
    stdio: bool,
}

pub fn run(_arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let options = corpus_lsp::Options {
        directory: context.directory.clone(),
        config_file: context.config.clone(),
        offline: context.offline,
    };
    let has_shut_down = corpus_lsp::serve(io::stdin(), io::stdout(), options);
    Ok(if has_shut_down {
        Exit::Done
    } else {
        Exit::Failing
    })
}
