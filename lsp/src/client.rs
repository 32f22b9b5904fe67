//! What the editor can do, and what its user has set.

use serde_json::{Value, json};

use crate::text::Units;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Settings {
    pub who: Option<String>,
    pub offline: bool,
    pub untrusted: bool,
}

impl Settings {
    /// These settings with those in `given` changed.
    pub fn with(&self, given: &Value) -> Self {
        let who = given.get("who").map(|who| {
            let name = who.as_str().map(str::trim).filter(|name| !name.is_empty());
            name.map(str::to_owned)
        });
        Self {
            who: who.unwrap_or_else(|| self.who.clone()),
            offline: given["offline"].as_bool().unwrap_or(self.offline),
            untrusted: given["untrusted"].as_bool().unwrap_or(self.untrusted),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Client {
    capabilities: Value,
    /// The commands that the editor runs itself.
    commands: Value,
    pub units: Units,
}

impl Client {
    /// From the parameters of `initialize`.
    pub fn new(parameters: &Value) -> Self {
        let capabilities = parameters["capabilities"].clone();
        let offered = capabilities["general"]["positionEncodings"].as_array();
        let known = |name: &Value| Units::NAMES.into_iter().find(|(_, known)| name == known);
        let preferred = offered.into_iter().flatten().find_map(known);
        Self {
            units: preferred.map(|(units, _)| units).unwrap_or_default(),
            commands: parameters["initializationOptions"]["clientCommands"].clone(),
            capabilities,
        }
    }

    /// Whether the capability at this JSON pointer is true.
    pub fn can(&self, capability: &str) -> bool {
        self.capabilities.pointer(capability) == Some(&Value::Bool(true))
    }

    /// Whether the list at this JSON pointer has `item`.
    pub fn lists(&self, capability: &str, item: &str) -> bool {
        let list = self
            .capabilities
            .pointer(capability)
            .and_then(Value::as_array);
        list.is_some_and(|list| list.iter().any(|it| it == item))
    }

    pub fn runs(&self, command: &str) -> bool {
        (self.commands.as_array()).is_some_and(|list| list.iter().any(|it| it == command))
    }

    /// Paragraphs of plain text, as `MarkupContent` in a format from the list at `formats`.
    /// With `has_heading`, the first is bold.
    pub fn markup(&self, formats: &str, paragraphs: &[&str], has_heading: bool) -> Value {
        let paragraphs = paragraphs.iter().filter(|text| !text.trim().is_empty());
        if !self.lists(formats, "markdown") {
            let value = Vec::from_iter(paragraphs.copied()).join("\n\n");
            return json!({ "kind": "plaintext", "value": value });
        }
        let mut paragraphs = Vec::from_iter(paragraphs.map(|text| as_markdown(text)));
        if let Some(heading) = paragraphs.first_mut().filter(|_| has_heading) {
            *heading = format!("**{heading}**");
        }
        json!({ "kind": "markdown", "value": paragraphs.join("\n\n") })
    }
}

/// Markdown that shows `text` on one line, and makes no link, picture or tag of it.
fn as_markdown(text: &str) -> String {
    let mut markdown = String::new();
    for character in Vec::from_iter(text.split_whitespace()).join(" ").chars() {
        if character.is_ascii_punctuation() && !",;?'\"/%".contains(character) {
            markdown.push('\\');
        }
        markdown.push(if character.is_control() {
            '\u{fffd}'
        } else {
            character
        });
    }
    markdown
}
