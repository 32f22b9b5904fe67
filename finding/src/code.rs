//! What can be asked of a code. The answers are in `table.rs`.

use std::fmt;

use crate::{Code, Family, Severity};

/// One row of the table.
pub(crate) struct Row {
    pub name: &'static str,
    pub family: Family,
    pub severity: Severity,
    pub traits: &'static [Trait],
    pub summary: &'static str,
}

/// What sets a code apart from an ordinary mistake in a document. Each has a method of [`Code`].
#[derive(PartialEq)]
pub(crate) enum Trait {
    Limit,
    StopsCheck,
    RuleFailed,
    NoSource,
    RangeIsFault,
    RejectsElement,
    Clash,
    AcceptedHistory,
    Rights,
}

impl Code {
    /// `family/name`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The code with this `family/name`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// The check that it belongs to.
    pub fn family(self) -> Family {
        self.row().family
    }

    /// The code of `family` that has the same second half, if there is one. The families of
    /// grammars use the same second half for the same mistake.
    pub fn in_family(self, family: Family) -> Option<Self> {
        let half = |code: Self| code.name().split_once('/').map(|(_, half)| half);
        let mut codes = Self::ALL.iter().copied();
        codes.find(|code| code.family() == family && half(*code) == half(self))
    }

    /// Its severity, unless the check or `corpus.toml` chooses another.
    pub fn severity(self) -> Severity {
        self.row().severity
    }

    /// What it means, in one short sentence.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    /// Whether it says that a limit was reached.
    pub fn is_limit(self) -> bool {
        self.has(&Trait::Limit)
    }

    /// Whether it says that the file, or the rest of it, was not looked at.
    pub fn stops_check(self) -> bool {
        self.has(&Trait::StopsCheck)
    }

    /// Whether it says that a rule failed to run, so that nobody knows if the rule holds.
    pub fn is_rule_failure(self) -> bool {
        self.has(&Trait::RuleFailed)
    }

    /// Whether the text at its place is worth showing. It is not if the finding is about a file as
    /// a whole, or about what is gone from it.
    pub fn shows_source(self) -> bool {
        !self.has(&Trait::NoSource)
    }

    /// Whether the text in its range is the whole fault, so that two such findings with one range
    /// are the same fault, whatever they expected there.
    pub fn range_is_fault(self) -> bool {
        self.has(&Trait::RangeIsFault)
    }

    /// Whether a grammar says by it that an element, or the element's content, is not what it expects.
    pub fn rejects_element(self) -> bool {
        self.has(&Trait::RejectsElement)
    }

    /// Whether it says that its place and its related places have the same identifier.
    pub fn is_clash(self) -> bool {
        self.has(&Trait::Clash)
    }

    /// Whether it protects what a server has accepted. A commit that was never pushed may still change that.
    pub fn protects_accepted_history(self) -> bool {
        self.has(&Trait::AcceptedHistory)
    }

    /// Whether it is about who may do what. The server decides that, so `corpus.toml` cannot change it.
    pub fn is_about_rights(self) -> bool {
        self.has(&Trait::Rights)
    }

    fn has(self, wanted: &Trait) -> bool {
        self.row().traits.contains(wanted)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_begins_with_its_family_and_leads_back_to_its_code() {
        for &code in Code::ALL {
            let (family, _) = code.name().split_once('/').unwrap();
            assert_eq!(Family::from_name(family), Some(code.family()), "{code}");
            assert_eq!(Code::from_name(code.name()), Some(code));
        }
    }
}
