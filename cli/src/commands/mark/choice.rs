//! Which documents of a folder or a filter get the step, and why the others are left alone.

use std::collections::{BTreeMap, HashSet};

use anyhow::bail;
use corpus_checks::workflow::{Track, Workflow};
use corpus_checks::{DocumentStatus, Evaluation, Rules, Selection};
use corpus_report::status::Filter;
use corpus_report::text::counted;
use corpus_snapshot::Checkout;

/// Why a document is left alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    AtStep,
    PastStep,
    WaitsInOtherTrack,
    NotApproved,
    OtherWorkflow,
    NoWorkflow,
}

#[derive(Default)]
pub struct Choice {
    pub paths: Vec<String>,
    pub left_alone: BTreeMap<Reason, usize>,
}

impl Choice {
    /// Keeps each file once, even if symbolic links lead to it.
    pub fn skip_links(&mut self, checkout: &Checkout) {
        let mut seen = HashSet::new();
        self.paths.retain(|path| {
            checkout
                .real_file(path)
                .is_none_or(|file| seen.insert(file))
        });
    }
}

pub struct Chooser<'a> {
    pub rules: &'a Rules,
    pub step: &'a str,
    pub track: Option<&'a str>,
    pub filter: Option<Filter>,
}

impl Chooser<'_> {
    /// Without a filter, a file that is named is always chosen. Folders and filters need the `evaluation`.
    pub fn choose(
        &self,
        selection: &Selection,
        evaluation: Option<&Evaluation>,
    ) -> anyhow::Result<Choice> {
        let mut choice = Choice::default();
        let Some(evaluation) = evaluation else {
            choice.paths.clone_from(&selection.files);
            return Ok(choice);
        };
        let status = evaluation.status();
        if status.documents.is_empty() {
            bail!("no document matched; `corpus explain FILE` says why a file is no document");
        }
        let mut filter = self.filter.clone().unwrap_or_default();
        filter.track = self.track.map(str::to_owned);
        filter.check(&status)?;
        let documents = match self.filter {
            Some(_) => Vec::from_iter(filter.apply(&status, jiff::Timestamp::now())),
            None => Vec::from_iter(&status.documents),
        };
        if documents.is_empty() {
            let all = counted(status.documents.len(), "document");
            bail!("the filter matches no document, so nothing was marked; it looked at {all}");
        }
        let named =
            HashSet::<_>::from_iter(selection.files.iter().filter(|_| self.filter.is_none()));
        let mut stranger = None;
        for document in documents {
            let is_read = evaluation
                .result(&document.path)
                .and_then(|it| it.document.as_ref());
            let reason = self.reason_to_leave(document, is_read.is_some_and(|it| it.parsed));
            match reason.filter(|_| !named.contains(&document.path)) {
                Some(reason) => *choice.left_alone.entry(reason).or_default() += 1,
                None => choice.paths.push(document.path.clone()),
            }
            if reason == Some(Reason::OtherWorkflow) {
                stranger.get_or_insert(&document.path);
            }
        }
        if choice.paths.is_empty()
            && choice
                .left_alone
                .keys()
                .all(|it| *it >= Reason::OtherWorkflow)
        {
            // No workflow here has the step. The refusal for one document says which steps there are.
            let Some(stranger) = stranger else {
                bail!(
                    "no document that matched is in a workflow, so nothing was marked; give their collection a `workflow` in corpus.toml"
                );
            };
            choice.paths.push(stranger.clone());
        }
        Ok(choice)
    }

    /// `is_read` is false for a document that is not well-formed, whose steps are not certain.
    fn reason_to_leave(&self, document: &DocumentStatus, is_read: bool) -> Option<Reason> {
        let Some(workflow) = self.rules.workflow_of_status(document) else {
            // Without any rules, the step is whatever status the documents show.
            if !self.rules.config().collections.is_empty() {
                return Some(Reason::NoWorkflow);
            }
            let mut steps = document.tracks.iter().map(|state| state.step.as_deref());
            return steps
                .any(|step| step == Some(self.step))
                .then_some(Reason::AtStep);
        };
        let is_meant = |track: &Track| self.track.is_none_or(|name| name == track.name);
        let is_amendment = workflow.amend.as_deref() == Some(self.step);
        let has_step = |track: &Track| is_amendment || track.position(self.step).is_some();
        if !workflow
            .tracks
            .iter()
            .any(|it| is_meant(it) && has_step(it))
        {
            return Some(Reason::OtherWorkflow);
        } else if !is_read {
            return None;
        } else if is_amendment {
            let mut states = workflow.tracks.iter().zip(&document.tracks);
            let is_approved =
                states.any(|(it, state)| is_meant(it) && it.required && it.is_finished(state));
            return (!is_approved).then_some(Reason::NotApproved);
        }
        self.reason_in_tracks(workflow, document)
    }

    fn reason_in_tracks(&self, workflow: &Workflow, document: &DocumentStatus) -> Option<Reason> {
        let states = workflow.tracks.iter().zip(&document.tracks);
        let states = states.filter(|(track, _)| self.track.is_none_or(|name| name == track.name));
        let moves = Vec::from_iter(states.filter_map(|(track, state)| {
            let from = state.step.as_deref().and_then(|step| track.position(step));
            Some((track, from, Some(track.position(self.step)?)))
        }));
        let goes_back = moves.iter().any(|(_, from, to)| to < from);
        let is_verdict = goes_back
            || (moves.iter())
                .any(|(it, _, to)| *to == Some(it.steps.len() - 1) && !it.review.is_empty());
        let waits = (moves.iter())
            .any(|(it, from, _)| from.is_some_and(|from| it.review.contains(&it.steps[from])));
        let filter = self.filter.clone().unwrap_or_default();
        // Work is sent back only if it was chosen by where it stands, and not by where it lies.
        let by_place_only = Filter {
            collection: None,
            ..filter.clone()
        } == Filter::default();
        if moves.iter().all(|(_, from, to)| from == to) {
            Some(Reason::AtStep)
        } else if goes_back && by_place_only {
            Some(Reason::PastStep)
        } else if filter.waiting && is_verdict && !waits {
            Some(Reason::WaitsInOtherTrack)
        } else {
            None
        }
    }
}
