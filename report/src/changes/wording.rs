//! The sentences about changes, which all formats share.

use corpus_analysis::changes::Changes;
use corpus_analysis::timeline::Decision;
use corpus_checks::diff::{DocumentDiff, Line, MarkupChange, MarkupEdit, Outcome};

use super::Since;
use super::visible::with_code_points;
use crate::text::{counted, short_commit, shortened};

const LONGEST_VALUE: usize = 400;

pub(super) fn line(place: &Line) -> String {
    match &place.included {
        Some(file) => format!("{file}, line {}", place.line),
        None => format!("line {}", place.line),
    }
}

pub(super) fn markup(change: &MarkupChange) -> String {
    let quoted = |text: &str| format!("\"{}\"", with_code_points(&shortened(text, LONGEST_VALUE)));
    let name = match change.element.as_str() {
        "#comment" => "a comment".to_owned(),
        name if name.starts_with('?') => format!("<{name}?>"),
        name => format!("<{name}>"),
    };
    let keeps_its_tags = matches!(
        change.edit,
        MarkupEdit::Attribute { .. } | MarkupEdit::Renamed { .. }
    );
    let position = match (change.text.as_str(), change.after.as_str()) {
        ("", "") => String::new(),
        ("", before) => format!(" after {}", quoted(before)),
        // The line tells a large element better than its first and last words.
        (text, _) if text.contains(" / ") && keeps_its_tags => String::new(),
        (text, _) => format!(" around {}", quoted(text)),
    };
    let after = if change.text.is_empty() {
        &position[..]
    } else {
        ""
    };
    match &change.edit {
        MarkupEdit::Added { source } => format!("added {source}{after}"),
        MarkupEdit::Removed { source } => format!("removed {source}{after}"),
        MarkupEdit::Wrapped { source } => format!("added the tag {source}{position}"),
        MarkupEdit::Unwrapped { source } => format!("removed the tag {source}{position}"),
        MarkupEdit::Renamed { old } => format!("changed <{old}> to {name}{position}"),
        MarkupEdit::Attribute {
            attribute,
            old,
            new,
        } => match (old, new) {
            (Some(old), Some(new)) => format!(
                "changed @{attribute} from {} to {} in {name}{position}",
                quoted(old),
                quoted(new)
            ),
            (Some(old), None) => {
                format!("removed {attribute}={} from {name}{position}", quoted(old))
            }
            (None, new) => format!(
                "added {attribute}={} to {name}{position}",
                quoted(new.as_deref().unwrap_or_default())
            ),
        },
        MarkupEdit::Resized { old } => {
            format!(
                "{name} now holds {} instead of {}",
                quoted(&change.text),
                quoted(old)
            )
        }
        MarkupEdit::Moved { source } if position.is_empty() => format!("moved {source} here"),
        MarkupEdit::Moved { source } => format!("moved {source}, which is now{position}"),
        MarkupEdit::Reworded { old, new } => {
            format!("changed {name} from {} to {}", quoted(old), quoted(new))
        }
        _ => format!("changed {name}{position}"),
    }
}

/// "the approval of transcription on 2024-03-18 by #ada (commit 1a2b3c4d)".
pub(super) fn decision(decision: &Decision) -> String {
    let what = if decision.is_approval {
        "was approved"
    } else {
        "was sent back"
    };
    let subject = match decision.track.as_str() {
        "status" => "it".to_owned(),
        track => format!("the track \"{track}\""),
    };
    let who = match decision.who.as_slice() {
        [] => decision.commit.author.clone(),
        named => named.join(", "),
    };
    let commit = short_commit(&decision.commit.id);
    format!(
        "Since {subject} {what} on {} by {who} (commit {commit})",
        decision.when
    )
}

/// What happened to a document as a whole.
pub(super) fn remarks(diff: &DocumentDiff) -> Vec<String> {
    let renamed = diff
        .renamed_from
        .iter()
        .map(|old| format!("Renamed from {old}."));
    let outcome = match &diff.outcome {
        Outcome::Added { words } => {
            Some(format!("A new document with {}.", counted(*words, "word")))
        }
        Outcome::Removed { words } => Some(format!("Removed. It had {}.", counted(*words, "word"))),
        Outcome::Failed { reason } => Some(format!("Not compared: {reason}")),
        _ => None,
    };
    renamed.chain(outcome).chain(diff.notices.clone()).collect()
}

pub(super) fn amounts<'a>(diffs: impl Iterator<Item = &'a DocumentDiff> + Clone) -> Option<String> {
    let passages = diffs.clone().flat_map(|diff| &diff.changes.text);
    let removed: usize = passages.clone().map(|it| it.words_removed).sum();
    let added: usize = passages.clone().map(|it| it.words_added).sum();
    let markup: usize = diffs.map(|diff| diff.changes.markup.len()).sum();
    let text = match (removed, added) {
        _ if passages.clone().next().is_none() => "no change to the text".to_owned(),
        (0, 0) => "changes to punctuation".to_owned(),
        _ => format!("{} removed, {added} added", counted(removed, "word")),
    };
    match markup {
        0 if passages.clone().next().is_none() => None,
        0 => Some(format!("{text}, no change to the markup")),
        _ => Some(format!(
            "{text}, {} to the markup",
            counted(markup, "change")
        )),
    }
}

pub(super) fn beginning(since: Since<'_>) -> &str {
    match since {
        Since::Commit(None) => "the last commit",
        Since::Commit(Some(name)) => name,
        Since::Approval => "the last approval",
        Since::Review => "the last review",
    }
}

/// The sentences at the end.
pub(super) fn summary(changes: &Changes, since: Since<'_>) -> Vec<String> {
    let lacking = match since {
        Since::Review => "approval or send-back",
        _ => "approval",
    };
    let since = beginning(since);
    let diffs = changes.documents.iter().map(|document| &document.diff);
    let is_failed = |diff: &&DocumentDiff| matches!(diff.outcome, Outcome::Failed { .. });
    let failed = diffs.clone().filter(is_failed).count();
    let changed = counted(changes.documents.len() - failed, "document");
    let mut sentences = Vec::new();
    match (changes.documents.len() - failed, amounts(diffs)) {
        (0, _) if failed > 0 || changes.compared == Some(0) => {}
        (0, _) => sentences.push(format!("No text or markup has changed since {since}.")),
        (_, Some(amounts)) => {
            sentences.push(format!("{changed} changed since {since}: {amounts}."))
        }
        (_, None) => sentences.push(format!("{changed} changed since {since}.")),
    }
    let mut add =
        |count: usize, sentence: String| sentences.extend((count > 0).then_some(sentence));
    add(
        failed,
        format!("{} could not be compared.", counted(failed, "document")),
    );
    let count = changes.only_layout.len();
    add(
        count,
        format!(
            "In {}, only the layout changed, such as the indentation.",
            counted(count, "document")
        ),
    );
    let count = changes.undecided.len();
    let which = match changes.undecided.as_slice() {
        [path] => format!("{path} was"),
        _ => format!("{count} documents were"),
    };
    add(
        count,
        format!(
            "{which} not compared, because no commit has an {lacking} for {}.",
            if count == 1 { "it" } else { "them" }
        ),
    );
    let count = changes.other_files.len();
    add(
        count,
        format!(
            "{} changed too; see `git status` and `git diff`.",
            counted(count, "other file")
        ),
    );
    sentences
}
