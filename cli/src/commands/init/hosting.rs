//! `corpus init --ci`: all that a project needs on GitHub or GitLab.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context as _, bail};
use corpus_checks::baseline::{KnownErrors, Recording};
use corpus_checks::{Checker, Overlay};
use corpus_ci::workflows::{self, GITLAB_FILE, GITLAB_PART, Settings};
use corpus_config::{BASELINE_FILE, CORPUS_FILE, decoded_text};
use corpus_files::{Destination, Links, Transaction};
use corpus_platform::stop;
use corpus_report::text::{GOOD, counted, escape_controls};
use corpus_repository::{Corpus, Revision};

use super::{Arguments, propose, write_evidence};
use crate::commands::{baseline, check};
use crate::context::Context;
use crate::{Exit, terminal};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Host {
    Github,
    Gitlab,
}

/// `owner/name`, from that or from the address of a repository on GitHub.
pub fn repository(text: &str) -> Result<String, &'static str> {
    let name = text.trim_start_matches("https://github.com/");
    let name = name.trim_end_matches('/').trim_end_matches(".git");
    let is_plain = |part: &str| {
        let is_legal = |it: char| it.is_ascii_alphanumeric() || "-_.".contains(it);
        !part.is_empty() && part.chars().all(is_legal)
    };
    match name.split_once('/') {
        Some((owner, rest)) if is_plain(owner) && is_plain(rest) => Ok(name.to_owned()),
        _ => Err("write it as OWNER/NAME"),
    }
}

struct NewFile {
    path: PathBuf,
    text: String,
    may_replace: bool,
}

impl NewFile {
    fn new(path: PathBuf, text: String) -> Self {
        Self {
            path,
            text,
            may_replace: false,
        }
    }
}

pub fn run(host: Host, arguments: &Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?.with_hidden_files();
    let top = corpus.require_git()?.working_folder();
    let top = top.context("a bare repository has no working files; run this in a clone")?;
    if context.config.is_some() {
        bail!("`--ci` cannot be used with `--config`, because the jobs read {CORPUS_FILE}");
    }
    let published = arguments.corpus_repository.as_deref();
    let settings = Settings {
        folder: corpus.prefix(),
        repository: published.or(option_env!("CORPUS_REPOSITORY")),
    };
    let read = |path: &PathBuf| fs::read(path).ok().map(|bytes| decoded_text(&bytes));
    let own_jobs = read(&top.join(GITLAB_FILE)).filter(|it| !workflows::is_generated(it));
    let wanted = match (host, &own_jobs) {
        (Host::Github, _) => workflows::github(&settings),
        (Host::Gitlab, None) => vec![(GITLAB_FILE, workflows::gitlab(&settings))],
        (Host::Gitlab, Some(_)) => vec![(GITLAB_PART, workflows::gitlab(&settings))],
    };
    let mut files = Vec::new();
    for (name, text) in wanted {
        let path = top.join(name);
        if read(&path).as_ref() == Some(&text) {
            continue;
        }
        if path.symlink_metadata().is_ok() && !arguments.force && !arguments.dry_run {
            bail!(
                "{name} already exists; use `--force` to replace it, or `--dry-run` to see what would be written"
            );
        }
        files.push(NewFile {
            path,
            text,
            may_replace: arguments.force,
        });
    }

    let mut said = Vec::new();
    let mut steps = Vec::new();
    let mut rules = None;
    if corpus.root().join(CORPUS_FILE).symlink_metadata().is_err() {
        let proposal = propose(arguments, &corpus)?;
        write_evidence(&proposal, &mut said)?;
        files.push(NewFile::new(
            corpus.root().join(CORPUS_FILE),
            proposal.text.clone(),
        ));
        steps.extend(proposal.advice);
        rules = Some(proposal.text);
    } else if arguments.preset.is_some() {
        bail!(
            "{CORPUS_FILE} already exists, and `--ci` never replaces it; first run `corpus init --force --preset NAME`"
        );
    }
    if corpus
        .root()
        .join(BASELINE_FILE)
        .symlink_metadata()
        .is_err()
    {
        let text = known_errors(&corpus, rules, context, &mut said)?;
        files.push(NewFile::new(corpus.root().join(BASELINE_FILE), text));
    }

    let name = |file: &NewFile| {
        let name =
            corpus_platform::paths::slashed(file.path.strip_prefix(top).unwrap_or(&file.path));
        escape_controls(&name).into_owned()
    };
    if arguments.dry_run {
        anstream::stderr().write_all(&said)?;
        let mut out = terminal::raw_output();
        for file in &files {
            writeln!(out, "==> {} <==\n{}", name(file), file.text)?;
        }
        return Ok(out.flush().map(|()| Exit::Done)?);
    }
    save(&files)?;

    let mut out = terminal::output();
    out.write_all(&said)?;
    for file in &files {
        writeln!(out, "{GOOD}Wrote {}.{GOOD:#}", name(file))?;
    }
    if files.is_empty() {
        writeln!(out, "All files are already there.")?;
    }
    if settings.repository.is_none() {
        steps.push("This program does not know where it is published. In the new files, replace OWNER/corpus with the repository on GitHub that publishes corpus.".to_owned());
    }
    if host == Host::Gitlab && own_jobs.is_some_and(|it| !it.contains(GITLAB_PART)) {
        steps.push(format!(
            "Add `include: {GITLAB_PART}` to your {GITLAB_FILE}. If you already have a job called `pages`, delete the new one."
        ));
    }
    steps.extend(next_steps(host).map(str::to_owned));
    writeln!(out, "Next:")?;
    for (step, number) in steps.iter().zip(1..) {
        writeln!(out, "  {number}. {step}")?;
    }
    out.flush()?;
    Ok(Exit::Done)
}

