//! Compiles regular expressions, keeps them, and pays for their use.

use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use corpus_xml::same_text;
use corpus_xsd::{Regex, RegexError};

use crate::error::{Error, ErrorKind, Result, quote};
use crate::eval::Session;

/// A place where a regular expression is used. It keeps the first one, which is nearly always the only one.
#[derive(Default)]
pub struct RegexSite(OnceLock<Option<Box<Compiled>>>);

/// The price of building an automaton, which only a pattern that changes has to pay.
const COMPILATION_STEPS: usize = 20_000;
const STATE_STEPS: usize = 100;
const ATTEMPT_STEPS: usize = 8;
pub(super) const MATCH_STEPS: usize = 16;
const REGEXES_KEPT: usize = 8;

struct Compiled {
    pattern: String,
    flags: String,
    regex: std::result::Result<Regex, RegexError>,
}

pub(super) fn failure(pattern: &str, error: RegexError) -> Box<Error> {
    let message = format!("in the regular expression {}: {error}", quote(pattern));
    match error {
        RegexError::Syntax(_) => Error::new("FORX0002", message),
        RegexError::Flags(_) => Error::new("FORX0001", message),
        RegexError::TooLarge(_) => Error::of_kind(ErrorKind::Limit, "XPDY0130", message),
    }
}

/// Does `work`, which searches `text`, with the compiled pattern.
pub(super) fn with_regex<'a, T>(
    session: &mut Session<'a>,
    site: &RegexSite,
    text: &str,
    pattern: &str,
    flags: &str,
    work: impl FnOnce(&mut Session<'a>, &Regex) -> Result<T>,
) -> Result<T> {
    let first = site
        .0
        .get_or_init(|| lasting_regex(session, pattern, flags));
    let changing;
    let regex = if let Some(first) = first
        && first.pattern == pattern
        && same_text(&first.flags, flags)
    {
        first
            .regex
            .as_ref()
            .map_err(|error| failure(pattern, error.clone()))?
    } else {
        changing = changing_regex(session, text, pattern, flags)?;
        &changing
    };
    session
        .budget
        .spend(MATCH_STEPS + text.len().saturating_mul(1 + pattern.len() / 64))?;
    session
        .budget
        .spend(ATTEMPT_STEPS * regex.attempts_for(text))?;
    work(session, regex)
}

/// Compiles the first pattern at a place, unless the program keeps too many already.
fn lasting_regex(session: &Session, pattern: &str, flags: &str) -> Option<Box<Compiled>> {
    let total = &session.program.regex_total;
    if total.load(Relaxed) / Regex::SHARES_PER_SCHEMA >= session.limits.regex_size {
        return None;
    }
    let regex = Regex::xpath(pattern, flags, session.limits);
    total.fetch_add(regex.as_ref().map_or(0, Regex::size), Relaxed);
    Some(Box::new(Compiled {
        pattern: pattern.into(),
        flags: flags.into(),
        regex,
    }))
}

/// Compiles a pattern that is not kept at its place. The last few are kept for the session.
fn changing_regex(
    session: &mut Session,
    text: &str,
    pattern: &str,
    flags: &str,
) -> Result<Rc<Regex>> {
    let key = (pattern.to_owned(), flags.to_owned(), text.is_ascii());
    if let Some(regex) = session.regexes.get(&key) {
        return Ok(regex.clone());
    }
    session
        .budget
        .spend(COMPILATION_STEPS + STATE_STEPS * pattern.len())?;
    let regex = Rc::new(
        Regex::xpath(pattern, flags, session.limits).map_err(|error| failure(pattern, error))?,
    );
    session
        .budget
        .spend(regex.size_for(text).saturating_mul(STATE_STEPS))?;
    if session.regexes.len() >= REGEXES_KEPT {
        session.regexes.clear();
    }
    session.regexes.insert(key, regex.clone());
    Ok(regex)
}
