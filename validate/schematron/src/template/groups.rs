//! Matches of regular expressions, and their groups.

use std::ops::Range;

use corpus_xpath::{ContextItem, Item, RegexGroups};

use super::{Analysis, Evaluator, Outcome, Output, Search, placed};

impl<'a> Evaluator<'_, 'a> {
    /// The matches of `search` in `text`.
    pub fn matches(
        &mut self,
        search: &'a Search,
        text: &str,
        at: &ContextItem<'a>,
    ) -> Outcome<Vec<RegexGroups>> {
        let (regex, flags) = (self.text(&search.regex, at)?, self.text(&search.flags, at)?);
        Ok(self
            .session
            .find_matches(&search.site, text, &regex, &flags)?)
    }

    /// Lets `regex-group()` give the groups of one match in `text`, and gives them too.
    pub fn enter_match(
        &mut self,
        search: &Search,
        text: &str,
        found: &[Option<Range<usize>>],
    ) -> Outcome<Vec<String>> {
        let each = found.iter().map(|group| group.clone().unwrap_or_default());
        self.session
            .spend(each.clone().map(|bytes| bytes.len()).sum())?;
        let groups: Vec<String> = each.map(|bytes| text[bytes].to_owned()).collect();
        self.session.set(
            search.groups,
            groups.iter().map(|group| Item::string(group)),
        );
        Ok(groups)
    }

    #[inline(never)]
    pub(super) fn analyze(
        &mut self,
        analysis: &'a Analysis,
        at: &ContextItem<'a>,
        output: &mut Output<'a>,
    ) -> Outcome {
        let before = self.session.allocated();
        let cut = self.parts(analysis, at);
        let (text, parts) = cut.map_err(|error| placed(error, &analysis.text.location))?;
        let taken = self.session.allocated().saturating_sub(before);
        for ((bytes, found), position) in parts.iter().zip(1..) {
            self.enter_match(&analysis.search, &text, found)?;
            let part = Item::string(&text[bytes.clone()]);
            self.session
                .set_items(analysis.current, part.clone().into());
            let template = if found.is_empty() {
                &analysis.other
            } else {
                &analysis.matching
            };
            self.run(
                template,
                &ContextItem::new(part, position, parts.len()),
                output,
            )?;
        }
        self.give_back(taken);
        Ok(())
    }

    /// The text that is analyzed, and its parts.
    #[inline(never)]
    fn parts(
        &mut self,
        analysis: &'a Analysis,
        at: &ContextItem<'a>,
    ) -> Outcome<(String, Vec<Part>)> {
        let first = self.compute(&analysis.text, at, true)?.iter().next();
        let text = first.map_or(String::new(), |item| item.string_value().into_owned());
        let search = &analysis.search;
        let (regex, flags) = (self.text(&search.regex, at)?, self.text(&search.flags, at)?);
        let matches = self
            .session
            .find_all_matches(&search.site, &text, &regex, &flags)?;
        // The groups of each part are copies of its text.
        let groups = matches.first().map_or(0, Vec::len);
        let bytes = matches.len() * 2 * size_of::<Part>() + text.len() * (2 + groups);
        self.session.allocate(bytes)?;
        let (mut parts, mut done) = (Vec::new(), 0);
        for found in matches {
            let whole = found.first().cloned().flatten().unwrap_or(done..done);
            parts.push((done..whole.start, Vec::new()));
            done = whole.end;
            parts.push((whole, found));
        }
        parts.push((done..text.len(), Vec::new()));
        parts.retain(|(bytes, found)| !(bytes.is_empty() && found.is_empty()));
        Ok((text, parts))
    }
}

/// Some bytes of a text. Only a match has groups.
type Part = (Range<usize>, RegexGroups);

/// `text` with each `$1` replaced by that group, and `\$` by `$`. A number that no group has stays.
pub(super) fn with_groups(text: &str, groups: &[String]) -> String {
    let mut pieces = text.split('$');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    let mut is_escaped = filled.ends_with('\\');
    for piece in pieces {
        let digits = piece.bytes().take(3).take_while(u8::is_ascii_digit).count();
        let group = (1..=digits).rev().find_map(|length| {
            let (number, rest) = piece.split_at(length);
            Some((groups.get(number.parse::<usize>().ok()?)?.as_str(), rest))
        });
        if is_escaped {
            filled.pop();
        }
        let (value, rest) = group.filter(|_| !is_escaped).unwrap_or(("$", piece));
        filled.extend([value, rest]);
        is_escaped = piece.ends_with('\\');
    }
    filled
}
