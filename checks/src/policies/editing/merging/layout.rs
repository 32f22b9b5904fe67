//! Gives the base and one side the indentation of the other side.
//!
//! A text is a list of tokens, each with the white space before it. Only that white space is ever
//! changed, and only where that joins or separates no words, so a wrong pairing of tokens does no harm.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use corpus_xml::{Node, is_space, ns};

use super::pairing::stretches;
use super::version::{Splice, Version};

/// What the white space before a token means.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// It separates words.
    Separator,
    /// It may come and go: between the children of an element without text, or at an element's edge.
    Nothing,
    /// Each character counts: in CDATA, and under `xml:space="preserve"`.
    Content,
}

struct Token<'a> {
    space: &'a str,
    /// Where its white space begins.
    start: usize,
    text: &'a str,
    meaning: Meaning,
}

impl Token<'_> {
    /// Whether it is only layout if `new` takes the place of its white space.
    fn allows(&self, new: &str) -> bool {
        let old = self.space;
        let has_line_end = old.contains('\n') || new.contains('\n');
        let stays_separated = !old.is_empty() && !new.is_empty();
        old.replace("\r\n", "\n") == new.replace("\r\n", "\n")
            || match self.meaning {
                Meaning::Separator => stays_separated,
                Meaning::Nothing => has_line_end || stays_separated,
                Meaning::Content => false,
            }
    }

    fn splice(&self, new: &str) -> Splice {
        (self.start..self.start + self.space.len(), new.to_owned())
    }
}

/// The places where white space means nothing, and the stretches in which it is content.
fn meanings(version: &Version) -> (HashSet<usize>, Vec<Range<usize>>) {
    let (text, mut free, mut fixed) = (version.text(), HashSet::new(), Vec::new());
    free.insert(text.len());
    let outermost = version.document.root().children().filter_map(Node::range);
    free.extend(outermost.flat_map(|bytes| [bytes.start, bytes.end]));
    for element in version.elements() {
        free.insert(element.attribute_bytes().end);
        let Some(inside) = element.inside() else {
            continue;
        };
        if element.node.attribute_ns(ns::XML, "space") == Some("preserve") {
            fixed.push(inside);
            continue;
        }
        free.extend([inside.start, inside.end]);
        if !element.has_own_text() {
            free.extend(element.children().iter().map(|child| child.bytes.start));
        }
    }
    for (start, _) in text.match_indices("<![CDATA[") {
        fixed.extend(
            text[start..]
                .find("]]>")
                .map(|length| start + 1..start + length),
        );
    }
    fixed.sort_by_key(|bytes| bytes.start);
    (free, fixed)
}

/// A token ends at white space and at the edges of tags. The last one is empty.
fn tokens(version: &Version) -> Vec<Token<'_>> {
    let (text, (free, fixed)) = (version.text(), meanings(version));
    let (mut fixed, mut fixed_until) = (fixed.into_iter().peekable(), None);
    let (mut tokens, mut start) = (Vec::new(), 0);
    loop {
        let rest = text[start..].trim_start_matches(is_space);
        let first = text.len() - rest.len();
        let length = token_length(rest);
        while let Some(bytes) = fixed.next_if(|bytes| bytes.start <= start) {
            fixed_until = fixed_until.max(Some(bytes.end));
        }
        let meaning = if fixed_until.is_some_and(|end| first <= end) {
            Meaning::Content
        } else if free.contains(&start) || free.contains(&first) {
            Meaning::Nothing
        } else {
            Meaning::Separator
        };
        tokens.push(Token {
            space: &text[start..first],
            start,
            text: &rest[..length],
            meaning,
        });
        if length == 0 {
            return tokens;
        }
        start = first + length;
    }
}

fn token_length(rest: &str) -> usize {
    if let Some(close) = [">", "/>"].iter().find(|close| rest.starts_with(*close)) {
        return close.len();
    }
    let is_end = |&(index, next): &(usize, char)| {
        is_space(next) || next == '<' || next == '>' || rest[index..].starts_with("/>")
    };
    let end = rest.char_indices().skip(1).find(is_end);
    end.map_or(rest.len(), |(index, _)| index)
}

/// For each token of `side`, the number of the same token in `base`.
fn origins(base: &[Token<'_>], side: &[Token<'_>]) -> Vec<Option<usize>> {
    let [old, new] = [base, side].map(|all| Vec::from_iter(all.iter().map(|it| it.text)));
    let mut origins = vec![None; side.len()];
    for stretch in stretches(&old, &new).into_iter().filter(|it| it.is_equal) {
        for (from, to) in stretch.old.zip(stretch.new) {
            origins[to] = Some(from);
        }
    }
    origins
}

