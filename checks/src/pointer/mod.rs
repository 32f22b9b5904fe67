//! Pointer rules, and what files offer to them as targets.

pub(crate) mod dangling;
mod prefixes;
mod reading;

use corpus_config::ConfigError;
use corpus_xml::{Document, NodeKind, ns};
use corpus_xpath::Expression;
use regex::Regex;

pub use self::prefixes::{Expansion, Prefixes};
pub(crate) use self::reading::check;
use crate::facts::{Fact, Role, Space};
use crate::file_result::FileResult;
use crate::globs::Globs;
use crate::identity::{comparable, select_values};
use crate::rules::{Compiler, Rules};
use crate::snapshot::has_extension;

const EVERY_ID: &str = "//@xml:id";

pub(crate) struct PointerRule {
    source: String,
    select: Expression,
    lookup: Lookup,
    strip: Vec<String>,
    is_list: bool,
    placeholders: Vec<Regex>,
}

enum Lookup {
    Uri,
    OwnDocument(Box<Expression>),
    /// The number of a [`KeySpace`].
    Keys(usize),
}

/// The values that an XPath selects in a set of files.
pub(crate) struct KeySpace {
    pub space: Space,
    /// The file patterns as they were written.
    pub description: String,
    pub files: Globs,
    target_source: String,
    target: Expression,
}

impl PointerRule {
    pub fn compile(
        rule: &corpus_config::PointerRule,
        spaces: &mut Vec<KeySpace>,
        compiler: &Compiler<'_>,
    ) -> Result<Self, ConfigError> {
        let target_source = rule
            .target
            .as_ref()
            .map_or(EVERY_ID, |target| target.as_str());
        let target = compiler.xpath(rule.target.as_ref().unwrap_or(&rule.select), target_source)?;
        let lookup = match (&rule.files, &rule.target) {
            (None, None) => Lookup::Uri,
            (None, Some(_)) => Lookup::OwnDocument(Box::new(target)),
            (Some(files), _) => {
                let description = files
                    .iter()
                    .map(|file| file.as_str())
                    .collect::<Vec<_>>()
                    .join(", ");
                let is_same = |other: &KeySpace| {
                    other.description == description && other.target_source == target_source
                };
                let index = spaces.iter().position(is_same).unwrap_or(spaces.len());
                if index == spaces.len() {
                    let (space, files) = (Space::keys(index), compiler.globs(files)?);
                    spaces.push(KeySpace {
                        space,
                        description,
                        files,
                        target_source: target_source.to_owned(),
                        target,
                    });
                }
                Lookup::Keys(index)
            }
        };
        Ok(Self {
            source: rule.select.to_string(),
            select: compiler.xpath(&rule.select, &rule.select)?,
            lookup,
            strip: rule.strip.clone(),
            is_list: rule.list.unwrap_or(true),
            placeholders: rule
                .placeholders
                .iter()
                .map(|pattern| compiler.regex(pattern))
                .collect::<Result<_, _>>()?,
        })
    }

    pub fn resolves_uris(&self) -> bool {
        matches!(self.lookup, Lookup::Uri)
    }
}

/// Whether pointers of the form `path#id` are looked up among the `xml:id`s of `path`.
fn offers_anchors(path: &str, rules: &Rules) -> bool {
    rules.resolves_uris() && (has_extension(path, "xml") || rules.collection_of(path).is_some())
}

/// Whether the file must be parsed for its targets, even if it is no document.
pub(crate) fn holds_targets(path: &str, rules: &Rules) -> bool {
    offers_anchors(path, rules) || key_spaces_of(path, rules).next().is_some()
}

fn key_spaces_of<'a>(path: &str, rules: &'a Rules) -> impl Iterator<Item = &'a KeySpace> {
    rules
        .key_spaces
        .iter()
        .filter(move |keys| rules.runs("pointer") && keys.files.matches(path))
}

fn xml_ids(document: &Document) -> impl Iterator<Item = &str> {
    let ids = document
        .nodes()
        .filter(|node| node.kind() == NodeKind::Attribute && node.has_name(ns::XML, "id"));
    ids.map(|id| id.value().trim())
}

/// Records what the file offers to pointers. `document` is `None` if it could not be parsed.
pub(crate) fn collect_targets(document: Option<&Document>, rules: &Rules, result: &mut FileResult) {
    let FileResult { path, facts, .. } = result;
    if offers_anchors(path, rules) {
        let space = Space::anchors(&comparable(path));
        match document {
            Some(document) => facts.extend(
                xml_ids(document).map(|id| Fact::of_file(Role::Target, space, &comparable(id))),
            ),
            None => facts.push(Fact::unreadable(space)),
        }
    }
    for keys in key_spaces_of(path, rules) {
        match document.map(|document| select_values(&keys.target, document, rules)) {
            Some(Ok(values)) => facts.extend(
                values
                    .iter()
                    .map(|(_, value)| Fact::of_file(Role::Target, keys.space, value)),
            ),
            _ => facts.push(Fact::unreadable(keys.space)),
        }
    }
}
