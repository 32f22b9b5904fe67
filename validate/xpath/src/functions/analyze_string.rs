//! `analyze-string()`, the one function that makes nodes.

use std::ops::Range;

use corpus_xml::{DocumentBuilder, Location};

use super::regexes::each_match;
use super::{Call, Function, Outcome};
use crate::context::FUNCTIONS;
use crate::error::Error;
use crate::syntax::Uses;

pub(super) const TABLE: &[Function] =
    &[Function::nodes("analyze-string", 2..=3, analyze_string).using(Uses::SESSION)];

/// What a tree takes before it has any nodes, and what an element takes with its attribute and text.
const TREE_BYTES: usize = 8192;
const ELEMENT_BYTES: usize = 128;

struct Analysis<'t> {
    text: &'t str,
    tree: DocumentBuilder,
    location: Location,
    /// How much of the text is in the tree.
    written: usize,
}

impl Analysis<'_> {
    fn open(&mut self, name: &str) {
        self.tree
            .start_element(FUNCTIONS, name, self.location.clone());
    }

    fn write_to(&mut self, end: usize) {
        if end > self.written {
            self.tree.text(&self.text[self.written..end]);
            self.written = end;
        }
    }

    fn close_at(&mut self, end: usize) {
        self.write_to(end);
        self.tree.end_element();
    }

    fn add_non_match(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.open("non-match");
            self.close_at(range.end);
        }
    }

    /// The first of `groups` is the whole match.
    fn add_match(&mut self, groups: &[Option<Range<usize>>]) {
        let numbered = groups.iter().cloned().enumerate();
        let mut taking_part: Vec<_> = numbered
            .filter_map(|(number, range)| Some((range?, number)))
            .collect();
        // Where two groups begin at one place, the outer has the lower number.
        taking_part.sort_by_key(|(range, number)| (range.start, *number));
        let mut open_ends: Vec<usize> = Vec::new();
        for (range, number) in taking_part {
            while let [_, .., end] = open_ends[..]
                && end <= range.start
            {
                self.close_at(end);
                open_ends.pop();
            }
            self.write_to(range.start);
            if number == 0 {
                self.open("match");
            } else {
                self.open("group");
                self.tree.attribute("", "nr", &number.to_string());
            }
            open_ends.push(range.end);
        }
        while let Some(end) = open_ends.pop() {
            self.close_at(end);
        }
    }
}

fn analyze_string<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (text, pattern, flags) = (
        call.string(0)?,
        call.required_string(1)?,
        call.required_string(2)?,
    );
    let trees = (call.session.made_trees)
        .ok_or_else(|| Error::unsupported("XPST0017", "analyze-string() in this place"))?;
    // Trees are ordered by their URIs, which must therefore sort as their numbers do.
    let uri = format!("urn:analyze-string:{:010}", trees.0.count());
    let mut analysis = Analysis {
        text: &text,
        tree: DocumentBuilder::new(&uri),
        location: Location::start_of(&uri),
        written: 0,
    };
    call.session.budget.retain(TREE_BYTES + text.len())?;
    analysis.open("analyze-string-result");
    let rest = each_match(
        call,
        &text,
        [&pattern, &flags],
        |session, before, groups| {
            session.budget.retain(ELEMENT_BYTES * (groups.len() + 1))?;
            analysis.add_non_match(before);
            analysis.add_match(groups);
            Ok(())
        },
    )?;
    analysis.add_non_match(rest);
    let tree = &trees.0[trees.0.push(analysis.tree.finish())];
    Ok(tree.root_element().into())
}
