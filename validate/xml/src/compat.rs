//! The released items that give a [`Diagnostic`] in place of a [`Finding`].

#![expect(deprecated, reason = "these are the deprecated items")]
#![allow(clippy::result_large_err, reason = "the signatures are released")]

use std::fmt;

use corpus_finding::{Finding, Place, Severity};

use crate::{Catalog, Decoded, Document, Limits, Location, NodeId, ParseOptions, Resolver, uri};

/// One finding, without its range, suggestion and fixes.
#[deprecated(note = "use `corpus_finding::Finding`")]
#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostic {
    /// `family/name`.
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong and what to do, on one line.
    pub message: String,
    /// Longer help, shown to people below the source line.
    pub hint: Option<String>,
    /// Where it is.
    pub location: Location,
    /// Other places that take part in it.
    pub related: Vec<Location>,
    /// The node of the validated document that it is about.
    pub node: Option<NodeId>,
    /// What tells this fault from others of its code, free of line numbers and of anything that
    /// depends on other places. With `None`, the message serves.
    pub cause: Option<String>,
}

impl Diagnostic {
    /// A finding that fails the check.
    pub fn error(code: &'static str, message: impl Into<String>, location: Location) -> Self {
        Self {
            code,
            severity: Severity::Error,
            message: message.into(),
            hint: None,
            location,
            related: Vec::new(),
            node: None,
            cause: None,
        }
    }

    /// A finding that lets the check pass.
    pub fn warning(code: &'static str, message: impl Into<String>, location: Location) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, message, location)
        }
    }

    /// Sets the longer help.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Adds a place that takes part in the finding.
    #[must_use]
    pub fn with_related(mut self, location: Location) -> Self {
        self.related.push(location);
        self
    }

    /// Sets the node that the finding is about.
    #[must_use]
    pub fn with_node(mut self, node: NodeId) -> Self {
        self.node = Some(node);
        self
    }

    /// Sets what tells this fault from others of its code.
    #[must_use]
    pub fn with_cause(mut self, cause: impl Into<String>) -> Self {
        self.cause = Some(cause.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Location { uri, line, column } = &self.location;
        let file = uri::display(uri);
        write!(
            formatter,
            "{file}:{line}:{column}: {}: {}",
            self.code, self.message
        )
    }
}

impl std::error::Error for Diagnostic {}

impl From<Finding> for Diagnostic {
    fn from(finding: Finding) -> Self {
        Self {
            code: finding.code().name(),
            severity: finding.severity,
            message: finding.full_message().into_owned(),
            hint: finding.hint,
            location: location_of(finding.place),
            related: finding.related.into_iter().map(location_of).collect(),
            node: finding.node.map(|index| NodeId::from_index(index as usize)),
            cause: Some(format!("{:016x}", finding.cause)),
        }
    }
}

impl From<Box<Finding>> for Diagnostic {
    fn from(finding: Box<Finding>) -> Self {
        (*finding).into()
    }
}

impl Diagnostic {
    /// Converts a list of findings.
    pub fn from_findings(findings: Vec<Finding>) -> Vec<Self> {
        findings.into_iter().map(Self::from).collect()
    }
}

fn location_of(place: Place) -> Location {
    Location {
        uri: place.path.into(),
        line: place.line,
        column: place.column,
    }
}

/// Parses the file `bytes`, whose URI is `uri`.
#[deprecated(note = "use `Document::parse`")]
pub fn parse(bytes: &[u8], uri: &str, options: &ParseOptions<'_>) -> Result<Document, Diagnostic> {
    Ok(Document::parse(bytes, uri, options)?)
}

/// Parses text with the default limits, without XInclude and without other files.
#[deprecated(note = "use `Document::parse_str`")]
pub fn parse_str(text: &str, uri: &str) -> Result<Document, Diagnostic> {
    Ok(Document::parse_str(text, uri)?)
}

/// Decodes a file by its byte order mark or XML declaration, else as UTF-8.
#[deprecated(note = "use `Decoded::new`")]
pub fn decode<'a>(bytes: &'a [u8], uri: &str) -> Result<Decoded<'a>, Diagnostic> {
    Ok(Decoded::new(bytes, uri)?)
}

/// An `xml/duplicate-id` at each `xml:id` whose value an earlier one has.
#[deprecated(note = "use `check_ids`")]
pub fn duplicate_ids(document: &Document, limits: &Limits) -> Vec<Diagnostic> {
    Diagnostic::from_findings(crate::check_ids(document, limits))
}

/// An error for a document that is meant as TEI but is not TEI P5 by its root element.
#[deprecated(note = "use `check_root`")]
pub fn diagnose_root(document: &Document) -> Option<Diagnostic> {
    crate::check_root(document).map(Diagnostic::from)
}

/// Where the first text or attribute value that is not in NFC goes wrong.
#[deprecated(note = "use `check_nfc`")]
pub fn first_non_nfc(document: &Document) -> Option<Location> {
    crate::check_nfc(document).map(|finding| location_of(finding.place))
}

impl Catalog {
    /// Reads the catalog at `uri`.
    #[deprecated(note = "use `Catalog::read`")]
    pub fn load(uri: &str, resolver: &dyn Resolver, limits: &Limits) -> Result<Self, Diagnostic> {
        Ok(Self::read(uri, resolver, limits)?)
    }
}

/// Keeps what [`Document::warnings`] lends out.
#[derive(Default)]
pub(crate) struct ConvertedWarnings(std::sync::OnceLock<Vec<Diagnostic>>);

impl Document {
    /// What the parser found that is no reason to refuse the document.
    #[deprecated(note = "use `Document::parse_warnings`")]
    pub fn warnings(&self) -> &[Diagnostic] {
        let convert = || Diagnostic::from_findings(self.parse_warnings().to_vec());
        self.converted_warnings.0.get_or_init(convert)
    }
}
