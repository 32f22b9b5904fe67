//! What a check has to say.

use std::hash::{Hash, Hasher};

use corpus_xml::{Node, ns};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

/// How much a finding matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// It fails the check.
    Error,
    /// It deserves a look.
    Warning,
    /// It is a remark.
    Info,
}

impl Severity {
    /// The word used in output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Info => "info",
        }
    }
}

impl From<corpus_xml::Severity> for Severity {
    fn from(severity: corpus_xml::Severity) -> Self {
        match severity {
            corpus_xml::Severity::Error => Self::Error,
            corpus_xml::Severity::Warning => Self::Warning,
            corpus_xml::Severity::Info => Self::Info,
        }
    }
}

/// A position in a file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    /// Relative to the corpus root, or the URL of a remote schema.
    pub path: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters.
    pub column: u32,
}

impl Place {
    /// The place of what concerns a file as a whole.
    pub fn start_of(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            line: 1,
            column: 1,
        }
    }
}

/// One thing that is wrong, or worth saying.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// Where it is.
    pub place: Place,
    /// How much it matters.
    pub severity: Severity,
    /// `family/name`.
    pub code: String,
    /// What is wrong and what to do.
    pub message: String,
    /// Longer help for people.
    pub hint: Option<String>,
    /// The other places that it is about.
    pub related: Vec<Place>,
    /// The including document, when the place lies in an included file.
    pub document: Option<String>,
    /// Whether a change brought it. `None` where no change was judged.
    pub new: Option<bool>,
    /// The same for findings of one kind about the same thing, wherever they stand.
    pub cause: u64,
    pub(crate) surroundings: Surroundings,
}

impl Finding {
    /// An error whose cause is its message.
    pub fn error(code: &str, place: Place, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            place,
            severity: Severity::Error,
            code: code.to_owned(),
            cause: digest((code, &message)),
            message,
            hint: None,
            related: Vec::new(),
            document: None,
            new: None,
            surroundings: Surroundings::default(),
        }
    }

    /// A warning whose cause is its message.
    pub fn warning(code: &str, place: Place, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, place, message)
        }
    }

    /// Adds longer help.
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            ..self
        }
    }

    /// Names what tells this finding from others of its code, when the message says more than that.
    pub(crate) fn with_cause(self, cause: impl Hash) -> Self {
        Self {
            cause: digest((&self.code, cause)),
            ..self
        }
    }

    /// The first half of the code.
    pub fn family(&self) -> &str {
        self.code.split('/').next().unwrap_or_default()
    }

    /// Whether it fails the check.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether it says that the file, or the rest of it, was not looked at.
    pub(crate) fn ends_check(&self) -> bool {
        let is_limit = self.code.ends_with("/limit") && self.family() != "schema";
        is_limit || self.code == "file/unreadable" || self.code == "file/internal-error"
    }

    /// The path of the document that it counts against.
    pub fn document_path(&self) -> &str {
        self.document.as_deref().unwrap_or(&self.place.path)
    }

    /// Records that this was met in checking the document at `path`.
    pub(crate) fn in_document(mut self, path: &str) -> Self {
        if self.place.path != path && self.family() != "schema" {
            self.document = Some(path.to_owned());
        }
        self
    }

    /// Puts findings in output order: path, line, column, code.
    pub fn sort(findings: &mut [Self]) {
        findings.sort_by(|a, b| {
            (&a.place, &a.code, &a.document).cmp(&(&b.place, &b.code, &b.document))
        });
    }
}

/// What lies around a finding, to recognize it after its lines have moved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Surroundings {
    /// The element's attributes and the beginning of its text.
    pub content: u64,
    /// The names of its ancestors, and the nearest `xml:id` below the root.
    pub position: u64,
}

impl Surroundings {
    /// Enough to tell siblings apart, and little enough for a file with 100,000 findings.
    const SAMPLE: usize = 24;

    pub fn of(node: Node<'_>) -> Self {
        let mut line = std::iter::once(node)
            .chain(node.ancestors())
            .filter(|node| node.is_element());
        let Some(element) = line.next() else {
            return Self::default();
        };

        let mut content = Xxh3Default::new();
        let attributes = element.attributes().take(Self::SAMPLE);
        let each = attributes.map(|attribute| digest((attribute.local_name(), attribute.value())));
        each.fold(0, u64::wrapping_add).hash(&mut content);
        let texts = element
            .descendants()
            .take(Self::SAMPLE * 4)
            .filter(|node| node.is_text());
        let words = texts.flat_map(|text| text.value().split_ascii_whitespace());
        words
            .take(Self::SAMPLE)
            .for_each(|word| word.hash(&mut content));

        let mut position = Xxh3Default::new();
        for ancestor in std::iter::once(element).chain(line).take(Self::SAMPLE) {
            ancestor.local_name().hash(&mut position);
            let is_root = !ancestor.parent().is_some_and(|parent| parent.is_element());
            if let Some(id) = ancestor.attribute_ns(ns::XML, "id").filter(|_| !is_root) {
                id.hash(&mut position);
                break;
            }
        }
        Self {
            content: content.finish(),
            position: position.finish(),
        }
    }
}

/// A hash that is the same in every process.
pub(crate) fn digest(value: impl Hash) -> u64 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A value in quotes, cut short so that a message stays one readable line.
pub(crate) fn quoted(value: &str) -> String {
    match value.char_indices().nth(200) {
        Some((cut, _)) => format!("\"{}…\"", &value[..cut]),
        None => format!("\"{value}\""),
    }
}
