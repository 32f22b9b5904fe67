//! The attribute values of a document that may be pointers.

use std::collections::hash_map::Entry;
use std::iter::once;
use std::sync::Arc;

use corpus_checks::{Expansion, Prefixes, lacks_included_text, pointer_ranges};
use corpus_xml::{Document, Name, Node, NodeId, NodeKind, ns, uri};
use percent_encoding::percent_decode_str;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reading, comparable, key, step};
use crate::paths;

/// The attributes that TEI gives to pointers and keys. Any other counts where its value begins with `#`.
const POINTER_ATTRIBUTES: [&str; 34] = [
    "active",
    "ana",
    "change",
    "class",
    "code",
    "copyOf",
    "corresp",
    "decls",
    "edRef",
    "facs",
    "hand",
    "inst",
    "key",
    "lemmaRef",
    "mutual",
    "new",
    "next",
    "nymRef",
    "passive",
    "prev",
    "ref",
    "rendition",
    "resp",
    "sameAs",
    "scheme",
    "scribeRef",
    "source",
    "spanTo",
    "start",
    "target",
    "toWhom",
    "url",
    "who",
    "wit",
];

/// Other elements of the TEI use these names for values that are no pointers.
const AMBIGUOUS: [&str; 7] = ["active", "class", "code", "key", "scheme", "start", "url"];

/// Whether an attribute with this name holds pointers on any element.
pub fn is_always_pointer(attribute: &str) -> bool {
    POINTER_ATTRIBUTES.contains(&attribute) && !AMBIGUOUS.contains(&attribute)
}

/// The values of one attribute on elements of one name.
pub struct PointerUse {
    pub attribute: Arc<str>,
    /// An XPath step.
    pub element: Arc<str>,
    /// How many are `#id` with a target in the document.
    pub settled: usize,
    /// The others.
    pub open: Vec<Pointer>,
}

pub struct Pointer {
    pub written: Box<str>,
    pub count: usize,
    pub destination: Destination,
}

/// Where a pointer leads if it is read as a URI.
pub enum Destination {
    /// It is an absolute URL as it is written.
    Url,
    /// This URI, with a fragment that is decoded.
    Uri(Box<str>),
    /// To a name that no file has, below this `xml:base`. That may be on the web.
    UnknownBelow(Arc<str>),
    /// Through a `prefixDef`, to an element of its own document.
    OwnElement,
    /// Nowhere, but it is an `xml:id` of its document without the `#`.
    BareId,
    /// Nowhere, unless a `teiCorpus` around the document has the identifier or the prefix with this key.
    Header(u64),
    /// The check will pass it over: it is an XPointer scheme, or its target may be in a missing include.
    Unchecked,
    Nowhere,
}

/// `has_parts` tells whether the document includes other files.
pub(super) fn read(
    document: &Document,
    has_parts: bool,
    reading: &mut Reading<'_>,
) -> Vec<PointerUse> {
    let names = document.names();
    let is_base = |name: &Name| name.local() == "base" && name.namespace() == ns::XML;
    let mut finder = Finder {
        prefixes: Prefixes::new(document, reading.checker.rules().limits()),
        file_names: (!has_parts).then_some(reading.file_names),
        has_bases: names.iter().any(is_base),
        latest_base: None,
    };
    let mut is_name_of_pointer = vec![None; names.len()];
    let mut uses = Vec::<PointerUse>::new();
    // The positions in `uses` by the names of attribute and element, and those in each `open` by value.
    let (mut by_names, mut by_value) = (FxHashMap::default(), FxHashMap::<_, usize>::default());
    for attribute in document
        .nodes()
        .filter(|it| it.kind() == NodeKind::Attribute)
    {
        let (Some(name), Some(element)) = (attribute.name_index(), attribute.parent()) else {
            continue;
        };
        let (local, value) = (names[name].local(), attribute.value());
        let is_pointer = value.starts_with('#')
            || *is_name_of_pointer[name].get_or_insert_with(|| POINTER_ATTRIBUTES.contains(&local));
        if !is_pointer || !names[name].namespace().is_empty() {
            continue;
        }
        let position = *by_names
            .entry((name, element.name().map(Name::key)))
            .or_insert_with(|| {
                uses.push(PointerUse {
                    attribute: reading.texts.get(local),
                    element: reading.texts.get(&step(element)),
                    settled: 0,
                    open: Vec::new(),
                });
                uses.len() - 1
            });
        let PointerUse { settled, open, .. } = &mut uses[position];
        let pointers = pointer_ranges(value).map(|bytes| &value[bytes]);
        for written in pointers.chain(value.trim_ascii().is_empty().then_some("")) {
            let own_id = written.strip_prefix('#');
            if own_id.is_some_and(|id| document.element_by_id(id).is_some()) {
                *settled += 1;
                continue;
            }
            match by_value.entry((position, written)) {
                Entry::Occupied(known) => open[*known.get()].count += 1,
                Entry::Vacant(new) => {
                    new.insert(open.len());
                    open.push(Pointer {
                        written: comparable(written).into(),
                        count: 1,
                        destination: finder.destination(written, element),
                    });
                }
            }
        }
    }
    uses.iter_mut().for_each(|it| it.open.shrink_to_fit());
    uses.shrink_to_fit();
    uses
}

