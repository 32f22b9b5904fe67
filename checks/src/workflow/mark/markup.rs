//! Small changes to the text of an XML file, in the manner of the text around them.

use std::ops::Range;

use corpus_xml::{Document, Node, NodeKind, is_space, ns, uri};

const USUAL_INDENT: &str = "  ";

#[derive(Clone, Copy)]
pub(super) enum Side {
    Before,
    After,
}

/// A TEI element to be written.
pub(super) struct Element<'a> {
    pub name: &'a str,
    pub attributes: Vec<(&'a str, &'a str)>,
    pub text: &'a str,
    pub child: Option<Box<Element<'a>>>,
    /// An element whose quotation marks and prefix it takes.
    pub model: Option<Node<'a>>,
}

impl<'a> Element<'a> {
    pub fn around(name: &'a str, attributes: &[(&'a str, &'a str)], child: Self) -> Self {
        Self {
            name,
            attributes: attributes.to_vec(),
            text: "",
            child: Some(Box::new(child)),
            model: None,
        }
    }
}

/// The white space before an element, and what each level of nesting adds to it.
#[derive(Clone, Default)]
struct Layout {
    margin: String,
    indent: String,
}

impl Layout {
    fn deeper(&self) -> Self {
        Self {
            margin: format!("{}{}", self.margin, self.indent),
            indent: self.indent.clone(),
        }
    }
}

/// Collects changes to `text`, which `document` was parsed from. Errors are sentences for the editor.
pub(super) struct Editor<'a> {
    text: &'a str,
    document: &'a Document,
    changes: Vec<(Range<usize>, String)>,
}

impl<'a> Editor<'a> {
    pub fn new(text: &'a str, document: &'a Document) -> Self {
        Self {
            text,
            document,
            changes: Vec::new(),
        }
    }

    pub fn finish(mut self) -> String {
        self.changes
            .sort_by_key(|(range, _)| (range.start, range.end));
        let (mut edited, mut done) = (String::new(), 0);
        for (range, replacement) in &self.changes {
            // Two tracks may keep their step in one place.
            if let Some(kept) = self.text.get(done..range.start) {
                edited.extend([kept, replacement]);
                done = range.end;
            }
        }
        edited + self.slice(done..self.text.len())
    }

    pub fn set_attribute(
        &mut self,
        element: Node<'_>,
        name: &str,
        value: &str,
    ) -> Result<(), String> {
        if let Some(written) = element
            .attribute_node("", name)
            .filter(|attribute| attribute.range().is_some())
        {
            return self.set_value(written, value);
        }
        let name_end = self.range(element)?.start + "<".len() + qualified_name(element).len();
        let attribute = attribute(name, value, self.quote(Some(element)))?;
        self.changes.push((name_end..name_end, attribute));
        Ok(())
    }

    /// Replaces the value of an attribute, a text, or all that an element holds.
    pub fn set_value(&mut self, node: Node<'_>, value: &str) -> Result<(), String> {
        let range = self.range(node)?;
        let written = self.slice(range.clone());
        match (node.kind(), node.first_child()) {
            (NodeKind::Attribute, _) => {
                let quote = written.chars().next_back().unwrap_or('"');
                let start = range.start + written.find(quote).unwrap_or_default() + 1;
                self.changes
                    .push((start..range.end - 1, escaped(value, Some(quote))?));
            }
            (NodeKind::Element, None) => self.fill(node, escaped(value, None)?)?,
            (NodeKind::Element, Some(text)) if text.next_sibling().is_none() => {
                self.set_value(text, value)?
            }
            (NodeKind::Text, _) => {
                let start = range.end - written.trim_start_matches(is_space).len();
                self.changes.push((
                    start..start + written.trim_matches(is_space).len(),
                    escaped(value, None)?,
                ));
            }
            _ => {
                return Err(format!(
                    "the step stands in mixed content on line {}; record it by hand",
                    node.location().line
                ));
            }
        }
        Ok(())
    }

