//! End tags that are missing, misspelled or left over.
//!
//! Which of these a mismatch is shows in the numbers of start and end tags of each name.

use std::ops::Range;

use corpus_finding::Finding;
use hashbrown::HashMap;

use super::plan::Plan;
use super::{aside_end, first_of};
use crate::is_space;
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::parser::repairs::name_at;
use crate::tree::tag_end;

pub(super) struct Balances {
    /// For each name, how many more start tags than end tags the file has.
    unclosed: HashMap<String, isize>,
    /// For each name, how many elements were ended before their end tags, as `b` in `<a><b></a></b>`.
    overlapping: HashMap<String, usize>,
}

/// What an end tag does that does not match the open element.
#[derive(PartialEq)]
enum Mismatch {
    /// It was meant to end that element.
    Misspelled,
    /// It ends an element further out.
    Outer,
    Stray,
    /// It ends nothing, and that has been reported.
    Late,
}

impl Balances {
    fn of(text: &str, plan: &Plan) -> Self {
        let mut unclosed = HashMap::<String, isize>::new();
        let mut start = first_of(text, 0, &['<']);
        while start < text.len() {
            let next = first_of(text, start + 1, &['<']);
            let tag = &text[start..next];
            if tag[1..].starts_with(['!', '?']) {
                start = first_of(text, aside_end(text, start), &['<']);
                continue;
            }
            if let Some(rest) = tag.strip_prefix("</") {
                *unclosed.entry_ref(name_at(rest)).or_default() -= 1;
            } else if !plan.ends_early(start) && !name_at(&tag[1..]).is_empty() {
                let end = tag_end(tag, 0).or_else(|| Some(tag.find('>')? + 1));
                let is_empty = end.is_some_and(|end| tag[..end].ends_with("/>"));
                *unclosed.entry_ref(name_at(&tag[1..])).or_default() += isize::from(!is_empty);
            }
            start = next;
        }
        Self {
            unclosed,
            overlapping: HashMap::new(),
        }
    }

    fn judge(&mut self, found: &str, open: &str, is_open_further_out: bool) -> Mismatch {
        if let Some(count @ 1..) = self.overlapping.get_mut(found) {
            *count -= 1;
            return Mismatch::Late;
        }
        let balance = |name: &str| self.unclosed.get(name).copied().unwrap_or(0);
        let (is_spare, lacks_end) = (balance(found) < 0, balance(open) > 0);
        let mismatch = if is_open_further_out && !is_spare {
            Mismatch::Outer
        } else if lacks_end {
            Mismatch::Misspelled
        } else {
            Mismatch::Stray
        };
        if mismatch != Mismatch::Outer {
            *self.unclosed.entry_ref(found).or_default() += 1;
        }
        if lacks_end {
            *self.unclosed.entry_ref(open).or_default() -= 1;
        } else if mismatch == Mismatch::Outer {
            *self.overlapping.entry_ref(open).or_default() += 1;
        }
        mismatch
    }
}

impl Parser<'_> {
    pub(super) fn resume_at_end_tag(
        &mut self,
        cursor: &mut Cursor<'_>,
        start: usize,
        error: Box<Finding>,
    ) -> Parsed {
        let Some(recovery) = self.recovery.as_mut().filter(|_| cursor.is_in_own_file()) else {
            return Err(error);
        };
        let text = cursor.text;
        let (found, open) = (
            name_at(&text[start + "</".len()..]),
            self.tree.current_name(),
        );
        let mismatch = if found == open {
            Mismatch::Misspelled
        } else {
            let count = || Balances::of(text, &recovery.plan);
            let is_open = self.tree.open_elements().any(|(outer, _)| outer == found);
            recovery
                .balances
                .get_or_insert_with(count)
                .judge(found, open, is_open)
        };
        let name_end = start + "</".len() + found.len();
        let stop = first_of(text, name_end, &['<', '>']);
        let rest = text[name_end..stop].trim_start_matches(is_space);
        let has_bracket = text[stop..].starts_with('>') && !rest.contains(['\n', '\r']);
        cursor.offset = if has_bracket { stop + 1 } else { name_end };
        match mismatch {
            Mismatch::Late => {}
            Mismatch::Stray => {
                self.survive(cursor, error)?;
                if has_bracket && !found.is_empty() {
                    let bytes = likely_start(&text[..start])..start;
                    self.note_gap(|gap| gap.orphans.push(bytes));
                }
            }
            Mismatch::Misspelled => {
                self.survive_echo(cursor, error)?;
                self.close_with(cursor, start..cursor.offset);
            }
            Mismatch::Outer => {
                let element = self.tree.current_position() as usize;
                self.survive_unclosed(cursor, error, Some(element))?;
                self.close_with(cursor, start..start);
                cursor.offset = start;
            }
        }
        Ok(())
    }

    pub(super) fn resume_at_end_of_file(
        &mut self,
        cursor: &Cursor<'_>,
        error: Box<Finding>,
    ) -> Parsed {
        let element = self.tree.current_position() as usize;
        self.survive_unclosed(cursor, error, Some(element))?;
        let mut is_half_tag = false;
        // After a half tag, the element around it gets a fault of its own.
        while self.tree.depth() > 0 && !is_half_tag {
            self.note_gap(|gap| (gap.is_cut_off, is_half_tag) = (true, gap.lacks_bracket));
            self.close_with(cursor, cursor.offset..cursor.offset);
        }
        Ok(())
    }

    /// Does what the plan has for the cursor's place.
    #[cold]
    pub(in crate::parser) fn follow_plan(&mut self, cursor: &mut Cursor<'_>) {
        while let Some(recovery) = &self.recovery
            && !recovery.plan.is_empty()
            && cursor.is_in_own_file()
        {
            let (plan, open) = (&recovery.plan, self.tree.current_position() as usize);
            if plan.end_of(open).is_some_and(|end| end <= cursor.offset) {
                self.close_with(cursor, cursor.offset..cursor.offset);
            } else if !recovery.keeps_half_tags
                && let Some(end) = plan.half_tag_end(cursor.offset)
            {
                cursor.offset = end;
            } else {
                return;
            }
        }
    }

    /// Ends the open element. `bytes` stand in the place of its end tag.
    pub(super) fn close_with(&mut self, cursor: &Cursor<'_>, bytes: Range<usize>) {
        let position = cursor.origin(bytes.start).position;
        self.note_gap(|gap| gap.end_tag = Some(bytes));
        self.tree.close_element(position);
    }
}

/// Where an element whose start tag is missing began, given the text `before` its end tag: on the
/// same line, or with the lines above that are indented further.
fn likely_start(before: &str) -> usize {
    let margin = |line: &str| line.len() - line.trim_start_matches(is_space).len();
    let mut lines = before.rsplit(['\n', '\r']);
    let own = lines.next().unwrap_or_default();
    let is_blank = |line: &str| margin(line) == line.len();
    let above =
        lines.take_while(|line| is_blank(own) && (is_blank(line) || margin(line) > own.len()));
    before.len() - own.len() - above.map(|line| line.len() + 1).sum::<usize>()
}
