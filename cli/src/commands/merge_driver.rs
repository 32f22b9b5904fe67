//! `corpus merge-driver`.

use std::fs;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context as _;
use corpus_checks::merging::{Conflict, Resolution, Resolved};
use corpus_checks::{Checker, RuleOptions, Rules};
use corpus_config::CORPUS_FILE;
use corpus_files::Destination;
use corpus_platform::paths;
use corpus_report::findings::one_line;
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::{LineMerge, LineMerger};

use crate::context::Context;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// The version that both sides started from (git's %O)
    base: PathBuf,
    /// Our version, which is replaced by the result (%A)
    ours: PathBuf,
    /// Their version (%B)
    theirs: PathBuf,
    /// The path of the file in the repository (%P)
    path: PathBuf,
    /// The length of conflict markers (%L) [default: the attribute conflict-marker-size, or 7]
    #[arg(long, value_name = "LENGTH")]
    marker_size: Option<NonZeroU16>,
    /// The name of the base in conflict markers (%S)
    #[arg(long, value_name = "NAME")]
    base_label: Option<String>,
    /// The name of our version in conflict markers (%X)
    #[arg(long, value_name = "NAME")]
    ours_label: Option<String>,
    /// The name of their version in conflict markers (%Y)
    #[arg(long, value_name = "NAME")]
    theirs_label: Option<String>,
}

/// Before 2.44, git does not fill in the labels.
fn label(given: Option<&str>, usual: &str) -> String {
    let given = given.filter(|label| !["", "%S", "%X", "%Y"].contains(label));
    given.unwrap_or(usual).to_owned()
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let read = |file: &Path| {
        fs::read(context.file(file)).with_context(|| format!("cannot read {}", file.display()))
    };
    let versions = [
        read(&arguments.base)?,
        read(&arguments.ours)?,
        read(&arguments.theirs)?,
    ];
    let versions = versions.each_ref().map(Vec::as_slice);
    let labels = [
        label(arguments.base_label.as_deref(), "base"),
        label(arguments.ours_label.as_deref(), "ours"),
        label(arguments.theirs_label.as_deref(), "theirs"),
    ];
    let marker_size = match arguments.marker_size {
        Some(size) => size.get().into(),
        None => LineMerger::marker_size_of(&context.directory, &arguments.path),
    };
    let git = LineMerger::new(&context.directory, labels, marker_size);
    let name = arguments.path.display();
    let of_git = git
        .merge(versions)
        .with_context(|| format!("cannot merge {name}"))?;

    let mut resolution = None;
    if !matches!(of_git, LineMerge::Clean(_)) {
        // Whatever goes wrong here, git's result is still right.
        match resolve(&arguments.path, versions, &git, context) {
            Ok(found) => resolution = found,
            Err(error) => {
                terminal::warning(&format!("{name}: no conflict was resolved: {error:#}"))
            }
        }
    }
    let (bytes, exit) = match (&resolution, &of_git) {
        (Some(it), _) if it.is_clean => (&it.bytes, Exit::Done),
        (Some(it), _) => (&it.bytes, Exit::Failing),
        (None, LineMerge::Clean(bytes)) => (bytes, Exit::Done),
        (None, LineMerge::Conflicted(bytes)) => (bytes, Exit::Failing),
        (None, _) => {
            terminal::warning(&format!(
                "{name} cannot be merged line by line, so it has only our changes; add theirs by hand"
            ));
            return Ok(Exit::Failing);
        }
    };
    corpus_files::write(Destination::file(context.file(&arguments.ours)), bytes)?;
    if let Some(resolution) = &resolution {
        tell(&arguments.path, resolution);
    }
    Ok(exit)
}

fn resolve(
    path: &Path,
    versions: [&[u8]; 3],
    git: &LineMerger,
    context: &Context,
) -> anyhow::Result<Option<Resolution>> {
    let file = context.file(path);
    let folder = file.ancestors().find(|folder| folder.is_dir());
    let folder = paths::real(folder.unwrap_or(&context.directory))?;
    let corpus = Corpus::discover(&folder, context.config.as_deref())?;
    let line_merge = |texts: [&str; 3]| match git.merge(texts.map(str::as_bytes)).ok()? {
        LineMerge::Clean(bytes) => Some((String::from_utf8(bytes).ok()?, true)),
        LineMerge::Conflicted(bytes) => Some((String::from_utf8(bytes).ok()?, false)),
        _ => None,
    };
    let path = corpus.relative_path(&file);
    let conflict = Conflict::new(&path, versions, git.marker_size());
    let resolution = conflict.resolve(&checker(&corpus.with_hidden_files())?, &line_merge);
    resolution.map_err(anyhow::Error::msg)
}

/// The rules only help to order entries, so a merge goes on without them.
fn checker(corpus: &Corpus) -> anyhow::Result<Checker> {
    let (revision, options) = (corpus.default_revision()?, CheckOptions::default());
    corpus.checker(revision, &options).or_else(|error| {
        terminal::warning(&format!("{error}; merging without the workflow"));
        let no_files = corpus_checks::Overlay::default();
        let empty = RuleOptions {
            config: Some((CORPUS_FILE.to_owned(), Arc::default())),
            ..RuleOptions::default()
        };
        let rules = Arc::new(Rules::load(&no_files, empty)?);
        let files = corpus
            .snapshot(revision)
            .or_else(|_| corpus.snapshot(Revision::Empty))?;
        Ok(Checker::new(rules, files, &corpus.environment(&options)))
    })
}

fn tell(path: &Path, resolution: &Resolution) {
    let deeds = resolution.resolved.iter().map(|kind| match kind {
        Resolved::Changes => "the <change> entries of both sides",
        Resolved::ListEntries => "the new entries of both sides",
        Resolved::Attributes => "the attributes of both sides",
        _ => "the new indentation",
    });
    let (name, deeds) = (path.display(), Vec::from_iter(deeds).join(", and "));
    if !deeds.is_empty() {
        let rest = if resolution.is_clean {
            ""
        } else {
            "; other conflicts remain"
        };
        terminal::note(&format!("{name}: kept {deeds}{rest}"));
    }
    for finding in &resolution.illegal_steps {
        terminal::warning(&format!(
            "the steps of the two sides do not fit together: {}",
            one_line(finding)
        ));
    }
}
