//! `[text]`: the checks of characters that nearly all files pass.

use corpus_checks::Evaluation;
use corpus_config::TextCheck;
use corpus_finding::Code;

use crate::draft::Draft;
use crate::share::{self, Share, listed};

/// The share of files, in percent, that must pass.
const PASSING: usize = 95;
const ALL: [TextCheck; 6] = [
    TextCheck::ReplacementCharacter,
    TextCheck::InvisibleCharacter,
    TextCheck::PrivateUse,
    TextCheck::Mojibake,
    TextCheck::MixedScript,
    TextCheck::LanguageTag,
];

/// Each check with the files that pass it. Before the first run, all are on.
pub struct TextChecks([(Code, Option<Share>); 6]);

fn name(code: Code) -> &'static str {
    code.name().trim_start_matches("text/")
}

impl TextChecks {
    pub fn all() -> Self {
        Self(ALL.map(|check| (check.code(), None)))
    }

    pub fn is_off(&self, code: Code) -> bool {
        let mut own = self.0.iter().filter(|(it, _)| *it == code);
        own.any(|(_, passing)| passing.is_some_and(|it| !it.is_nearly_all(PASSING)))
    }

    /// Switches off what too many files fail. Gives whether the run must be repeated, because the
    /// findings of such a check filled the room of the others.
    pub fn learn_from(&mut self, evaluation: &Evaluation) -> bool {
        let passing = |code: Code| {
            Share::of(evaluation.documents(), |it| {
                it.findings.iter().all(|it| it.code() != code)
            })
        };
        let was_on = self.0.map(|(code, _)| !self.is_off(code));
        for ((code, share), _) in self.0.iter_mut().zip(was_on).filter(|(_, is_on)| *is_on) {
            *share = Some(passing(*code));
        }
        passing(Code::TextLimit).rest() > 0 && was_on != self.0.map(|(code, _)| !self.is_off(code))
    }

    pub fn write(&self, draft: &mut Draft) {
        let (off, on): (Vec<_>, Vec<_>) =
            self.0.into_iter().partition(|(code, _)| self.is_off(*code));
        let counted = |checks: &[(Code, Option<Share>)]| {
            listed(&Vec::from_iter(checks.iter().map(|(code, passing)| {
                match passing.map_or(0, Share::rest) {
                    0 => name(*code).to_owned(),
                    count => format!("{} (warns in {})", name(*code), share::files(count)),
                }
            })))
        };
        draft.heading("Text checks");
        if !on.is_empty() {
            draft.table("[text]");
            draft.evidence(format!(
                "Nearly all files pass these, so they are on: {}.",
                counted(&on)
            ));
        }
        if !off.is_empty() {
            draft.reason(&format!(
                "Too many files fail these, so they are off: {}.",
                counted(&off)
            ));
        }
        draft.list(
            "checks",
            &Vec::from_iter(on.iter().map(|(code, _)| name(*code))),
        );
    }
}
