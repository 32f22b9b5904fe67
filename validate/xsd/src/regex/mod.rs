//! The regular expressions of XML Schema and of XPath, translated for the `regex` crate.

mod classes;
mod cost;
mod emit;
mod parse;

use std::ops::Range;
use std::sync::OnceLock;

use corpus_xml::Limits;

use classes::CharacterSet;
use emit::Target;
use parse::{Expression, Flags, Parsed};

/// Why an expression cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RegexError {
    /// It is not a regular expression.
    #[error("{0}")]
    Syntax(String),
    /// A flag is unknown.
    #[error("{0}")]
    Flags(String),
    /// It passes a limit, which the text names.
    #[error("{0}")]
    TooLarge(String),
}

impl RegexError {
    fn too_large(size_limit: usize) -> Self {
        Self::TooLarge(format!(
            "the regular expression is too large (limit `regex-size` = {size_limit})"
        ))
    }
}

const BACKTRACK_LIMIT: usize = 1_000_000;

/// A regular expression whose syntax is known to be right. Automata are built on first use.
#[derive(Debug)]
pub struct Regex {
    parsed: Parsed,
    size_limit: usize,
    /// Set when the whole is one repeated character class, as most of the TEI's patterns are.
    run: Option<Run>,
    /// Most input is ASCII, and an automaton for ASCII alone is far quicker to build.
    ascii: OnceLock<Result<regex::Regex, RegexError>>,
    unicode: OnceLock<Result<regex::Regex, RegexError>>,
    backtracking: OnceLock<Result<fancy_regex::Regex, RegexError>>,
    /// Only an expression with back-references has any: one for each of the trial limits.
    trials: Vec<OnceLock<Result<fancy_regex::Regex, RegexError>>>,
}

#[derive(Debug)]
struct Run {
    characters: CharacterSet,
    may_be_empty: bool,
}

/// The byte range of a match and then of each of its groups.
type Groups = Vec<Option<Range<usize>>>;

