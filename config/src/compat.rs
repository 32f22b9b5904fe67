//! Released items that have a successor.

/// The first halves of the finding codes of the first release.
#[deprecated(note = "use `family_names`, which has the later families too")]
pub const FAMILIES: [&str; 9] = [
    "xml",
    "schema",
    "relaxng",
    "schematron",
    "identity",
    "pointer",
    "workflow",
    "file",
    "push",
];
