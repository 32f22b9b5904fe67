//! The steps that a document may take from where it stands.

use crate::families::workflow::Workflow;
use crate::model::History;

/// A step of one track.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The name of the track.
    pub track: String,
    /// The step, or the workflow's `amend` value.
    pub step: String,
    /// Whether the entry must name the track, because the step would be wrong for another that has it.
    pub is_alone: bool,
}

/// The legal steps of a document. One that leads several tracks on is listed once.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Moves {
    /// Those that lead on, and the amendment.
    pub next: Vec<Move>,
    /// Those that send one track back.
    pub back: Vec<Move>,
}

impl Moves {
    /// The moves of a document with this `history`.
    pub fn of(workflow: &Workflow, history: &History) -> Self {
        let states = workflow.tracks.iter().zip(&history.tracks);
        let tracks = states.map(|(track, state)| {
            let position = state.step.as_deref().and_then(|step| track.position(step));
            (track, position)
        });
        let (tracks, mut moves) = (Vec::from_iter(tracks), Self::default());
        for &(track, own) in &tracks {
            for (position, step) in track.steps.iter().enumerate() {
                if Some(position) == own || !track.skipped(own, position).is_empty() {
                    continue;
                }
                // An entry counts for every track that has its step, unless it names one.
                let mut others = (tracks.iter())
                    .filter(|(other, _)| other.name != track.name)
                    .filter_map(|&(other, from)| Some((other, from, other.position(step)?)));
                let is_back = Some(position) < own;
                let is_alone = others.any(|(other, from, to)| {
                    is_back || Some(to) < from || !other.skipped(from, to).is_empty()
                });
                let list = if is_back {
                    &mut moves.back
                } else {
                    &mut moves.next
                };
                if is_alone || !list.iter().any(|known| known.step == *step) {
                    let (track, step) = (track.name.clone(), step.clone());
                    list.push(Move {
                        track,
                        step,
                        is_alone,
                    });
                }
            }
        }
        let mut states = workflow.tracks.iter().zip(&history.tracks);
        let approved = states.find(|(track, state)| track.required && track.is_finished(state));
        if let Some(((track, _), amend)) = approved.zip(workflow.amend.as_ref()) {
            let (track, step) = (track.name.clone(), amend.clone());
            moves.next.push(Move {
                track,
                step,
                is_alone: false,
            });
        }
        moves
    }
}
