//! `[[collection.identity]]` in `corpus.toml`.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::text::Setting;

/// What an identifier must look like.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(from = "WrittenIdentityRule")]
#[non_exhaustive]
pub struct IdentityRule {
    /// An XPath that selects the identifiers.
    pub select: Setting,
    /// A template for the expected value.
    pub equals: Option<Setting>,
    /// A regular expression that each value must match.
    pub matches: Option<Setting>,
    /// Whether every document must have this identifier. The default is true.
    pub required: Option<bool>,
    /// Whether a value may occur only once, among rules with the same `select`.
    pub unique: bool,
    /// Whether `unique` holds only within the rule's own collection.
    pub unique_within_collection: bool,
    /// Whether a value must stay in the corpus after the server has accepted it.
    pub permanent: bool,
}

/// What an identifier must look like.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct WrittenIdentityRule {
    /// An XPath that selects the identifiers.
    select: Setting,
    /// A template for the expected value. It can use `{stem}`, `{name}`, `{dir}`, `{path}`, the named groups of `path`, and `{= XPath}`.
    equals: Option<Setting>,
    /// A regular expression that each value must match.
    matches: Option<Setting>,
    /// Whether every document must have this identifier. The default is true.
    required: Option<bool>,
    /// With `true`, a value may occur only once in the corpus, among rules with the same `select`. With "collection", only once in this collection.
    unique: Option<Unique>,
    /// Whether a value must stay in the corpus after the server has accepted it. It may move to another file.
    #[serde(default)]
    permanent: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "`unique` must be true, false or \"collection\"")]
enum Unique {
    Everywhere(bool),
    Within(Scope),
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Scope {
    Collection,
}

impl From<WrittenIdentityRule> for IdentityRule {
    fn from(written: WrittenIdentityRule) -> Self {
        Self {
            select: written.select,
            equals: written.equals,
            matches: written.matches,
            required: written.required,
            unique: written
                .unique
                .is_some_and(|it| it != Unique::Everywhere(false)),
            unique_within_collection: matches!(written.unique, Some(Unique::Within(_))),
            permanent: written.permanent,
        }
    }
}
