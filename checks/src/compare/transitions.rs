//! Sets each document's history beside its older ones.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use corpus_xml::Document;

use super::likeness::{LEAST_OVERLAP, NEARLY_ALL, overlap, similarity, words_of_body};
use super::own_rules::judged_by;
use super::{Comparison, Older, merged_lines};
use crate::families::workflow::between::{EditAfterApproval, Transition};
use crate::families::workflow::past::{Content, Judged, Past};
use crate::families::workflow::{Track, Workflow};
use crate::model::{History, Pusher, Snapshot, decoded_text};
use crate::rules::Rules;

/// In a text with fewer words, one edit can change most of them.
const FEW_WORDS: usize = 8;

/// How a change came about, beyond the versions at its ends.
pub(crate) struct Route<'a> {
    /// Whether nothing accepted lies behind the new version.
    pub is_first: bool,
    /// The contents that a path had in the commits on the way.
    pub versions_between: &'a dyn Fn(&str) -> Vec<Arc<[u8]>>,
    /// If it replaces the first side and does not build on it, what it has kept of that side's history.
    pub kept: Option<&'a [Arc<dyn Snapshot>]>,
    pub pusher: Option<Pusher<'a>>,
}

impl Route<'_> {
    /// One edit, which nobody pushes.
    pub const DIRECT: Route<'static> = Route {
        is_first: false,
        versions_between: &|_| Vec::new(),
        kept: None,
        pusher: None,
    };
}

/// Visits each well-formed document that has a workflow.
pub(super) fn for_each(
    comparison: &Comparison,
    rules: &Rules,
    route: &Route<'_>,
    mut visit: impl FnMut(&Transition<'_>),
) {
    for result in comparison.new.documents() {
        let path = result.path.as_str();
        let document = result.document.as_ref().filter(|document| document.parsed);
        let Some((document, workflow)) = document.zip(rules.workflow_of_result(result)) else {
            continue;
        };
        let subject = Subject {
            comparison,
            rules,
            route,
            workflow,
            path,
            between: OnceCell::new(),
        };
        let binds = |older: &Older, past: &Past<'_>| {
            past.is_certain && subject.judged_by_own_rules(older) == Judged::Everything
        };
        let histories_between = || {
            subject
                .between()
                .iter()
                .map(|version| rules.history(workflow, version))
                .collect()
        };
        let findings = comparison.new.findings_of(path).iter();
        let mut transition = Transition {
            workflow,
            path,
            history: &document.history,
            errors: findings.filter(|finding| finding.is_error()).count(),
            pasts: comparison.older.map(|older| subject.past(older), binds),
            is_first: route.is_first,
            histories_between: &histories_between,
            is_merge_into: &|side| merged_lines::is_merge(comparison, path, side),
            pusher: route.pusher,
        };
        for (index, older) in comparison.older.values().enumerate() {
            let past = &transition.pasts.sides[index].value;
            let is_carried = older.background.witness.is_some()
                || !past.is_certain
                || (index == 0 && subject.is_rebased_approval(older, past));
            if is_carried && !subject.carries_over(&transition, older, past) {
                transition.pasts.sides[index].value.judged = Judged::Nothing;
            }
        }
        visit(&transition);
    }
}

/// One document of the new version.
struct Subject<'a> {
    comparison: &'a Comparison,
    rules: &'a Rules,
    route: &'a Route<'a>,
    workflow: &'a Workflow,
    path: &'a str,
    between: OnceCell<Vec<Document>>,
}

