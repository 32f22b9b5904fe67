//! `corpus release`.

mod archive;
mod large_files;
mod manifest;
mod remarks;

use std::io::Write;
use std::path::PathBuf;

use anyhow::bail;
use corpus_checks::baseline::{KnownErrors, Recording};
use corpus_checks::release::{Need, Release, Released};
use corpus_checks::{Checker, Evaluation, Finding, Prior, Selection, Status, join_path};
use corpus_config::{BASELINE_FILE, CORPUS_FILE};
use corpus_files::GeneratedFolder;
use corpus_platform::{paths, stop};
use corpus_report::text::{counted, escape_controls, short_commit};
use corpus_repository::{CheckOptions, Corpus, Revision};
use corpus_snapshot::CommitId;
use corpus_store::StoredMemory;

use self::archive::Archive;
use self::manifest::{MANIFEST_FILE, Since};
use super::check::evaluate_all;
use crate::context::Context;
use crate::{Exit, terminal, writing};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write, or an archive if the name ends in .zip. It must be new, empty, or an earlier release
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Release this commit
    #[arg(long, value_name = "REV", default_value = "HEAD")]
    rev: String,
    /// Release even if pointers lead to documents that are not ready, and list them in the manifest
    #[arg(long)]
    allow_dangling: bool,
    /// Also list the documents that are new, changed or withdrawn since this commit
    #[arg(long, value_name = "REV")]
    since: Option<String>,
}

enum Output {
    Folder(GeneratedFolder),
    Archive(Archive),
}

/// Where the corpus root lies in the release. That is its top, unless files above the root are needed.
struct Layout {
    root: String,
}

impl Layout {
    fn of(release: &Release, prefix: &str) -> Self {
        let levels = release.files.keys().map(|path| steps_up(path)).max();
        let names = Vec::from_iter(prefix.split_terminator('/'));
        Self {
            root: names[names.len().saturating_sub(levels.unwrap_or(0))..].join("/"),
        }
    }

    /// The path in the release of a path from the corpus root.
    fn path(&self, path: &str) -> String {
        let (names, up) = (
            Vec::from_iter(self.root.split_terminator('/')),
            steps_up(path),
        );
        let folder = names[..names.len().saturating_sub(up)].join("/");
        join_path(&folder, &path["../".len() * up..])
    }
}

fn steps_up(path: &str) -> usize {
    path.split('/').take_while(|name| *name == "..").count()
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let out = context.file(&arguments.out);
    let output = if out
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("zip"))
    {
        Output::Archive(Archive::open(&out)?)
    } else {
        Output::Folder(GeneratedFolder::open_release(&out)?)
    };
    let corpus = context.corpus()?;
    let git = corpus.require_git()?;
    let commit = git.resolve(&arguments.rev)?;
    let earlier = arguments
        .since
        .as_deref()
        .map(|name| git.resolve(name))
        .transpose()?;
    let options = context.options(Revision::Commit(commit));
    let checker = corpus.checker(Revision::Commit(commit), &options)?;
    if git.head()? == Some(commit) {
        remarks::of_working_files(&corpus, checker.rules(), &out);
    }
    let evaluation = evaluate_all(&corpus, &checker, &options)?;
    let status = evaluation.status();
    remarks::of_approved_documents(&evaluation, &status);
    require_ready_documents(&status, &arguments.rev)?;

    let gathered = Release::gather(&checker, &evaluation).map_err(writing::error);
    git.require_objects()?;
    let mut release = gathered?;
    let unfetched = large_files::fill_in(&mut release, &git.common_folder()?);
    let mut printed = terminal::output();
    remarks::write_dangling(&release, &mut printed)?;
    printed.flush()?;
    if let Some(reason) = dangling_refusal(&release, arguments.allow_dangling) {
        terminal::error(&format!("nothing was written, because {reason}"));
        return Ok(Exit::Failing);
    }
    let environment = corpus.environment(&options);
    let alone = release.checker(&environment).map_err(writing::error)?;
    let known = match verify(&release, &alone, &checker, &evaluation)? {
        Ok(known) => known,
        Err(errors) => {
            remarks::write_errors(&errors, &mut printed)?;
            printed.flush()?;
            terminal::error(&format!(
                "nothing was written, because the release would fail `corpus check` with {}; fix them and commit, or accept old errors with `corpus baseline`",
                counted(errors.len(), "error")
            ));
            return Ok(Exit::Failing);
        }
    };
    if !known.is_empty() {
        release
            .files
            .insert(BASELINE_FILE.to_owned(), known.text().into_bytes().into());
    }

    let since = earlier
        .map(|earlier| since(&corpus, earlier, &release, &options))
        .transpose()?;
    let layout = Layout::of(&release, corpus.prefix());
    let manifest = manifest::text(&release, &layout, commit, since.as_ref())?;
    write(output, &release, &layout, &manifest)?;

    if let Some(since) = &since {
        remarks::write_differences(since, &mut printed)?;
    }
    writeln!(
        printed,
        "Released {} of commit {} to {}, with {} and {MANIFEST_FILE}.",
        counted(release.documents.len(), "document"),
        short_commit(&commit.to_string()),
        escape_controls(&paths::slashed(&arguments.out)),
        counted(release.files.len() - release.documents.len(), "other file"),
    )?;
    printed.flush()?;
    remarks::of_release(&release, &layout, known.len(), &unfetched);
    remarks::of_place(&corpus, &out);
    Ok(Exit::Done)
}

