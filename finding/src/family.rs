//! The first halves of codes.

use std::fmt;

/// The check that a code belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The file as XML.
    Xml,
    /// A schema that is missing, broken or unsupported. Such a finding concerns many documents.
    Schema,
    /// A RELAX NG grammar.
    RelaxNg,
    /// A W3C XML Schema.
    Xsd,
    /// A DTD.
    Dtd,
    /// Schematron rules.
    Schematron,
    /// Identifiers and file names.
    Identity,
    /// References.
    Pointer,
    /// The house rules of `corpus.toml`.
    Rule,
    /// Characters and language tags.
    Text,
    /// The steps in `revisionDesc`.
    Workflow,
    /// The file as a file.
    File,
    /// A push as a whole.
    Push,
    /// The family of [`Code::Unlisted`](crate::Code::Unlisted).
    Unlisted,
}

impl Family {
    /// Every family that has codes, in the order of the manual.
    pub const ALL: &[Self] = &[
        Self::Xml,
        Self::Schema,
        Self::RelaxNg,
        Self::Xsd,
        Self::Dtd,
        Self::Schematron,
        Self::Identity,
        Self::Pointer,
        Self::Rule,
        Self::Text,
        Self::Workflow,
        Self::File,
        Self::Push,
    ];

    /// Its name in output and in settings.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Xml => "xml",
            Self::Schema => "schema",
            Self::RelaxNg => "relaxng",
            Self::Xsd => "xsd",
            Self::Dtd => "dtd",
            Self::Schematron => "schematron",
            Self::Identity => "identity",
            Self::Pointer => "pointer",
            Self::Rule => "rule",
            Self::Text => "text",
            Self::Workflow => "workflow",
            Self::File => "file",
            Self::Push => "push",
            Self::Unlisted => "unlisted",
        }
    }

    /// The family with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.name() == name)
    }

    /// Whether `--only` cannot leave it out, because every other check depends on it.
    pub fn always_runs(self) -> bool {
        matches!(self, Self::Xml | Self::Schema)
    }

    /// Whether its findings come from a grammar, in any schema language.
    pub fn is_grammar(self) -> bool {
        matches!(self, Self::RelaxNg | Self::Xsd | Self::Dtd)
    }

    /// Whether its findings come from applying a schema to a document.
    pub fn is_validation(self) -> bool {
        self.is_grammar() || self == Self::Schematron
    }

    /// Whether its findings are about the rules, and so may explain those about documents.
    pub fn is_about_rules(self) -> bool {
        matches!(self, Self::Schema | Self::Push)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