impl<'a> Subject<'a> {
    fn past(&self, older: &'a Older) -> Past<'a> {
        let mut past = Past {
            content: Content::Absent,
            judged: self.judged_by_own_rules(older),
            is_certain: older.renames.is_certain(self.path),
        };
        let Some(result) = older.result_for(self.path) else {
            return past;
        };
        let (result, findings) = match older.readable.get(&result.path) {
            Some((readable, _)) => (readable, &readable.findings[..]),
            None => (result, older.version.findings_of(&result.path)),
        };
        past.content = match &result.document {
            Some(document) if document.parsed => {
                Content::parsed(&result.path, &document.history, findings)
            }
            Some(_) => older
                .version
                .text(&result.path)
                .map_or(Content::Absent, Content::Unreadable),
            None => Content::Absent,
        };
        // It may come from a collection with another workflow.
        past.judged = past.judged.min(judged_by(
            self.rules.workflow_of_result(result),
            self.workflow,
        ));
        past
    }

    fn judged_by_own_rules(&self, older: &Older) -> Judged {
        let path = older.real_path(older.renames.origin(self.path).unwrap_or(self.path));
        let own_rules = older.background.own_rules.as_ref();
        own_rules.map_or(Judged::Everything, |own| {
            own.judged(path, self.workflow, self.rules)
        })
    }

    fn parse(&self, path: &str, bytes: &[u8]) -> Option<Document> {
        self.comparison.new.files.as_ref()?.parse(path, bytes)
    }

    /// Its well-formed versions in the commits on the way, under its old paths too.
    fn between(&self) -> &[Document] {
        self.between.get_or_init(|| {
            let (new, older) = (&self.comparison.new, &self.comparison.older);
            let mut own = vec![(self.path, new.text(self.path))];
            for older in older
                .values()
                .filter(|older| older.renames.is_certain(self.path))
            {
                let origin = older.renames.origin(self.path);
                own.extend(origin.map(|origin| (origin, older.version.text(origin))));
            }
            let paths: BTreeSet<&str> = own.iter().map(|(path, _)| *path).collect();
            let bodies = own.iter().filter_map(|(_, source)| source.as_ref());
            let bodies: Vec<_> = bodies.map(|source| words_of_body(&source.text)).collect();
            // After a renumbering, other documents have been at these paths too.
            let is_own = |path: &str, bytes: &[u8]| {
                let stayed = |older: &Older| older.renames.successor(path) == Some(self.path);
                let body = || words_of_body(&decoded_text(bytes, "").text);
                let is_alike = |body| {
                    bodies
                        .iter()
                        .any(|own| overlap(own, &body) >= LEAST_OVERLAP)
                };
                (path == self.path && older.values().all(stayed)) || is_alike(body())
            };
            let mut versions = Vec::new();
            for path in paths {
                let each = (self.route.versions_between)(path).into_iter();
                let own = each.filter(|bytes| is_own(path, bytes));
                versions.extend(own.filter_map(|bytes| self.parse(path, &bytes)));
            }
            versions
        })
    }

    /// Whether a rebase has copied an approval from the tip that it replaces. Only a workflow without
    /// `amend` has to ask: in the others, any change after that approval is found.
    fn is_rebased_approval(&self, older: &Older, past: &Past<'_>) -> bool {
        let (None, Some(kept)) = (&self.workflow.amend, self.route.kept) else {
            return false;
        };
        let finished = |history: &History| {
            let tracks = self.workflow.tracks.iter().zip(&history.tracks);
            tracks
                .filter(|(track, state)| track.is_finished(state))
                .count()
        };
        let approvals = past.history().map_or(0, finished);
        let origin = older.renames.origin(self.path).unwrap_or(self.path);
        let had_them = |snapshot: &Arc<dyn Snapshot>| {
            let content = snapshot.read(origin, self.rules.limits().file_size).ok();
            let document = content.and_then(|content| self.parse(origin, &content.bytes));
            document.is_some_and(|document| {
                finished(&self.rules.history(self.workflow, &document)) >= approvals
            })
        };
        approvals > 0 && !kept.iter().any(had_them)
    }

    /// Whether the steps of a version that the new one does not build on still hold for it.
    fn carries_over(&self, transition: &Transition<'_>, older: &Older, past: &Past<'_>) -> bool {
        let mut tracks = self.workflow.tracks.iter().zip(&transition.history.tracks);
        tracks.all(|(track, state)| {
            let Some(step) = state
                .step
                .as_deref()
                .filter(|step| past.stood_at(&track.name, step))
            else {
                return self.may_start_from(transition, older, past, track);
            };
            let needs_only_its_edit = |(side, baseline): (usize, &Past<'_>)| {
                self.workflow.amend.is_some()
                    && baseline.stood_at(&track.name, step)
                    && (transition.is_merge_into)(side)
            };
            let is_unchanged = || {
                transition.records_change_since(past, track)
                    || self.covers_the_same(older, track)
                    || transition.pasts.binding().any(needs_only_its_edit)
            };
            !self.was_undone(transition, older, past, track, step)
                && (!track.is_finished(state) || is_unchanged())
        })
    }

    /// Whether a single value may move on from the step at which `past` stood. After a renumbering or
    /// a join on its branch, `past` may show another document, so their texts must not differ much.
    fn may_start_from(
        &self,
        transition: &Transition<'_>,
        older: &Older,
        past: &Past<'_>,
        track: &Track,
    ) -> bool {
        let position = |history: &History| {
            let state = history
                .tracks
                .iter()
                .find(|state| state.name == track.name)?;
            track.position(state.step.as_deref()?)
        };
        let then = past.history().and_then(position);
        let has_taken_it = |history: &History| position(history) == then;
        track.attribute().is_some()
            || then.is_none()
            || then > position(transition.history)
            || self.has_like_body(older)
            || (transition.histories_between)().iter().any(has_taken_it)
    }

    fn has_like_body(&self, older: &Older) -> bool {
        let body = |bytes: Option<Arc<[u8]>>| {
            words_of_body(&decoded_text(&bytes.unwrap_or_default(), "").text)
        };
        let (then, now) = (
            body(older.bytes(self.path)),
            body(self.comparison.new.bytes(self.path)),
        );
        then.len().max(now.len()) < FEW_WORDS || similarity(&then, &now) >= NEARLY_ALL
    }

    /// Whether a baseline took this step from a witness before, and has left it since.
    fn was_undone(
        &self,
        transition: &Transition<'_>,
        older: &Older,
        past: &Past<'_>,
        track: &Track,
        step: &str,
    ) -> bool {
        let Some((witness, path)) = older
            .background
            .witness
            .as_ref()
            .zip(older.renames.origin(self.path))
        else {
            return false;
        };
        let is_settled = |(_, baseline): (usize, &Past<'_>)| {
            baseline.stood_at(&track.name, step)
                || past.has_step_entry_beyond(baseline, track, step)
        };
        let stands_there = |document: Document| {
            let mut states = self
                .rules
                .history(self.workflow, &document)
                .tracks
                .into_iter();
            states.any(|state| state.name == track.name && state.step.as_deref() == Some(step))
        };
        let mut taken = witness
            .taken(path)
            .iter()
            .filter_map(|bytes| self.parse(path, bytes));
        !transition.pasts.binding().any(is_settled) && taken.any(stands_there)
    }

    fn covers_the_same(&self, older: &Older, track: &Track) -> bool {
        let covered = |document: &Document| track.covered(document, self.rules.limits()).ok();
        let origin = older.renames.origin(self.path).unwrap_or(self.path);
        let then = older
            .bytes(self.path)
            .and_then(|bytes| older.version.files.as_ref()?.parse(origin, &bytes));
        let now = self
            .comparison
            .new
            .bytes(self.path)
            .and_then(|bytes| self.parse(self.path, &bytes));
        let Some(then) = then.as_ref().and_then(covered) else {
            return false;
        };
        // Without `amend`, anyone may edit after an approval, so it is enough that it arrived unchanged.
        let earlier = if self.workflow.amend.is_none() {
            self.between()
        } else {
            &[]
        };
        now.iter()
            .chain(earlier)
            .any(|version| covered(version) == Some(then))
    }
}

impl Comparison {
    /// The documents whose approved content changed, by their new paths.
    pub fn edits_after_approval(&self, rules: &Rules) -> BTreeMap<String, EditAfterApproval> {
        let mut edits = BTreeMap::new();
        for_each(self, rules, &Route::DIRECT, |transition| {
            let path = transition.path;
            let file_changed = || {
                !self
                    .older
                    .values()
                    .any(|older| older.has_same(path, &self.new))
            };
            edits.extend(
                transition
                    .edit_after_approval(file_changed)
                    .map(|edit| (path.to_owned(), edit)),
            );
        });
        edits
    }
}
