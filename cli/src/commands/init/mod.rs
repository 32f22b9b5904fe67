//! `corpus init`.

mod hosting;
mod next_steps;

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context as _, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use corpus_config::{CORPUS_FILE, Preset};
use corpus_files::{Destination, Links};
use corpus_infer::{Project, Proposal};
use corpus_report::text::{GOOD, STRONG, escape_controls};
use corpus_repository::{CheckOptions, Corpus};

use crate::context::Context;
use crate::{Exit, terminal, unchecked};

#[derive(clap::Args)]
pub struct Arguments {
    /// Start from the rules of a well-known TEI customization, adapted to your files
    #[arg(long, value_name = "NAME", value_parser = preset_parser())]
    preset: Option<Preset>,
    /// With `--preset enrich`: a prefix that the xml:id of a msDesc may start with (can be repeated)
    #[arg(long = "partner", value_name = "PREFIX", requires = "preset", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    partners: Vec<String>,
    /// Also write corpus.baseline, and the jobs that check each push, publish the dashboard and mail the report
    #[arg(long, value_name = "HOST")]
    ci: Option<hosting::Host>,
    /// With `--ci`: the repository on GitHub from which the jobs download corpus
    #[arg(long, value_name = "OWNER/NAME", requires = "ci", value_parser = hosting::repository)]
    corpus_repository: Option<String>,
    /// Replace an existing corpus.toml. With `--ci`, replace only the files of the jobs
    #[arg(long)]
    force: bool,
    /// Print the file instead of writing it. The reasons for its rules go to standard error
    #[arg(long)]
    dry_run: bool,
}

fn preset_parser() -> impl TypedValueParser<Value = Preset> {
    let named = |name: String| {
        Preset::ALL
            .into_iter()
            .find(|preset| preset.name() == name)
            .ok_or("no such preset")
    };
    PossibleValuesParser::new(Preset::ALL.map(Preset::name)).try_map(named)
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    if !arguments.partners.is_empty() && arguments.preset != Some(Preset::Enrich) {
        bail!("`--partner` can only be used with `--preset enrich`");
    }
    if let Some(host) = arguments.ci {
        return hosting::run(host, &arguments, context);
    }
    let corpus = context.corpus()?;
    let file = context
        .config
        .clone()
        .unwrap_or_else(|| corpus.root().join(CORPUS_FILE));
    if !arguments.dry_run && corpus.is_bare() && context.config.is_none() {
        bail!(
            "a bare repository has no working files; run `corpus init` in a clone, or add `--dry-run`"
        );
    }
    if !arguments.dry_run && !arguments.force && file.symlink_metadata().is_ok() {
        bail!(
            "{} already exists; use `--force` to replace it, or `--dry-run` to see what would be written",
            file.display()
        );
    }
    let proposal = propose(&arguments, &corpus)?;
    if arguments.dry_run {
        write_evidence(&proposal, &mut anstream::stderr())?;
        let mut out = terminal::raw_output();
        out.write_all(proposal.text.as_bytes())
            .and_then(|()| out.flush())?;
        return Ok(Exit::Done);
    }
    save(&file, &proposal.text, arguments.force)
        .with_context(|| format!("cannot write {}", file.display()))?;
    let mut out = terminal::output();
    write_evidence(&proposal, &mut out)?;
    let shown = file.strip_prefix(&context.directory).unwrap_or(&file);
    writeln!(
        out,
        "{GOOD}Wrote {}.{GOOD:#} Next:",
        escape_controls(&shown.to_string_lossy())
    )?;
    let usual = next_steps::for_project(&proposal.outcome, &corpus);
    for step in proposal.advice.iter().chain(&usual) {
        writeln!(out, "  {step}")?;
    }
    out.flush()?;
    Ok(Exit::Done)
}

fn propose(arguments: &Arguments, corpus: &Corpus) -> anyhow::Result<Proposal> {
    let project = Project {
        snapshot: corpus.snapshot(corpus.default_revision()?)?,
        environment: corpus.environment(&CheckOptions {
            no_cache: true,
            ..CheckOptions::default()
        }),
        limits: corpus
            .server()
            .cloned()
            .unwrap_or_default()
            .limits
            .resolve(),
    };
    let edits = || match corpus.git().map(|git| git.recent_edits(corpus.prefix())) {
        Some(Ok(edits)) => edits,
        Some(Err(error)) => {
            terminal::warning(&format!("{error}; continuing without the git history"));
            Vec::new()
        }
        None => Vec::new(),
    };
    let proposal = terminal::with_progress(|progress| match arguments.preset {
        Some(preset) => corpus_infer::fit(preset, &arguments.partners, &project, progress),
        None => corpus_infer::infer(&project, &edits, progress),
    })?;
    unchecked::warn(
        proposal
            .stopped
            .iter()
            .map(|(path, reason)| (path.as_str(), reason)),
    );
    Ok(proposal)
}

/// Replaces a link rather than writing through it: a clone can bring one that leads anywhere.
fn save(file: &Path, text: &str, replace: bool) -> io::Result<()> {
    let mut destination = Destination::file(file).links(Links::Replace);
    if !replace {
        destination = destination.expecting_no_file();
    }
    Ok(corpus_files::write(destination, text.as_bytes())?)
}

fn write_evidence(proposal: &Proposal, out: &mut impl Write) -> io::Result<()> {
    for (heading, sentences) in &proposal.evidence {
        writeln!(out, "{STRONG}{}{STRONG:#}", escape_controls(heading))?;
        sentences
            .iter()
            .try_for_each(|sentence| writeln!(out, "  {}", escape_controls(sentence)))?;
        writeln!(out)?;
    }
    writeln!(out, "{}\n", next_steps::outcome_in_words(&proposal.outcome))
}
