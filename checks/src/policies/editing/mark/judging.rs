//! Says whether a document with its new entry is acceptable, by the comparison that the gate makes.

use std::sync::Arc;

use corpus_finding::{Code, Edit, Finding, Severity};

use super::headers::Headers;
use super::{Marked, Refusal, TrackMove, edited_files};
use crate::compare::{Comparison, Route, Version};
use crate::families::workflow::{Track, Workflow};
use crate::model::{FileResult, History, Overlay};
use crate::passes::Checker;

/// A document that is to get a step.
pub(super) struct Candidate<'a> {
    pub checker: &'a Checker,
    pub step: &'a str,
    pub track: Option<&'a str>,
    pub bytes: Arc<[u8]>,
    pub before: Arc<FileResult>,
    pub errors_elsewhere: &'a [Finding],
    pub headers: &'a Headers<'a>,
}

fn history_of(result: &FileResult) -> History {
    let document = result.document.as_ref();
    document
        .map(|document| document.history.clone())
        .unwrap_or_default()
}

impl Candidate<'_> {
    /// `edits` record the step.
    pub fn judge(&self, edits: Vec<Edit>) -> Result<Marked, Refusal> {
        let (rules, path) = (self.checker.rules(), self.before.path.as_str());
        let files = edited_files(&edits, |file| {
            if file == path {
                return Ok(self.bytes.clone());
            }
            Ok(self.checker.bytes_at(file)?)
        })?;
        let own = files.iter().find(|file| file.old_path == path);
        let bytes = own.map_or(&self.bytes, |file| &file.after);
        let after = if files.iter().all(|file| file.old_path == path) {
            self.checker.check_bytes(path, bytes)
        } else {
            let mut overlay = Overlay::new(self.checker.snapshot().clone());
            for file in &files {
                overlay = overlay.with_file(&file.old_path, &*file.after);
            }
            let checker = self.checker.for_files(Arc::new(overlay));
            checker.check_bytes(path, bytes)
        };
        let after = Arc::new(self.headers.excuse(after));
        let (history, workflow) = (history_of(&after), rules.workflow_of_result(&after));
        let version =
            |result: &Arc<FileResult>| Version::of_document(result.clone(), self.errors_elsewhere);
        let comparison = Comparison::between(version(&self.before), version(&after));

        // A draft may keep the faults that it has, but its entry must be valid when it is a draft no more.
        let is_lenient = workflow.is_some_and(|workflow| workflow.is_lenient(&history));
        let blocks = |finding: &Finding| {
            finding.is_error() || (is_lenient && finding.code().family().is_grammar())
        };
        let mut brought: Vec<Finding> = comparison
            .brought()
            .map(|(_, finding)| finding.clone())
            .collect();
        if !brought.iter().any(blocks) {
            brought.extend(comparison.findings_between(rules, &Route::DIRECT));
        }
        let (mut blocking, warnings): (Vec<_>, Vec<_>) = brought.into_iter().partition(blocks);
        if blocking
            .iter()
            .any(|finding| finding.code() == Code::ApprovedWithErrors)
        {
            let all = comparison.new.findings_of(path).iter();
            blocking.extend(all.filter(|finding| finding.is_error()).cloned());
        }
        if !blocking.is_empty() {
            return Err(Refusal::Failing(blocking));
        }
        let mut remarks = match workflow {
            Some(workflow) => self.tracks_left_behind(workflow, &history)?,
            None => Vec::new(),
        };
        let reasons = after.gaps.iter().map(|gap| gap.reason.full_message());
        remarks.extend(
            reasons.map(|reason| format!("the new entry was not checked in full: {reason}")),
        );
        Ok(Marked {
            bytes: Vec::new(),
            files,
            edits,
            moves: workflow.map_or_else(Vec::new, |workflow| self.moves(workflow, &history)),
            needs_corpus_pass: after.facts.len() != self.before.facts.len(),
            warnings,
            remarks,
        })
    }

    fn is_meant(&self, track: &Track) -> bool {
        track.position(self.step).is_some() && self.track.is_none_or(|name| name == track.name)
    }

    fn moves(&self, workflow: &Workflow, after: &History) -> Vec<TrackMove> {
        let states = history_of(&self.before)
            .tracks
            .into_iter()
            .zip(&after.tracks);
        let each = workflow.tracks.iter().zip(states);
        let moves = each.filter_map(|(track, (then, now))| {
            let [from, to] = [&then, now].map(|state| track.position(state.step.as_deref()?));
            (from != to || self.is_meant(track)).then_some(TrackMove {
                track: track.name.clone(),
                ends_approval: track.is_finished(&then) && to < from,
                is_return: track.is_return(then.step.as_deref(), now.step.as_deref()?),
                from: then.step,
                to: now.step.clone()?,
                is_back: to < from,
            })
        });
        moves.collect()
    }

    /// A track fails to reach the step when a later entry outranks the new one, or the order is in doubt.
    fn tracks_left_behind(
        &self,
        workflow: &Workflow,
        after: &History,
    ) -> Result<Vec<String>, Refusal> {
        let mut remarks = Vec::new();
        for (track, state) in workflow.tracks.iter().zip(&after.tracks) {
            let (name, stands_at) = (&track.name, state.step.as_deref().unwrap_or_default());
            if !self.is_meant(track) || stands_at == self.step {
                continue;
            }
            if after.newest_first != history_of(&self.before).newest_first
                || track.attribute().is_none()
            {
                let message = format!(
                    "with this entry, the track \"{name}\" would be at \"{stands_at}\"; give the entries different dates, or set `order` in corpus.toml"
                );
                let finding =
                    Finding::new(Code::EntryOrder, after.place(&self.before.path), message);
                return Err(Refusal::Failing(vec![
                    finding.with_severity(Severity::Error),
                ]));
            }
            remarks.push(format!(
                "the track \"{name}\" stays at \"{stands_at}\", because that entry has a later date"
            ));
        }
        Ok(remarks)
    }
}
