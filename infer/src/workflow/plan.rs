//! The workflow that a set of histories shows.

use std::collections::{BTreeSet, HashSet};

use super::order::Precedence;
use super::words::{Meaning, is_amendment, meaning};
use crate::share::{Share, is_misspelling, tally};
use crate::survey::record::Place;

/// With more values, an attribute holds remarks and no steps.
const MOST_STEPS: usize = 16;
const MOST_TRACKS: usize = 4;
/// A step may be skipped unless this share of files, in percent, passes through it.
const OBEYING: usize = 98;
/// With fewer files at a step, in percent, those without one get an `initial` step.
const RECORDING: usize = 95;

pub struct Plan {
    pub tracks: Vec<Track>,
    pub amend: Option<String>,
    pub initial: Option<String>,
    /// Each value with the number of files that have it.
    pub counts: Vec<(String, usize)>,
    /// Values that look like slips, and are left to be reported.
    pub misspelt: Vec<String>,
    /// Steps that no file has, but without which the workflow would mislead.
    pub added: Vec<&'static str>,
    /// The pairs of steps that were seen in the proposed order.
    pub agreement: Share,
}

pub struct Track {
    pub steps: Vec<String>,
    pub skippable: Vec<String>,
    pub required: bool,
}

impl Plan {
    /// `histories` has the values of each file, oldest first. `moves` are further sequences that show their order.
    pub fn new(place: Place, histories: &[Vec<&str>], moves: &[Vec<&str>]) -> Option<Self> {
        let counts = tally(
            histories
                .iter()
                .flat_map(|history| history.iter().copied().collect::<BTreeSet<_>>()),
        );
        if counts.len() > MOST_STEPS * 2 {
            return None;
        }
        let is_slip =
            |value: (&str, usize)| counts.iter().any(|common| is_misspelling(value, *common));
        let (misspelt, counts): (Vec<_>, Vec<_>) =
            counts.iter().copied().partition(|value| is_slip(*value));
        let mut values: Vec<&str> = counts.iter().map(|(value, _)| *value).collect();
        // A step that every file has left behind is still where new ones start.
        let bygone = tally(
            moves
                .iter()
                .flatten()
                .copied()
                .filter(|value| !values.contains(value) && !is_slip((value, 1))),
        );
        values.extend(
            bygone
                .into_iter()
                .filter(|(value, count)| *count > 1 || meaning(value) != Meaning::Unknown)
                .map(|(value, _)| value),
        );
        if values.is_empty() || values.len() > MOST_STEPS {
            return None;
        }
        let mut precedence = Precedence::default();
        for history in histories.iter().chain(moves) {
            precedence.add(
                &history
                    .iter()
                    .copied()
                    .filter(|step| values.contains(step))
                    .collect::<Vec<_>>(),
            );
        }
        let (amendments, steps): (Vec<&str>, Vec<&str>) = values
            .iter()
            .partition(|value| !place.is_single() && is_amendment(value));
        let steps = precedence.sorted(steps);
        let agreement = precedence.agreement(&steps);
        let mut chains = if place.is_single() {
            vec![steps.clone()]
        } else {
            precedence.tracks(&steps)
        };
        if steps.is_empty() || chains.len() > MOST_TRACKS || !is_progress(place, &steps, agreement)
        {
            return None;
        }

        let mut added = Vec::new();
        let initial = complete(&mut chains, histories, &mut added);
        let is_required = |index: usize, chain: &[&str]| {
            index == 0
                || chain
                    .last()
                    .is_some_and(|last| meaning(last) >= Meaning::Finished)
        };
        let track = |(index, chain): (usize, &Vec<&str>)| {
            Track::new(chain, is_required(index, chain), place, histories, initial)
        };
        let mut tracks: Vec<Track> = chains.iter().enumerate().map(track).collect();
        let amend = amendments
            .iter()
            .copied()
            .find(|value| follows_approval(value, &tracks, histories));
        // Other corrections come at any time. They are steps of no consequence, so that they are known.
        let remarks: Vec<String> = amendments
            .iter()
            .filter(|value| Some(**value) != amend)
            .map(|value| (*value).to_owned())
            .collect();
        if !remarks.is_empty() {
            tracks.push(Track {
                skippable: remarks[..remarks.len() - 1].to_vec(),
                steps: remarks,
                required: false,
            });
        }
        Some(Self {
            tracks,
            amend: amend.map(str::to_owned),
            initial: initial.map(str::to_owned),
            counts: counts
                .into_iter()
                .map(|(value, count)| (value.to_owned(), count))
                .collect(),
            misspelt: misspelt
                .into_iter()
                .map(|(value, _)| value.to_owned())
                .collect(),
            added,
            agreement,
        })
    }
}

