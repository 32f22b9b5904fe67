//! Records a step in a document, and says whether the result is acceptable.

mod entry;
mod markup;

use std::collections::HashMap;

use corpus_xml::{Document, Node, uri};

use self::entry::NewEntry;
use self::markup::Editor;
use super::between::{Past, Step};
use super::{History, Source, Track, Workflow, revision_desc, within};
use crate::checker::Checker;
use crate::file_result::FileResult;
use crate::finding::Finding;
use crate::identity::select_values;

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

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self::Impossible(reason)
    }
}

impl Checker {
    /// `bytes`, the document at `path`, with `mark` recorded and every other byte as it was.
    ///
    /// `errors_elsewhere` are those of its errors that only the corpus pass finds. They bar an approval.
    pub fn mark(
        &self,
        path: &str,
        bytes: &[u8],
        mark: &Mark<'_>,
        errors_elsewhere: &[Finding],
    ) -> Result<Marked, Refusal> {
        let rules = self.rules();
        if !rules.collections.is_empty() && rules.collection_of(path).is_none() {
            return Err("it belongs to no collection, so no workflow applies to it"
                .to_owned()
                .into());
        }
        let malformed = |fault| Refusal::Failing(vec![rules.locator.finding(fault, None)]);
        let document = self.parse(path, bytes).0.map_err(malformed)?;
        let decoded = corpus_xml::decode(bytes, &uri::from_path(path)).map_err(malformed)?;
        if decoded.encode(&decoded.text) != bytes {
            return Err(
                "its encoding cannot be written back byte for byte; save it as UTF-8"
                    .to_owned()
                    .into(),
            );
        }
        let (history, elements) = rules.history_with_elements(path, &document);
        let workflow = rules.workflow_of(path);
        let marking = Marking {
            checker: self,
            path,
            document: &document,
            history,
            elements,
            workflow,
            mark,
            errors_elsewhere,
            before: self.check_bytes(path, bytes),
        };
        marking.refuse_unknown_step()?;

        let attempt = |attributes: &[&str]| {
            marking.judge(decoded.encode(&marking.edit(&decoded.text, attributes)?))
        };
        let required = marking.required_attributes();
        // Beside a single value the entry is only a record, which need not name the step if the schema objects.
        let optional = required
            .is_empty()
            .then(|| marking.usual_attribute())
            .flatten();
        optional
            .and_then(|name| attempt(&[name]).ok())
            .map_or_else(|| attempt(&required), Ok)
    }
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
    errors_elsewhere: &'a [Finding],
    before: FileResult,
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
        Err(Refusal::Failing(vec![within::unknown_step(
            self.mark.step,
            steps.collect(),
            self.history.place(self.path),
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

    /// The text of the file with a new entry that has the step in `attributes`.
    fn edit(&self, text: &str, attributes: &[&str]) -> Result<String, String> {
        let mut editor = Editor::new(text, self.document);
        let entry = NewEntry::new(self.mark, attributes, &self.history, &self.elements);
        let mut of_revision_desc = Vec::new();
        for track in self.moving_tracks() {
            match &track.source {
                Source::Entries(_) => {}
                Source::RevisionDesc(name) => of_revision_desc.push(name.as_str()),
                Source::XPath(expression) => {
                    let selected = select_values(expression, self.document, self.checker.rules())
                        .unwrap_or_default();
                    let stored = selected
                        .iter()
                        .find(|(_, value)| !value.is_empty())
                        .or(selected.first());
                    // A value that the XPath computes comes with the root in place of a node of its own.
                    let holder = stored
                        .map(|(node, _)| *node)
                        .filter(|node| node.child_elements().next().is_none());
                    let unknown = || {
                        format!(
                            "the `from` of the track \"{}\" selects nothing that could hold the step; record it by hand",
                            track.name
                        )
                    };
                    editor.set_value(holder.ok_or_else(unknown)?, self.mark.step)?;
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
        Ok(editor.finish())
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

    fn judge(&self, bytes: Vec<u8>) -> Result<Marked, Refusal> {
        let after = self.checker.check_bytes(self.path, &bytes);
        let history = after
            .document
            .as_ref()
            .map(|document| document.history.clone())
            .unwrap_or_default();
        let errors: Vec<&Finding> = after
            .findings
            .iter()
            .chain(self.errors_elsewhere)
            .filter(|finding| finding.is_error())
            .collect();
        let mut brought = new_findings(&self.before.findings, &after.findings);
        // A draft may keep the faults that it has, but its entry must be valid when it is a draft no more.
        let is_barring = |finding: &Finding| {
            finding.is_error() || (finding.family() == "relaxng" && self.is_lenient(&history))
        };
        if !brought.iter().any(is_barring) {
            brought.extend(self.between_versions(&history, errors.len()));
        }
        let (mut barring, warnings): (Vec<_>, Vec<_>) = brought.into_iter().partition(is_barring);
        if barring
            .iter()
            .any(|finding| finding.code == "workflow/approved-with-errors")
        {
            barring.extend(errors.into_iter().cloned());
        }
        if !barring.is_empty() {
            return Err(Refusal::Failing(barring));
        }
        let mut remarks = self.tracks_left_behind(&history)?;
        if let Some(obstacle) = after
            .findings
            .iter()
            .find(|finding| finding.is_error() && finding.family() == "schema")
        {
            remarks.push(format!(
                "the new entry was not checked in full: {}",
                obstacle.message
            ));
        }
        Ok(Marked {
            bytes,
            warnings,
            remarks,
        })
    }

    fn is_lenient(&self, history: &History) -> bool {
        self.workflow
            .is_some_and(|workflow| workflow.is_lenient(history))
    }

    /// What the gate would say of the step.
    fn between_versions(&self, history: &History, errors: usize) -> Vec<Finding> {
        let Some(workflow) = self.workflow else {
            return Vec::new();
        };
        let baselines = vec![Past::parsed(
            self.path,
            &self.history,
            &self.before.findings,
            true,
        )];
        let step = Step {
            workflow,
            path: self.path,
            history,
            errors,
            baselines,
            fork: None,
            is_first: false,
            histories_between: &|_| Vec::new(),
            pusher: None,
        };
        step.check()
            .into_iter()
            .filter_map(|finding| self.checker.rules().weigh(finding))
            .collect()
    }

    /// A track fails to reach the step when a later entry outranks the new one, or the order is in doubt.
    fn tracks_left_behind(&self, after: &History) -> Result<Vec<String>, Refusal> {
        let step = self.mark.step;
        let mut remarks = Vec::new();
        for (track, state) in self.tracks().zip(&after.tracks) {
            let stands_at = state.step.as_deref().unwrap_or_default();
            if track.position(step).is_none() || stands_at == step {
                continue;
            }
            if after.newest_first != self.history.newest_first || track.attribute().is_none() {
                let message = format!(
                    "with this entry the track \"{}\" would be read as standing at \"{stands_at}\"; give the entries dates that differ, or set `order` in corpus.toml",
                    track.name
                );

                return Err(Refusal::Failing(vec![Finding::error(
                    "workflow/entry-order",
                    after.place(self.path),
                    message,
                )]));
            }
            remarks.push(format!(
                "the track \"{}\" stays at \"{stands_at}\", whose entry has a later date",
                track.name
            ));
        }
        Ok(remarks)
    }
}

/// What is in `after` and was not in `before`. A warning that has become an error is new.
fn new_findings(before: &[Finding], after: &[Finding]) -> Vec<Finding> {
    let mut old: HashMap<(u64, bool), usize> = HashMap::new();
    before
        .iter()
        .for_each(|finding| *old.entry((finding.cause, finding.is_error())).or_default() += 1);
    let mut take = |key| {
        old.get_mut(&key)
            .filter(|count| **count > 0)
            .map(|count| *count -= 1)
            .is_some()
    };
    let is_new = |finding: &&Finding| {
        !take((finding.cause, finding.is_error())) && !take((finding.cause, true))
    };
    after.iter().filter(is_new).cloned().collect()
}
