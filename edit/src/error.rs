//! Why a change cannot be made.

use corpus_finding::Point;

/// Why a change cannot be made. The text is a sentence about the file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// The bytes are not text in the file's encoding.
    #[error("{0}")]
    Undecodable(String),
    /// Decoding and encoding again would change other bytes.
    #[error("its encoding cannot be written back byte for byte; save it as UTF-8")]
    LossyEncoding,
    /// An edit was made for another version of the file.
    #[error("it has no line {} with a column {}; it may have changed in the meantime", .0.line, .0.column)]
    OutsideFile(Point),
    /// Two edits change the same text in different ways.
    #[error("two changes overlap on line {}, column {}", .0.line, .0.column)]
    Overlap(Point),
    /// The node with this name is not spelled out in a file.
    #[error("its <{0}> comes from an entity or the DTD; make the change by hand")]
    NotWritten(String),
    /// The element with this name has no parent in its file, so nothing can go beside it or take its place.
    #[error("its <{0}> is the outermost element of its file; make the change by hand")]
    Outermost(String),
    /// The element on this line holds more than a value.
    #[error("the value on line {0} is mixed with other markup; make the change by hand")]
    MixedContent(u32),
    /// No XML file can hold this character.
    #[error("XML does not allow the character U+{:04X}; leave it out", u32::from(*.0))]
    ForbiddenCharacter(char),
    /// This is not an XML name.
    #[error("\"{0}\" is not a valid XML name")]
    BadName(String),
    /// The result would not be well-formed, for this reason.
    #[error("it would not be well-formed: {0}")]
    Malformed(&'static str),
    /// Working out the edits would take too much time or memory.
    #[error("the change is too large; make it by hand")]
    TooLarge,
}
