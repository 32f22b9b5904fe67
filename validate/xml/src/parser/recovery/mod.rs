//! Reading on after a fault, for text that is being typed.
//!
//! The parser is the ordinary one. Where it would give up, it notes the fault, passes the broken
//! markup and goes on. That an end tag is missing shows only much later, at the end of the parent.
//! So if one is, `plan` works out from the first tree where the element was meant to end, and the
//! text is read a second time.

mod end_tags;
mod plan;
mod start_tags;

use std::sync::Arc;

use corpus_finding::{Code, Finding};

use super::cursor::{Cursor, Parsed};
use super::repairs::ASIDES;
use super::{ParseOptions, Parser, Usage, accidents, check_size};
use crate::names::is_name_start;
use crate::source::Source;
use crate::tree::Gaps;
use crate::{Decoded, Document, DocumentBuilder, decode_lossily};
use end_tags::Balances;
use plan::Plan;

/// Wording one fault can take a pass over the file, so their number is bounded.
const MOST_FAULTS: usize = 1000;
/// Fixes take longer still.
const MOST_FAULTS_WITH_FIXES: usize = 20;

/// What becomes of a tag that has neither its `>` nor an end tag, such as `<pers`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HalfTags {
    /// It is left out, so that checks see the document as it was before the tag was begun.
    Omit,
    /// It is an empty element. A `<` on its own is one whose name is empty.
    Keep,
}

/// The document that some text most likely means, and why the text is not XML.
#[derive(Debug)]
#[non_exhaustive]
pub struct Recovered {
    /// It may have no root element.
    pub document: Document,
    /// The first is the error of [`Document::parse`]. There is none if that succeeds.
    pub faults: Vec<Finding>,
    /// Whether checking the document makes sense. It does not if the root or an included file is
    /// missing, in a merge conflict, or past a limit.
    pub is_checkable: bool,
}

impl Document {
    /// As [`Document::parse`], but reads on after a fault, here and in included files.
    pub fn recover(
        bytes: &[u8],
        uri: &str,
        options: &ParseOptions<'_>,
        half_tags: HalfTags,
    ) -> Recovered {
        let mut usage = Usage::default();
        let recovered = recover_file(bytes, uri, options, &mut usage, half_tags);
        if options.xinclude {
            crate::xinclude::expand_recovered(recovered, options, usage, half_tags)
        } else {
            recovered
        }
    }
}

impl Recovered {
    /// Nothing could be read, because of the last of `faults`.
    pub(crate) fn nothing(uri: &str, faults: Vec<Finding>) -> Self {
        Self {
            document: DocumentBuilder::new(uri).finish(),
            faults,
            is_checkable: false,
        }
    }
}

/// Reads one file and leaves its XIncludes as they are.
pub(crate) fn recover_file(
    bytes: &[u8],
    uri: &str,
    options: &ParseOptions<'_>,
    usage: &mut Usage,
    half_tags: HalfTags,
) -> Recovered {
    if let Err(fault) = check_size(bytes.len(), uri, options.limits) {
        return Recovered::nothing(uri, vec![*fault]);
    }
    let (text, warning, encoding_fault) = match Decoded::new(bytes, uri) {
        Ok(decoded) => (decoded.text, decoded.warning, None),
        Err(fault) => (decode_lossily(bytes), None, Some(*fault)),
    };
    let source = Source::new(uri, text.into_owned());
    let mut recovered = recover_source(&source, options, usage, half_tags);
    recovered.document.warnings.splice(0..0, warning);
    recovered.faults.splice(0..0, encoding_fault);
    recovered
}

