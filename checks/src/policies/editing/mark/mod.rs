//! Records a step in a document, and says whether the result is acceptable.

mod entry;
mod judging;

use std::sync::Arc;

use corpus_edit::{EditError, Editor};
use corpus_finding::{Edit, Finding};
use corpus_xml::{Document, Node, uri};

use self::entry::NewEntry;
use self::judging::Candidate;
use crate::families::workflow::{Source, Track, Workflow, revision_desc, unknown_step};
use crate::model::History;
use crate::passes::Checker;
use crate::settings::select_values;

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
    /// The whole file.
    pub bytes: Vec<u8>,
    /// The warnings that the step brings.
    pub warnings: Vec<Finding>,
    /// What else the editor should know, as sentences.
    pub remarks: Vec<String>,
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
pub fn record_step(
    checker: &Checker,
    path: &str,
    bytes: &[u8],
    mark: &Mark<'_>,
    errors_elsewhere: &[Finding],
) -> Result<Marked, Refusal> {
    let rules = checker.rules();
    if !rules.config().collections.is_empty() && rules.collection_of(path).is_none() {
        return Err("it belongs to no collection, so no workflow applies to it"
            .to_owned()
            .into());
    }
    let malformed = |fault| Refusal::Failing(vec![rules.settings.locator.with_paths(fault)]);
    let document = checker.parse_file(path, bytes).0.map_err(malformed)?;
    let (history, elements) = rules.history_with_elements(path, &document);
    let marking = Marking {
        checker,
        path,
        document: &document,
        history,
        elements,
        workflow: rules.workflow_of(path),
        mark,
    };
    marking.refuse_unknown_step()?;

    let candidate = Candidate {
        checker,
        step: mark.step,
        before: Arc::new(checker.check_bytes(path, bytes)),
        errors_elsewhere,
    };
    let attempt = |attributes: &[&str]| {
        candidate.judge(corpus_edit::apply(bytes, &marking.edits(attributes)?)?)
    };
    let required = marking.required_attributes();
    // Beside a single value the entry is only a record, which need not name the step if the schema objects.
    if required.is_empty()
        && let Some(optional) = marking.usual_attribute()
        && let Ok(marked) = attempt(&[optional])
    {
        return Ok(marked);
    }
    attempt(&required)
}

/// One step in one document.
struct Marking<'a> {
    checker: &'a Checker,
    path: &'a str,
    document: &'a Document,
    history: History,
    /// The element of each entry of `history`.
    elements: Vec<Node<'a>>,
    workflow: Option<&'a Workflow>,
    mark: &'a Mark<'a>,
}

impl<'a> Marking<'a> {
    fn tracks(&self) -> impl Iterator<Item = &'a Track> + use<'a> {
        self.workflow
            .into_iter()
            .flat_map(|workflow| &workflow.tracks)
    }

    fn moving_tracks(&self) -> impl Iterator<Item = &'a Track> {
        self.tracks()
            .filter(|track| track.position(self.mark.step).is_some())
    }

    fn is_amendment(&self, step: &str) -> bool {
        self.workflow
            .is_some_and(|workflow| workflow.amend.as_deref() == Some(step))
    }

    fn refuse_unknown_step(&self) -> Result<(), Refusal> {
        let Some(workflow) = self.workflow else {
            return Ok(());
        };
        if self.is_amendment(self.mark.step) || self.moving_tracks().next().is_some() {
            return Ok(());
        }
        let steps = self
            .tracks()
            .flat_map(|track| &track.steps)
            .chain(&workflow.amend)
            .map(String::as_str);
        Err(Refusal::Failing(vec![unknown_step(
            self.mark.step,
            steps.collect(),
            self.history.place(self.path),
            None,
        )]))
    }

    /// The attribute in which the file's entries name steps, unless a track would misread the step there.
    fn usual_attribute(&self) -> Option<&'a str> {
        let is_used = |name: &&str| {
            self.elements
                .iter()
                .any(|element| element.attribute(name).is_some())
        };
        let usual = ["status", "type"]
            .into_iter()
            .find(is_used)
            .unwrap_or("status");
        self.tracks()
            .all(|track| track.attribute().is_none())
            .then_some(usual)
    }

    /// The attributes of the new entry that must hold the step.
    fn required_attributes(&self) -> Vec<&'a str> {
        if self.workflow.is_none() || self.is_amendment(self.mark.step) {
            return self
                .usual_attribute()
                .or_else(|| self.tracks().find_map(Track::attribute))
                .into_iter()
                .collect();
        }
        let mut attributes: Vec<&str> = self.moving_tracks().filter_map(Track::attribute).collect();
        attributes.sort_unstable();
        attributes.dedup();
        attributes
    }

    /// The edits for a new entry that has the step in `attributes`.
    fn edits(&self, attributes: &[&str]) -> Result<Vec<Edit>, Refusal> {
        let mut editor = Editor::default();
        let entry = NewEntry::new(self.mark, attributes, &self.history, &self.elements);
        let mut of_revision_desc = Vec::new();
        for track in self.moving_tracks() {
            match &track.source {
                Source::Entries(_) => {}
                Source::RevisionDesc(name) => of_revision_desc.push(name.as_str()),
                Source::XPath(expression) => {
                    let selected =
                        select_values(expression, self.document, self.checker.rules().limits())
                            .unwrap_or_default();
                    let stored = selected
                        .iter()
                        .find(|found| !found.value.is_empty())
                        .or(selected.first());
                    let holder = stored.filter(|found| {
                        !found.is_computed && found.node.child_elements().next().is_none()
                    });
                    let unknown = || {
                        format!(
                            "the `from` of the track \"{}\" selects nothing that could hold the step; record it by hand",
                            track.name
                        )
                    };
                    editor.set_value(holder.ok_or_else(unknown)?.node, self.mark.step)?;
                }
            }
        }
        if entry.is_latest() && self.status_mirrors(attributes) {
            of_revision_desc.push("status");
        }
        of_revision_desc.sort_unstable();
        of_revision_desc.dedup();
        let values: Vec<_> = of_revision_desc
            .into_iter()
            .map(|name| (name, self.mark.step))
            .collect();
        entry.write(&mut editor, self.document, &values)?;
        let edits = editor.finish();
        if let Some(elsewhere) = edits.iter().find(|edit| edit.path != self.document.uri()) {
            let file = uri::to_path(&elsewhere.path).unwrap_or_else(|| elsewhere.path.clone());
            return Err(format!(
                "its entries are in the included file {file}; add the entry there by hand"
            )
            .into());
        }
        Ok(edits)
    }

    /// Whether `revisionDesc/@status` repeats the latest step of the entries, and is no track of its own.
    fn status_mirrors(&self, attributes: &[&str]) -> bool {
        let Some(declared) =
            revision_desc(self.document).and_then(|element| element.attribute("status"))
        else {
            return false;
        };
        let is_track = self
            .tracks()
            .any(|track| matches!(&track.source, Source::RevisionDesc(name) if name == "status"));
        let latest = |name| {
            self.history
                .entries
                .iter()
                .rev()
                .filter_map(|entry| entry.value_of(name))
                .find(|step| !self.is_amendment(step))
        };
        let is_mirror = attributes
            .iter()
            .any(|&name| name == "status" || latest(name) == Some(declared.trim()));
        is_mirror && !is_track && !self.is_amendment(self.mark.step)
    }
}
