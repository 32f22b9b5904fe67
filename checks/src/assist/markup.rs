//! The text of new tags and attributes, with places for the cursor.

use corpus_relaxng::ExpectedName;
use corpus_xml::{Node, NodeKind, escaped};

/// Text with tab stops.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Template {
    text: String,
    /// Offsets in the text, in order.
    stops: Vec<usize>,
}

impl Template {
    /// The text without its stops.
    pub fn plain(&self) -> &str {
        &self.text
    }

    /// The text with `$1`, `$2`… at its stops, in the snippet syntax that editors share. A single
    /// stop is `$0`, where the cursor stays.
    pub fn snippet(&self) -> String {
        let escape = |text: &str| text.replace('\\', r"\\").replace('$', r"\$");
        let (mut snippet, mut done) = (String::new(), 0);
        for (index, &stop) in self.stops.iter().enumerate() {
            let number = if self.stops.len() == 1 { 0 } else { index + 1 };
            snippet += &format!("{}${number}", escape(&self.text[done..stop]));
            done = stop;
        }
        snippet + &escape(&self.text[done..])
    }

    /// Whether it has a stop.
    pub fn has_stops(&self) -> bool {
        !self.stops.is_empty()
    }

    pub(super) fn of(text: &str) -> Self {
        Self::default().and(text)
    }

    pub(super) fn and(mut self, text: &str) -> Self {
        self.text.push_str(text);
        self
    }

    fn and_stop(mut self) -> Self {
        self.stops.push(self.text.len());
        self
    }
}

/// Writes markup for a place in a document.
#[derive(Clone, Copy)]
pub(super) struct Markup<'d> {
    place: Node<'d>,
    pub quote: char,
}

impl<'d> Markup<'d> {
    /// The quotation mark is that of the attributes of `place`, or else the file's first.
    pub fn at(place: Node<'d>) -> Self {
        let all = place.document().nodes();
        let mut attributes = place
            .attributes()
            .chain(all.filter(|it| it.kind() == NodeKind::Attribute));
        let quote = attributes.find_map(|it| {
            it.written()?
                .text()
                .chars()
                .find(|it| matches!(it, '"' | '\''))
        });
        Self {
            place,
            quote: quote.unwrap_or('"'),
        }
    }

    /// An element whose namespace has no prefix here gets it as its default namespace.
    pub fn element_name(name: &ExpectedName) -> &str {
        name.qualified.as_ref().unwrap_or(&name.local)
    }

    /// Adds all of an element but its first `<`.
    pub fn element(self, template: Template, name: &ExpectedName) -> Template {
        let tag = self.open_tag(template, name);
        if name.is_empty {
            return tag.and("/>");
        }
        tag.and(">")
            .and_stop()
            .and("</")
            .and(Self::element_name(name))
            .and(">")
    }

    /// Adds an element's name and its required attributes.
    pub fn open_tag(self, template: Template, name: &ExpectedName) -> Template {
        let mut tag = template.and(Self::element_name(name));
        if name.qualified.is_none() {
            tag = tag.and(&self.declaration("xmlns", &name.namespace));
        }
        let mut declared = Vec::new();
        for attribute in &name.required_attributes {
            tag = self.attribute(tag.and(" "), attribute, &mut declared);
        }
        tag
    }

    /// Adds an attribute with an empty value. `declared` has the namespaces that the new markup
    /// has given prefixes so far.
    pub fn attribute(
        self,
        template: Template,
        name: &ExpectedName,
        declared: &mut Vec<String>,
    ) -> Template {
        let quote = self.quote.to_string();
        let with_value = |name: &str| {
            template
                .and(name)
                .and("=")
                .and(&quote)
                .and_stop()
                .and(&quote)
        };
        if let Some(qualified) = &name.qualified {
            return with_value(qualified);
        }
        let known = declared.iter().position(|it| *it == name.namespace);
        let mut free = (1..)
            .map(|number| format!("ns{number}"))
            .filter(|it| self.place.lookup_namespace(it).is_none());
        let prefix = free
            .nth(known.unwrap_or(declared.len()))
            .unwrap_or_default();
        let attribute = with_value(&format!("{prefix}:{}", name.local));
        if known.is_some() {
            return attribute;
        }
        declared.push(name.namespace.clone());
        attribute.and(&self.declaration(&format!("xmlns:{prefix}"), &name.namespace))
    }

    fn declaration(self, name: &str, namespace: &str) -> String {
        let quote = self.quote;
        format!(" {name}={quote}{}{quote}", escaped(namespace, Some(quote)))
    }
}

/// `elements` with the prefixes that hold at `place`. The grammars spell names for the whole
/// document, but a host's prefixes do not hold in a fragment, and an element may declare its own.
pub(super) fn spelled_at(place: Node<'_>, mut elements: Vec<ExpectedName>) -> Vec<ExpectedName> {
    for element in &mut elements {
        respell(place, element, true);
        for attribute in &mut element.required_attributes {
            respell(place, attribute, false);
        }
    }
    elements
}

/// As [`spelled_at`], for one element or attribute.
pub(super) fn respell(place: Node<'_>, name: &mut ExpectedName, is_element: bool) {
    let fits = |prefix: &&str| {
        let bound = place
            .lookup_namespace(prefix)
            .filter(|_| is_element || !prefix.is_empty());
        bound.unwrap_or("") == name.namespace && (bound.is_some() || prefix.is_empty())
    };
    let spelled = name.qualified.as_ref();
    let old = spelled.map(|it| it.split_once(':').map_or("", |(prefix, _)| prefix));
    if old.is_some_and(|prefix| fits(&prefix)) {
        return;
    }
    let declared = place.namespaces().into_iter().map(|(prefix, _)| prefix);
    name.qualified = [""]
        .into_iter()
        .chain(declared)
        .find(fits)
        .map(|prefix| match prefix {
            "" => name.local.clone(),
            prefix => format!("{prefix}:{}", name.local),
        });
}