fn recover_source(
    source: &Arc<Source>,
    options: &ParseOptions<'_>,
    usage: &mut Usage,
    half_tags: HalfTags,
) -> Recovered {
    let usage_before = usage.clone();
    let (mut document, mut recovery, stop) =
        read(source, options, usage, Plan::default(), half_tags);
    let mut plan = Plan::default();
    if stop.is_none() && !recovery.gaps.elements.is_empty() {
        plan = Plan::new(&document, &recovery.gaps);
    }
    let is_echo = |fault: &Fault| fault.element.is_some_and(|start| plan.explains(start));
    let all = std::mem::take(&mut recovery.faults).into_iter().enumerate();
    let mut faults: Vec<Finding> = all
        .filter(|(index, fault)| *index == 0 || !is_echo(fault))
        .map(|(_, fault)| fault.finding)
        .collect();
    let mut is_stopped = stop.is_some();
    faults.extend(stop);
    if let Some(first) = faults.first_mut()
        && let Some(file) = document.file(&first.place.path)
    {
        *first = accidents::explain(first.clone(), file);
    }
    let is_accident =
        |first: &Finding| matches!(first.code(), Code::MergeConflict | Code::LfsPointer);
    let is_accident = faults.first().is_some_and(is_accident);
    if is_accident {
        faults.truncate(1);
    }
    if !plan.is_empty() {
        *usage = usage_before;
        let stop;
        (document, recovery, stop) = read(source, options, usage, plan, half_tags);
        is_stopped = stop.is_some();
        faults.extend(stop);
    }
    if is_stopped {
        return Recovered::nothing(&source.uri, faults);
    }
    if !is_accident {
        document.warnings.extend(accidents::leftover_marker(source));
    }
    if !faults.is_empty() {
        source.gaps.get_or_init(|| recovery.gaps);
    }
    let root = document.root_element();
    let is_checkable = !is_accident && root.is_some_and(|root| !root.lacks_bracket());
    Recovered {
        document,
        faults,
        is_checkable,
    }
}

/// One pass over the text. The finding is the limit that ended it.
fn read(
    source: &Arc<Source>,
    options: &ParseOptions<'_>,
    usage: &mut Usage,
    plan: Plan,
    half_tags: HalfTags,
) -> (Document, Recovery, Option<Finding>) {
    let mut parser = Parser::new(source, options, usage);
    let mut cursor = Cursor::unchecked(source, 0);
    // The faults of a second pass are not reported.
    cursor.offers_fixes.set(plan.is_empty());
    parser.recovery = Some(Box::new(Recovery {
        plan,
        keeps_half_tags: half_tags == HalfTags::Keep,
        ..Recovery::default()
    }));
    let outcome = super::check_characters(source)
        .or_else(|fault| parser.survive(&cursor, fault))
        .and_then(|()| parser.document(&mut cursor));
    let recovery = parser.recovery.take().unwrap_or_default();
    let stop = outcome.err().map(|fault| *fault);
    (parser.finish(), *recovery, stop)
}

struct Fault {
    finding: Finding,
    /// The offset of the element whose end tag it misses.
    element: Option<usize>,
}

#[derive(Default)]
pub(super) struct Recovery {
    faults: Vec<Fault>,
    /// With those that are not reported.
    fault_count: usize,
    gaps: Gaps,
    plan: Plan,
    keeps_half_tags: bool,
    balances: Option<Balances>,
    /// Entities may be declared in the part that could not be read.
    has_broken_doctype: bool,
}

impl Recovery {
    fn is_new(&self, error: &Finding) -> bool {
        let Some(last) = self.faults.last() else {
            return true;
        };
        match error.code() {
            Code::EmptyFile => false,
            Code::UndeclaredEntity if self.has_broken_doctype => false,
            code @ Code::TextBeforeDeclaration => last.finding.code() != code,
            // The attributes of a broken tag are read twice.
            Code::BareAmpersand | Code::UndeclaredEntity => {
                let mut known = self.faults.iter();
                known.all(|known| known.finding.place != error.place)
            }
            _ => true,
        }
    }
}

