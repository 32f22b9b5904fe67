//! The attribute values of a document that may be pointers.

use std::collections::BTreeMap;

use corpus_checks::{Expansion, Prefixes, lacks_included_text, pointer_ranges};
use corpus_xml::{Document, Limits, Node, NodeKind, ns, uri};
use percent_encoding::percent_decode_str;

use super::{comparable, key, step};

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
    pub attribute: Box<str>,
    /// An XPath step.
    pub element: Box<str>,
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

type Counts<'a> = BTreeMap<&'a str, (usize, Node<'a>)>;

pub fn read(document: &Document, limits: &Limits) -> Vec<PointerUse> {
    let mut uses: BTreeMap<(&str, &str, &str), (Node<'_>, Counts<'_>)> = BTreeMap::new();
    for attribute in document
        .nodes()
        .filter(|node| node.kind() == NodeKind::Attribute)
    {
        let (name, value) = (attribute.local_name(), attribute.value());
        let is_pointer = attribute.namespace().is_empty()
            && (value.starts_with('#') || POINTER_ATTRIBUTES.contains(&name));
        let Some(element) = attribute.parent().filter(|_| is_pointer) else {
            continue;
        };
        let (_, counts) = uses
            .entry((name, element.local_name(), element.namespace()))
            .or_insert((element, Counts::new()));
        let pointers = pointer_ranges(value).map(|bytes| &value[bytes]);
        for pointer in pointers.chain(value.trim_ascii().is_empty().then_some("")) {
            counts.entry(pointer).or_insert((0, element)).0 += 1;
        }
    }
    let mut prefixes = Prefixes::new(document, limits);
    let summaries = uses
        .into_iter()
        .map(|((attribute, ..), (element, counts))| {
            let mut summary = PointerUse {
                attribute: attribute.into(),
                element: step(element).into(),
                settled: 0,
                open: Vec::new(),
            };
            for (written, (count, element)) in counts {
                if written
                    .strip_prefix('#')
                    .is_some_and(|id| document.element_by_id(id).is_some())
                {
                    summary.settled += count;
                } else {
                    let destination = destination(written, element, &mut prefixes);
                    summary.open.push(Pointer {
                        written: comparable(written).into(),
                        count,
                        destination,
                    });
                }
            }
            summary
        });
    summaries.collect()
}

fn destination(written: &str, element: Node<'_>, prefixes: &mut Prefixes<'_>) -> Destination {
    let document = element.document();
    if written.contains("://") {
        return Destination::Url;
    }
    if document.element_by_id(written).is_some() {
        return Destination::BareId;
    }
    let elsewhere = |name: &str| {
        if lacks_included_text(document) {
            Destination::Unchecked
        } else {
            Destination::Header(key(name))
        }
    };
    let Expansion::Uri(expanded) = prefixes.expand(written) else {
        return elsewhere(written.split_inclusive(':').next().unwrap_or(written));
    };
    let (file, fragment) = expanded.split_once('#').unwrap_or((&expanded, ""));
    if fragment.contains('(') {
        return Destination::Unchecked;
    }
    let id = comparable(&percent_decode_str(fragment).decode_utf8_lossy());
    let has_base = || {
        element
            .ancestors()
            .chain([element])
            .any(|above| above.attribute_ns(ns::XML, "base").is_some())
    };
    match file {
        "" if document.element_by_id(&id).is_some() => Destination::OwnElement,
        "" if id.is_empty() && !has_base() => Destination::Nowhere,
        "" if !has_base() => elsewhere(&id),
        _ => Destination::Uri(format!("{}#{id}", uri::resolve(&element.base_uri(), file)).into()),
    }
}
