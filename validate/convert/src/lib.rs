//! Writes a RELAX NG grammar in other schema languages. This crate is internal to `corpus`.
//!
//! [`flatten`] makes one document of a grammar's files. A [`Schema`] writes such a document in each
//! [`Format`]. The grammar must be one that `corpus-relaxng` has compiled without a fault.

mod analysis;
mod compact;
mod dtd;
mod expressions;
mod flatten;
mod markup;
mod model;
mod prefixes;
mod xml;
mod xsd;

use corpus_xml::{Document, uri};

pub use compact::compact_declaration;
pub use expressions::{expression_pieces, is_expression, with_escaped_hyphens};
pub use flatten::flatten;

/// Words that each notice about a generated file has.
pub const GENERATED_MARK: &str = "corpus schema compile";

/// What the notice begins with that names the sources of a generated file.
pub const STAMP_MARK: &str = "corpus-sources:";

/// A schema language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// RELAX NG in the XML syntax, with the rules embedded.
    Rng,
    /// RELAX NG in the compact syntax, with the rules embedded.
    Rnc,
    /// Schematron.
    Sch,
    /// W3C XML Schema 1.0.
    Xsd,
    /// A DTD.
    Dtd,
}

impl Format {
    /// Every format.
    pub const ALL: [Format; 5] = [
        Format::Rng,
        Format::Rnc,
        Format::Sch,
        Format::Xsd,
        Format::Dtd,
    ];

    /// The usual extension of its files, which is also the name of its option.
    pub fn extension(self) -> &'static str {
        match self {
            Format::Rng => "rng",
            Format::Rnc => "rnc",
            Format::Sch => "sch",
            Format::Xsd => "xsd",
            Format::Dtd => "dtd",
        }
    }
}

/// A schema in one [`Format`].
#[non_exhaustive]
pub struct Written {
    /// The content of the file that was asked for.
    pub text: String,
    /// The name and the content of each other file that it needs in its folder.
    pub companions: Vec<(String, String)>,
    /// The places where the language cannot help refusing something that the grammar allows.
    pub warnings: Vec<String>,
}

/// What is written.
pub struct Schema<'a> {
    grammar: &'a Document,
    rules: Option<&'a Document>,
    notices: Vec<String>,
}

impl<'a> Schema<'a> {
    /// A `grammar` that refers to no other file, and the Schematron `rules` that are not in it.
    pub fn new(grammar: &'a Document, rules: Option<&'a Document>) -> Self {
        Schema {
            grammar,
            rules,
            notices: Vec::new(),
        }
    }

    /// Adds a line to the comments that a file begins with. A companion has only the first.
    #[must_use]
    pub fn with_notice(mut self, notice: String) -> Self {
        self.notices.push(notice);
        self
    }

    /// The schema for a file at `uri`, from which it must find what the rules include.
    pub fn write(&self, format: Format, uri: &str) -> Written {
        let text = match format {
            Format::Rng => xml::file(&self.grammar_at(uri), &self.notices),
            Format::Rnc => compact::file(&self.grammar_at(uri), &self.notices),
            Format::Sch => xml::file(&self.rules_at(uri), &self.notices),
            Format::Xsd => {
                let path = uri::to_path(uri).or_else(|| uri::host_path(uri));
                let name = path.as_deref().unwrap_or(uri).rsplit('/').next();
                return xsd::files(self.grammar, &self.notices, name.unwrap_or_default());
            }
            Format::Dtd => return dtd::file(self.grammar, &self.notices),
        };
        Written {
            text,
            companions: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn grammar_at(&self, uri: &str) -> Document {
        let rules = self.rules.and_then(Document::root_element);
        let embedded = rules.into_iter().flat_map(|root| root.child_elements());
        xml::indented(self.grammar, embedded.collect(), uri)
    }

    fn rules_at(&self, uri: &str) -> Document {
        match self.rules {
            Some(rules) => xml::indented(rules, Vec::new(), uri),
            None => xml::indented(&flatten::embedded_rules(self.grammar), Vec::new(), uri),
        }
    }
}
