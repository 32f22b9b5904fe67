//! What an edit leaves behind, and when that is a fault.

use std::collections::BTreeSet;

use super::edition::{Edition, Rules, Setup};

pub const EDITOR: &str = "ed";
pub const APPROVER: &str = "ada";
pub const MAINTAINER: &str = "max";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// An element that every grammar of a collection forbids.
    Invalid,
    /// An element that only the strict grammar forbids.
    Extension,
    /// An invalid element that was removed, and is back.
    Returned,
    Malformed,
    EditOfMalformed,
    Approval,
    /// An approval that was copied to a text which the approver has not seen.
    ApprovalOfOtherText,
    RewrittenEntry,
    UnrecordedChange,
    SkippedStep,
    RuleChange,
    RuleUndo,
    MovedOut,
    // The others are never faults.
    Step,
    SentBack,
    Amendment,
    /// The document is new, or was split or joined.
    Reshaped,
}

pub const FAULTS: [Kind; 13] = [
    Kind::Invalid,
    Kind::Extension,
    Kind::Returned,
    Kind::Malformed,
    Kind::EditOfMalformed,
    Kind::Approval,
    Kind::ApprovalOfOtherText,
    Kind::RewrittenEntry,
    Kind::UnrecordedChange,
    Kind::SkippedStep,
    Kind::RuleChange,
    Kind::RuleUndo,
    Kind::MovedOut,
];

/// The trace of one edit. It follows the edit through merges and copies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    pub kind: Kind,
    pub id: u32,
}

impl Kind {
    pub fn is_judged_by(self, rules: Rules) -> bool {
        match self {
            Self::RuleChange | Self::RuleUndo | Self::Malformed | Self::EditOfMalformed => true,
            Self::Invalid | Self::Returned | Self::MovedOut => rules.setup != Setup::None,
            Self::Extension => rules.setup != Setup::None && rules.strict,
            _ => rules.setup == Setup::Workflow,
        }
    }

    pub fn is_allowed_for(self, pusher: &str) -> bool {
        match self {
            Self::Approval | Self::ApprovalOfOtherText => pusher == APPROVER,
            _ if self.changes_rules() => pusher == MAINTAINER,
            _ => !FAULTS.contains(&self),
        }
    }

    pub fn is_undone_only_by_a_fault(self) -> bool {
        FAULTS.contains(&self) && self != Self::Malformed
    }

    pub fn changes_rules(self) -> bool {
        matches!(self, Self::RuleChange | Self::RuleUndo | Self::MovedOut)
    }
}

/// The marks that a commit need not answer for.
#[derive(Debug, Clone, Default)]
pub struct Excuses {
    /// They were accepted under rules that judge them.
    pub judged: BTreeSet<Mark>,
    /// They were on the main branch, which always excuses.
    pub from_main: BTreeSet<Mark>,
}

impl Excuses {
    pub fn cover(&self, mark: &Mark) -> bool {
        self.judged.contains(mark) || self.from_main.contains(mark)
    }

    pub fn add(&mut self, other: &Self) {
        self.judged.extend(&other.judged);
        self.from_main.extend(&other.from_main);
    }

    /// What is excused once the server has accepted `edition`.
    pub fn after_accepting(&self, edition: &Edition, on_main: bool) -> Self {
        let (mut judged, mut from_main) = (edition.marks(), edition.marks());
        judged.retain(|mark| mark.kind.is_judged_by(edition.rules));
        from_main.retain(|mark| on_main || self.from_main.contains(mark));
        Self { judged, from_main }
    }

    /// The marks for which the gate must refuse `edition`.
    pub fn faults(&self, edition: &Edition, pusher: &str) -> BTreeSet<Mark> {
        let mut marks = edition.marks();
        marks.retain(|mark| {
            mark.kind.is_judged_by(edition.rules)
                && !mark.kind.is_allowed_for(pusher)
                && !self.cover(mark)
        });
        marks
    }
}