enum Engine<'a> {
    Automaton(&'a regex::Regex),
    Backtracking(&'a fancy_regex::Regex),
}

impl Regex {
    /// An expression of XML Schema, which must match the whole of a text. It is read as by Jing.
    pub fn schema(pattern: &str, limits: &Limits) -> Result<Regex, RegexError> {
        Self::facet(pattern, true, limits)
    }

    pub(crate) fn facet(
        pattern: &str,
        follows_jing: bool,
        limits: &Limits,
    ) -> Result<Regex, RegexError> {
        let parsed = parse::parse(pattern, Flags::schema(follows_jing), limits)?;
        let run = match &parsed.expression {
            Expression::Repeat {
                item,
                least: least @ (0 | 1),
                most: None,
                ..
            } => match &**item {
                Expression::Class(class) => Some(Run {
                    characters: CharacterSet::new(class),
                    may_be_empty: *least == 0,
                }),
                _ => None,
            },
            _ => None,
        };
        Ok(Self::new(parsed, run, limits))
    }

    /// Adds the [size](Regex::size) of one expression to the `total` of its schema, which is limited.
    pub fn charge(total: &mut usize, size: usize, limits: &Limits) -> Result<(), RegexError> {
        let (limit, shares) = (limits.regex_size, Regex::SHARES_PER_SCHEMA);
        *total = total.saturating_add(size);
        if *total / shares > limit {
            return Err(RegexError::TooLarge(format!(
                "the schema's regular expressions are too large together ({shares} times the limit `regex-size` = {limit})"
            )));
        }
        Ok(())
    }

    /// An expression of XPath 3.1, with any of the flags `s`, `m`, `i`, `x` and `q`.
    pub fn xpath(pattern: &str, flags: &str, limits: &Limits) -> Result<Regex, RegexError> {
        Ok(Self::new(
            parse::parse(pattern, Flags::xpath(flags)?, limits)?,
            None,
            limits,
        ))
    }

    fn new(parsed: Parsed, run: Option<Run>, limits: &Limits) -> Regex {
        Regex {
            trials: cost::TRIAL_LIMITS
                .iter()
                .filter(|_| parsed.has_back_reference)
                .map(|_| OnceLock::new())
                .collect(),
            parsed,
            size_limit: limits.regex_size,
            run,
            ascii: OnceLock::new(),
            unicode: OnceLock::new(),
            backtracking: OnceLock::new(),
        }
    }

    /// The number of capturing groups, not counting the whole match.
    pub fn group_count(&self) -> usize {
        self.parsed.group_count
    }

    /// Whether the expression matches `text`.
    pub fn is_match(&self, text: &str) -> Result<bool, RegexError> {
        if let Some(Run {
            characters,
            may_be_empty,
        }) = &self.run
        {
            return Ok(
                (*may_be_empty || !text.is_empty()) && text.chars().all(|c| characters.contains(c))
            );
        }
        match self.engine(text)? {
            Engine::Automaton(regex) => Ok(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).map_err(too_much_backtracking),
        }
    }

    /// For each match in turn, the byte range of the whole and then of each group.
    pub fn captures_all(&self, text: &str) -> Result<Vec<Groups>, RegexError> {
        self.captures(text)?.collect()
    }

    /// As [`Self::captures_all`], but one match at a time, so that a caller can bound the work.
    pub fn captures<'a>(
        &'a self,
        text: &'a str,
    ) -> Result<impl Iterator<Item = Result<Groups, RegexError>>, RegexError> {
        let count = self.group_count();
        let matches: Box<dyn Iterator<Item = _>> = match self.engine(text)? {
            Engine::Automaton(regex) if count == 0 => Box::new(
                regex
                    .find_iter(text)
                    .map(|found| Ok(vec![Some(found.range())])),
            ),
            Engine::Automaton(regex) => Box::new(regex.captures_iter(text).map(move |found| {
                Ok((0..=count)
                    .map(|group| Some(found.get(group)?.range()))
                    .collect())
            })),
            Engine::Backtracking(regex) => Box::new(regex.captures_iter(text).map(move |found| {
                let found = found.map_err(too_much_backtracking)?;
                Ok((0..=count)
                    .map(|group| Some(found.get(group)?.range()))
                    .collect())
            })),
        };
        Ok(matches)
    }

    fn build_backtracking(&self, attempts: usize) -> Result<fancy_regex::Regex, RegexError> {
        fancy_regex::RegexBuilder::new(&emit::emit(&self.parsed, Target::Backtracking))
            .delegate_size_limit(self.size_limit)
            .delegate_dfa_size_limit(self.cache_size())
            .backtrack_limit(attempts)
            .build()
            .map_err(|_| RegexError::too_large(self.size_limit))
    }

    fn engine(&self, text: &str) -> Result<Engine<'_>, RegexError> {
        // To XPath, no line starts after a final line break. Saying so takes a look-ahead.
        if self.parsed.has_back_reference || self.parsed.has_line_start && text.ends_with('\n') {
            let built = self
                .backtracking
                .get_or_init(|| self.build_backtracking(BACKTRACK_LIMIT));
            return built
                .as_ref()
                .map(Engine::Backtracking)
                .map_err(Clone::clone);
        }
        let (cell, target) = if text.is_ascii() {
            (&self.ascii, Target::Ascii)
        } else {
            (&self.unicode, Target::Unicode)
        };
        let built = cell.get_or_init(|| {
            regex::RegexBuilder::new(&emit::emit(&self.parsed, target))
                .size_limit(self.size_limit)
                .dfa_size_limit(self.cache_size())
                .nest_limit(u32::MAX)
                .build()
                .map_err(|_| RegexError::too_large(self.size_limit))
        });
        built.as_ref().map(Engine::Automaton).map_err(Clone::clone)
    }
}

fn too_much_backtracking(_: fancy_regex::Error) -> RegexError {
    RegexError::TooLarge(format!(
        "the regular expression needs too many attempts (fixed limit: {BACKTRACK_LIMIT})"
    ))
}
