//! The second question: what changed since my last report?

use std::collections::HashMap;

use corpus_checks::{Finding, TrackOutline};
use corpus_state::PushRecord;
use serde::Serialize;

use super::Subject;
use super::origins::{Origin, Present};
use super::pairs::{Named, Pair, Version};
use crate::causes::Example;
use crate::counts::workflow_of;
use crate::listing::Listing;
use crate::pushes::{Push, went_through};
use crate::sent_back::Returned;

#[derive(Debug, Serialize)]
pub struct Changes {
    newly_ready: Listing<Named>,
    no_longer_ready: Listing<Named>,
    steps_reached: Listing<Reached>,
    sent_back: Listing<SentBack>,
    /// Only in a report for one editor: those of `sent_back` that do not need that editor now.
    #[serde(skip_serializing_if = "Option::is_none")]
    sent_back_to_others: Option<Listing<SentBack>>,
    added: Listing<Named>,
    removed: Listing<String>,
    errors_brought: Listing<Brought>,
    errors_mended: Listing<Example>,
    pushes_accepted: usize,
    pushes_refused: Listing<Push>,
    /// Those whose errors are all fixed.
    overrides_fixed: Listing<Push>,
}

#[derive(Debug, Serialize)]
struct Brought {
    #[serde(flatten)]
    error: Example,
    #[serde(flatten)]
    origin: Origin,
}

/// The documents that have moved on to one step.
#[derive(Debug, Serialize)]
struct Reached {
    step: String,
    documents: Listing<String>,
}

#[derive(Debug, Serialize)]
pub(super) struct SentBack {
    #[serde(flatten)]
    document: Named,
    from: String,
    to: String,
    tracks: Vec<String>,
    when: Option<String>,
    /// The reviewer.
    by: Vec<String>,
    /// Who had submitted the work.
    editors: Vec<String>,
    reason: Option<String>,
}

impl SentBack {
    pub fn new(returned: &Returned<'_>, subject: &Subject<'_>) -> Self {
        let owned = |list: &[&str]| list.iter().map(|it| (*it).to_owned()).collect();
        Self {
            document: Named::new(returned.document, 1, subject.links),
            from: returned.from.join(" and "),
            to: returned.to.to_owned(),
            tracks: owned(&returned.tracks),
            when: returned.when.map(str::to_owned),
            by: returned.by.to_vec(),
            editors: owned(&returned.editors),
            reason: returned.reason.map(str::to_owned),
        }
    }
}

/// One track of one document, from one step to another.
struct Move<'a> {
    pair: &'a Pair<'a>,
    track: &'a TrackOutline,
    from: Option<usize>,
    to: usize,
}