/// `change/@type` often tells kinds of change, such as "addition", which come in any order.
fn is_progress(place: Place, steps: &[&str], agreement: Share) -> bool {
    let known = Share::of(steps, |step| meaning(step) != Meaning::Unknown);
    match place {
        Place::ChangeType | Place::ChangeSubtype if agreement.total == 0 => {
            steps.len() > 1 && known.at_least(50)
        }
        Place::ChangeType | Place::ChangeSubtype => {
            agreement.at_least(if known.at_least(50) { 75 } else { 90 })
        }
        _ => true,
    }
}

/// Adds a first and a last step where they are lacking, and gives the step of files that record none.
fn complete<'a>(
    chains: &mut [Vec<&'a str>],
    histories: &[Vec<&str>],
    added: &mut Vec<&'static str>,
) -> Option<&'a str> {
    let is_finished = |chain: &Vec<&str>| {
        chain.last().is_some_and(|last| {
            matches!(meaning(last), Meaning::Unknown | Meaning::Edited)
                || meaning(last) >= Meaning::Reviewed
        })
    };
    let needs_last = !chains.iter().any(is_finished)
        && !chains.iter().flatten().any(|step| *step == "published");
    let has_draft = chains.iter().flatten().any(|step| *step == "draft");
    let main = chains.first_mut()?;
    if needs_last {
        main.push("published");
        added.push("published");
    }
    if Share::of(histories, |history| !history.is_empty()).is_nearly_all(RECORDING) {
        return None;
    }
    let first = main
        .iter()
        .position(|step| meaning(step) != Meaning::Retired)?;
    if (first + 1 == main.len() || meaning(main[first]) > Meaning::Unknown) && !has_draft {
        main.insert(first, "draft");
        added.push("draft");
    }
    main.get(first).copied()
}

fn follows_approval(value: &str, tracks: &[Track], histories: &[Vec<&str>]) -> bool {
    let approves = |step: &&str| {
        tracks
            .iter()
            .any(|track| track.required && track.steps.last().is_some_and(|last| last == step))
    };
    let pasts = histories
        .iter()
        .filter_map(|history| Some(&history[..history.iter().position(|step| *step == value)?]));
    Share::of(pasts, |past| past.iter().any(approves)).is_nearly_all(OBEYING)
}

impl Track {
    fn new(
        steps: &[&str],
        required: bool,
        place: Place,
        histories: &[Vec<&str>],
        initial: Option<&str>,
    ) -> Self {
        let position = |step: &str| steps.iter().position(|known| *known == step);
        let (mut passing, mut skipping) = (vec![0; steps.len()], vec![0; steps.len()]);
        for history in histories {
            let mut next = initial.and_then(position).map_or(0, |initial| initial + 1);
            let (mut skipped, mut furthest) = (HashSet::new(), 0);
            for reached in history.iter().filter_map(|step| position(step)) {
                skipped.extend(next..reached);
                (next, furthest) = (reached + 1, furthest.max(reached));
            }
            (0..furthest).for_each(|index| passing[index] += 1);
            skipped.into_iter().for_each(|index| skipping[index] += 1);
        }
        // A single value keeps no past, so nothing shows that a step must be taken.
        let is_obeyed = |index: usize| {
            let share = Share {
                count: passing[index] - skipping[index],
                total: passing[index],
            };
            !place.is_single()
                && meaning(steps[index]) != Meaning::Retired
                && share.at_least(OBEYING)
        };
        let skippable = (0..steps.len().saturating_sub(1))
            .filter(|index| !is_obeyed(*index))
            .map(|index| steps[index].to_owned());
        Self {
            steps: steps.iter().map(|step| (*step).to_owned()).collect(),
            skippable: skippable.collect(),
            required,
        }
    }
}
