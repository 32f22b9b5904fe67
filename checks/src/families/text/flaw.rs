//! What a text check finds in a value, and how that becomes a finding in the file.

use std::ops::Range;

use corpus_finding::{Code, Edit, Finding, Fix, Place, Suggestion, SuggestionKind};
use corpus_xml::{Node, escaped};

use super::private_use::is_private;
use crate::model::surroundings;
use crate::settings::Locator;

/// Some bytes of a node's value that are probably a mistake.
pub(super) struct Flaw<'a> {
    code: Code,
    node: Node<'a>,
    bytes: Range<usize>,
    message: String,
    suggestion: Option<Suggestion>,
    /// Best first.
    replacements: Vec<Replacement>,
}

struct Replacement {
    title: String,
    text: String,
    is_safe: bool,
}

impl<'a> Flaw<'a> {
    pub fn new(code: Code, node: Node<'a>, bytes: Range<usize>, message: String) -> Self {
        Self {
            code,
            node,
            bytes,
            message,
            suggestion: None,
            replacements: Vec::new(),
        }
    }

    /// Adds a fix that changes the transcribed text, and so is not safe.
    pub fn or_write(mut self, text: impl Into<String>, title: String) -> Self {
        self.replacements.push(Replacement {
            title,
            text: text.into(),
            is_safe: false,
        });
        self
    }

    /// Adds a value that was probably meant, with its fix. The message names the first.
    pub fn or_meant(mut self, text: String, is_safe: bool) -> Self {
        let suggestion = Suggestion::new(SuggestionKind::Value, &text);
        self.replacements.push(Replacement {
            title: suggestion.fix(Vec::new()).title,
            text,
            is_safe,
        });
        self.suggestion.get_or_insert(suggestion);
        self
    }
}

/// The flaws of one document: as many as may be listed, and one more to show that there are others.
pub(super) struct Flaws<'a> {
    all: Vec<Flaw<'a>>,
    most: usize,
}

impl<'a> Flaws<'a> {
    pub fn new(most: usize) -> Self {
        Self {
            all: Vec::new(),
            most,
        }
    }

    pub fn is_full(&self) -> bool {
        self.all.len() > self.most
    }

    pub fn add(&mut self, flaw: Flaw<'a>) {
        if !self.is_full() {
            self.all.push(flaw);
        }
    }

    /// The findings, node by node.
    pub fn into_findings(mut self, locator: &Locator) -> Vec<Finding> {
        // The flaws of one code never overlap, so one pass over a value finds them all in the file.
        let group = |flaw: &Flaw<'_>| (flaw.node.id(), flaw.code.name());
        self.all.sort_by_key(|flaw| (group(flaw), flaw.bytes.start));
        let mut findings = Vec::with_capacity(self.all.len());
        for flaws in self.all.chunk_by(|one, other| group(one) == group(other)) {
            let node = flaws[0].node;
            let (path, around) = (locator.place(&node.location()).path, surroundings(node));
            let parts = node.value_parts(flaws.iter().map(|flaw| flaw.bytes.clone()));
            let quote = parts.first().and_then(|part| part.quote());
            for (flaw, part) in flaws.iter().zip(parts) {
                let range = part.range();
                let possible = flaw.replacements.iter().filter(|_| part.is_replaceable());
                let fixes = possible.map(|replacement| {
                    let edit = Edit::new(&path, range, escaped(&replacement.text, quote));
                    Fix::new(&replacement.title, vec![edit]).safe_if(replacement.is_safe)
                });
                let mut finding =
                    Finding::new(flaw.code, Place::at(&path, range.start), &flaw.message)
                        .with_range(range)
                        .with_cause(&node.value()[flaw.bytes.clone()])
                        .with_fixes(fixes);
                (finding.node, finding.surroundings) = (Some(node.id().into()), around);
                findings.push(match &flaw.suggestion {
                    Some(suggestion) => finding.with_suggestion(suggestion.clone()),
                    None => finding,
                });
            }
        }
        findings
    }
}

/// `U+00AD SOFT HYPHEN`. Control and private-use characters have no name in Unicode.
pub(super) fn named(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    match unicode_names2::name(character) {
        _ if character.is_control() => format!("{code} (a control character)"),
        _ if is_private(character) => format!("{code} (a private-use character)"),
        Some(name) => format!("{code} {name}"),
        None => code,
    }
}
