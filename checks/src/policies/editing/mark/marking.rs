//! What one step must change in one document.

use std::collections::HashSet;

use corpus_edit::Editor;
use corpus_finding::Edit;
use corpus_xml::{Document, Node};

use super::entry::{Form, NewEntry, item_list};
use super::{Mark, Refusal};
use crate::families::workflow::{Source, Track, Workflow, revision_desc, unknown_step};
use crate::model::{Entry, History, quoted};
use crate::passes::Checker;
use crate::settings::{Target, select_values};

/// One step in one document.
pub(super) struct Marking<'a> {
    checker: &'a Checker,
    path: &'a str,
    document: &'a Document,
    history: History,
    /// The element of each entry of `history`.
    elements: Vec<Node<'a>>,
    workflow: Option<&'a Workflow>,
    mark: &'a Mark<'a>,
    /// The only track that is to move.
    track: Option<&'a str>,
}

impl<'a> Marking<'a> {
    /// Refuses a step or a track that the document's workflow does not have.
    pub fn new(
        checker: &'a Checker,
        path: &'a str,
        document: &'a Document,
        mark: &'a Mark<'a>,
        track: Option<&'a str>,
    ) -> Result<Self, Refusal> {
        let (history, elements) = checker.rules().history_with_elements(path, document);
        let marking = Self {
            checker,
            path,
            document,
            history,
            elements,
            workflow: checker.rules().workflow_of_document(path, document),
            mark,
            track,
        };
        marking.refuse_unknown_step()?;
        marking.refuse_unknown_track()?;
        Ok(marking)
    }

    fn tracks(&self) -> impl Iterator<Item = &'a Track> + use<'a> {
        self.workflow
            .into_iter()
            .flat_map(|workflow| &workflow.tracks)
    }

    fn tracks_with_step(&self) -> impl Iterator<Item = &'a Track> {
        self.tracks()
            .filter(|track| track.position(self.mark.step).is_some())
    }

    fn moving_tracks(&self) -> impl Iterator<Item = &'a Track> {
        self.tracks_with_step()
            .filter(|track| self.track.is_none_or(|name| name == track.name))
    }

    fn is_amendment(&self, step: &str) -> bool {
        self.workflow
            .is_some_and(|workflow| workflow.amend.as_deref() == Some(step))
    }

    fn refuse_unknown_step(&self) -> Result<(), Refusal> {
        let Some(workflow) = self.workflow else {
            return Ok(());
        };
        if self.is_amendment(self.mark.step) || self.tracks_with_step().next().is_some() {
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

    fn refuse_unknown_track(&self) -> Result<(), String> {
        let Some(name) = self.track else {
            return Ok(());
        };
        let names = |tracks: &mut dyn Iterator<Item = &Track>| {
            Vec::from_iter(tracks.map(|track| quoted(&track.name))).join(", ")
        };
        let (track, step) = (quoted(name), quoted(self.mark.step));
        if self.workflow.is_none() {
            Err(format!("it is in no workflow, so it has no track {track}"))
        } else if self.tracks().all(|known| known.name != name) {
            let known = names(&mut self.tracks());
            Err(format!(
                "its workflow has no track {track}; use one of {known}"
            ))
        } else if self.moving_tracks().next().is_none() && !self.is_amendment(self.mark.step) {
            let owners = names(&mut self.tracks_with_step());
            Err(format!(
                "the track {track} has no step {step}; that is a step of {owners}"
            ))
        } else {
            Ok(())
        }
    }

    /// The track that the entry must name, because it would count for others too.
    fn named_track(&self) -> Option<&'a str> {
        let is_amendment = self.is_amendment(self.mark.step);
        let mut concerned = self
            .tracks()
            .filter(|track| is_amendment || track.position(self.mark.step).is_some());
        self.track
            .filter(|name| concerned.any(|track| track.name != *name))
    }

    /// Whether its history is a `list` of `item`s, with no entry.
    pub fn has_only_items(&self) -> bool {
        self.elements.is_empty() && item_list(self.document).is_some()
    }

    /// The entries of the lists that hold the steps. Other lists are for notes, or for other tracks.
    fn fellow_entries(&self) -> Vec<Node<'a>> {
        let list_of = |entry: Node<'a>| {
            let mut above = std::iter::successors(entry.parent(), |node| node.parent());
            above.find(|node| node.local_name() != "item")
        };
        let is_own = |entry: &Entry| {
            let mut tracks = self.moving_tracks();
            tracks.any(|track| track.position_after(entry).is_some())
        };
        let is_step = |entry: &Entry| {
            let is_known = |step| self.tracks().any(|track| track.position(step).is_some());
            (entry.steps.iter()).any(|(_, step)| self.workflow.is_none() || is_known(step))
        };
        let lists = |holds: &dyn Fn(&Entry) -> bool| {
            let entries = self.history.entries.iter().zip(&self.elements);
            let entries = entries.filter(|(entry, _)| holds(entry));
            HashSet::<_>::from_iter(entries.filter_map(|(_, it)| Some(list_of(*it)?.id())))
        };
        let mut chosen = lists(&is_own);
        if chosen.is_empty() {
            chosen = lists(&is_step);
        }
        let narrowed = |all: Vec<Node<'a>>, keeps: &dyn Fn(Node<'a>) -> bool| {
            let kept = Vec::from_iter(all.iter().copied().filter(|it| keeps(*it)));
            if kept.is_empty() { all } else { kept }
        };
        let in_lists = narrowed(self.elements.clone(), &|entry| {
            list_of(entry).is_some_and(|list| chosen.contains(&list.id()))
        });
        // Nothing can go beside an entry that an entity gives, or that is a file of its own.
        let file_of = |node: Node<'a>| Some(&node.written()?.source.uri);
        narrowed(in_lists, &|entry| {
            file_of(entry).is_some() && file_of(entry) == entry.parent().and_then(file_of)
        })
    }

    /// The attribute in which the file's entries name steps, unless a track would misread the step there.
    pub fn usual_attribute(&self) -> Option<&'a str> {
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
    pub fn required_attributes(&self) -> Vec<&'a str> {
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

    /// The edits for a new entry that has the step in `attributes`. They name files by their paths.
    pub fn edits(&self, attributes: &[&str], form: Form) -> Result<Vec<Edit>, Refusal> {
        let mut editor = Editor::default();
        let (all, fellows) = (&self.elements, self.fellow_entries());
        let entry = NewEntry::new(self.mark, attributes, &self.history, all, fellows)
            .for_track(self.named_track());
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
        entry.write(&mut editor, self.document, &values, form)?;
        let mut edits = editor.finish();
        for edit in &mut edits {
            edit.path = match self.checker.rules().locate(&edit.path) {
                _ if edit.path == self.document.uri() => self.path.to_owned(),
                Target::Path(path) => path,
                _ => {
                    let uri = &edit.path;
                    return Err(format!(
                        "its entries are in {uri}, which is no file of this corpus"
                    )
                    .into());
                }
            };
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
