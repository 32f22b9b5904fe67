//! `corpus site`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use corpus_analysis::qa::corpus_name;
use corpus_analysis::standing::Standing;
use corpus_files::GeneratedFolder;
use corpus_platform::{paths, stop};
use corpus_report::dashboard::{Scan, Site, SiteOptions};
use corpus_report::qa::check_link;
use corpus_report::text::{counted, escape_controls};
use corpus_repository::Corpus;

use super::check::evaluate_all;
use crate::context::{self, Context};
use crate::{Exit, terminal, unchecked};

const MEGABYTE: usize = 1_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write. It must be new, empty, or from an earlier `corpus site`
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Show this commit instead of the working files
    #[arg(long, value_name = "REV")]
    rev: Option<String>,
    /// Link each finding to its line, as in https://example.org/edition/blob/{commit}/{path}#L{line} [default: in a CI job, its git host]
    #[arg(long, value_name = "URL")]
    link: Option<String>,
    /// The name at the top of each page [default: the name of the corpus's folder]
    #[arg(long)]
    name: Option<String>,
    /// Also publish the pushes that the gate has checked here, including refused ones
    #[arg(long)]
    pushes: bool,
    /// Cut long pages so that the site has at most this many megabytes [default: 75, or more above 11,000 documents]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u16).range(1..))]
    max_size: Option<u16>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let out = context.file(&arguments.out);
    let folder = GeneratedFolder::open(&out)?;
    arguments.link.as_deref().map(check_link).transpose()?;
    let corpus = context.corpus()?.with_hidden_files();
    let site = build(&arguments, &corpus, context)?;

    let mut files = Vec::from_iter(
        site.files
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_bytes())),
    );
    if could_be_committed(&corpus, &out) {
        files.push((".gitignore", b"*\n"));
    }
    stop::postponed(|| folder.replace(&files))?;

    for notice in &site.notices {
        terminal::warning(notice);
    }
    let mut output = terminal::output();
    writeln!(
        output,
        "Wrote {} ({:.1} MB). The start page is {}",
        counted(files.len(), "file"),
        site.size() as f64 / MEGABYTE as f64,
        escape_controls(&paths::slashed(&arguments.out.join("index.html")))
    )?;
    output.flush()?;
    Ok(Exit::Done)
}

fn build(arguments: &Arguments, corpus: &Corpus, context: &Context) -> anyhow::Result<Site> {
    let revision = context::revision(corpus, arguments.rev.as_deref())?;
    let options = context.options(revision);
    let checker = corpus.checker(revision, &options)?;
    let evaluation = evaluate_all(corpus, &checker, &options)?;
    unchecked::warn_of_documents(evaluation.documents());
    let standing = Standing::of(corpus, revision, &evaluation, &options);
    let scan = Scan {
        name: &arguments
            .name
            .clone()
            .unwrap_or_else(|| corpus_name(corpus)),
        corpus,
        revision,
        status: &standing.status,
        evaluation: &Arc::new(evaluation),
        checked_at: jiff::Timestamp::now(),
        notices: &[],
    };
    let mut options = SiteOptions::default();
    let link_of_job = || corpus_ci::link_template(&context::variable);
    options.link = arguments.link.clone().or_else(link_of_job);
    options.pushes = arguments.pushes;
    options.max_size = arguments.max_size.map(|size| usize::from(size) * MEGABYTE);
    Ok(Site::build(&scan, &checker, &options)?)
}

/// Whether `git add` in the corpus's repository would take what is in `folder`.
pub(super) fn could_be_committed(corpus: &Corpus, folder: &Path) -> bool {
    let levels = corpus.prefix().split_terminator('/').count();
    let path = corpus.relative_path(folder);
    let steps_up = path.split('/').take_while(|name| *name == "..").count();
    let is_clone = corpus.git().is_some() && !corpus.is_bare();
    is_clone && steps_up <= levels && !folder.join(".git").exists()
}
