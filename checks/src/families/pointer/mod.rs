//! Pointer rules, and what files offer to them as targets.

pub(crate) mod completing;
pub(crate) mod corpus_header;
pub(crate) mod dangling;
mod file_links;
pub(crate) mod links;
mod prefixes;
pub(crate) mod reach;
mod reading;
mod redirecting;
pub(crate) mod repairs;
mod respelling;
pub(crate) mod site;
mod tokens;

use corpus_config::ConfigError;
use corpus_finding::Family;
use corpus_xml::{Document, NodeKind, ns};
use corpus_xpath::Expression;
use regex::Regex;

pub use self::prefixes::{Expansion, Prefixes};
pub(crate) use self::reading::check;
pub use self::reading::lacks_included_text;
pub use self::tokens::pointer_ranges;
use crate::model::{Fact, FileResult, Omitted, Space, comparable, has_extension};
use crate::settings::{CollectionRules, Compiler, Globs, Settings, select_values};

const EVERY_ID: &str = "//@xml:id";
/// The keys of a file that has no more than these are its own, and `key#id` leads into it.
const MOST_OWN_KEYS: usize = 3;

/// The pointer rules of a corpus. With `--only` for other families, there are none.
#[derive(Default)]
pub(crate) struct PointerRules {
    by_collection: Vec<Vec<PointerRule>>,
    key_spaces: Vec<KeySpace>,
}

struct PointerRule {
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
struct KeySpace {
    space: Space,
    /// The file patterns as they were written.
    description: String,
    files: Globs,
    target_source: String,
    target: Expression,
}

impl PointerRule {
    fn compile(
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

    fn is_placeholder(&self, pointer: &str) -> bool {
        self.placeholders.iter().any(|it| it.is_match(pointer))
    }

    /// The key that is left when a beginning that the rule lists, or `#`, is cut off.
    fn stripped<'a>(&self, pointer: &'a str) -> Option<&'a str> {
        let mut starts = self.strip.iter().map(String::as_str).chain(["#"]);
        starts.find_map(|start| pointer.strip_prefix(start))
    }
}

impl PointerRules {
    pub fn compile(settings: &Settings, compiler: &Compiler<'_>) -> Result<Self, ConfigError> {
        let mut all = Self::default();
        for collection in &settings.config.collections {
            let each = collection.pointer.iter();
            let compiled =
                each.map(|rule| PointerRule::compile(rule, &mut all.key_spaces, compiler));
            all.by_collection.push(compiled.collect::<Result<_, _>>()?);
        }
        if !settings.runs(Family::Pointer) {
            return Ok(Self::default());
        }
        Ok(all)
    }

    pub fn is_empty(&self) -> bool {
        self.by_collection.iter().all(Vec::is_empty)
    }

    fn of(&self, collection: Option<&CollectionRules>) -> &[PointerRule] {
        let rules = collection.and_then(|collection| self.by_collection.get(collection.index));
        rules.map_or(&[], Vec::as_slice)
    }

    /// The rules that look up keys, each with the number of its key space.
    fn key_rules(&self) -> impl Iterator<Item = (&PointerRule, usize)> {
        let rules = self.by_collection.iter().flatten();
        rules.filter_map(|rule| match rule.lookup {
            Lookup::Keys(index) => Some((rule, index)),
            _ => None,
        })
    }

    fn with_keys(&self, space: Space) -> impl Iterator<Item = &PointerRule> {
        let rules = self.key_rules();
        rules.filter_map(move |(rule, index)| {
            (self.key_spaces[index].space == space).then_some(rule)
        })
    }

    /// The rule whose `strip` has a URL or a prefix with which `pointer` begins. That shows a key wherever it stands.
    fn stripping(&self, pointer: &str) -> Option<(&PointerRule, usize)> {
        let fits = |start: &String| start.contains(':') && pointer.starts_with(start);
        self.key_rules()
            .find(|(rule, _)| rule.strip.iter().any(fits))
    }