    pub fn insert_beside(
        &mut self,
        neighbour: Node<'_>,
        side: Side,
        element: &Element<'_>,
    ) -> Result<(), String> {
        let range = self.range(neighbour)?;
        let parent = neighbour.parent().unwrap_or(neighbour);
        let layout = self.layout_in(parent, Some(neighbour));
        let markup = self.render(element, parent, &layout)?;
        let (position, markup) = match side {
            Side::Before => (range.start, markup + &layout.margin),
            Side::After => (self.after_remark(range.end), layout.margin + &markup),
        };
        self.changes.push((position..position, markup));
        Ok(())
    }

    /// Makes `element` the last child of `parent`.
    pub fn append(&mut self, parent: Node<'_>, element: &Element<'_>) -> Result<(), String> {
        let layout = self.layout_in(parent, parent.child_elements().last());
        let markup = format!(
            "{}{}",
            layout.margin,
            self.render(element, parent, &layout)?
        );
        if parent.first_child().is_none() {
            return self.fill(
                parent,
                markup + self.line_margin(parent).unwrap_or_default(),
            );
        }
        let range = self.range(parent)?;
        let end_tag = self.slice(range.clone()).rfind('<').unwrap_or_default();
        let position = self
            .slice(0..range.start + end_tag)
            .trim_end_matches(is_space)
            .len();
        self.changes.push((position..position, markup));
        Ok(())
    }

    /// Gives content to an element that has none.
    fn fill(&mut self, element: Node<'_>, content: String) -> Result<(), String> {
        let range = self.range(element)?;
        let written = self.slice(range.clone());
        self.changes.push(match written.ends_with("/>") {
            true => (
                range.end - "/>".len()..range.end,
                format!(">{content}</{}>", qualified_name(element)),
            ),
            false => {
                let end_tag = range.start + written.rfind('<').unwrap_or_default();
                (end_tag..end_tag, content)
            }
        });
        Ok(())
    }

