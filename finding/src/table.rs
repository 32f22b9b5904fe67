//! The table of codes. `corpus explain`, SARIF, the manual's tests and every policy read it.
//!
//! A row has the variant, the name, the family, the usual severity and the traits, and then the
//! summary. A name is part of the contract, and is never changed or removed.

use serde::{Deserialize, Serialize};

use crate::code::{Row, Trait};
use crate::{Family, Severity};

macro_rules! codes {
    ($($variant:ident $name:literal $family:ident $severity:ident [$($trait:ident),*] $summary:literal)*) => {
        /// A kind of finding.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Code {
            /// A name that another program gave to a finding of its own. No check gives it.
            #[default]
            Unlisted,
            $(#[doc = $summary] $variant,)*
        }

        impl Code {
            /// Every code that a check can give, family by family.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn row(self) -> &'static Row {
                match self {
                    Self::Unlisted => &UNLISTED,
                    $(Self::$variant => &Row {
                        name: $name,
                        family: Family::$family,
                        severity: Severity::$severity,
                        traits: &[$(Trait::$trait),*],
                        summary: $summary,
                    },)*
                }
            }
        }
    };
}

const UNLISTED: Row = Row {
    name: "unlisted/unlisted",
    family: Family::Unlisted,
    severity: Severity::Error,
    traits: &[],
    summary: "Another program made this finding.",
};

