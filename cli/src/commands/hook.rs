//! `corpus hook`: what the installed hooks call.

use std::io::{Read, Write};
use std::path::PathBuf;

use clap::Subcommand;
use corpus_hooks::{Decision, Push};
use corpus_state::Outcome;

use crate::Exit;
use crate::context::Context;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    hook: Hook,
}

#[derive(Subcommand)]
enum Hook {
    /// Check a whole push, on the server
    PreReceive,
    /// Check one ref of a push, on a server that offers only this hook
    Update {
        /// The name of the ref, such as refs/heads/main
        reference: String,
        /// The id of its commit before the push, or zeros for a new ref
        old: String,
        /// The id of its commit after the push, or zeros if it is deleted
        new: String,
    },
    /// Tell the daemon to look for changes, on file systems that do not report them
    PostReceive,
    /// Check the staged files, in a clone
    PreCommit {
        /// The files that the pre-commit framework names
        #[arg(hide = true)]
        files: Vec<PathBuf>,
    },
    /// Check the branches that are about to be pushed, in a clone
    PrePush {
        remote: Option<String>,
        url: Option<String>,
    },
}

fn standard_input() -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let variable =
        |name: &str| std::env::var_os(name).map(|value| value.to_string_lossy().into_owned());
    let push = |updates| Push {
        directory: &context.directory,
        config: context.config.as_deref(),
        updates,
        variable: &variable,
    };
    let decision = match arguments.hook {
        Hook::PreReceive => push(corpus_hooks::parse_updates(&standard_input()?)?).decide(),
        Hook::Update {
            reference,
            old,
            new,
        } => push(vec![corpus_hooks::ref_update(&reference, &old, &new)]).decide_in_update_hook(),
        Hook::PreCommit { files } => return pre_commit(&files, context),
        Hook::PrePush { remote, .. } => {
            corpus_hooks::pre_push(&context.corpus()?, remote.as_deref(), &standard_input()?)?
        }
        Hook::PostReceive => {
            standard_input()?;
            // A daemon looks again before it answers, and without one there is nothing to do.
            corpus_socket::status(&context.corpus()?);
            return Ok(Exit::Done);
        }
    };
    Ok(announce(&decision))
}

fn pre_commit(files: &[PathBuf], context: &Context) -> anyhow::Result<Exit> {
    let mut worst = Exit::Done;
    for corpus in context.corpora()? {
        let exit = match super::check::check_unless_staged(&corpus, files, context)? {
            Some(exit) => exit,
            None => announce(&corpus_hooks::pre_commit(&corpus)?),
        };
        worst = worst.max(exit);
    }
    Ok(worst)
}

fn announce(decision: &Decision) -> Exit {
    for line in &decision.lines {
        // A pusher who has hung up changes no verdict.
        let _ = writeln!(std::io::stderr(), "{line}");
    }
    match decision.outcome {
        Outcome::Accepted | Outcome::Overridden | Outcome::Advised => Exit::Done,
        Outcome::Refused => Exit::Failing,
        Outcome::Failed => Exit::NotDone,
    }
}
