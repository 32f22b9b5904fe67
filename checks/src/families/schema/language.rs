//! What a schema file turns out to be. Its content decides, since names and `type`s mislead.

use corpus_xml::{decode_lossily, is_space, ns};

use crate::model::has_extension;

pub(super) enum Language {
    RelaxNg,
    Xsd,
    Dtd,
    Schematron,
    Odd,
}

pub(super) fn language(bytes: &[u8], uri: &str) -> Language {
    match corpus_xml::read_prolog(bytes, uri)
        .root
        .as_ref()
        .map(|(namespace, _)| namespace.as_str())
    {
        Some(ns::SCHEMATRON | ns::SCHEMATRON_1_5) => Language::Schematron,
        Some(ns::TEI) => Language::Odd,
        Some(ns::XSD) => Language::Xsd,
        Some(ns::RELAX_NG) => Language::RelaxNg,
        _ if begins_like_dtd(&decode_lossily(bytes)) => Language::Dtd,
        _ if has_extension(uri, "sch") => Language::Schematron,
        _ if has_extension(uri, "odd") => Language::Odd,
        _ if has_extension(uri, "xsd") => Language::Xsd,
        _ if has_extension(uri, "dtd") => Language::Dtd,
        _ => Language::RelaxNg,
    }
}

/// Whether a declaration comes first, after any comments and processing instructions.
fn begins_like_dtd(mut text: &str) -> bool {
    loop {
        text = text.trim_start_matches(is_space);
        let mut marks = [("<!--", "-->"), ("<?", "?>")].into_iter();
        match marks.find_map(|(start, end)| text.strip_prefix(start)?.split_once(end)) {
            Some((_, rest)) => text = rest,
            None => break,
        }
    }
    ["<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION", "<!["]
        .iter()
        .any(|keyword| text.starts_with(keyword))
}