codes! {
    BareAmpersand "xml/bare-ampersand" Xml Error [RangeIsFault]
        "An \"&\" does not begin a reference such as \"&amp;\"."
    BareLessThan "xml/bare-less-than" Xml Error [RangeIsFault]
        "A \"<\" does not begin a tag."
    Catalog "xml/catalog" Xml Error []
        "An XML catalog cannot be used."
    DuplicateAttribute "xml/duplicate-attribute" Xml Error [RangeIsFault]
        "A tag has the same attribute twice."
    DuplicateXmlId "xml/duplicate-id" Xml Error [RangeIsFault, Clash]
        "Two elements of one document have the same xml:id."
    EmptyFile "xml/empty-file" Xml Error []
        "The file has no content."
    Encoding "xml/encoding" Xml Error []
        "The file is not in the encoding that it declares, or that encoding is unknown."
    EncodingMismatch "xml/encoding-mismatch" Xml Warning []
        "The file can be read, but is probably not in the encoding that it declares."
    EntityUnavailable "xml/entity-unavailable" Xml Error []
        "A DTD or an entity file cannot be read."
    ForbiddenCharacter "xml/forbidden-character" Xml Error [RangeIsFault]
        "The file has a character that XML does not allow."
    LfsPointer "xml/lfs-pointer" Xml Error []
        "The file is a Git LFS pointer and not the real content."
    XmlLimit "xml/limit" Xml Error [Limit, StopsCheck]
        "The file is too large or too deeply nested to be checked."
    MergeConflict "xml/merge-conflict" Xml Error []
        "The file has the markers of a git merge conflict."
    MismatchedTag "xml/mismatched-tag" Xml Error []
        "An end tag is missing, or does not match the open element."
    ModelLine "xml/model-line" Xml Warning []
        "An xml-model line lacks a space between two of its parts."
    Namespace "xml/namespace" Xml Error []
        "A prefix is not declared, or a namespace declaration is wrong."
    NoNamespace "xml/no-namespace" Xml Error []
        "The root element is not in the TEI namespace."
    NotWellFormed "xml/not-well-formed" Xml Error []
        "The file breaks a basic rule of XML."
    TeiP4 "xml/tei-p4" Xml Error []
        "The file is in TEI P4, the version before P5."
    TextBeforeDeclaration "xml/text-before-declaration" Xml Error []
        "Something comes before the XML declaration."
    UndeclaredEntity "xml/undeclared-entity" Xml Error [RangeIsFault]
        "The text uses an entity that is not declared."
    XIncludeFallback "xml/xinclude-fallback" Xml Warning []
        "An included file was not available, so its fallback was checked instead."
    XIncludeInvalid "xml/xinclude-invalid" Xml Error []
        "An include breaks the rules of XInclude."
    XIncludeLoop "xml/xinclude-loop" Xml Error []
        "A file or an element includes itself."
    XIncludeUnavailable "xml/xinclude-unavailable" Xml Error []
        "What an include names cannot be found or read."
    XIncludeUnsupported "xml/xinclude-unsupported" Xml Error []
        "An include uses a kind of xpointer that is not supported."

    NoSchema "schema/none" Schema Error []
        "The document has no schema, so it was not validated."
    SchemaUnavailable "schema/unavailable" Schema Error []
        "A schema, or a file that it needs, cannot be read."
    SchemaInvalid "schema/invalid" Schema Error []
        "The schema itself has a mistake."
    SchemaUnsupported "schema/unsupported" Schema Error []
        "The schema uses a language or a feature that is not supported."
    NoRules "schema/no-rules" Schema Warning []
        "A Schematron schema has no rules."
    OddMistake "schema/odd" Schema Warning []
        "The ODD has a mistake, or the TEI's own tools read it differently."
    SchemaOutdated "schema/outdated" Schema Warning []
        "A generated schema is older than its ODD."
    SchemaLimit "schema/limit" Schema Error [Limit]
        "The schema is too large or too deeply nested."

    ElementNotAllowed "relaxng/element-not-allowed" RelaxNg Error [RangeIsFault, RejectsElement]
        "The schema does not allow this element here."
    AttributeNotAllowed "relaxng/attribute-not-allowed" RelaxNg Error [RangeIsFault]
        "The schema does not allow this attribute here."
    TextNotAllowed "relaxng/text-not-allowed" RelaxNg Error [RangeIsFault]
        "The schema does not allow text here."
    MissingElement "relaxng/missing-element" RelaxNg Error [RejectsElement]
        "An element lacks a child that the schema requires."
    MissingAttribute "relaxng/missing-attribute" RelaxNg Error []
        "An element lacks an attribute that the schema requires."
    InvalidValue "relaxng/invalid-value" RelaxNg Error [RangeIsFault]
        "The schema does not allow this value."
    DuplicateId "relaxng/duplicate-id" RelaxNg Error [RangeIsFault, Clash]
        "Two attributes of the type ID have the same value."
    UnknownId "relaxng/unknown-id" RelaxNg Error [RangeIsFault]
        "An attribute of the type IDREF names an identifier that does not exist."
    ExampleIsValid "relaxng/example-is-valid" RelaxNg Warning []
        "An example in an ODD is marked as invalid, but is valid."
    RelaxNgLimit "relaxng/limit" RelaxNg Error [Limit, StopsCheck]
        "The check against the grammar stopped before the end of the document."

    XsdElementNotAllowed "xsd/element-not-allowed" Xsd Error [RangeIsFault, RejectsElement]
        "The XSD does not allow this element here."
    XsdAttributeNotAllowed "xsd/attribute-not-allowed" Xsd Error [RangeIsFault]
        "The XSD does not allow this attribute here."
    XsdTextNotAllowed "xsd/text-not-allowed" Xsd Error [RangeIsFault]
        "The XSD does not allow text here."
    XsdMissingElement "xsd/missing-element" Xsd Error [RejectsElement]
        "An element lacks a child that the XSD requires."
    XsdMissingAttribute "xsd/missing-attribute" Xsd Error []
        "An element lacks an attribute that the XSD requires."
    XsdInvalidValue "xsd/invalid-value" Xsd Error [RangeIsFault]
        "The XSD does not allow this value."
    XsdDuplicateId "xsd/duplicate-id" Xsd Error [RangeIsFault, Clash]
        "Two attributes of the type ID have the same value."
    XsdUnknownId "xsd/unknown-id" Xsd Error [RangeIsFault]
        "An attribute of the type IDREF names an identifier that does not exist."
    XsdInvalidType "xsd/invalid-type" Xsd Error []
        "The attribute xsi:type is missing, or names a type that is not allowed here."
    XsdInvalidKey "xsd/invalid-key" Xsd Error []
        "An element does not have exactly one value for a key of the XSD."
    XsdDuplicateKey "xsd/duplicate-key" Xsd Error [RangeIsFault, Clash]
        "Two elements have the same value, which the XSD requires to be unique."
    XsdUnknownKey "xsd/unknown-key" Xsd Error [RangeIsFault]
        "A reference names a key that does not exist."
    XsdAssert "xsd/assert" Xsd Error []
        "An assertion of the XSD requires something that is not true here."
    XsdLimit "xsd/limit" Xsd Error [Limit, StopsCheck]
        "The check against the XSD stopped before the end of the document."

    DtdElementNotAllowed "dtd/element-not-allowed" Dtd Error [RangeIsFault, RejectsElement]
        "The DTD does not allow this element here."
    DtdAttributeNotAllowed "dtd/attribute-not-allowed" Dtd Error [RangeIsFault]
        "The DTD does not allow this attribute here."
    DtdTextNotAllowed "dtd/text-not-allowed" Dtd Error [RangeIsFault]
        "The DTD does not allow text here."
    DtdMissingElement "dtd/missing-element" Dtd Error [RejectsElement]
        "An element lacks a child that the DTD requires."
    DtdMissingAttribute "dtd/missing-attribute" Dtd Error []
        "An element lacks an attribute that the DTD requires."
    DtdInvalidValue "dtd/invalid-value" Dtd Error [RangeIsFault]
        "The DTD does not allow this value."
    DtdDuplicateId "dtd/duplicate-id" Dtd Error [RangeIsFault, Clash]
        "Two attributes of the type ID have the same value."
    DtdUnknownId "dtd/unknown-id" Dtd Error [RangeIsFault]
        "An attribute of the type IDREF names an identifier that does not exist."
    DtdStandalone "dtd/standalone" Dtd Error []
        "The file says that it is standalone, but depends on its external DTD."
    DtdLimit "dtd/limit" Dtd Error [Limit, StopsCheck]
        "The check against the DTD stopped before the end of the document."

    Assert "schematron/assert" Schematron Error []
        "A Schematron rule requires something that is not true here."
    Report "schematron/report" Schematron Error []
        "A Schematron rule found something that it looks for."
    SchematronEvaluation "schematron/evaluation" Schematron Error [RuleFailed]
        "A Schematron rule failed to run here."
    SchematronLimit "schematron/limit" Schematron Error [Limit, StopsCheck]
        "The Schematron check stopped before the end of the document."

    IdentifierMismatch "identity/mismatch" Identity Error []
        "An identifier does not agree with the file name or with another identifier."
    IdentifierNoMatch "identity/no-match" Identity Error []
        "An identifier does not have the required form."
    IdentifierMissing "identity/missing" Identity Error []
        "A required identifier is missing or empty."
    IdentifierDuplicate "identity/duplicate" Identity Error [Clash]
        "An identifier that must be unique is used twice."
    PathNoMatch "identity/path" Identity Error [NoSource]
        "The file's path does not have the required form."
    IdentifierRemoved "identity/id-removed" Identity Error [NoSource, AcceptedHistory]
        "A permanent identifier is no longer in the corpus."
    IdentityEvaluation "identity/evaluation" Identity Error [RuleFailed]
        "An identity rule failed to run on this document."
    IdentityLimit "identity/limit" Identity Error [Limit, StopsCheck]
        "The identity check stopped before the end of the document."

    Dangling "pointer/dangling" Pointer Error [RangeIsFault]
        "A pointer is empty, or its target does not exist."
    BadPrefix "pointer/bad-prefix" Pointer Error [RangeIsFault]
        "A pointer's prefix is not defined, or the pointer does not fit the definition."
    Placeholder "pointer/placeholder" Pointer Warning [RangeIsFault]
        "A pointer is a placeholder for a target that is not known yet."
    PointerUnchecked "pointer/unchecked" Pointer Warning [RangeIsFault]
        "A pointer is of a kind that is not checked."
    UnreadableTarget "pointer/unreadable-target" Pointer Warning []
        "Pointers lead into a file that cannot be read as XML."
    PointerEvaluation "pointer/evaluation" Pointer Error [RuleFailed]
        "A pointer rule failed to run on this document."
    PointerLimit "pointer/limit" Pointer Error [Limit, StopsCheck]
        "The pointer check stopped before the end of the document."

    HouseRuleFailed "rule/failed" Rule Error []
        "The document breaks a house rule of corpus.toml."
    HouseRuleEvaluation "rule/evaluation" Rule Error [RuleFailed]
        "A house rule failed to run here."
    HouseRuleLimit "rule/limit" Rule Error [Limit, StopsCheck]
        "The house rules stopped before the end of the document."

    ReplacementCharacter "text/replacement-character" Text Warning [RangeIsFault]
        "The character U+FFFD stands where another character was lost."
    InvisibleCharacter "text/invisible-character" Text Warning [RangeIsFault]
        "The text has a soft hyphen or another character that cannot be seen."
    PrivateUse "text/private-use" Text Warning [RangeIsFault]
        "A private-use character is not declared."
    Mojibake "text/mojibake" Text Warning [RangeIsFault]
        "Some text was encoded as UTF-8 twice."
    MixedScript "text/mixed-script" Text Warning [RangeIsFault]
        "A Greek or Cyrillic word has a Latin letter, or the reverse."
    LanguageTag "text/language-tag" Text Warning [RangeIsFault]
        "A language tag is not in the IANA registry, or has been replaced."
    TextLimit "text/limit" Text Error [Limit, StopsCheck]
        "The text checks stopped before the end of the document."

    UnknownStep "workflow/unknown-step" Workflow Error []
        "A status value is not a step of the workflow."
    UnknownTrack "workflow/unknown-track" Workflow Error []
        "An entry names a track that does not exist, or that does not have the entry's step."
    SkippedStep "workflow/skipped-step" Workflow Error []
        "A track skips a step that it must not skip."
    EarlyAmend "workflow/early-amend" Workflow Error []
        "An amendment is recorded before anything was approved."
    BadDate "workflow/bad-date" Workflow Error []
        "The date of an entry is not a date, or is in the future."
    NoStatus "workflow/no-status" Workflow Warning []
        "The document records no step yet."
    StatusMismatch "workflow/status-mismatch" Workflow Warning []
        "The status of revisionDesc differs from that of the latest entry."
    EntryOrder "workflow/entry-order" Workflow Warning []
        "The entries are not in the order that the project has chosen."
    HistoryRewritten "workflow/history-rewritten" Workflow Error [AcceptedHistory]
        "An accepted entry was removed or changed."
    ChangedAfterApproval "workflow/changed-after-approval" Workflow Error [AcceptedHistory]
        "Approved content was changed, and no new entry records it."
    ApprovedWithErrors "workflow/approved-with-errors" Workflow Error []
        "A track moves to its last step in a document that has errors."
    NotAnApprover "workflow/not-an-approver" Workflow Error [Rights]
        "The person who pushes is not allowed to record this step."
    WorkflowEvaluation "workflow/evaluation" Workflow Error [RuleFailed]
        "An XPath of the workflow failed to run on this document."
    WorkflowLimit "workflow/limit" Workflow Error [Limit, StopsCheck]
        "The workflow check stopped before the last entry."

    NameCollision "file/name-collision" File Error [NoSource]
        "Two names in one folder are the same on Windows or macOS."
    ReservedName "file/reserved-name" File Error [NoSource]
        "Windows cannot create a file with this name."
    NotNfc "file/not-nfc" File Warning []
        "Some text is not in Unicode's composed form (NFC)."
    Symlink "file/symlink" File Error [NoSource]
        "A symbolic link cannot be followed."
    Submodule "file/submodule" File Warning [NoSource]
        "The files of a submodule were not checked."
    NoCollection "file/no-collection" File Warning [NoSource]
        "A TEI file was not checked, because no collection matches it."
    Unreadable "file/unreadable" File Error [NoSource, StopsCheck]
        "The file could not be read."
    InternalError "file/internal-error" File Error [NoSource, StopsCheck]
        "The program itself failed on this file."

    ReplaceRef "push/replace-ref" Push Error [NoSource, Rights]
        "The push has a ref under refs/replace/, which could hide what was checked."
    RootMissing "push/root-missing" Push Error [NoSource, Rights]
        "The corpus is not in the folder where the server looks for it."
    RulesChanged "push/rules-changed" Push Error [NoSource, Rights]
        "The push changes the rules, which only maintainers may do."
    RulesInvalid "push/rules-invalid" Push Error []
        "The pushed corpus.toml or corpus.lock has a mistake."
    LeftCollections "push/left-collections" Push Warning [NoSource]
        "A document was moved to a path where it is no longer checked."
    SchemaDropped "push/schema-dropped" Push Warning [NoSource]
        "A document no longer names a schema that it was checked against."
}
