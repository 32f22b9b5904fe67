//! Functions that take a regular expression.

use std::ops::Range;

use corpus_xml::is_space;
use corpus_xsd::Regex;

use super::regex_sites::{MATCH_STEPS, RegexSite, failure, with_regex};
use super::{Call, Function, Outcome};
use crate::error::{Error, Result, quote};
use crate::eval::Session;
use crate::value::{Atomic, Item, Sequence, Text};

pub(super) const TABLE: &[Function] = &[
    Function::plain("matches", 2..=3, |call| {
        let (text, pattern, flags) = (
            call.string(0)?,
            call.required_string(1)?,
            call.required_string(2)?,
        );
        let site = &call.callee.regex;
        with_regex(call.session, site, &text, &pattern, &flags, |_, regex| {
            regex
                .is_match(&text)
                .map_err(|error| failure(&pattern, error))
        })
        .map(Sequence::from)
    }),
    Function::plain("replace", 3..=4, replace),
    Function::plain("tokenize", 1..=3, tokenize),
];

/// It is in no table, since only some places allow it. The parser adds the groups as a second argument.
pub(crate) static REGEX_GROUP: Function = Function::plain("regex-group", 2..=2, |call| {
    let (number, groups) = (call.integer(0)?, call.sequence(1)?);
    let group = usize::try_from(number).ok().and_then(|at| groups.get(at));
    Ok(group.unwrap_or(Item::Atomic(Atomic::string(""))).into())
});

/// The bytes of a whole match, and then of each group that took part in it.
pub type RegexGroups = Vec<Option<Range<usize>>>;

impl Session<'_> {
    /// The matches of a regular expression, which must not match the empty string.
    pub fn find_matches(
        &mut self,
        site: &RegexSite,
        text: &str,
        pattern: &str,
        flags: &str,
    ) -> std::result::Result<Vec<RegexGroups>, Error> {
        let mut matches = Vec::new();
        self.with_scratch_memory(|session| {
            each_match_at(
                session,
                site,
                text,
                [pattern, flags],
                |session, _, groups| {
                    matches.push(groups.to_vec());
                    session.budget.allocate(size_of_val(groups))
                },
            )
        })
        .map_err(|error| *error)?;
        Ok(matches)
    }

    /// The matches as `xsl:analyze-string` finds them, the empty ones too. They count as memory in use.
    pub fn find_all_matches(
        &mut self,
        site: &RegexSite,
        text: &str,
        pattern: &str,
        flags: &str,
    ) -> Result<Vec<RegexGroups>> {
        with_regex(self, site, text, pattern, flags, |session, regex| {
            let may_be_empty = !has_start_anchor(pattern) && matches!(regex.is_match(""), Ok(true));
            let mut matches = Vec::new();
            for groups in regex
                .captures(text)
                .map_err(|error| failure(pattern, error))?
            {
                let groups = groups.map_err(|error| failure(pattern, error))?;
                session.budget.spend(MATCH_STEPS * groups.len())?;
                session.budget.allocate(size_of_val(groups.as_slice()))?;
                let whole = groups.first().cloned().flatten().unwrap_or_default();
                matches.push(groups.to_vec());
                if may_be_empty && !whole.is_empty() {
                    matches.extend(empty_match_at(session, regex, text, whole.end)?);
                }
            }
            Ok(matches)
        })
    }
}

fn has_start_anchor(pattern: &str) -> bool {
    let mut places = pattern.match_indices('^');
    places.any(|(at, _)| !pattern[..at].ends_with(['[', '\\']))
}

/// XSLT finds an empty match right after another match, which the library passes over.
fn empty_match_at(
    session: &mut Session,
    regex: &Regex,
    text: &str,
    at: usize,
) -> Result<Option<RegexGroups>> {
    let next = regex
        .captures(&text[at..])
        .ok()
        .and_then(|mut all| all.next()?.ok());
    let whole = next.as_ref().and_then(|groups| groups.first()?.clone());
    let searched = whole.as_ref().map_or(text.len() - at, |whole| whole.end);
    session.budget.spend(MATCH_STEPS + searched)?;
    let empty = next.filter(|_| whole == Some(0..0));
    Ok(empty.map(|groups| {
        groups
            .iter()
            .map(|group| group.as_ref().map(|_| at..at))
            .collect()
    }))
}

/// Calls `visit` for each match with the text before it and its groups. Gives the text after the last match.
pub(super) fn each_match<'a>(
    call: &mut Call<'_, 'a>,
    text: &str,
    regex: [&str; 2],
    visit: impl FnMut(&mut Session<'a>, Range<usize>, &[Option<Range<usize>>]) -> Result<()>,
) -> Result<Range<usize>> {
    each_match_at(call.session, &call.callee.regex, text, regex, visit)
}

