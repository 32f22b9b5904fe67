//! The elements of an XSD as indented text.

use crate::analysis::losses::{Losses, remark};
use crate::markup::{indent, wrapped};

pub struct Tag {
    name: String,
    attributes: String,
    children: Vec<String>,
}

pub fn tag(name: &str) -> Tag {
    Tag {
        name: name.to_owned(),
        attributes: String::new(),
        children: Vec::new(),
    }
}

impl Tag {
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.attributes += &format!(" {name}=\"{}\"", escaped(value).replace('"', "&quot;"));
        self
    }

    pub fn with_if(self, is_wanted: bool, name: &str, value: &str) -> Self {
        if is_wanted {
            self.with(name, value)
        } else {
            self
        }
    }

    pub fn child(self, child: Tag) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Tag>) -> Self {
        self.children.extend(children.into_iter().map(Tag::text));
        self
    }

    /// Puts documentation before the children that it has.
    pub fn documented(mut self, text: Option<&str>) -> Self {
        if let Some(text) = text {
            let lines = wrapped(text, 80).into_iter().map(|line| escaped(&line));
            let text = lines.collect::<Vec<_>>().join("\n  ");
            let inner = indent(&format!("<xs:documentation>{text}</xs:documentation>"));
            let annotation = format!("<xs:annotation>\n{inner}\n</xs:annotation>");
            self.children.insert(0, annotation);
        }
        self
    }

    /// Puts a comment before the children that it has.
    pub fn remarking(mut self, sentences: impl IntoIterator<Item = String>) -> Self {
        let sentences: Vec<String> = sentences.into_iter().collect();
        if !sentences.is_empty() {
            self.children.insert(0, remark(&sentences));
        }
        self
    }

    pub fn losing(self, losses: &Losses) -> Self {
        self.remarking(losses.iter().map(|loss| loss.sentence()))
    }

    pub fn text(self) -> String {
        let (name, attributes) = (self.name, self.attributes);
        if self.children.is_empty() {
            return format!("<xs:{name}{attributes}/>");
        }
        let children = indent(&self.children.join("\n"));
        format!("<xs:{name}{attributes}>\n{children}\n</xs:{name}>")
    }
}

fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            _ => escaped.push(character),
        }
    }
    escaped
}