impl Parser<'_> {
    /// Notes `error` if reading may go on, and otherwise gives it back. A fault in an entity is
    /// survived at the reference to it.
    #[cold]
    pub(super) fn survive(&mut self, cursor: &Cursor<'_>, error: Box<Finding>) -> Parsed {
        self.survive_unclosed(cursor, error, None)
    }

    /// As [`Self::survive`], but says nothing if the open element's start tag has a fault already.
    fn survive_echo(&mut self, cursor: &Cursor<'_>, error: Box<Finding>) -> Parsed {
        let start = self.tree.current_position() as usize;
        let reported = self.recovery.as_ref().map_or(0, |it| it.faults.len());
        self.survive(cursor, error)?;
        if let Some(recovery) = &mut self.recovery
            && recovery
                .gaps
                .elements
                .get(&start)
                .is_some_and(|gap| gap.start_tag_end.is_some())
        {
            recovery.faults.truncate(reported);
        }
        Ok(())
    }

    fn survive_unclosed(
        &mut self,
        cursor: &Cursor<'_>,
        error: Box<Finding>,
        element: Option<usize>,
    ) -> Parsed {
        let Some(recovery) = &mut self.recovery else {
            return Err(error);
        };
        if !cursor.is_in_own_file() || error.code().is_limit() {
            return Err(error);
        }
        recovery.fault_count += 1;
        if recovery.fault_count > MOST_FAULTS {
            let message = format!(
                "the rest was not read, because the file has more than {MOST_FAULTS} mistakes in its markup"
            );
            return Err(cursor.error_at(cursor.offset, Code::XmlLimit, message));
        }
        if recovery.fault_count >= MOST_FAULTS_WITH_FIXES {
            cursor.offers_fixes.set(false);
        }
        if recovery.is_new(&error) {
            let finding = *error;
            recovery.faults.push(Fault { finding, element });
        }
        self.expanding.clear();
        Ok(())
    }

    /// Goes on after `error` in the piece of content that begins at `start`, where `depth`
    /// elements were open.
    #[cold]
    pub(super) fn resume(
        &mut self,
        cursor: &mut Cursor<'_>,
        (start, depth): (usize, usize),
        error: Box<Finding>,
    ) -> Parsed {
        match cursor.text.as_bytes()[start..] {
            [] => return self.resume_at_end_of_file(cursor, error),
            [b'<', b'/', ..] => return self.resume_at_end_tag(cursor, start, error),
            _ => self.survive(cursor, error)?,
        }
        if cursor.text[start..].starts_with('<') {
            cursor.offset = aside_end(cursor.text, start);
        } else if self.tree.depth() > depth {
            while self.tree.depth() > depth {
                self.tree.close_element(self.tree.current_position());
            }
        } else {
            // A broken reference stands for itself.
            let value = self.span(cursor, start..cursor.offset);
            self.tree.text(value, cursor.origin(start));
        }
        Ok(())
    }

    /// Goes on after `error` in the DOCTYPE that begins at `start`.
    #[cold]
    pub(super) fn resume_after_doctype(
        &mut self,
        cursor: &mut Cursor<'_>,
        start: usize,
        error: Box<Finding>,
    ) -> Parsed {
        self.survive(cursor, error)?;
        self.dtd.is_in_external_part = false;
        if let Some(recovery) = &mut self.recovery {
            recovery.has_broken_doctype = true;
        }
        let (text, rest) = (cursor.text, &cursor.text[start + 1..]);
        // The values of entities may hold tags.
        let has_subset = rest
            .find(['[', '>', '<'])
            .is_some_and(|at| rest[at..].starts_with('['));
        let subset_end = rest.find("]>").filter(|_| has_subset).unwrap_or(0);
        cursor.offset = next_start_tag(text, start + 1 + subset_end).unwrap_or(text.len());
        Ok(())
    }
}

fn next_start_tag(text: &str, from: usize) -> Option<usize> {
    let mut brackets = text[from..].match_indices('<').map(|(at, _)| from + at);
    brackets.find(|at| text[at + 1..].starts_with(is_name_start))
}

/// The end of the markup at `start` that is not a tag: a comment, a CDATA section, an instruction
/// or a declaration. If it is never closed, it ends with its line or before the next markup.
pub(super) fn aside_end(text: &str, start: usize) -> usize {
    let pair = ASIDES.iter().find(|pair| text[start..].starts_with(pair.0));
    let closed = pair.and_then(|(open, close)| {
        let inside = text[start + open.len()..].split(open).next()?;
        Some(start + open.len() + inside.find(close)? + close.len())
    });
    closed.unwrap_or_else(|| {
        let end = first_of(text, start + 1, &['<', '>', '\n', '\r']);
        end + usize::from(text[end..].starts_with('>'))
    })
}

/// The offset of the first of `stops` from `from` on, or else the end of the text.
fn first_of(text: &str, from: usize, stops: &[char]) -> usize {
    text[from..].find(stops).map_or(text.len(), |at| from + at)
}