fn each_match_at<'a>(
    session: &mut Session<'a>,
    site: &RegexSite,
    text: &str,
    [pattern, flags]: [&str; 2],
    mut visit: impl FnMut(&mut Session<'a>, Range<usize>, &[Option<Range<usize>>]) -> Result<()>,
) -> Result<Range<usize>> {
    with_regex(session, site, text, pattern, flags, |session, regex| {
        if regex
            .is_match("")
            .map_err(|error| failure(pattern, error))?
        {
            return Err(Error::new(
                "FORX0003",
                format!(
                    "the regular expression {} matches the empty string",
                    quote(pattern)
                ),
            ));
        }
        let mut end = 0;
        for groups in regex
            .captures(text)
            .map_err(|error| failure(pattern, error))?
        {
            let groups = groups.map_err(|error| failure(pattern, error))?;
            session.budget.spend(MATCH_STEPS * groups.len())?;
            if let Some(Some(whole)) = groups.first() {
                visit(session, end..whole.start, &groups)?;
                end = whole.end;
            }
        }
        Ok(end..text.len())
    })
}

fn tokenize<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (text, pattern, flags) = (
        call.string(0)?,
        call.required_string(1)?,
        call.required_string(2)?,
    );
    let part = |piece: &str| {
        let start = piece.as_ptr().addr() - text.as_ptr().addr();
        text.slice(start..start + piece.len())
    };
    // The commonest separators need no automaton.
    match (&*pattern, &*flags) {
        _ if !call.has(1) => {
            return call.give_strings(
                text.split(is_space)
                    .filter(|word| !word.is_empty())
                    .map(part),
            );
        }
        (" " | r"\s" | r"\s+", "") if text.is_empty() => return Ok(Sequence::Empty),
        (" ", "") => return call.give_strings(text.split(' ').map(part)),
        (r"\s", "") => return call.give_strings(text.split(is_space).map(part)),
        (r"\s+", "") => {
            let edge = |is_blank: bool| is_blank.then_some(Text::EMPTY).into_iter();
            let words = text
                .split(is_space)
                .filter(|word| !word.is_empty())
                .map(part);
            return call.give_strings(
                edge(text.starts_with(is_space))
                    .chain(words)
                    .chain(edge(text.ends_with(is_space))),
            );
        }
        _ => {}
    }
    let mut tokens = Vec::new();
    let token = |range| Item::Atomic(Atomic::string(text.slice(range)));
    let rest = each_match(call, &text, [&pattern, &flags], |session, before, _| {
        session.budget.push(&mut tokens, token(before))
    })?;
    tokens.extend((!text.is_empty()).then(|| token(rest)));
    Ok(tokens.into())
}

fn replace<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (text, pattern) = (call.string(0)?, call.required_string(1)?);
    let (replacement, flags) = (call.required_string(2)?, call.required_string(3)?);
    let is_literal = flags.contains('q');
    if !is_literal {
        expand(&replacement, &[], "", &mut |_| Ok(()))?;
    }
    let mut result = String::new();
    let rest = each_match(
        call,
        &text,
        [&pattern, &flags],
        |session, before, groups| {
            session.budget.spend(replacement.len())?;
            let mut write = |piece: &str| session.budget.append(&mut result, piece);
            write(&text[before])?;
            if is_literal {
                write(&replacement)
            } else {
                expand(&replacement, groups, &text, &mut write)
            }
        },
    )?;
    result.push_str(&text[rest]);
    call.give_string(result)
}

/// Writes a replacement string with its escapes and `$1` references filled in.
fn expand(
    replacement: &str,
    groups: &[Option<Range<usize>>],
    text: &str,
    write: &mut dyn FnMut(&str) -> Result<()>,
) -> Result<()> {
    let mut rest = replacement;
    while let Some(special) = rest.find(['\\', '$']) {
        write(&rest[..special])?;
        rest = &rest[special..];
        let length = match rest.as_bytes() {
            [b'\\', b'\\' | b'$', ..] => write(&rest[1..2]).map(|()| 2)?,
            [b'$', first @ b'0'..=b'9', more @ ..] => {
                // Digits belong to the number for as long as there is such a group.
                let (mut group, mut length) = (usize::from(first - b'0'), 2);
                for digit in more.iter().take_while(|digit| digit.is_ascii_digit()) {
                    match group * 10 + usize::from(digit - b'0') {
                        longer if longer < groups.len() => (group, length) = (longer, length + 1),
                        _ => break,
                    }
                }
                write(
                    groups
                        .get(group)
                        .cloned()
                        .flatten()
                        .map_or("", |range| &text[range]),
                )
                .map(|()| length)?
            }
            _ => {
                return Err(Error::new(
                    "FORX0004",
                    format!(
                        "the replacement {} has a \\ or $ that must be escaped",
                        quote(replacement)
                    ),
                ));
            }
        };
        rest = &rest[length..];
    }
    write(rest)
}
