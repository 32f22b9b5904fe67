//! What a regular expression costs, for callers that bound their work without a clock.

use super::parse::Expression;
use super::{BACKTRACK_LIMIT, Regex};

/// The bounds that a backtracking search is tried with, to learn roughly how many attempts it needs.
pub(super) const TRIAL_LIMITS: [usize; 4] = [256, 2048, 16_384, 131_072];

const STATE_SIZE: usize = 64;
/// The bounds on the states that an automaton remembers while it runs, in bytes.
const SMALLEST_CACHE: usize = 64 << 10;
const LARGEST_CACHE: usize = 2 << 20;

impl Regex {
    /// How many times `regex-size` the expressions of one schema may take together.
    pub const SHARES_PER_SCHEMA: usize = 8;

    /// About how many bytes it can come to take, up to `regex-size`.
    pub fn size(&self) -> usize {
        let cache = if self.run.is_some() {
            0
        } else {
            self.cache_size()
        };
        self.automaton_size()
            .saturating_add(cache)
            .min(self.size_limit)
    }

    fn automaton_size(&self) -> usize {
        size(&self.parsed.expression, false).saturating_mul(STATE_SIZE)
    }

    pub(super) fn cache_size(&self) -> usize {
        self.automaton_size()
            .saturating_mul(16)
            .clamp(SMALLEST_CACHE, LARGEST_CACHE)
    }

    /// About how many states the automaton for `text` has.
    pub fn size_for(&self, text: &str) -> usize {
        size(
            &self.parsed.expression,
            text.is_ascii() && !self.parsed.has_back_reference,
        )
    }

    /// A bound on how often a search of all `text` backtracks between two matches. Only back-references can
    /// make that grow out of proportion to the text, so it is 0 without them.
    pub fn attempts_for(&self, text: &str) -> usize {
        if !self.parsed.has_back_reference {
            return 0;
        }
        let suffices = |(limit, trial): &(usize, &std::sync::OnceLock<_>)| {
            let built = trial.get_or_init(|| self.build_backtracking(*limit));
            built
                .as_ref()
                .is_ok_and(|regex| regex.find_iter(text).all(|found| found.is_ok()))
        };
        TRIAL_LIMITS
            .into_iter()
            .zip(&self.trials)
            .find(suffices)
            .map_or(BACKTRACK_LIMIT, |(limit, _)| limit)
    }
}

fn size(expression: &Expression, is_ascii: bool) -> usize {
    match expression {
        Expression::Class(class) if !is_ascii => class.ranges().len().max(1),
        Expression::Sequence(items) | Expression::Alternatives(items) => items
            .iter()
            .fold(1, |total, item| total.saturating_add(size(item, is_ascii))),
        Expression::Group { item, .. } => size(item, is_ascii),
        Expression::Repeat {
            item, least, most, ..
        } => size(item, is_ascii).saturating_mul(most.unwrap_or(*least).max(1) as usize),
        _ => 1,
    }
}
