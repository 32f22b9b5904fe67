//! Makes a document from the template of its collection.

mod naming;
mod numbers;
mod template;

use std::sync::Arc;

use corpus_finding::{Code, Finding};

pub use self::naming::Naming;
use self::template::Text;
use super::draft::FileChange;
use super::mark::{Mark, Refusal, record_step};
use crate::model::{Overlay, SnapshotError, quoted};
use crate::passes::{Checker, Evaluation, Selection};

/// A document to make.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct NewDocument<'a> {
    /// The name of its collection.
    pub collection: &'a str,
    /// Its path, from a [`Naming`].
    pub path: &'a str,
    /// The local time.
    pub now: &'a jiff::ZonedDateTime,
    /// Its title, in place of the template's.
    pub title: Option<&'a str>,
    /// The `@who` of its first entry.
    pub who: Option<&'a str>,
    /// The `@when` of that entry.
    pub when: Option<&'a str>,
    /// The text of that entry.
    pub note: Option<&'a str>,
}

impl<'a> NewDocument<'a> {
    /// A document that takes all else from the template.
    pub fn new(collection: &'a str, path: &'a str, now: &'a jiff::ZonedDateTime) -> Self {
        Self {
            collection,
            path,
            now,
            title: None,
            who: None,
            when: None,
            note: None,
        }
    }
}

/// A document that may be written.
#[non_exhaustive]
pub struct Created {
    /// The new file.
    pub file: FileChange,
    /// Its findings that do not stand in the way.
    pub warnings: Vec<Finding>,
    /// What else the editor should know, as sentences.
    pub remarks: Vec<String>,
}

/// Makes the document in memory. `check` evaluates it within the corpus, as [`Checker::evaluate`] does.
pub fn create(
    checker: &Checker,
    wanted: &NewDocument<'_>,
    check: impl FnOnce(&Checker, &Selection) -> Result<Evaluation, SnapshotError>,
) -> Result<Created, Refusal> {
    let (rules, path) = (checker.rules(), wanted.path);
    let mut collections = rules.settings.collections.iter();
    let collection = collections.find(|it| *it.settings().name == *wanted.collection);
    let (collection, template) = collection
        .and_then(|it| Some((it, it.template.as_deref()?)))
        .ok_or_else(|| format!("{path} is in no collection that has a template"))?;
    let bytes = checker
        .bytes_at(template)
        .map_err(|reason| format!("the template {reason}"))?;
    let of_template = |refusal| match refusal {
        Refusal::Impossible(reason) => {
            format!("the template {template} cannot be used: {reason}").into()
        }
        failing => failing,
    };
    let mut text = Text::from_template(checker, template, &bytes, path).map_err(of_template)?;
    if let Some(title) = wanted.title {
        text.set_title(title).map_err(of_template)?;
    }
    let remarks = text.fill_identifiers(&rules.identity[collection.index]);
    let mut remarks = remarks.map_err(of_template)?;
    if let Some(track) = rules
        .workflow_in(Some(collection))
        .and_then(|it| it.tracks.first())
    {
        let step = track.starting_step();
        let sample = text.remove_steps(step).map_err(of_template)?;
        let record = |who| {
            let mark = Mark {
                step,
                who,
                when: wanted.when,
                note: wanted.note.or(sample.note.as_deref()),
                now: wanted.now,
            };
            record_step(checker, path, &text.bytes, &mark, &[])
        };
        let marked = match (record(wanted.who), wanted.who, &sample.who) {
            // The template may name someone else, so its name is used only if the schema needs one.
            (Err(refusal), None, Some(who)) => {
                remarks.push(format!(
                    "the first entry names {}, as the template does; to name yourself, use --who or the git setting corpus.who",
                    quoted(who)
                ));
                record(Some(who)).map_err(|_| refusal)
            }
            (outcome, ..) => outcome,
        };
        text.bytes = marked.map_err(of_template)?.bytes;
    } else if wanted.when.or(wanted.note).is_some() {
        remarks.push("the collection has no workflow, so no step was recorded".to_owned());
    }

    let files = Overlay::new(checker.snapshot().clone()).with_file(path, &*text.bytes);
    let selection = Selection {
        files: vec![path.to_owned()],
        folders: Vec::new(),
    };
    let findings = check(&checker.for_files(Arc::new(files)), &selection)?.findings();
    // A schema that cannot be loaded is no fault of this document.
    let is_brought =
        |it: &Finding| it.is_error() && (!it.is_about_schema() || it.code() == Code::NoSchema);
    let (errors, others): (Vec<_>, Vec<_>) = findings.into_iter().partition(is_brought);
    if !errors.is_empty() {
        return Err(Refusal::Failing(errors));
    }
    let (gaps, warnings): (Vec<_>, Vec<_>) = others.into_iter().partition(Finding::is_error);
    let gaps = gaps.iter().map(Finding::full_message);
    remarks.extend(gaps.map(|reason| format!("it was not checked in full: {reason}")));
    let file = FileChange {
        is_new: true,
        ..FileChange::edited(path, Arc::default(), text.bytes.into())
    };
    Ok(Created {
        file,
        warnings,
        remarks,
    })
}
