//! Declarations of elements.

use std::sync::Arc;

use corpus_finding::Code;

use super::validity::repeated;
use crate::dtd::{ContentModel, Element, Particle};
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::text::excerpt;

/// The parts of one content model or list of values. Each costs far more than its text.
const MOST_PARTS: usize = 1 << 20;

impl Parser<'_> {
    pub(super) fn element_declaration(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        self.count_declaration(cursor, start)?;
        let name = cursor.name("an element")?;
        cursor.expect_space("after the name of the element")?;
        let content = content_model(cursor)?;
        if self.dtd.shared.element(name).is_some() {
            let message = format!(
                "<{}> is declared twice; remove one of the declarations",
                excerpt(name)
            );
            self.fault(cursor, start, &message);
            return Ok(());
        }
        if let ContentModel::Mixed(names) = &content
            && let Some(child) = repeated(names)
        {
            let (name, child) = (excerpt(name), excerpt(child));
            let message = format!("the content of <{name}> lists <{child}> twice; remove one");
            self.fault(cursor, start, &message);
        }
        let comment = self.dtd.comment.take();
        if cursor.is_anchored_in_own_file() {
            self.dtd.sign(comment.as_deref().unwrap_or_default());
        }
        let element = Element {
            name: name.to_owned(),
            content,
            comment,
            site: self.dtd.site(cursor, start),
            is_external: !cursor.is_in_own_file(),
        };
        let shared = self.dtd.shared_mut();
        shared
            .element_indexes
            .insert(name.to_owned(), shared.elements.len());
        shared.elements.push(Arc::new(element));
        Ok(())
    }
}

/// Refuses one more part if there are `length` already.
pub(super) fn check_length(cursor: &Cursor<'_>, length: usize) -> Parsed {
    if length < MOST_PARTS {
        return Ok(());
    }
    let message = format!("a declaration can have at most {MOST_PARTS} parts");
    Err(cursor.error_at(cursor.offset, Code::XmlLimit, message))
}

fn content_model(cursor: &mut Cursor<'_>) -> Parsed<ContentModel> {
    if cursor.eat("EMPTY") {
        return Ok(ContentModel::Empty);
    }
    if cursor.eat("ANY") {
        return Ok(ContentModel::Any);
    }
    cursor.expect("(", "or EMPTY or ANY")?;
    cursor.skip_space();
    if cursor.eat("#PCDATA") {
        mixed_content(cursor).map(ContentModel::Mixed)
    } else {
        element_content(cursor).map(ContentModel::Elements)
    }
}

fn mixed_content(cursor: &mut Cursor<'_>) -> Parsed<Vec<String>> {
    let mut names = Vec::new();
    cursor.skip_space();
    while cursor.eat("|") {
        cursor.skip_space();
        check_length(cursor, names.len())?;
        names.push(cursor.name("an element")?.to_owned());
        cursor.skip_space();
    }
    if cursor.eat(")*") || (names.is_empty() && cursor.eat(")")) {
        return Ok(names);
    }
    Err(cursor.expected("\"|\" or \")*\" in the content model"))
}

/// A pair of parentheses that is still open.
#[derive(Default)]
struct Group {
    separator: Option<u8>,
    parts: usize,
}

/// Reads a content model after its first parenthesis.
fn element_content(cursor: &mut Cursor<'_>) -> Parsed<Vec<Particle>> {
    let (mut groups, mut particles) = (vec![Group::default()], Vec::new());
    loop {
        cursor.skip_space();
        check_length(cursor, groups.len() + particles.len())?;
        if cursor.eat("(") {
            groups.push(Group::default());
            continue;
        }
        particles.push(Particle::Name(cursor.name("an element")?.to_owned()));
        loop {
            let repetition = match cursor.peek() {
                Some(b'?') => Some(Particle::Optional),
                Some(b'*') => Some(Particle::ZeroOrMore),
                Some(b'+') => Some(Particle::OneOrMore),
                _ => None,
            };
            cursor.offset += usize::from(repetition.is_some());
            particles.extend(repetition);
            let Some(group) = groups.last_mut() else {
                return Ok(particles);
            };
            group.parts += 1;
            cursor.skip_space();
            if cursor.eat(")") {
                particles.push(match group.separator {
                    Some(b'|') => Particle::Choice(group.parts),
                    _ => Particle::Sequence(group.parts),
                });
                groups.pop();
                continue;
            }
            match cursor.peek() {
                Some(next @ (b'|' | b',')) if *group.separator.get_or_insert(next) == next => {
                    cursor.offset += 1
                }
                _ => {
                    return Err(cursor
                        .expected("\")\" or the separator of this group in the content model"));
                }
            }
            break;
        }
    }
}
