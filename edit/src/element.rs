//! New markup, written in the style of its file.

use corpus_xml::{Node, escaped};

use crate::EditError;
use crate::style::{Layout, Style};

/// An element to be written. It takes the namespace of the element that it goes into.
#[non_exhaustive]
pub struct NewElement<'a> {
    /// Its local name.
    pub name: &'a str,
    /// Its attributes' names and values, in order.
    pub attributes: Vec<(&'a str, &'a str)>,
    /// The target and the data of a processing instruction that comes first in it.
    pub instruction: Option<(&'a str, &'a str)>,
    /// Its text, which follows any child on the same line.
    pub text: &'a str,
    /// An element within it.
    pub child: Option<Box<NewElement<'a>>>,
    /// An element whose quotation marks and prefix it takes.
    pub model: Option<Node<'a>>,
}

impl<'a> NewElement<'a> {
    /// An empty element.
    pub fn new(name: &'a str, attributes: &[(&'a str, &'a str)]) -> Self {
        Self {
            name,
            attributes: attributes.to_vec(),
            instruction: None,
            text: "",
            child: None,
            model: None,
        }
    }

    /// Puts `child` into it.
    #[must_use]
    pub fn around(self, child: Self) -> Self {
        Self {
            child: Some(Box::new(child)),
            ..self
        }
    }

    pub(crate) fn markup(
        &self,
        parent: Node<'a>,
        style: Style<'a>,
        layout: &Layout,
    ) -> Result<String, EditError> {
        let examples = self.model.into_iter().chain([parent]);
        let prefix = examples
            .filter_map(|node| Some(node.name()?.prefix()))
            .find(|prefix| parent.lookup_namespace(prefix) == Some(parent.namespace()))
            .unwrap_or_default();
        let colon = if prefix.is_empty() { "" } else { ":" };
        let name = format!("{prefix}{colon}{}", valid_name(self.name)?);
        let quote = style.quote(self.model.unwrap_or(parent.document().root()));
        let attributes = self.attributes.iter();
        let attributes = attributes
            .map(|(name, value)| attribute(name, value, quote))
            .collect::<Result<String, _>>()?;
        let instruction = self.instruction.map(instruction).transpose()?;
        let content = match &self.child {
            Some(child) if !self.text.is_empty() => {
                let child = child.markup(parent, style, layout)?;
                format!("{child} {}", content(self.text, style)?)
            }
            Some(child) => {
                let inner = layout.deeper();
                let child = child.markup(parent, style, &inner)?;
                format!("{}{child}{}", inner.margin, layout.margin)
            }
            None => content(self.text, style)?,
        };
        let content = instruction.unwrap_or_default() + &content;
        if !content.is_empty() {
            return Ok(format!("<{name}{attributes}>{content}</{name}>"));
        }
        let model = self.model.and_then(|model| style.own(model));
        let is_spaced = model.is_some_and(|written| written.text().ends_with(" />"));
        let space = if is_spaced { " " } else { "" };
        Ok(format!("<{name}{attributes}{space}/>"))
    }
}

fn instruction((target, data): (&str, &str)) -> Result<String, EditError> {
    if data.contains("?>") {
        return Err(EditError::Malformed(
            "a processing instruction would contain ?>",
        ));
    }
    Ok(format!("<?{} {}?>", valid_name(target)?, allowed(data)?))
}

/// An attribute with the space before it.
pub(crate) fn attribute(name: &str, value: &str, quote: char) -> Result<String, EditError> {
    let (name, value) = (valid_name(name)?, quoted_value(value, quote)?);
    Ok(format!(" {name}={quote}{value}{quote}"))
}

/// `value` as it is written between two `quote`s.
pub(crate) fn quoted_value(value: &str, quote: char) -> Result<String, EditError> {
    Ok(escaped(allowed(value)?, Some(quote)))
}

/// `text` as the content of an element, with the file's line ends.
pub(crate) fn content(text: &str, style: Style<'_>) -> Result<String, EditError> {
    let markup = escaped(allowed(text)?, None);
    Ok(Vec::from_iter(markup.lines()).join(style.line_end()))
}

pub(crate) fn valid_name(name: &str) -> Result<&str, EditError> {
    if name.splitn(2, ':').all(corpus_xml::names::is_ncname) {
        Ok(name)
    } else {
        Err(EditError::BadName(name.to_owned()))
    }
}

pub(crate) fn allowed(text: &str) -> Result<&str, EditError> {
    let is_forbidden = |character: &char| {
        matches!(character, '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
            && !corpus_xml::is_space(*character)
    };
    match text.chars().find(is_forbidden) {
        Some(character) => Err(EditError::ForbiddenCharacter(character)),
        None => Ok(text),
    }
}