    fn slice(&self, range: Range<usize>) -> &'a str {
        self.text.get(range).unwrap_or_default()
    }

    fn range(&self, node: Node<'_>) -> Result<Range<usize>, String> {
        let (name, file) = (node.local_name(), node.location().uri);
        if *file != *self.document.uri() {
            let file = uri::to_path(&file).unwrap_or_else(|| file.to_string());
            return Err(format!(
                "its <{name}> stands in the included file {file}; add the entry there by hand"
            ));
        }
        node.range().ok_or_else(|| {
            format!("its <{name}> comes from an entity or the DTD; add the entry by hand")
        })
    }

    fn space_before(&self, node: Node<'_>) -> &'a str {
        let before = self.slice(0..self.range(node).map_or(0, |range| range.start));
        &before[before.trim_end_matches(is_space).len()..]
    }

    /// The line end and indentation before a node that begins its line.
    fn line_margin(&self, node: Node<'_>) -> Option<&'a str> {
        let space = self.space_before(node);
        let last_break = space.rfind(['\n', '\r'])?;
        Some(&space[last_break - usize::from(space[..=last_break].ends_with("\r\n"))..])
    }

    /// The layout of the children of `parent`, of which `sibling` is the one to follow.
    fn layout_in(&self, parent: Node<'_>, sibling: Option<Node<'_>>) -> Layout {
        let indentation = |node: Node<'_>| {
            self.line_margin(node)
                .map(|margin| margin.trim_start_matches(['\n', '\r']))
        };
        let step_into = |node: Node<'_>| {
            indentation(node)?.strip_prefix(indentation(node.parent()?).unwrap_or_default())
        };
        let indent = sibling
            .and_then(step_into)
            .or_else(|| step_into(parent))
            .unwrap_or(USUAL_INDENT);
        let of_siblings = sibling
            .into_iter()
            .chain(parent.child_elements())
            .find_map(|child| self.line_margin(child));
        match (of_siblings, sibling, self.line_margin(parent)) {
            (Some(margin), _, _) => Layout {
                margin: margin.to_owned(),
                indent: indent.to_owned(),
            },
            (None, Some(sibling), _) => Layout {
                margin: self.space_before(sibling).to_owned(),
                indent: String::new(),
            },
            (None, None, Some(margin)) => Layout {
                margin: format!("{margin}{indent}"),
                indent: indent.to_owned(),
            },
            (None, None, None) => Layout::default(),
        }
    }

    /// A comment on the same line belongs to what stands before it.
    fn after_remark(&self, position: usize) -> usize {
        let rest = self
            .slice(position..self.text.len())
            .trim_start_matches([' ', '\t']);
        let after = rest
            .strip_prefix("<!--")
            .and_then(|comment| comment.split_once("-->"));
        after.map_or(position, |(_, after)| self.text.len() - after.len())
    }

    fn quote(&self, model: Option<Node<'_>>) -> char {
        let mut attributes = model
            .into_iter()
            .flat_map(|model| model.attributes())
            .chain(
                self.document
                    .nodes()
                    .filter(|node| node.kind() == NodeKind::Attribute),
            );
        let written = attributes
            .find_map(|attribute| self.range(attribute).ok())
            .map(|range| self.slice(range));
        // With no attribute to follow, the root's namespace declaration shows the habit.
        let root = || {
            self.range(self.document.root_element()?)
                .ok()
                .map(|range| self.slice(range))
        };
        written
            .or_else(root)
            .and_then(|text| {
                text.chars()
                    .find(|character| matches!(character, '"' | '\''))
            })
            .unwrap_or('"')
    }

    fn line_end(&self) -> &'static str {
        let first = self
            .text
            .find(['\n', '\r'])
            .map_or("", |position| &self.text[position..]);
        ["\r\n", "\r"]
            .into_iter()
            .find(|end| first.starts_with(end))
            .unwrap_or("\n")
    }

    fn render(
        &self,
        element: &Element<'_>,
        parent: Node<'_>,
        layout: &Layout,
    ) -> Result<String, String> {
        let prefixes = element
            .model
            .into_iter()
            .chain([parent])
            .filter_map(|node| Some(node.name()?.prefix()));
        let prefix = prefixes
            .into_iter()
            .find(|prefix| parent.lookup_namespace(prefix) == Some(ns::TEI))
            .unwrap_or_default();
        let name = if prefix.is_empty() {
            element.name.to_owned()
        } else {
            format!("{prefix}:{}", element.name)
        };
        let quote = self.quote(element.model);
        let attributes = element
            .attributes
            .iter()
            .map(|(name, value)| attribute(name, value, quote))
            .collect::<Result<String, _>>()?;
        let content = match &element.child {
            Some(child) => {
                let inner = layout.deeper();
                format!(
                    "{}{}{}",
                    inner.margin,
                    self.render(child, parent, &inner)?,
                    layout.margin
                )
            }
            None => escaped(element.text, None)?
                .lines()
                .collect::<Vec<_>>()
                .join(self.line_end()),
        };
        if !content.is_empty() {
            return Ok(format!("<{name}{attributes}>{content}</{name}>"));
        }
        let is_spaced = element
            .model
            .and_then(|model| self.range(model).ok())
            .is_some_and(|range| self.slice(range).ends_with(" />"));
        Ok(format!(
            "<{name}{attributes}{}/>",
            if is_spaced { " " } else { "" }
        ))
    }
}

fn qualified_name(element: Node<'_>) -> &str {
    element.name().map_or("", |name| name.qualified())
}

fn attribute(name: &str, value: &str, quote: char) -> Result<String, String> {
    Ok(format!(
        " {name}={quote}{}{quote}",
        escaped(value, Some(quote))?
    ))
}

/// `text` as content, or as the value of an attribute within `quote`.
fn escaped(text: &str, quote: Option<char>) -> Result<String, String> {
    let mut markup = String::new();
    for character in text.chars() {
        match character {
            '&' => markup.push_str("&amp;"),
            '<' => markup.push_str("&lt;"),
            '>' => markup.push_str("&gt;"),
            '"' if quote == Some('"') => markup.push_str("&quot;"),
            '\'' if quote == Some('\'') => markup.push_str("&apos;"),
            '\t' | '\n' | '\r' => markup.push(if quote.is_some() { ' ' } else { character }),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                return Err(format!(
                    "XML cannot hold the character U+{:04X}; leave it out",
                    u32::from(character)
                ));
            }
            _ => markup.push(character),
        }
    }
    Ok(markup)
}
