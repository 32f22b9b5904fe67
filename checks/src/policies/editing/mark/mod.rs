//! Records a step in a document, and says whether the result is acceptable.

mod entry;
mod headers;
mod judging;
mod marking;
mod sharing;

use std::collections::BTreeMap;
use std::sync::Arc;

use corpus_edit::EditError;
use corpus_finding::{Edit, Finding};
use rayon::prelude::*;

use self::entry::Form;
use self::headers::Headers;
use self::judging::Candidate;
use self::marking::Marking;
use super::draft::FileChange;
use crate::model::workers;
use crate::passes::Checker;

const LIST_OF_ITEMS: &str = "its <revisionDesc> holds a <list> of <item>s, where the schema allows no <change>; first rename that <list> to <listChange>, and each <item> to <change>";

/// A step to record.
pub struct Mark<'a> {
    /// A step of the document's workflow, or its `amend` value.
    pub step: &'a str,
    /// The value of `@who`.
    pub who: Option<&'a str>,
    /// The value of `@when`. Without it, `now` is written as precisely as the file writes dates.
    pub when: Option<&'a str>,
    /// The entry's text.
    pub note: Option<&'a str>,
    /// The local time.
    pub now: &'a jiff::ZonedDateTime,
}

/// A document with a step recorded.
#[non_exhaustive]
pub struct Marked {
    /// The whole file, from [`record_step`]. [`record_steps`] leaves it empty, and gives only `files`.
    pub bytes: Vec<u8>,
    /// Each file that changes.
    pub files: Vec<FileChange>,
    /// The same as edits, which name the files by their paths.
    pub edits: Vec<Edit>,
    /// Each track that the entry counts for, in the order of the workflow.
    pub moves: Vec<TrackMove>,
    /// Whether the entry has a pointer or an identifier that only the corpus pass can check.
    pub needs_corpus_pass: bool,
    /// The warnings that the step brings.
    pub warnings: Vec<Finding>,
    /// What else the editor should know, as sentences.
    pub remarks: Vec<String>,
}

/// What an entry does to one track.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrackMove {
    /// The track's name.
    pub track: String,
    /// The step at which it stood.
    pub from: Option<String>,
    /// The step at which it stands now. That may be the same.
    pub to: String,
    /// Whether that is an earlier step.
    pub is_back: bool,
    /// Whether the work goes back to its editor, and not to a new review.
    pub is_return: bool,
    /// Whether it has left its last step.
    pub ends_approval: bool,
}

/// Why a step was not recorded.
#[derive(Debug)]
pub enum Refusal {
    /// The step is illegal or the result invalid. Lines are those of the file as it would have been.
    Failing(Vec<Finding>),
    /// The file cannot be edited in this way, as a sentence that says what to do.
    Impossible(String),
}

impl Refusal {
    pub(super) fn into_sentence(self) -> String {
        match self {
            Self::Impossible(reason) => reason,
            Self::Failing(findings) => {
                Vec::from_iter(findings.iter().map(Finding::to_string)).join("; ")
            }
        }
    }
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self::Impossible(reason)
    }
}

impl From<EditError> for Refusal {
    fn from(error: EditError) -> Self {
        Self::Impossible(error.to_string())
    }
}

/// `bytes`, the document at `path`, with `mark` recorded and every other byte as it was.
///
/// `errors_elsewhere` are those of its errors that only the corpus pass finds. They block an approval.
/// Entries in an included file need [`record_steps`].
pub fn record_step(
    checker: &Checker,
    path: &str,
    bytes: &[u8],
    mark: &Mark<'_>,
    errors_elsewhere: &[Finding],
) -> Result<Marked, Refusal> {
    let mut marked = record(
        checker,
        path,
        bytes.into(),
        mark,
        None,
        errors_elsewhere,
        &Headers::new(checker),
    )?;
    if let Some(included) = marked.files.iter().find(|file| file.old_path != path) {
        let file = &included.old_path;
        return Err(format!("its entries are in the included file {file}").into());
    }
    marked.bytes = marked
        .files
        .first()
        .map_or(bytes, |file| &file.after)
        .to_vec();
    Ok(marked)
}