/// For each token of `base`, the white space that `model` has given it as a matter of layout.
fn new_spaces<'a>(base: &[Token<'_>], model: &[Token<'a>]) -> Vec<Option<&'a str>> {
    let (origins, mut spaces) = (origins(base, model), vec![None; base.len()]);
    for (index, new) in model.iter().enumerate() {
        let Some(number) = origins[index] else {
            continue;
        };
        let old = &base[number];
        // Beside a real edit, only the indentation of a line can be told from that edit.
        let follows_same = index > 0 && number > 0 && origins[index - 1] == Some(number - 1);
        let before = line_ends(old.space);
        let is_indentation = before.is_some() && before == line_ends(new.space);
        if old.space != new.space
            && (follows_same || is_indentation)
            && old.allows(new.space)
            && new.allows(old.space)
        {
            spaces[number] = Some(new.space);
        }
    }
    spaces
}

/// What comes before the indentation. A deletion can add to it: a space, or an empty line.
fn line_ends(space: &str) -> Option<String> {
    let (before, _) = space.rsplit_once('\n')?;
    Some(before.replace('\r', ""))
}

fn indentation(space: &str) -> Option<&str> {
    space.rsplit_once('\n').map(|(_, indentation)| indentation)
}

/// What has become of each indentation.
struct Precedents<'a>(HashMap<&'a str, &'a str>);

impl<'a> Precedents<'a> {
    fn note(&mut self, old: &'a str, new: &'a str) {
        self.0.extend(indentation(old).zip(indentation(new)));
    }

    /// `space` with the new indentation. A deeper one than any before keeps its additional part.
    fn applied(&self, space: &str) -> String {
        let old = indentation(space).unwrap_or_default();
        let mut lengths = (0..=old.len()).rev();
        let known = lengths.find_map(|length| Some((length, self.0.get(&old[..length])?)));
        let (length, new) = known.unwrap_or((0, &""));
        [&space[..space.len() - old.len()], new, &old[length..]].concat()
    }
}

fn with_line_ends_of(model: &str, space: &str) -> String {
    let line_end = if model.contains('\r') { "\r\n" } else { "\n" };
    space.replace("\r\n", "\n").replace('\n', line_end)
}

/// The texts of `base` and `other`, with the changes of layout that `model` has made.
pub(super) fn adopt(model: &Version, base: &Version, other: &Version) -> [String; 2] {
    let [of_model, of_base, of_other] = [model, base, other].map(tokens);
    let spaces = new_spaces(&of_base, &of_model);
    let changed = of_base.iter().zip(&spaces);
    let in_base = Vec::from_iter(changed.filter_map(|(token, new)| Some(token.splice((*new)?))));
    let in_other = if in_base.is_empty() {
        Vec::new()
    } else {
        follow(&of_base, &spaces, &of_other)
    };
    [base.spliced(in_base), other.spliced(in_other)]
}

/// Gives the tokens of `other` the new `spaces`. Its own new lines follow the lines around them.
fn follow(base: &[Token<'_>], spaces: &[Option<&str>], other: &[Token<'_>]) -> Vec<Splice> {
    let mut precedents = Precedents(HashMap::new());
    for (token, new) in base.iter().zip(spaces).rev() {
        precedents.note(token.space, new.unwrap_or(token.space));
    }
    let origins = origins(base, other);
    let is_old_line = |index: usize| origins[index].is_some() && other[index].space.contains('\n');
    let changed_line = |index: usize| spaces[origins[index]?].filter(|new| new.contains('\n'));
    let old_lines = Vec::from_iter((0..other.len()).filter(|&index| is_old_line(index)));

    let mut splices = Vec::new();
    for (index, token) in other.iter().enumerate() {
        let new = match origins[index] {
            Some(number) if base[number].space == token.space => {
                precedents.note(
                    base[number].space,
                    spaces[number].unwrap_or(base[number].space),
                );
                spaces[number].map(str::to_owned)
            }
            Some(_) => changed_line(index).map(|model| with_line_ends_of(model, token.space)),
            None if token.space.contains('\n') => {
                let after = old_lines.partition_point(|&line| line < index);
                let mut around = old_lines[after.saturating_sub(1)..].iter().take(2);
                around.find_map(|&line| changed_line(line)).map(|model| {
                    let space = match token.meaning {
                        Meaning::Content => token.space.to_owned(),
                        _ => precedents.applied(token.space),
                    };
                    with_line_ends_of(model, &space)
                })
            }
            None => None,
        };
        splices.extend(
            new.filter(|new| token.allows(new))
                .map(|new| token.splice(&new)),
        );
    }
    splices
}
