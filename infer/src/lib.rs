//! Proposes a `corpus.toml`: from what the files show, or from a preset fitted to them.
//!
//! One pass over the files makes a survey, and each inference works on that. A rule is proposed only
//! if nearly all files obey it, so that what it finds are exceptions. The checker then runs the rules.
//! The evidence has the numbers of that run, and a rule that does worse than the survey expected is
//! withdrawn. Nothing here does I/O.

mod draft;
mod globs;
mod identity;
mod layout;
mod paths;
mod plan;
mod pointers;
mod preset;
mod project;
mod run;
mod schemas;
mod share;
mod survey;
mod text_checks;
mod urls;
mod workflow;

use std::sync::Arc;

use corpus_checks::{Progress, SnapshotError, workers};
use corpus_config::{ConfigError, Preset};

use crate::layout::Layout;
use crate::plan::Plan;
pub use crate::project::Project;
pub use crate::run::Outcome;
use crate::run::Run;
use crate::schemas::{Chooser, Trials, Tried};
use crate::survey::Survey;
use crate::urls::Urls;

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
    /// What `corpus check` finds under these rules.
    pub outcome: Outcome,
    /// The documents whose check stopped at a limit or a failure, each with the finding that says so.
    pub stopped: Vec<(String, corpus_checks::Finding)>,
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
    let (survey, urls, tried) = survey(project, progress)?;
    let proposal = propose(project, (&survey, &urls, tried), edits, progress);
    drop_later(survey);
    proposal
}

fn propose(
    project: &Project,
    (survey, urls, tried): (&Survey, &Urls, Tried),
    edits: Edits<'_>,
    progress: Progress<'_>,
) -> Result<Proposal, InferError> {
    let checker = project.checker(&urls.settings())?;
    let trials = Trials::new(project, survey, urls.settings(), tried);
    let layout = Layout::of(survey, |files| trials.divide(files));
    if layout.collections.is_empty() {
        return Err(InferError::NoDocuments);
    }
    let chooser = Chooser {
        survey,
        trials: &trials,
        rules: checker.rules(),
    };
    let mut plan = Plan::new(&layout, urls, &chooser, &checker, edits);
    loop {
        let run = Run::new(project, plan.draft().as_text(), progress)?;
        // Each round withdraws a rule, so this ends.
        if !plan.learn_from(&run) {
            return Ok(run.conclude(plan.draft(), |finding| plan.keeps(finding)));
        }
    }
}

/// `preset`, fitted to the files of `project`. `partners` are the prefixes that ENRICH identifiers may have.
pub fn fit(
    preset: Preset,
    partners: &[String],
    project: &Project,
    progress: Progress<'_>,
) -> Result<Proposal, InferError> {
    let (survey, urls, _) = survey(project, progress)?;
    let draft = preset::fit(preset, partners, &survey, urls, project)?;
    Ok(Run::new(project, draft.as_text(), progress)?.conclude(draft, |_| true))
}

fn survey(project: &Project, progress: Progress<'_>) -> Result<(Survey, Urls, Tried), InferError> {
    let mut survey = Survey::take(&project.checker("")?, progress)?;
    let (urls, mut tried) = Urls::infer(&survey, project)?;
    // What documents include from a URL can be read only now that a local file stands for it.
    if survey
        .files
        .iter()
        .flat_map(|file| &file.parts)
        .any(|part| urls.stands_in_for(part))
    {
        survey = Survey::take(&project.checker(&urls.settings())?, progress)?;
        tried = Tried::default();
    }
    Ok((survey, urls, tried))
}

/// Frees something large on another thread, so that the answer does not wait for that.
fn drop_later(value: impl Send + 'static) {
    workers(|| rayon::spawn(move || drop(value)));
}