/// Records `mark` in each of `documents`, wherever its entries are, and changes no other byte.
///
/// With a `track`, the step counts for that track alone. Each path comes with those of its errors that
/// only the corpus pass finds. They block an approval.
pub fn record_steps(
    checker: &Checker,
    documents: &[(&str, Vec<Finding>)],
    mark: &Mark<'_>,
    track: Option<&str>,
) -> Vec<Result<Marked, Refusal>> {
    let headers = Headers::new(checker);
    let one = |(path, errors_elsewhere): &(&str, Vec<Finding>)| {
        let bytes = checker.bytes_at(path)?;
        record(
            checker,
            path,
            bytes,
            mark,
            track,
            errors_elsewhere,
            &headers,
        )
    };
    let mut outcomes: Vec<_> = workers(|| documents.par_iter().map(one).collect());
    sharing::refuse_shared_files(checker, documents.iter().map(|it| it.0), &mut outcomes);
    outcomes
}

/// The changes of all of `marked` together. Documents may have their headers in one file.
pub fn joined_changes<'a>(
    marked: impl IntoIterator<Item = &'a Marked>,
) -> Result<Vec<FileChange>, Refusal> {
    let mut by_path = BTreeMap::<&str, Vec<(&Marked, &FileChange)>>::new();
    for one in marked {
        for file in &one.files {
            by_path.entry(&file.old_path).or_default().push((one, file));
        }
    }
    let each = by_path.into_iter().map(|(path, sharing)| {
        let mut file = sharing[0].1.clone();
        if sharing.len() > 1 {
            let edits = sharing.iter().flat_map(|(one, _)| &one.edits);
            let edits = edits.filter(|edit| edit.path == path);
            file.after = corpus_edit::apply(&file.before, edits)?.into();
        }
        Ok(file)
    });
    each.collect()
}

/// What `edits` make of the files that they name.
fn edited_files(
    edits: &[Edit],
    read: impl Fn(&str) -> Result<Arc<[u8]>, Refusal>,
) -> Result<Vec<FileChange>, Refusal> {
    let each = super::by_file(edits).into_iter().map(|(path, edits)| {
        let before = read(path)?;
        let after = corpus_edit::apply(&before, edits)?.into();
        Ok(FileChange::edited(path, before, after))
    });
    each.collect()
}

fn record(
    checker: &Checker,
    path: &str,
    bytes: Arc<[u8]>,
    mark: &Mark<'_>,
    track: Option<&str>,
    errors_elsewhere: &[Finding],
    headers: &Headers<'_>,
) -> Result<Marked, Refusal> {
    let rules = checker.rules();
    if rules.settings.template_owner(path).is_some() {
        return Err("it is a template, and no document".to_owned().into());
    } else if !rules.config().collections.is_empty() && checker.collection_of(path).is_none() {
        return Err("it belongs to no collection, so no workflow applies to it"
            .to_owned()
            .into());
    }
    let malformed = |fault| Refusal::Failing(vec![rules.settings.locator.with_paths(fault)]);
    let document = checker.parse_file(path, &bytes).0.map_err(malformed)?;
    let marking = Marking::new(checker, path, &document, mark, track)?;
    let candidate = Candidate {
        checker,
        step: mark.step,
        track,
        before: Arc::new(headers.excuse(checker.check_bytes(path, &bytes))),
        headers,
        bytes,
        errors_elsewhere,
    };
    let attempt = |attributes: &[&str], form| candidate.judge(marking.edits(attributes, form)?);
    let in_form = |form| {
        let required = marking.required_attributes();
        // Beside a single value the entry is only a record, which need not name the step if the schema objects.
        if required.is_empty()
            && let Some(optional) = marking.usual_attribute()
            && let Ok(marked) = attempt(&[optional], form)
        {
            return Ok(marked);
        }
        attempt(&required, form)
    };
    if !marking.has_only_items() {
        return in_form(Form::Change);
    }
    // TEI has no place for a `change` in or beside a `list`, but a project's own schema may have one.
    let rejects_element = |outcome: &Result<Marked, Refusal>| matches!(outcome, Err(Refusal::Failing(all)) if all.iter().any(|it| it.code().rejects_element()));
    let plain = marking
        .required_attributes()
        .is_empty()
        .then_some(Form::Item);
    let forms = plain.into_iter().chain([Form::ChangeInItem, Form::Change]);
    let outcome = forms.map(in_form).find(|it| !rejects_element(it));
    outcome.unwrap_or_else(|| Err(LIST_OF_ITEMS.to_owned().into()))
}
