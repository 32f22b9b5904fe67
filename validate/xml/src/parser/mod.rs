//! XML 1.0 with namespaces, from text to a tree.
//!
//! Elements are read in a loop. Only entities recurse, and `entity_depth` bounds that.

mod accidents;
mod content;
mod cursor;
mod document;
mod dtd;
mod end_tags;
mod entities;
mod naming;
mod recovery;
mod references;
mod repairs;
mod tags;

use std::sync::Arc;

use corpus_finding::{Code, Finding};

use crate::dtd::Doctype;
use crate::source::Source;
use crate::tree::Writer;
use crate::{Anchor, Decoded, Document, Limits, MemoryResolver, Resolver, limits};
pub(crate) use content::with_line_feeds;
use cursor::{Cursor, Parsed};
use dtd::Dtd;
pub(crate) use entities::Usage;
use recovery::Recovery;
pub(crate) use recovery::recover_file;
pub use recovery::{HalfTags, Recovered};
pub(crate) use references::built_in_entity;
use tags::RawAttribute;

/// The parser's `error` about a file of a schema, as a fault of that schema.
pub fn as_schema_fault(mut error: Box<Finding>) -> Box<Finding> {
    let code = if error.code().is_limit() {
        Code::SchemaLimit
    } else {
        Code::SchemaInvalid
    };
    error.node = None;
    Box::new(error.with_code(code))
}

/// How to parse.
#[derive(Clone, Copy)]
pub struct ParseOptions<'a> {
    /// Gives DTDs, entity files and included files.
    pub resolver: &'a dyn Resolver,
    /// Bounds the work.
    pub limits: &'a Limits,
    /// Whether to replace `xi:include` elements by what they name.
    pub xinclude: bool,
}

impl Document {
    /// Parses the file `bytes`, whose URI is `uri`. The error is the first reason why it is not XML.
    pub fn parse(
        bytes: &[u8],
        uri: &str,
        options: &ParseOptions<'_>,
    ) -> Result<Document, Box<Finding>> {
        let mut usage = Usage::default();
        let document = parse_file(bytes, uri, options, &mut usage)?;
        if options.xinclude {
            crate::xinclude::expand(document, options, usage)
        } else {
            Ok(document)
        }
    }

    /// Parses text with the default limits, without XInclude and without other files.
    pub fn parse_str(text: &str, uri: &str) -> Result<Document, Box<Finding>> {
        let options = ParseOptions {
            resolver: &MemoryResolver::default(),
            limits: &Limits::default(),
            xinclude: false,
        };
        check_size(text.len(), uri, options.limits)?;
        let source = Source::new(
            uri,
            text.strip_prefix('\u{FEFF}').unwrap_or(text).to_owned(),
        );
        parse_source(&source, &options, &mut Usage::default())
    }
}

/// Parses one file and leaves its XIncludes as they are.
pub(crate) fn parse_file(
    bytes: &[u8],
    uri: &str,
    options: &ParseOptions<'_>,
    usage: &mut Usage,
) -> Result<Document, Box<Finding>> {
    check_size(bytes.len(), uri, options.limits)?;
    let decoded = Decoded::new(bytes, uri)?;
    let mut document = parse_source(&Source::new(uri, decoded.text.into_owned()), options, usage)?;
    document.warnings.splice(0..0, decoded.warning);
    Ok(document)
}

fn parse_source(
    source: &Arc<Source>,
    options: &ParseOptions<'_>,
    usage: &mut Usage,
) -> Result<Document, Box<Finding>> {
    let mut parser = Parser::new(source, options, usage);
    match Cursor::of_file(source, 0).and_then(|mut cursor| parser.document(&mut cursor)) {
        Ok(()) => {
            parser
                .tree
                .document
                .warnings
                .extend(accidents::leftover_marker(source));
            Ok(parser.finish())
        }
        Err(error) => Err(parser.explained(error)),
    }
}

/// Reads a DTD that belongs to no document.
pub(crate) fn parse_dtd(
    uri: &str,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Doctype, Box<Finding>> {
    let options = ParseOptions {
        resolver,
        limits,
        xinclude: false,
    };
    let mut usage = Usage::default();
    let mut parser = Parser::new(&Source::new("", String::new()), &options, &mut usage);
    parser
        .lone_dtd(uri)
        .map_err(|error| parser.explained(error))
}

/// Refuses a file with a character that XML forbids.
pub(crate) fn check_characters(file: &Source) -> Result<(), Box<Finding>> {
    Cursor::of_file(file, 0).map(drop)
}

fn check_size(size: usize, uri: &str, limits: &Limits) -> Result<(), Box<Finding>> {
    // Offsets have 32 bits, and decoding can triple the size.
    const LARGEST: usize = 1 << 30;
    let limit = limits.file_size.min(LARGEST);
    if size <= limit {
        return Ok(());
    }
    Err(limits::exceeded(
        "the file is too large; split it",
        "file-size",
        limit,
        Anchor::start_of(uri),
    ))
}

struct Parser<'p> {
    options: &'p ParseOptions<'p>,
    usage: &'p mut Usage,
    tree: Writer,
    dtd: Dtd,
    /// The addresses of the entities that are being expanded, from the outermost.
    expanding: Vec<usize>,
    /// The attributes of the start tag being read.
    attributes: Vec<RawAttribute>,
    is_version_1_1: bool,
    /// Where the XML declaration says `standalone="yes"`.
    standalone: Option<Anchor>,
    /// Set if reading goes on after a fault.
    recovery: Option<Box<Recovery>>,
}

impl<'p> Parser<'p> {
    fn new(source: &Arc<Source>, options: &'p ParseOptions<'p>, usage: &'p mut Usage) -> Self {
        let nodes = expected_nodes(source.text.as_bytes()).min(options.limits.node_count() + 64);
        Self {
            options,
            usage,
            tree: Writer::new(source.clone(), nodes).within(options.limits),
            dtd: Dtd::default(),
            expanding: Vec::new(),
            attributes: Vec::new(),
            is_version_1_1: false,
            standalone: None,
            recovery: None,
        }
    }

    /// `error`, or the accident that has caused it.
    fn explained(&self, error: Box<Finding>) -> Box<Finding> {
        match self.tree.document.file(&error.place.path) {
            Some(file) => Box::new(accidents::explain(*error, file)),
            None => error,
        }
    }

    fn finish(mut self) -> Document {
        self.tree.document.doctype = self.take_doctype().map(Arc::new);
        self.tree.finish()
    }

    #[inline(always)]
    fn check_limits(&self) -> Parsed {
        self.tree.check_limits(self.options.limits)
    }
}

/// Room for the nodes of a file. For a large file it is worth counting, because growing a vector
/// holds it in memory twice.
fn expected_nodes(bytes: &[u8]) -> usize {
    const LARGE: usize = 1 << 20;
    if bytes.len() < LARGE {
        return bytes.len() / 14 + 8;
    }
    let count = |byte| memchr::memchr_iter(byte, bytes).count();
    let end_tags = memchr::memmem::find_iter(bytes, "</").count();
    2 * count(b'<') - end_tags + count(b'=') + 1
}
