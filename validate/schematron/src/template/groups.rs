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
        let text = self.compute(&analysis.text, at, true);
        let text = text.map_err(|error| placed(error, &analysis.text.location))?;
        let text: String = text
            .iter()
            .take(1)
            .map(|it| it.string_value().into_owned())
            .collect();
        let matches = self.matches(&analysis.search, &text, at);
        let (mut parts, mut done) = (Vec::new(), 0);
        for found in matches.map_err(|error| placed(error, &analysis.text.location))? {
            let whole = found.first().cloned().flatten().unwrap_or(done..done);
            parts.push((done..whole.start, &analysis.other, Vec::new()));
            done = whole.end;
            parts.push((whole, &analysis.matching, found));
        }
        parts.push((done..text.len(), &analysis.other, Vec::new()));
        parts.retain(|(bytes, ..)| !bytes.is_empty());
        for ((bytes, template, found), position) in parts.iter().zip(1..) {
            self.enter_match(&analysis.search, &text, found)?;
            let part = Item::string(&text[bytes.clone()]);
            self.session
                .set_items(analysis.current, part.clone().into());
            let part = ContextItem::new(part, position, parts.len());
            self.run(template, &part, output)?;
        }
        Ok(())
    }
}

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
