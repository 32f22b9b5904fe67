//! What a check has to say.

use std::borrow::Cow;
use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Code, Family, Fix, Place, Severity, Suggestion, TextRange, digest};

/// One thing that is wrong, or worth saying.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// Where it is reported: an element's `<`, an attribute's name. See also [`Finding::range`].
    pub place: Place,
    /// How much it matters.
    pub severity: Severity,
    /// `family/name`.
    #[deprecated(note = "use `Finding::code()`, or `Finding::code_name()` to print it")]
    pub code: String,
    /// What is wrong and what to do. [`Finding::full_message`] adds the suggestion.
    pub message: String,
    /// Longer help for people.
    pub hint: Option<String>,
    /// The other places that it is about. [`Finding::related_ranges`] adds their ranges and labels.
    pub related: Vec<Place>,
    /// The including document, when the place lies in an included file.
    pub document: Option<String>,
    /// Whether a change brought it. `None` where no change was judged.
    pub new: Option<bool>,
    /// The same for findings of one kind about the same thing, wherever they stand.
    pub cause: u64,
    /// What lies around it.
    pub surroundings: Surroundings,
    /// The index of the node that it is about, in the document that was checked.
    pub node: Option<u32>,
    #[serde(default)]
    pub(crate) kind: Code,
    /// Empty until the check gives one.
    #[serde(default)]
    range: TextRange,
    #[serde(default)]
    details: Option<Box<Details>>,
    #[serde(default)]
    listing: Option<Listing>,
}

/// What `corpus.baseline` means for an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Listing {
    /// The file lists it, so it does not fail.
    Known,
    /// The file does not list it, so it fails although an earlier change brought it.
    Unfixed,
}

/// What few findings have, kept apart so that the others stay small.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    rule: Option<String>,
    /// One on each line. The findings of a rule share them.
    #[serde(default)]
    rule_names: Option<Arc<str>>,
    suggestion: Option<Suggestion>,
    fixes: Vec<Fix>,
    /// The range and label of each of `related`.
    labels: Vec<(TextRange, String)>,
}

/// Another place that takes part in a finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Related<'a> {
    /// Where it is.
    pub place: &'a Place,
    /// The text that is meant, in the file of `place`. It is never empty.
    pub range: TextRange,
    /// Its part in the finding, such as `first used here`.
    pub label: &'a str,
}

/// Hashes of what lies around a finding, to recognize it after its lines have moved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Surroundings {
    /// The element's attributes and the beginning of its text.
    pub content: u64,
    /// The names of its ancestors, and the nearest `xml:id` below the root.
    pub position: u64,
}

impl Surroundings {
    /// Surroundings with these hashes.
    pub fn new(content: u64, position: u64) -> Self {
        Self { content, position }
    }
}

/// `range`, or else the one character at `place`.
fn at_least_one_character(range: TextRange, place: &Place) -> TextRange {
    if range.is_empty() {
        TextRange::of_length(place.point(), 1)
    } else {
        range
    }
}

