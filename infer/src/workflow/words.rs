//! What the usual names of steps mean. This decides only where dates and history do not.

use corpus_checks::workflow::RETIRED_WORDS;

/// How far a document at some step has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    /// Out of the workflow. It must never be the last step, which means ready for publication.
    Retired,
    Planned,
    Begun,
    Unchecked,
    Drafted,
    Proposed,
    Unknown,
    Edited,
    InReview,
    Reviewed,
    Finished,
    Published,
}

/// Beginnings of words. The first row that fits decides.
const MEANINGS: [(Meaning, &[&str]); 11] = [
    (Meaning::Retired, &RETIRED_WORDS),
    (
        Meaning::Planned,
        &["planned", "todo", "empty", "stub", "placeholder"],
    ),
    (
        Meaning::Begun,
        &[
            "creat", "new", "initial", "start", "raw", "ocr", "import", "angelegt",
        ],
    ),
    (
        Meaning::Unchecked,
        &[
            "unchecked",
            "unfinished",
            "incomplete",
            "unedited",
            "uncorrected",
            "unverified",
            "unpublished",
            "not",
        ],
    ),
    (
        Meaning::Drafted,
        &[
            "draft",
            "progress",
            "wip",
            "working",
            "provisional",
            "transcri",
            "entwurf",
            "brouillon",
        ],
    ),
    (Meaning::Proposed, &["proposed"]),
    (
        Meaning::Reviewed,
        &[
            "reviewed",
            "checked",
            "proofread",
            "verified",
            "corrected",
            "cleared",
            "embargo",
        ],
    ),
    (
        Meaning::InReview,
        &[
            "review",
            "candidate",
            "submitted",
            "pending",
            "proof",
            "galley",
            "qm",
            "qa",
        ],
    ),
    (
        Meaning::Edited,
        &["edited", "encoded", "annotated", "tagged"],
    ),
    (Meaning::Published, &["publi", "released", "online", "live"]),
    (
        Meaning::Finished,
        &[
            "approved", "final", "complete", "done", "finished", "ready", "accepted", "frozen",
            "fertig",
        ],
    ),
];
const AMENDMENTS: [&str; 7] = [
    "update",
    "amend",
    "correction",
    "corrigend",
    "errat",
    "revision",
    "revised",
];

/// The words of a name such as `readyForQMMeta` or `in-progress`, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let is_lower = |index: Option<usize>| {
            index
                .and_then(|index| letters.get(index))
                .is_some_and(|letter| letter.is_lowercase())
        };
        if letter.is_uppercase() && (is_lower(index.checked_sub(1)) || is_lower(Some(index + 1))) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    crate::paths::words(&spaced).collect()
}

fn has_word(name: &str, beginnings: &[&str]) -> bool {
    words(name).iter().any(|word| {
        beginnings
            .iter()
            .any(|beginning| word.starts_with(beginning))
    })
}

pub fn meaning(name: &str) -> Meaning {
    // "readyForPublicationTranscript" is a last step, whatever else it mentions.
    if has_word(name, &["publication"]) {
        return Meaning::Published;
    }
    MEANINGS
        .iter()
        .find(|(_, beginnings)| has_word(name, beginnings))
        .map_or(Meaning::Unknown, |(meaning, _)| *meaning)
}

/// Whether it is the name of a change to what is finished.
pub fn is_amendment(name: &str) -> bool {
    has_word(name, &AMENDMENTS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_names_are_in_their_usual_order() {
        let names = [
            "deprecated",
            "stub",
            "created",
            "in-progress",
            "proposed",
            "xyz",
            "readyForQMMeta",
            "approved",
            "PUBLISHED",
        ];
        assert!(
            names
                .map(meaning)
                .is_sorted_by(|earlier, later| earlier < later)
        );
    }
}
