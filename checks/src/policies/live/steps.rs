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
}

/// The legal steps of a document. One that several tracks share is listed once.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Moves {
    /// Those that lead on, and the amendment.
    pub next: Vec<Move>,
    /// Those that send work back.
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
                // An entry counts for every track that has its step.
                let mut moved = (tracks.iter())
                    .filter_map(|&(track, from)| Some((track, from, track.position(step)?)));
                let skips = moved
                    .clone()
                    .any(|(it, from, to)| !it.skipped(from, to).is_empty());
                let list = if skips || Some(position) == own {
                    continue;
                } else if Some(position) < own {
                    &mut moves.back
                } else if moved.all(|(_, from, to)| from <= Some(to)) {
                    &mut moves.next
                } else {
                    continue;
                };
                if !list.iter().any(|known| known.step == *step) {
                    let (track, step) = (track.name.clone(), step.clone());
                    list.push(Move { track, step });
                }
            }
        }
        let mut states = workflow.tracks.iter().zip(&history.tracks);
        let approved = states.find(|(track, state)| track.required && track.is_finished(state));
        if let Some(((track, _), amend)) = approved.zip(workflow.amend.as_ref()) {
            let (track, step) = (track.name.clone(), amend.clone());
            moves.next.push(Move { track, step });
        }
        moves
    }
}