/// Making a finding.
impl Finding {
    /// A finding with its code's usual severity. Its cause is its message.
    #[expect(deprecated, reason = "the released field is kept filled")]
    pub fn new(code: Code, place: impl Into<Place>, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            place: place.into(),
            severity: code.severity(),
            code: code.name().to_owned(),
            cause: digest((code.name(), &message)),
            message,
            hint: None,
            related: Vec::new(),
            document: None,
            new: None,
            surroundings: Surroundings::default(),
            node: None,
            kind: code,
            range: TextRange::default(),
            details: None,
            listing: None,
        }
    }

    /// The same fault under another code, as when a parser's finding is about a schema.
    #[must_use]
    #[expect(deprecated, reason = "the released field is kept filled")]
    pub fn with_code(mut self, code: Code) -> Self {
        if code != self.kind {
            self.cause = digest((code.name(), self.cause));
        }
        (self.kind, self.code) = (code, code.name().to_owned());
        self
    }

    /// Sets how much it matters.
    #[must_use]
    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Sets the text that is wrong, in the file of its place.
    #[must_use]
    pub fn with_range(mut self, range: TextRange) -> Self {
        self.set_range(range);
        self
    }

    /// As [`Finding::with_range`].
    pub fn set_range(&mut self, range: TextRange) {
        self.range = range;
    }

    /// Adds longer help.
    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: Some(hint.into()),
            ..self
        }
    }

    /// Names what tells this finding from others of its code, when the message says more than that.
    /// It must be free of line numbers, and of anything that depends on other places.
    #[must_use]
    pub fn with_cause(self, cause: impl Hash) -> Self {
        Self {
            cause: digest((self.code_name(), cause)),
            ..self
        }
    }

    /// Adds another place that takes part in it. `range` lies in the file of `place`.
    #[must_use]
    pub fn with_related(
        mut self,
        place: impl Into<Place>,
        range: TextRange,
        label: impl Into<String>,
    ) -> Self {
        self.add_related(place.into(), range, label.into());
        self
    }

    /// As [`Finding::with_related`].
    pub fn add_related(&mut self, place: Place, range: TextRange, label: String) {
        let labels = &mut self.details.get_or_insert_default().labels;
        labels.resize(self.related.len(), Default::default());
        labels.push((range, label));
        self.related.push(place);
    }

    /// Sets the id of the rule that found it.
    #[must_use]
    pub fn with_rule(mut self, rule: impl Into<String>) -> Self {
        self.details.get_or_insert_default().rule = Some(rule.into());
        self
    }

    /// Sets all the names of the rule that found it, one on each line and the most exact first.
    #[must_use]
    pub fn with_rule_names(mut self, names: Arc<str>) -> Self {
        self.details.get_or_insert_default().rule_names = Some(names);
        self
    }

    /// Sets what the author probably meant.
    #[must_use]
    pub fn with_suggestion(mut self, suggestion: Suggestion) -> Self {
        self.details.get_or_insert_default().suggestion = Some(suggestion);
        self
    }

    /// Adds fixes, after the better ones.
    #[must_use]
    pub fn with_fixes(mut self, fixes: impl IntoIterator<Item = Fix>) -> Self {
        for fix in fixes {
            self.details.get_or_insert_default().fixes.push(fix);
        }
        self
    }

    /// Marks it as brought by a change, or as older.
    #[must_use]
    pub fn marked(self, is_new: bool) -> Self {
        Self {
            new: Some(is_new),
            ..self
        }
    }

    /// Records what `corpus.baseline` means for it.
    pub fn set_listing(&mut self, listing: Option<Listing>) {
        self.listing = listing;
    }

    /// Records that it was met in checking the document at `path`.
    #[must_use]
    pub fn in_document(mut self, path: &str) -> Self {
        if self.place.path != path && !self.is_about_schema() {
            self.document = Some(path.to_owned());
        }
        self
    }

    /// Renames the file of each place and edit, as from a URI to a path in the corpus.
    pub fn rename_files(&mut self, rename: impl Fn(&str) -> String) {
        let fixes = self.details.iter_mut().flat_map(|all| &mut all.fixes);
        let edited = fixes.flat_map(|fix| &mut fix.edits);
        let places = std::iter::once(&mut self.place).chain(&mut self.related);
        let paths = places.map(|place| &mut place.path);
        for path in paths.chain(edited.map(|edit| &mut edit.path)) {
            *path = rename(path);
        }
    }
}

/// Reading a finding.
impl Finding {
    /// Its kind.
    pub fn code(&self) -> Code {
        self.kind
    }

    /// `family/name`, for output.
    #[expect(deprecated, reason = "it also holds the name of an unlisted code")]
    pub fn code_name(&self) -> &str {
        &self.code
    }