    /// `pointer` without the beginning that some rule strips from its keys.
    pub fn bare_key<'a>(&self, pointer: &'a str) -> Option<&'a str> {
        self.key_rules()
            .find_map(|(rule, _)| rule.stripped(pointer))
    }

    /// The `files` of a rule that finds its targets in the file at `old`, and would not at `new`.
    pub fn files_without(&self, old: &str, new: &str) -> Option<&str> {
        let mut spaces = self.key_spaces_of(old);
        let lost = spaces.find(|keys| !keys.files.matches(new));
        lost.map(|keys| keys.description.as_str())
    }

    pub fn is_key_space(&self, space: Space) -> bool {
        self.key_spaces.iter().any(|keys| keys.space == space)
    }

    /// Whether some rule resolves pointers as URIs, so that any file may be a target.
    pub fn resolves_uris(&self) -> bool {
        let mut rules = self.by_collection.iter().flatten();
        rules.any(|rule| matches!(rule.lookup, Lookup::Uri))
    }

    /// Whether the file must be parsed for its targets, even if it is no document.
    pub fn has_targets_in(&self, path: &str, settings: &Settings) -> bool {
        self.offers_anchors(path, settings) || self.has_keys_in(path)
    }

    /// The spaces in which the file has keys.
    pub fn spaces_with_keys_from(&self, path: &str) -> impl Iterator<Item = Space> {
        self.key_spaces_of(path).map(|keys| keys.space)
    }

    /// Whether a rule names the file in its `files`, as an authority file.
    pub fn has_keys_in(&self, path: &str) -> bool {
        self.key_spaces_of(path).next().is_some()
    }

    /// Records what the file offers to pointers. `document` is `None` if it could not be parsed.
    pub fn collect_targets(
        &self,
        document: Option<&Document>,
        settings: &Settings,
        result: &mut FileResult,
    ) {
        if let Some(document) = document.filter(|_| self.resolves_uris()) {
            corpus_header::offer(document, result);
        }
        let wants_anchors = result.omitted < Omitted::AllButDefinitions;
        let FileResult { path, facts, .. } = result;
        if wants_anchors && self.offers_anchors(path, settings) {
            let space = Space::anchors(&comparable(path));
            match document {
                Some(document) => {
                    for id in xml_ids(document) {
                        facts.push(Fact::target(space, &comparable(id)));
                    }
                }
                None => facts.push(Fact::unreadable(space)),
            }
        }
        for keys in self.key_spaces_of(path) {
            match document.map(|document| select_values(&keys.target, document, settings.limits()))
            {
                Some(Ok(values)) => {
                    facts.extend(
                        values
                            .iter()
                            .map(|key| Fact::target(keys.space, &key.value)),
                    );
                    let is_cited_whole =
                        keys.target_source != EVERY_ID && values.len() <= MOST_OWN_KEYS;
                    for key in values.iter().filter(|_| is_cited_whole) {
                        for id in document.into_iter().flat_map(xml_ids) {
                            let value = format!("{}#{}", key.value, comparable(id));
                            facts.push(Fact::target(keys.space.inside(), &value));
                        }
                    }
                }
                _ => facts.push(Fact::unreadable(keys.space)),
            }
        }
    }

    /// Whether pointers of the form `path#id` are looked up among the `xml:id`s of `path`.
    pub fn offers_anchors(&self, path: &str, settings: &Settings) -> bool {
        self.resolves_uris()
            && (has_extension(path, "xml") || settings.collection_of(path).is_some())
    }

    fn key_spaces_of(&self, path: &str) -> impl Iterator<Item = &KeySpace> {
        self.key_spaces
            .iter()
            .filter(move |keys| keys.files.matches(path))
    }
}

fn xml_ids(document: &Document) -> impl Iterator<Item = &str> {
    let ids = document
        .nodes()
        .filter(|node| node.kind() == NodeKind::Attribute && node.has_name(ns::XML, "id"));
    ids.map(|id| id.value().trim())
}
