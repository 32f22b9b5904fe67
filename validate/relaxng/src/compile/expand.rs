//! Turns what the start can reach into simplified patterns.

use corpus_xml::{Anchor, Limits};

use super::definitions::{Definition, shown};
use super::{Combine, Form, MOST_STEPS, Syntax, SyntaxId, Wrapper};
use crate::grammar::{Declaration, Grammar, Origin};
use crate::names::NameClass;
use crate::pattern::{EMPTY, NOT_ALLOWED, Named, Pattern, PatternId, Patterns, TEXT};
use crate::{Fault, invalid, too_deep, too_large};

/// Where each pattern was first written.
pub(super) struct Origins {
    by_pattern: Vec<Origin>,
    pub start: Origin,
}

impl Origins {
    pub fn of(&self, pattern: PatternId) -> Origin {
        self.by_pattern[pattern.index()]
    }
}

pub(super) fn expand(
    grammar: &mut Grammar,
    syntax: &[Syntax],
    definitions: &[Definition],
    start: SyntaxId,
    limits: &Limits,
) -> Result<Origins, Fault> {
    let mut expander = Expander {
        origins: vec![syntax[start].origin; grammar.patterns.len()],
        grammar,
        syntax,
        definitions,
        progress: vec![Progress::Waiting; definitions.len()],
        unfinished_elements: Vec::new(),
        most_depth: limits.schema_depth,
        deepest: 0,
    };
    expander.grammar.start = expander.pattern(start, 0)?;
    while let Some((index, content)) = expander.unfinished_elements.pop() {
        expander.grammar.declarations[index].content = expander.pattern(content, 0)?;
    }
    let written = match syntax[start].form {
        Form::Reference(definition) => definitions[definition].parts.first().copied(),
        _ => None,
    };
    Ok(Origins {
        by_pattern: expander.origins,
        start: syntax[written.unwrap_or(start)].origin,
    })
}

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Begun,
    /// With the number of levels that expanding it took.
    Done(PatternId, usize),
}

struct Expander<'a> {
    grammar: &'a mut Grammar,
    syntax: &'a [Syntax],
    definitions: &'a [Definition<'a>],
    progress: Vec<Progress>,
    /// An element's content is left for later: that ends recursion and keeps the stack shallow.
    unfinished_elements: Vec<(usize, SyntaxId)>,
    origins: Vec<Origin>,
    most_depth: usize,
    /// The deepest level that the definition being expanded has reached.
    deepest: usize,
}

impl Expander<'_> {
    fn anchor(&self, id: SyntaxId) -> Anchor {
        self.grammar.node(self.syntax[id].origin).anchor()
    }

    fn reach(&mut self, depth: usize, id: SyntaxId) -> Result<(), Fault> {
        self.deepest = self.deepest.max(depth);
        if depth > self.most_depth {
            return Err(too_deep(self.most_depth, self.anchor(id)));
        }
        Ok(())
    }

    fn pattern(&mut self, id: SyntaxId, depth: usize) -> Result<PatternId, Fault> {
        self.reach(depth, id)?;
        let Syntax { origin, form } = &self.syntax[id];
        let pattern = match form {
            Form::Finished(pattern) => {
                self.origins[pattern.index()] = *origin;
                *pattern
            }
            Form::Combine(combine, parts) => self.combine(*combine, parts, depth)?,
            Form::Wrap(wrapper, inner) => {
                let inner = self.pattern(*inner, depth + 1)?;
                wrap(&mut self.grammar.patterns, *wrapper, inner)
            }
            Form::Declare(Named::Element, class, content) => {
                self.unfinished_elements
                    .push((self.grammar.declarations.len(), *content));
                self.declare(Named::Element, class, NOT_ALLOWED, *origin)
            }
            Form::Declare(Named::Attribute, class, content) => {
                match self.pattern(*content, depth + 1)? {
                    NOT_ALLOWED => NOT_ALLOWED,
                    content => self.declare(Named::Attribute, class, content, *origin),
                }
            }
            Form::Reference(index) => self.reference(*index, id, depth)?,
        };
        let patterns = &self.grammar.patterns;
        self.origins.resize(patterns.len(), *origin);
        // A long sequence is a tree of several levels.
        if patterns.traits(pattern).depth as usize > self.most_depth {
            return Err(too_deep(self.most_depth, self.anchor(id)));
        }
        if patterns.work > MOST_STEPS {
            return Err(too_large("schema-steps", MOST_STEPS, self.anchor(id)));
        }
        Ok(pattern)
    }

    fn declare(
        &mut self,
        kind: Named,
        class: &NameClass,
        content: PatternId,
        origin: Origin,
    ) -> PatternId {
        let Grammar {
            declarations,
            patterns,
            ..
        } = &mut *self.grammar;
        declarations.push(Declaration {
            class: class.clone(),
            content,
            origin,
            label: 0,
        });
        patterns.named(
            kind,
            declarations.len() as u32 - 1,
            class.filter(),
            patterns.traits(content).depth,
        )
    }

    fn reference(
        &mut self,
        index: usize,
        reference: SyntaxId,
        depth: usize,
    ) -> Result<PatternId, Fault> {
        let definition = &self.definitions[index];
        match self.progress[index] {
            // The limit holds in whatever order the definitions are met, so others can rely on it.
            Progress::Done(pattern, levels) => {
                self.reach(depth + levels, reference).map(|()| pattern)
            }
            Progress::Begun => Err(invalid(
                format!(
                    "{} refers to itself with no element in between",
                    shown(definition.name)
                ),
                self.anchor(reference),
            )),
            Progress::Waiting => {
                self.progress[index] = Progress::Begun;
                let outer = std::mem::replace(&mut self.deepest, depth);
                let pattern = self.combine(
                    definition.combine.unwrap_or(Combine::Choice),
                    &definition.parts,
                    depth,
                )?;
                self.progress[index] = Progress::Done(pattern, self.deepest - depth);
                self.deepest = self.deepest.max(outer);
                Ok(pattern)
            }
        }
    }

    fn combine(
        &mut self,
        combine: Combine,
        parts: &[SyntaxId],
        depth: usize,
    ) -> Result<PatternId, Fault> {
        let mut expanded = smallvec::SmallVec::<[PatternId; 16]>::new();
        for &part in parts {
            expanded.push(self.pattern(part, depth + 1)?);
        }
        let patterns = &mut self.grammar.patterns;
        Ok(match combine {
            Combine::Choice => {
                expanded.sort_unstable();
                expanded.dedup();
                patterns.choice(&expanded)
            }
            Combine::Group => patterns.balanced(Pattern::Group, &expanded),
            Combine::Interleave => patterns.balanced(Pattern::Interleave, &expanded),
        })
    }
}

fn wrap(patterns: &mut Patterns, wrapper: Wrapper, inner: PatternId) -> PatternId {
    match wrapper {
        Wrapper::Optional => patterns.either(inner, EMPTY),
        Wrapper::OneOrMore => patterns.one_or_more(inner),
        Wrapper::ZeroOrMore => {
            let repeated = patterns.one_or_more(inner);
            patterns.either(repeated, EMPTY)
        }
        Wrapper::Mixed => patterns.interleave(inner, TEXT),
        Wrapper::List => patterns.data(Pattern::List(inner)),
        Wrapper::Except(datatype) => patterns.data(Pattern::Data {
            datatype,
            except: inner,
        }),
    }
}
