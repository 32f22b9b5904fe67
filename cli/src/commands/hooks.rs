//! `corpus hooks`.

use std::io::Write;
use std::path::Path;

use anyhow::Context as _;
use clap::{Subcommand, ValueEnum};
use corpus_checks::Selection;
use corpus_config::{CORPUS_FILE, SERVER_FILE};
use corpus_finding::Family;
use corpus_hooks::{Host, Installer};
use corpus_report::findings::one_line;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_store::StoredMemory;

use crate::context::Context;
use crate::{Exit, terminal};

const PROBLEMS_SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
    /// The software that hosts this repository [default: detected from the repository's files]
    #[arg(long, global = true, value_enum)]
    host: Option<HostName>,
}

#[derive(Subcommand)]
enum Action {
    /// Install the gate in a bare repository, or the client hooks and the merge driver in a clone
    Install,
    /// Remove the hooks and the merge driver of corpus, and restore the hooks and settings that were there before
    Uninstall,
    /// Print the pre-receive hook, for a host that keeps hooks outside the repository
    Script,
}

#[derive(Clone, Copy, ValueEnum)]
enum HostName {
    Git,
    Gitolite,
    Gitea,
    Forgejo,
    Gitlab,
    Github,
}

impl From<HostName> for Host {
    fn from(name: HostName) -> Self {
        match name {
            HostName::Git => Self::Git,
            HostName::Gitolite => Self::Gitolite,
            HostName::Gitea | HostName::Forgejo => Self::Gitea,
            HostName::Gitlab => Self::GitLab,
            HostName::Github => Self::GitHub,
        }
    }
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let program = std::env::current_exe().context("cannot find the path of this program")?;
    let mut out = terminal::raw_output();
    if let Action::Script = arguments.action {
        out.write_all(corpus_hooks::server_script(&program).as_bytes())?;
        out.flush()?;
        return Ok(Exit::Done);
    }
    let corpus = context.corpus()?;
    let installer = Installer::new(&corpus, arguments.host.map(Host::from))?;
    let installs = matches!(arguments.action, Action::Install);
    for line in if installs {
        installer.install(&program)?
    } else {
        installer.uninstall()?
    } {
        writeln!(out, "{}", escape_controls(&line))?;
    }
    out.flush()?;
    if installs && corpus.is_bare() {
        survey(&corpus).unwrap_or_else(|error| {
            terminal::warning(&format!(
                "{error}; the gate refuses pushes that do not fix this"
            ))
        });
    }
    Ok(Exit::Done)
}

/// Tells the administrator now what would stop the gate later, and fills the cache for the first push.
fn survey(corpus: &Corpus) -> anyhow::Result<()> {
    let (revision, options) = (corpus.default_revision()?, CheckOptions::default());
    if revision == Revision::Empty {
        return Ok(());
    }
    warn_of_unused_rules(corpus, revision)?;
    let checker = corpus.checker(revision, &options)?;
    let memory = StoredMemory::new(corpus, &options);
    let evaluation = corpus.unless_objects_missing(terminal::with_progress(|progress| {
        memory.check(&checker, &Selection::default(), progress)
    }))?;
    let findings = evaluation.findings();
    let summary = evaluation.summary(&findings);
    terminal::note(&format!(
        "the repository has {} with {}",
        counted(summary.files, "document"),
        counted(summary.errors, "old error")
    ));
    let problems = findings
        .iter()
        .filter(|finding| finding.is_error() && finding.code().family() == Family::Schema);
    problems
        .take(PROBLEMS_SHOWN)
        .for_each(|finding| terminal::warning(&one_line(finding)));
    Ok(())
}

fn warn_of_unused_rules(corpus: &Corpus, revision: Revision) -> anyhow::Result<()> {
    let (root, files) = (corpus.prefix(), corpus.snapshot(revision)?);
    let settings = corpus.state_folder().join(SERVER_FILE);
    let settings = settings.display();
    if !root.is_empty() && files.names_in("")?.is_empty() {
        terminal::warning(&format!(
            "the main branch has no folder {root}, so the gate refuses pushes; correct `root` in {settings}"
        ));
    }
    let has_rules = corpus.config_file().is_some() || files.kind(CORPUS_FILE)?.is_some();
    for folder in corpus_hooks::unused_rules(corpus)? {
        let advice = if has_rules {
            "a repository can have only one corpus with a gate".to_owned()
        } else {
            format!("to use it, write root = {folder:?} in {settings}")
        };
        let path = Path::new(&folder).join(CORPUS_FILE);
        terminal::warning(&format!(
            "the gate does not use {}; {advice}",
            path.display()
        ));
    }
    Ok(())
}
