//! Proposes a `corpus.toml`: from what the files show, or from a preset fitted to them.
//!
//! One pass over the files makes a survey, and each inference works on that. A rule is proposed only
//! if nearly all files obey it, so that what it finds are exceptions. Nothing here does I/O.

mod draft;
mod globs;
mod identity;
mod layout;
mod paths;
mod pointers;
mod preset;
mod project;
mod schemas;
mod share;
mod survey;
mod urls;
mod workflow;

use std::sync::Arc;

use corpus_checks::{Progress, SnapshotError};
use corpus_config::{ConfigError, Preset};

use crate::draft::Draft;
use crate::layout::Layout;
use crate::pointers::Targets;
pub use crate::project::Project;
use crate::survey::Survey;
use crate::urls::Urls;
use crate::workflow::Workflows;

/// A `corpus.toml`, and the reasons for it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Proposal {
    /// The text of the file. It loads.
    pub text: String,
    /// Headings, each with its inferences and their evidence.
    pub evidence: Vec<(String, Vec<String>)>,
    /// What only the user can do or decide.
    pub advice: Vec<String>,
}

/// Why nothing can be proposed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InferError {
    /// There is nothing to learn from.
    #[error("no TEI document was found here; add some documents, or use `--preset tei`")]
    NoDocuments,
    /// `corpus.lock` or a catalog has a mistake.
    #[error(transparent)]
    Config(#[from] ConfigError),
    /// The files could not be listed.
    #[error(transparent)]
    Snapshot(#[from] SnapshotError),
}

/// Files that were edited, each as its path and its bytes before and after. It is asked at most once.
pub type Edits<'a> = &'a dyn Fn() -> Vec<(String, [Arc<[u8]>; 2])>;

/// The rules that nearly all files of `project` obey.
pub fn infer(
    project: &Project,
    edits: Edits<'_>,
    progress: Progress<'_>,
) -> Result<Proposal, InferError> {
    let (survey, urls) = survey(project, progress)?;
    let layout = Layout::of(&survey);
    if layout.collections.is_empty() {
        return Err(InferError::NoDocuments);
    }
    let mut draft = Draft::default();
    draft.comment("`corpus init` wrote these rules based on your files. Change any rule that does not suit your project.");
    draft.line("version = 1");
    urls.write(&mut draft);
    layout.explain_omissions(&mut draft);

    let checker = project.checker(&urls.settings())?;
    let targets = Targets::new(&survey, &layout, checker.rules());
    let workflows = Workflows::infer(&layout.collections, edits);
    for collection in &layout.collections {
        let files = &collection.files;
        draft.heading(format!("Collection \"{}\"", collection.name));
        draft.table("[[collection]]");
        draft.text("name", &collection.name);
        draft.evidence(collection.description());
        draft.lines(&globs::settings(files, &survey, collection.holds_registers));
        schemas::choose(files, collection.holds_registers, &survey, &urls, project)?
            .write(&mut draft);
        if let Some(name) = workflows.name_for(collection) {
            draft.text("workflow", name);
        }
        if !collection.holds_registers {
            identity::write(files, &mut draft);
        }
        pointers::write(files, &targets, &mut draft);
    }
    workflows.write(&mut draft);
    draft.finish(project)
}

/// `preset`, fitted to the files of `project`. `partners` are the prefixes that ENRICH identifiers may have.
pub fn fit(
    preset: Preset,
    partners: &[String],
    project: &Project,
    progress: Progress<'_>,
) -> Result<Proposal, InferError> {
    let (survey, urls) = survey(project, progress)?;
    preset::fit(preset, partners, &survey, urls, project)?.finish(project)
}

fn survey(project: &Project, progress: Progress<'_>) -> Result<(Survey, Urls), InferError> {
    let mut survey = Survey::take(&project.checker("")?, progress)?;
    let urls = Urls::infer(&survey, project)?;
    // What documents include from a URL can be read only now that a local file stands for it.
    if survey
        .files
        .iter()
        .flat_map(|file| &file.parts)
        .any(|part| urls.stands_in_for(part))
    {
        survey = Survey::take(&project.checker(&urls.settings())?, progress)?;
    }
    Ok((survey, urls))
}
