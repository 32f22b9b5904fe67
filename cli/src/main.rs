//! The `corpus` command: arguments in, an exit code out.

mod commands;
mod context;
mod filters;
mod fragments;
mod pattern;
mod remote;
mod terminal;
mod time;
mod unchecked;
mod writing;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use corpus_platform::process;
use corpus_report::findings::CheckReport;

use crate::commands::Command;
use crate::context::{Context, GlobalArguments};

/// Parsing makes many small allocations on every core, which the system's allocator serves more slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Validates git repositories of TEI XML and follows their editorial workflow
#[derive(Parser)]
#[command(name = "corpus", version)]
struct Cli {
    #[command(flatten)]
    global: GlobalArguments,
    #[command(subcommand)]
    command: Command,
}

/// How a command ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    /// Nothing fails.
    Done = 0,
    /// Something that was checked fails.
    Failing = 1,
    /// The job could not be done.
    NotDone = 2,
}

impl Exit {
    fn of(report: &CheckReport<'_>) -> Self {
        report
            .failures()
            .next()
            .map_or(Self::Done, |_| Self::Failing)
    }
}

fn main() -> ExitCode {
    process::adapt_allocator();
    if let Some(cap) = process::address_space_cap() {
        corpus_checks::fit_workers_into(cap);
    }
    // Deep documents need more stack than a main thread has.
    let thread = std::thread::Builder::new().stack_size(corpus_checks::STACK_SIZE);
    let outcome = thread.spawn(run).map(|thread| thread.join());
    let error = match outcome {
        Ok(Ok(Ok(exit))) => return ExitCode::from(exit as u8),
        Ok(Ok(Err(error))) if is_broken_pipe(&error) => return ExitCode::SUCCESS,
        Ok(Ok(Err(error))) => error,
        Ok(Err(_)) => anyhow::anyhow!(
            "corpus had an internal error; please report it, and include the lines above"
        ),
        Err(error) => error.into(),
    };
    terminal::error(&format!("{error:#}"));
    ExitCode::from(Exit::NotDone as u8)
}

fn run() -> anyhow::Result<Exit> {
    let cli = Cli::parse();
    corpus_snapshot::trust_object_ids();
    cli.command.run(&Context::new(cli.global)?)
}

/// A reader such as `head` has seen enough.
fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>())
        .any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}