impl Changes {
    pub(super) fn new(
        subject: &Subject<'_>,
        removed: &[Version<'_>],
        fixed_overrides: &[&PushRecord],
    ) -> Self {
        let pairs = if subject.baseline.is_some() {
            subject.pairs
        } else {
            &[]
        };
        let named = |pair: &Pair<'_>| Named::new(pair.now.status, 1, subject.links);
        let documents = |is_meant: fn(&Pair<'_>) -> bool| {
            pairs
                .iter()
                .filter(|pair| is_meant(pair))
                .map(named)
                .collect()
        };
        let (forward, back): (Vec<_>, Vec<_>) =
            moves(pairs, subject).partition(|moved| moved.from < Some(moved.to));
        let sent_back = |moved: &Move<'_>| {
            let (from, to) = (
                moved.track.steps.get(moved.from?)?.clone(),
                moved.track.steps.get(moved.to)?.clone(),
            );
            // If the work has moved on since, only the steps are known.
            let mut tracks = moved.pair.now.status.tracks.iter();
            let state = tracks.find(|state| state.name == moved.track.name)?;
            let known = state.sent_back.as_deref().cloned().unwrap_or_default();
            Some(SentBack {
                document: named(moved.pair),
                from,
                to,
                tracks: vec![state.name.clone()],
                when: known.when,
                by: known.by,
                editors: known.editors,
                reason: known.reason,
            })
        };
        let to_others = |who| {
            let is_own = |moved: &Move<'_>| {
                let mut all = Returned::of(moved.pair.now.status).into_iter();
                all.any(|it| it.tracks.contains(&&*moved.track.name) && it.is_for(who))
            };
            let others = back.iter().filter(|moved| !is_own(moved));
            others.filter_map(sent_back).collect()
        };
        let (brought, fixed) = (
            files_in_turn(&subject.changes.errors_brought),
            files_in_turn(&subject.changes.errors_fixed),
        );
        // A clone that lacks old files cannot tell, and the errors are then listed without names.
        let origins = |present: &Present<'_>| present.origins(subject.start, &brought).ok();
        let origins = subject.present.as_ref().and_then(origins);
        let mut origins = origins.into_iter().flatten();
        let (accepted, refused): (Vec<_>, Vec<_>) = subject
            .own_pushes()
            .partition(|record| went_through(record));
        Self {
            newly_ready: documents(|pair| pair.now.status.ready && !was_ready(pair)),
            no_longer_ready: documents(|pair| !pair.now.status.ready && was_ready(pair)),
            steps_reached: by_step(&forward, subject),
            sent_back: back.iter().filter_map(sent_back).collect(),
            sent_back_to_others: subject.who.map(to_others),
            added: documents(|pair| pair.before.is_none()),
            removed: removed
                .iter()
                .map(|version| version.status.path.clone())
                .collect(),
            errors_brought: brought
                .into_iter()
                .map(|finding| Brought {
                    error: Example::new(finding, subject.links.to_finding(finding)),
                    origin: origins.next().unwrap_or_default(),
                })
                .collect(),
            errors_mended: fixed
                .into_iter()
                .map(|finding| Example::new(finding, None))
                .collect(),
            overrides_fixed: fixed_overrides
                .iter()
                .map(|record| Push::new(record, subject.now.time_zone()))
                .collect(),
            pushes_accepted: accepted.len(),
            pushes_refused: refused
                .into_iter()
                .map(|record| Push::new(record, subject.now.time_zone()))
                .collect(),
        }
    }
}

fn was_ready(pair: &Pair<'_>) -> bool {
    pair.before.is_some_and(|before| before.status.ready)
}

fn moves<'a>(pairs: &'a [Pair<'a>], subject: &'a Subject<'_>) -> impl Iterator<Item = Move<'a>> {
    // A document that could not be read stood nowhere, and repairing it is no step.
    let readable = pairs
        .iter()
        .filter(|pair| pair.before.is_none_or(|before| before.history.is_some()));
    readable.flat_map(|pair| {
        let tracks = workflow_of(subject.workflows, pair.now.status)
            .into_iter()
            .flat_map(|workflow| &workflow.tracks);
        tracks.filter_map(move |track| {
            let position = |version: Version<'_>| {
                let step = version
                    .status
                    .tracks
                    .iter()
                    .find(|state| state.name == track.name)?
                    .step
                    .as_ref()?;
                track.steps.iter().position(|candidate| candidate == step)
            };
            let (from, to) = (pair.before.and_then(position), position(pair.now)?);
            (from != Some(to)).then_some(Move {
                pair,
                track,
                from,
                to,
            })
        })
    })
}

/// Steps in the order of `corpus.toml`. One that several tracks share counts once.
fn by_step(moves: &[Move<'_>], subject: &Subject<'_>) -> Listing<Reached> {
    let mut paths: HashMap<&String, Vec<String>> = HashMap::new();
    for moved in moves {
        paths
            .entry(&moved.track.steps[moved.to])
            .or_default()
            .push(moved.pair.now.status.path.clone());
    }
    let steps = subject
        .workflows
        .iter()
        .flat_map(|workflow| &workflow.tracks)
        .flat_map(|track| &track.steps);
    let reached = steps.filter_map(|step| {
        let mut documents = paths.remove(step)?;
        documents.dedup();
        Some(Reached {
            step: step.clone(),
            documents: documents.into_iter().collect(),
        })
    });
    reached.collect()
}

/// The first finding of each file, then the second of each, so that no one file fills a short list.
fn files_in_turn(findings: &[Finding]) -> Vec<&Finding> {
    let files = findings.chunk_by(|one, other| one.place.path == other.place.path);
    let mut ranked: Vec<_> = files
        .flat_map(|in_file| in_file.iter().enumerate())
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, finding)| finding).collect()
}