    /// Whether it fails the check.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// What `corpus.baseline` means for it, if that was asked.
    pub fn listing(&self) -> Option<Listing> {
        self.listing
    }

    /// Whether `corpus.baseline` lists it.
    pub fn is_known(&self) -> bool {
        self.listing == Some(Listing::Known)
    }

    /// Whether it is a fault of a schema, which concerns every document that uses the schema.
    pub fn is_about_schema(&self) -> bool {
        self.kind.family() == Family::Schema
    }

    /// The text that is wrong, in the file of its place: the name, the value, or the one token of a
    /// list. It is never empty.
    pub fn range(&self) -> TextRange {
        at_least_one_character(self.range, &self.place)
    }

    /// Whether the check gave a range, and not only a place.
    pub fn has_range(&self) -> bool {
        !self.range.is_empty()
    }

    /// The other places that it is about.
    pub fn related_ranges(&self) -> impl Iterator<Item = Related<'_>> {
        self.related.iter().enumerate().map(|(index, place)| {
            let labelled = self.details.as_ref().and_then(|all| all.labels.get(index));
            let range = labelled.map(|(range, _)| *range).unwrap_or_default();
            Related {
                place,
                range: at_least_one_character(range, place),
                label: labelled.map_or("", |(_, label)| label),
            }
        })
    }

    /// The id of the Schematron assertion, rule or pattern that found it.
    pub fn rule(&self) -> Option<&str> {
        self.details.as_ref()?.rule.as_deref()
    }

    /// The names by which an `[[override]]` can address its rule, the most exact first.
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        let listed = self
            .details
            .as_ref()
            .and_then(|all| all.rule_names.as_deref());
        listed.or(self.rule()).unwrap_or_default().lines()
    }

    /// Its hint in two parts, if that ends in lines to copy into `corpus.toml`: the advice, and the lines.
    pub fn hint_with_settings(&self) -> Option<(&str, &str)> {
        let hint = self.hint.as_deref()?;
        let (advice, lines) = hint.split_at(hint.find("\n[[override]]\n")?);
        self.is_about_schema().then(|| (advice, lines.trim_start()))
    }

    /// What the author probably meant.
    pub fn suggestion(&self) -> Option<&Suggestion> {
        self.details.as_ref()?.suggestion.as_ref()
    }

    /// What can be done, best first.
    pub fn fixes(&self) -> &[Fix] {
        self.details.as_ref().map_or(&[], |all| &all.fixes)
    }

    /// The fix that `corpus fix` would try: a safe one, or else the best. It leaves the rules alone.
    pub fn automatic_fix(&self) -> Option<&Fix> {
        // Of the faults of schemas, only a wrong address can be a document's own.
        let is_in_rules = self.is_about_schema()
            && (self.kind != Code::SchemaUnavailable || self.place.path.ends_with(".toml"));
        let fixes = if is_in_rules { &[] } else { self.fixes() };
        fixes.iter().find(|fix| fix.safe).or(fixes.first())
    }

    /// The message as it is printed, with the suggestion at its end.
    pub fn full_message(&self) -> Cow<'_, str> {
        match self.suggestion() {
            Some(suggestion) => Cow::Owned(format!("{}; {suggestion}", self.message)),
            None => Cow::Borrowed(&self.message),
        }
    }

    /// The path of the document that it counts against.
    pub fn document_path(&self) -> &str {
        self.document.as_deref().unwrap_or(&self.place.path)
    }

    /// Puts findings in output order: path, line, column, code.
    pub fn sort(findings: &mut [Self]) {
        findings.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
    }

    /// What [`Finding::sort`] compares.
    pub fn sort_key(&self) -> impl Ord + '_ {
        (&self.place, self.code_name(), &self.document)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Place { path, line, column } = &self.place;
        let (code, message) = (self.code_name(), self.full_message());
        write!(formatter, "{path}:{line}:{column}: {code}: {message}")
    }
}

impl std::error::Error for Finding {}