struct Finder<'a> {
    prefixes: Prefixes<'a>,
    /// The keys of the names of all files and folders, if the document is all in one file.
    file_names: Option<&'a FxHashSet<u64>>,
    has_bases: bool,
    /// An element with `xml:base`, and its base URI.
    latest_base: Option<(NodeId, Arc<str>)>,
}

impl Finder<'_> {
    /// Whether `written` is a relative path that ends in a name which no file has. Most keys and
    /// most images are, and they need no URI.
    fn names_no_file(&self, written: &str) -> bool {
        let Some(names) = self.file_names else {
            return false;
        };
        let is_special = |byte: u8| b":#?\\".contains(&byte) || byte.is_ascii_whitespace();
        if written.starts_with('/') || written.bytes().any(is_special) {
            return false;
        }
        let path = percent_decode_str(written).decode_utf8_lossy();
        let name = paths::name(&path);
        let is_known = |name: &str| matches!(name, "" | "." | "..") || names.contains(&key(name));
        let is_comparable = name.bytes().all(|byte| byte.is_ascii_graphic());
        !is_known(name) && (is_comparable || !is_known(paths::name(&comparable(&path))))
    }

    /// The base URI of `element`, if an `xml:base` gives it.
    fn base_of(&mut self, element: Node<'_>) -> Option<Arc<str>> {
        self.has_bases.then_some(())?;
        let holder = once(element)
            .chain(element.ancestors())
            .find(|it| it.attribute_ns(ns::XML, "base").is_some())?;
        self.latest_base.take_if(|(id, _)| *id != holder.id());
        let resolve = || (holder.id(), holder.base_uri().into());
        Some(self.latest_base.get_or_insert_with(resolve).1.clone())
    }

    fn destination(&mut self, written: &str, element: Node<'_>) -> Destination {
        let document = element.document();
        if written.contains("://") {
            return Destination::Url;
        }
        if document.element_by_id(written).is_some() {
            return Destination::BareId;
        }
        let base = self.base_of(element);
        if self.names_no_file(written) {
            match &base {
                None => return Destination::Nowhere,
                Some(_) if written.contains("..") => {}
                Some(base) => return Destination::UnknownBelow(base.clone()),
            }
        }
        let elsewhere = |name: &str| {
            if lacks_included_text(document) {
                Destination::Unchecked
            } else {
                Destination::Header(key(name))
            }
        };
        let Expansion::Uri(expanded) = self.prefixes.expand(written) else {
            return elsewhere(written.split_inclusive(':').next().unwrap_or(written));
        };
        let (file, fragment) = expanded.split_once('#').unwrap_or((&expanded, ""));
        if fragment.contains('(') {
            return Destination::Unchecked;
        }
        let id = comparable(&percent_decode_str(fragment).decode_utf8_lossy());
        match file {
            "" if document.element_by_id(&id).is_some() => Destination::OwnElement,
            "" if id.is_empty() && base.is_none() => Destination::Nowhere,
            "" if base.is_none() => elsewhere(&id),
            _ => {
                Destination::Uri(format!("{}#{id}", uri::resolve(&element.base_uri(), file)).into())
            }
        }
    }
}
