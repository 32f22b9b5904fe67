//! `<?corpus track="meta"?>`, by which an entry counts for only some of the tracks that have its step.

use corpus_finding::{Code, Finding};
use corpus_xml::{Node, NodeKind, pseudo_attributes};

use super::entries::Entries;
use super::{Track, Workflow};
use crate::model::{Entry, quoted};
use crate::settings::Locator;

fn instructions(change: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    change.descendants().filter(|node| {
        node.kind() == NodeKind::ProcessingInstruction && node.local_name() == "corpus"
    })
}

fn names_in(instruction: Node<'_>) -> Vec<String> {
    let lists = pseudo_attributes(instruction.value()).filter(|(name, _)| *name == "track");
    let names =
        |(_, list): (&str, String)| Vec::from_iter(list.split_whitespace().map(str::to_owned));
    lists.flat_map(names).collect()
}

/// The tracks that a `change` names with `<?corpus track="…"?>`, sorted.
pub fn entry_tracks(change: Node<'_>) -> Vec<String> {
    let mut names = Vec::from_iter(instructions(change).flat_map(names_in));
    names.sort();
    names.dedup();
    names
}

pub(super) fn unknown_tracks(
    workflow: &Workflow,
    entries: &Entries<'_>,
    locator: &Locator,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (entry, &element) in entries.written.iter().zip(&entries.elements) {
        for instruction in instructions(element) {
            let finding = |message| locator.finding(Code::UnknownTrack, instruction, message);
            let names = names_in(instruction);
            if names.is_empty() {
                let message = "this instruction names no track; write <?corpus track=\"NAME\"?>";
                findings.push(finding(message.to_owned()));
            }
            for name in names {
                let fault = fault(workflow, entry, &name);
                findings.extend(fault.map(|message| finding(message).with_cause(&name)));
            }
        }
    }
    findings
}

/// Why `entry` cannot count for the track `name`.
fn fault(workflow: &Workflow, entry: &Entry, name: &str) -> Option<String> {
    let names = |is_meant: &dyn Fn(&Track) -> bool| {
        let tracks = workflow.tracks.iter().filter(|track| is_meant(track));
        Vec::from_iter(tracks.map(|track| track.name.as_str())).join(", ")
    };
    let Some(track) = workflow.tracks.iter().find(|track| track.name == name) else {
        return Some(format!(
            "{} is not a track of this workflow; use one of {}",
            quoted(name),
            names(&|_| true)
        ));
    };
    let has_step = |track: &Track| track.named_position(entry).is_some();
    // A note or an amendment can be for any track, and an unknown step has its own finding.
    let owners = names(&has_step);
    if has_step(track) || owners.is_empty() || workflow.is_amendment(entry) {
        return None;
    }
    Some(format!(
        "the track {} has no step {}; this step belongs to {owners}",
        quoted(name),
        quoted(entry.step()?)
    ))
}
