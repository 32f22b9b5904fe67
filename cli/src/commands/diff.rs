//! `corpus diff`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use anyhow::bail;
use corpus_checks::diff::Outcome;
use corpus_checks::{Checker, Selection};
use corpus_report::changes::{ChangeReport, Changes, Comparer, Since, Sought};
use corpus_repository::{Corpus, Revision};

use crate::context::{self, Context};
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files or folders to compare [default: the whole corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare with this commit [default: HEAD]
    #[arg(long, value_name = "REV", conflicts_with = "decision")]
    since: Option<String>,
    /// Compare each document with the commit of its latest approval
    #[arg(long, group = "decision")]
    since_approval: bool,
    /// Compare each document with the commit that last approved it or sent it back
    #[arg(long, group = "decision")]
    since_review: bool,
    /// Use the approvals and send-backs of this track only
    #[arg(long, value_name = "NAME", requires = "decision")]
    track: Option<String>,
    /// Compare this commit instead of the working files
    #[arg(long, value_name = "REV")]
    rev: Option<String>,
    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// For the terminal
    #[default]
    Text,
    /// One page that needs no other files
    Html,
    /// For scripts
    Json,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let corpus = context.corpus()?.with_hidden_files();
    let head = corpus.require_git()?.head()?;
    let revision = context::revision(&corpus, arguments.rev.as_deref())?;
    let checker = corpus.checker(revision, &context.options(revision))?;
    let comparer = Comparer {
        corpus: &corpus,
        revision,
        checker: &checker,
    };
    let (changes, since) = if arguments.since_approval || arguments.since_review {
        let sought = Sought {
            send_backs: arguments.since_review,
            track: arguments.track.as_deref(),
        };
        require_track(&checker, sought.track)?;
        let selection = context.selection(&corpus, &**checker.snapshot(), &arguments.paths)?;
        let since = if sought.send_backs {
            Since::Review
        } else {
            Since::Approval
        };
        (comparer.since_decisions(&selection, sought)?, since)
    } else {
        let old = match &arguments.since {
            Some(name) => corpus.revision(name)?,
            None if revision != Revision::Working => {
                bail!(
                    "say what to compare this commit with, as in `--since HEAD~1` or `--since-approval`"
                )
            }
            None => head.map_or(Revision::Empty, Revision::Commit),
        };
        let selection = in_either(context, &corpus, [revision, old], &arguments.paths)?;
        let since = Since::Commit(arguments.since.as_deref());
        (comparer.since(old, &selection)?, since)
    };
    write(&changes, since, arguments.format)?;
    Ok(conclude(&changes, arguments.format))
}

/// What the arguments name in one of two revisions, so that a removed document can be named too.
fn in_either(
    context: &Context,
    corpus: &Corpus,
    revisions: [Revision; 2],
    arguments: &[PathBuf],
) -> anyhow::Result<Selection> {
    let [new, old] = [
        corpus.snapshot(revisions[0])?,
        corpus.snapshot(revisions[1])?,
    ];
    let mut selection = Selection::default();
    for argument in arguments.chunks(1) {
        let named = context.selection(corpus, &*new, argument);
        let named =
            named.or_else(|error| context.selection(corpus, &*old, argument).or(Err(error)))?;
        selection.files.extend(named.files);
        selection.folders.extend(named.folders);
    }
    Ok(selection)
}

fn require_track(checker: &Checker, wanted: Option<&str>) -> anyhow::Result<()> {
    let workflows = checker.rules().workflow_outlines();
    let tracks = workflows.iter().flat_map(|workflow| &workflow.tracks);
    let mut names = Vec::from_iter(tracks.map(|track| track.name.as_str()));
    names.sort_unstable();
    names.dedup();
    match wanted {
        _ if names.is_empty() => bail!(
            "corpus.toml has no workflow, so no step is an approval; use `--since REV` instead"
        ),
        Some(name) if !names.contains(&name) => {
            bail!(
                "there is no track \"{name}\"; the tracks are {}",
                names.join(", ")
            )
        }
        _ => Ok(()),
    }
}

fn write(changes: &Changes, since: Since<'_>, format: Format) -> io::Result<()> {
    let report = ChangeReport::new(changes, since);
    let mut out: Box<dyn Write> = match format {
        Format::Text => Box::new(terminal::output()),
        Format::Html | Format::Json => Box::new(terminal::raw_output()),
    };
    let stdout = io::stdout();
    let has_colours = stdout.is_terminal() && AutoStream::choice(&stdout) != ColorChoice::Never;
    match format {
        Format::Text => report.write_text(has_colours, &mut out)?,
        Format::Html => report.write_html(&mut out)?,
        Format::Json => report.write_json(&mut out)?,
    }
    out.flush()
}

/// A document that was not compared must not pass for unchanged, even if the output goes to a file.
fn conclude(changes: &Changes, format: Format) -> Exit {
    let mut exit = Exit::Done;
    for diff in changes.documents.iter().map(|document| &document.diff) {
        if let Outcome::Failed { reason } = &diff.outcome {
            exit = Exit::Failing;
            if !matches!(format, Format::Text) {
                terminal::error(&format!("{} was not compared: {reason}", diff.path));
            }
        }
    }
    exit
}