fn next_steps(host: Host) -> [&'static str; 3] {
    match host {
        Host::Github => [
            "For the dashboard, open Settings > Pages on GitHub, and choose the source \"GitHub Actions\". The site will be public, and it will replace any other Pages site of this repository. If you do not want that, delete corpus-site.yml.",
            "Commit the new files and push them. From then on, each push is checked.",
            "For the weekly mail, open Settings > Secrets and variables > Actions, and add the secrets CORPUS_MAIL_TO, CORPUS_MAIL_FROM, CORPUS_SMTP, CORPUS_SMTP_USER and CORPUS_SMTP_PASSWORD.",
        ],
        Host::Gitlab => [
            "Commit the new files and push them. From then on, each push is checked.",
            "The address of the dashboard is then under Deploy > Pages.",
            "For the weekly mail, open Settings > CI/CD > Variables, and add CORPUS_MAIL_TO, CORPUS_MAIL_FROM, CORPUS_SMTP, CORPUS_SMTP_USER and CORPUS_SMTP_PASSWORD. Then add a weekly schedule under Build > Pipeline schedules.",
        ],
    }
}

/// The text of a first `corpus.baseline`. `rules` is the text of a `corpus.toml` that is not written yet.
fn known_errors(
    corpus: &Corpus,
    rules: Option<String>,
    context: &Context,
    said: &mut Vec<u8>,
) -> anyhow::Result<String> {
    let options = context.options(Revision::Working);
    let mut files = corpus.snapshot(Revision::Working)?;
    // With new rules, the search for them has named the documents that it could not read.
    let has_old_rules = rules.is_none();
    if let Some(rules) = rules {
        files = Arc::new(Overlay::new(files).with_file(CORPUS_FILE, rules));
    }
    let rules = Arc::new(corpus.rules(&*files, &options)?);
    let checker = Checker::new(rules, files, &corpus.environment(&options));
    let evaluation = check::evaluate_all(corpus, &checker, &options)?;
    if has_old_rules {
        crate::unchecked::warn_of_documents(evaluation.documents());
    }
    let none = KnownErrors::default();
    let recorded = none.recognize(&checker, &evaluation);
    let recorded = recorded.record(Recording::Everything);
    writeln!(
        said,
        "{BASELINE_FILE} lists {} that the documents have today. Any other error fails the check until it is fixed.",
        counted(recorded.known.len(), "error")
    )?;
    baseline::write_gaps(&recorded, &evaluation, Recording::Everything, said)?;
    writeln!(said)?;
    Ok(recorded.known.text())
}

fn save(files: &[NewFile]) -> anyhow::Result<()> {
    stop::postponed(|| {
        let mut transaction = Transaction::default();
        for file in files {
            let mut destination = Destination::file(&file.path).links(Links::Replace);
            if !file.may_replace {
                destination = destination.expecting_no_file();
            }
            transaction.write(destination.creating_folders(), file.text.as_bytes())?;
        }
        Ok(transaction.commit()?)
    })
}