fn require_ready_documents(status: &Status, revision: &str) -> anyhow::Result<()> {
    let in_workflow = status
        .documents
        .iter()
        .filter(|it| it.workflow.is_some())
        .count();
    if in_workflow == 0 {
        bail!(
            "no document of {revision} has a workflow, so none can be ready for publication; give a collection a `workflow` in {CORPUS_FILE}, and commit it"
        );
    }
    if !status.documents.iter().any(|document| document.ready) {
        bail!(
            "nothing to release: {revision} has {} in a workflow, and none is ready for publication; `corpus status` shows where they stand",
            counted(in_workflow, "document")
        );
    }
    Ok(())
}

fn dangling_refusal(release: &Release, is_allowed: bool) -> Option<String> {
    if release.dangling.iter().any(|it| it.need == Need::Inclusion) {
        let reason =
            "a file cannot be released without the documents that it includes; finish them first";
        return Some(reason.to_owned());
    }
    (!is_allowed && !release.dangling.is_empty()).then(|| {
        format!(
            "the release would have {}; finish the documents that are not ready, or use --allow-dangling",
            counted(release.dangling.len(), "dangling pointer")
        )
    })
}

/// Checks the release with `alone`. Gives its `corpus.baseline`, or the errors that stand against it.
///
/// That file lists the errors that the project has accepted, and those of the dangling pointers.
fn verify(
    release: &Release,
    alone: &Checker,
    source: &Checker,
    whole: &Evaluation,
) -> anyhow::Result<Result<KnownErrors, Vec<Finding>>> {
    let evaluation = terminal::with_progress(|progress| {
        alone.evaluate(&Selection::default(), &Prior::default(), progress)
    })?;
    let accepted = KnownErrors::load(&**source.snapshot())?.unwrap_or_default();
    let mut errors = accepted.recognize(alone, &evaluation).findings();
    errors.retain(|finding| finding.is_error() && !finding.is_known());
    let errors = release.unexplained(errors, whole);
    if !errors.is_empty() {
        return Ok(Err(errors));
    }
    let recorded = KnownErrors::default()
        .recognize(alone, &evaluation)
        .record(Recording::Everything);
    Ok(if recorded.unlisted.is_empty() {
        Ok(recorded.known)
    } else {
        Err(recorded.unlisted)
    })
}

fn since(
    corpus: &Corpus,
    commit: CommitId,
    release: &Release,
    options: &CheckOptions,
) -> anyhow::Result<Since> {
    let checker = corpus
        .checker(Revision::Commit(commit), options)
        .map_err(|error| {
            anyhow::Error::from(error).context("cannot read the rules of the commit of --since")
        })?;
    let evaluation = corpus.unless_objects_missing(terminal::with_progress(|progress| {
        StoredMemory::new(corpus, options).check(&checker, &Selection::default(), progress)
    }))?;
    let unchecked = evaluation
        .documents()
        .filter(|it| it.is_unchecked())
        .count();
    if unchecked > 0 {
        terminal::warning(&format!(
            "in the commit of --since, {} could not be checked in full, and so counted as not ready",
            counted(unchecked, "document")
        ));
    }
    let differences = release.differences_from(&Released::all(&checker, &evaluation));
    Ok(Since {
        commit,
        differences,
    })
}

fn write(output: Output, release: &Release, layout: &Layout, manifest: &str) -> anyhow::Result<()> {
    let paths = Vec::from_iter(release.files.keys().map(|path| layout.path(path)));
    if let Some(path) = paths
        .iter()
        .find(|it| it.eq_ignore_ascii_case(MANIFEST_FILE))
    {
        bail!(
            "the documents need the file {path}, but a release uses that name for its own list; rename the file"
        );
    }
    let contents = release.files.values().map(|bytes| &**bytes);
    let mut files = Vec::from_iter(paths.iter().map(String::as_str).zip(contents));
    // `../edition/a.xml` and `a.xml` can be one file.
    files.sort_by_key(|(path, _)| *path);
    files.dedup_by_key(|(path, _)| *path);
    files.push((MANIFEST_FILE, manifest.as_bytes()));
    stop::postponed(|| match output {
        Output::Folder(folder) => Ok(folder.replace(&files)?),
        Output::Archive(archive) => archive.replace(&files),
    })
}
