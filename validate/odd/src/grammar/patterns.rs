//! Constructors of RELAX NG patterns.

use std::borrow::Cow;

use corpus_xml::ns;

use crate::tree::Element;

pub fn rng(name: &str) -> Element<'_> {
    Element::new(ns::RELAX_NG, name)
}

pub fn reference<'a>(name: impl Into<Cow<'a, str>>) -> Element<'a> {
    rng("ref").attribute("name", name)
}

pub fn documentation<'a>(text: String) -> Element<'a> {
    Element::new(ns::RELAX_NG_ANNOTATIONS, "a:documentation").text(text)
}

pub fn choice(members: Vec<Element<'_>>) -> Option<Element<'_>> {
    combine("choice", members)
}

pub fn group(members: Vec<Element<'_>>) -> Option<Element<'_>> {
    combine("group", members)
}

/// `members` under the operator `name`. One alone needs none.
pub fn combine<'a>(name: &'a str, mut members: Vec<Element<'a>>) -> Option<Element<'a>> {
    if members.len() < 2 {
        members.pop()
    } else {
        Some(rng(name).children(members))
    }
}
