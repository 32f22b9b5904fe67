//! `corpus daemon`.

use std::path::PathBuf;
use std::time::Duration;

use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::Exit;
use crate::context::Context;

#[derive(clap::Args)]
pub struct Arguments {
    /// Bare repositories, clones or folders to watch [default: the current one]
    #[arg(value_name = "REPO")]
    repositories: Vec<PathBuf>,
    /// Look for changes at this interval. Use this on file systems that do not report changes
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    poll: Option<u32>,
    /// Write more details to the log
    #[arg(short, long)]
    verbose: bool,
    /// Stop when standard input is closed, so that the daemon always stops together with the demo
    #[arg(long, hide = true)]
    until_input_ends: bool,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    corpus_platform::process::adapt_allocator_to_daemon();
    start_log(if arguments.verbose {
        LevelFilter::DEBUG
    } else {
        LevelFilter::INFO
    });
    if arguments.until_input_ends {
        std::thread::spawn(stop_at_end_of_input);
    }
    let mut repositories: Vec<PathBuf> = arguments
        .repositories
        .iter()
        .map(|path| context.file(path))
        .collect();
    if repositories.is_empty() {
        repositories.push(context.directory.clone());
    }
    let poll = arguments
        .poll
        .map(|seconds| Duration::from_secs(seconds.into()));
    corpus_daemon::run(&corpus_daemon::Options {
        repositories,
        config_file: context.config.clone(),
        poll,
    })?;
    Ok(Exit::Done)
}

fn stop_at_end_of_input() {
    // Input that cannot be read has ended too.
    let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
    corpus_platform::stop::request();
}

fn start_log(level: LevelFilter) {
    let is_coloured =
        anstream::AutoStream::choice(&std::io::stderr()) != anstream::ColorChoice::Never;
    // A log that cannot be written, as on a full disk, must not end the daemon.
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(anstream::stderr)
        .with_ansi(is_coloured)
        .with_target(false)
        .log_internal_errors(false);
    // Only our own: a library's lines might hold what was sent to a mail server.
    tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target("corpus", level))
        .init();
}
