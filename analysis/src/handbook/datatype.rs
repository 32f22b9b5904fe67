//! The type of an attribute's value, as an ODD or a grammar writes it.

use corpus_xml::{Node, ns};

#[derive(Default)]
#[non_exhaustive]
pub struct Datatype<'a> {
    /// The types that it is made of. There are none for plain text.
    pub names: Vec<TypeName<'a>>,
    /// Whether the value is a list, with spaces between the items.
    pub is_list: bool,
    /// The least and the most items, if an ODD gives them.
    pub occurrences: Option<(&'a str, &'a str)>,
}

#[derive(PartialEq)]
pub enum TypeName<'a> {
    /// A datatype, macro or pattern of the schema.
    Named(&'a str),
    /// A type of XML Schema, with its facets and their values.
    BuiltIn(&'a str, Vec<(&'a str, String)>),
}

impl<'a> Datatype<'a> {
    /// `holders` are a `datatype`, or the patterns of an attribute.
    pub(super) fn within(holders: &[Node<'a>]) -> Self {
        let mut datatype = Self::default();
        for part in holders.iter().flat_map(|holder| holder.descendants()) {
            let is_excluded = || {
                part.ancestors()
                    .any(|it| it.has_name(ns::RELAX_NG, "except"))
            };
            if let Some(name) = TypeName::of(part)
                && !is_excluded()
                && !datatype.names.contains(&name)
            {
                datatype.names.push(name);
            }
        }
        if let Some(holder) = holders.first()
            && let Some(most) = holder.attribute("maxOccurs").map(str::trim)
            && most != "1"
        {
            datatype.is_list = true;
            datatype.occurrences = Some((holder.attribute("minOccurs").unwrap_or("1"), most));
        }
        datatype
    }
}

impl<'a> TypeName<'a> {
    fn of(part: Node<'a>) -> Option<Self> {
        if let Some(name) = reference(part) {
            return Some(Self::Named(name));
        }
        let name = match (part.namespace(), part.local_name()) {
            (ns::TEI, "dataRef") => part.attribute("name").or(part.attribute("ref"))?,
            (ns::RELAX_NG, "data") => part.attribute("type")?,
            _ => return None,
        };
        let facets = part.child_elements().filter_map(|facet| {
            let value = facet.attribute("value").map(str::to_owned);
            let value = value.unwrap_or_else(|| facet.string_value().into_owned());
            Some((facet.attribute("name")?, value))
        });
        let restriction = part.attribute("restriction");
        let restriction = restriction.map(|pattern| ("pattern", pattern.to_owned()));
        let local = name.rsplit(['#', ':']).next().unwrap_or(name);
        Some(Self::BuiltIn(
            local,
            restriction.into_iter().chain(facets).collect(),
        ))
    }
}

/// The specification or the pattern that `part` refers to.
pub fn reference(part: Node<'_>) -> Option<&str> {
    let name = match (part.namespace(), part.local_name()) {
        (ns::TEI, "classRef" | "macroRef" | "dataRef" | "elementRef") => part.attribute("key"),
        (ns::RELAX_NG, "ref" | "parentRef") => part.attribute("name"),
        _ => None,
    };
    name.map(str::trim)
}
