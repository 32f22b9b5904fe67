//! The handbook of a schema, as one HTML file that needs no other.
//!
//! Templates lay out the pages. Prose, code and long lists of links are written here and handed to
//! them as finished HTML, in which all text from the schema has gone through [`html::escape`].

mod code;
mod entry;
mod html;
mod images;
mod indexes;
mod labels;
mod prose;

use std::sync::LazyLock;

use corpus_analysis::handbook::{Book, EntryId, Handbook, Usage};
use corpus_checks::reading::SchemaReading;
use corpus_checks::{Checker, Finding, SnapshotError};
use corpus_finding::{Code, Place};
use corpus_odd::Kind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use self::images::Images;
use self::labels::Labels;
use self::prose::{Guide, Targets};
use crate::findings::one_line;
use crate::templates::{policy_hash, render};

const STYLE: &str = include_str!("../../templates/handbook/style.css");
const SCRIPT: &str = include_str!("../../templates/handbook/search.js");

/// The content security policy of a handbook. It allows its own style and script, and nothing from elsewhere.
pub static POLICY: LazyLock<String> = LazyLock::new(|| {
    let [style, script] = [STYLE, SCRIPT].map(policy_hash);
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; \
         img-src data:; form-action 'none'; base-uri 'none'"
    )
});

/// Where a handbook is shown, if it does not stand alone.
#[derive(Default, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// The name of the dashboard and its relative URL.
    pub home: Option<(String, String)>,
    /// The commit that was counted, or the time at which the working files were.
    pub version: Option<String>,
}

/// A finished handbook.
#[non_exhaustive]
pub struct Written {
    /// The whole file.
    pub html: String,
    /// The documents that could not be counted, each with the reason.
    pub unread: Vec<(String, String)>,
}

/// Why there is no handbook.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The schema has these errors.
    #[error("{}", Vec::from_iter(.0.iter().map(one_line)).join("; "))]
    Schema(Vec<Finding>),
    /// The documents cannot be listed.
    #[error(transparent)]
    Documents(#[from] SnapshotError),
}

/// Writes the handbook of `book` in the caller's pool of threads.
pub fn write(book: &Book, checker: &Checker, setting: &Setting) -> Result<Written, Failure> {
    let written = book.read(checker, |name, reading| {
        write_from(name, &reading, book, checker, setting)
    });
    written.map_err(Failure::Schema)?
}

/// As [`write`], from the schema of `book` that has been read under `name`.
pub fn write_from(
    name: &str,
    reading: &SchemaReading<'_>,
    book: &Book,
    checker: &Checker,
    setting: &Setting,
) -> Result<Written, Failure> {
    let handbook = Handbook::of(reading, book.language());
    check_size(&handbook, name)?;
    let usage = Usage::count(&handbook, book, checker)?;
    let images = Images::read(&handbook, reading.resolver);
    Ok(Written {
        html: Writer::new(&handbook, usage.as_ref(), images).file(name, setting),
        unread: usage.map(|usage| usage.unread).unwrap_or_default(),
    })
}

/// The lists of parents and children grow by the square of the number of elements.
fn check_size(handbook: &Handbook<'_>, name: &str) -> Result<(), Failure> {
    const MOST_PAGES: usize = 50_000;
    const MOST_CHILDREN: usize = 1_000_000;
    let nestings = handbook.entries.iter().flat_map(|entry| &entry.nesting);
    let children: usize = nestings.map(|nesting| nesting.children.len()).sum();
    let excess = if handbook
        .entries
        .iter()
        .filter(|entry| entry.is_shown)
        .count()
        > MOST_PAGES
    {
        format!("{MOST_PAGES} pages")
    } else if children > MOST_CHILDREN {
        format!("{MOST_CHILDREN} pairs of an element and a child")
    } else {
        return Ok(());
    };
    let message =
        format!("the schema is too large for a handbook, which can have at most {excess}");
    Err(Failure::Schema(vec![Finding::new(
        Code::SchemaLimit,
        Place::start_of(name),
        message,
    )]))
}

/// What all parts of a handbook are written from.
struct Writer<'w, 'a> {
    handbook: &'w Handbook<'a>,
    usage: Option<&'w Usage>,
    labels: Labels,
    images: Images<'a>,
    /// A link to each entry.
    links: Vec<String>,
    /// The place of each entry in the alphabet.
    ranks: Vec<usize>,
    /// The elements by their local names.
    elements: FxHashMap<&'a str, EntryId>,
    /// The anchor of each attribute name in the index.
    attribute_anchors: FxHashMap<&'w str, String>,
    targets: Targets<'a>,
}

#[derive(Serialize)]
struct Layout<'l> {
    language: &'l str,
    labels: &'l Labels,
    schema: &'l str,
    release: Option<String>,
    setting: &'l Setting,
    policy: &'l str,
    style: &'l str,
    script: &'l str,
    guide: Guide,
    #[serde(flatten)]
    indexes: indexes::Indexes<'l>,
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(handbook: &'w Handbook<'a>, usage: Option<&'w Usage>, images: Images<'a>) -> Self {
        let entries = &handbook.entries;
        let mut order = Vec::from_iter(0..entries.len());
        order.sort_by_cached_key(|&id| (entries[id].name.to_lowercase(), &entries[id].anchor));
        let mut ranks = vec![0; entries.len()];
        for (rank, id) in order.into_iter().enumerate() {
            ranks[id] = rank;
        }
        let elements = entries.iter().enumerate().rev();
        let elements = elements.filter(|(_, entry)| entry.kind == Kind::Element);
        let mut writer = Self {
            handbook,
            usage,
            labels: Labels::in_language(handbook.language),
            images,
            links: entries
                .iter()
                .map(|it| html::link(&it.anchor, it.name))
                .collect(),
            ranks,
            elements: elements.map(|(id, entry)| (entry.name, id)).collect(),
            attribute_anchors: indexes::attribute_anchors(handbook),
            targets: Targets::default(),
        };
        // Only writing the prose shows which of its places a link can lead to.
        writer.targets = writer.guide().1;
        writer
    }

    fn sorted(&self, entries: impl IntoIterator<Item = EntryId>) -> Vec<EntryId> {
        let mut entries = Vec::from_iter(entries);
        entries.sort_unstable_by_key(|&id| self.ranks[id]);
        entries
    }

    /// Links to `entries`, in the order of the alphabet.
    fn list(&self, entries: impl IntoIterator<Item = EntryId>) -> String {
        let links = self.sorted(entries).into_iter().map(|id| &*self.links[id]);
        Vec::from_iter(links).join(" ")
    }

    fn file(&self, schema: &str, setting: &Setting) -> String {
        let mut order = self.sorted(0..self.handbook.entries.len());
        order.retain(|&id| self.handbook.entries[id].is_shown);
        order.sort_by_key(|&id| self.handbook.entries[id].kind);
        let layout = || Layout {
            language: self.handbook.language,
            labels: &self.labels,
            schema,
            release: self.handbook.guidelines.and_then(corpus_odd::release_of),
            setting,
            policy: &POLICY,
            style: STYLE,
            script: SCRIPT,
            guide: self.guide().0,
            indexes: self.indexes(&order),
        };
        let page = |&id: &EntryId| render("handbook/entry.html", &self.entry(id));
        let (start, pages): (_, Vec<_>) = rayon::join(
            || render("handbook/layout.html", &layout()),
            || order.par_iter().map(page).collect(),
        );
        let end = "</main>\n</body>\n</html>\n".to_owned();
        [vec![start], pages, vec![end]].concat().concat()
    }
}
