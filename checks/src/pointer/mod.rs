//! Pointers: what each refers to, and what the files offer as targets.
//!
//! A pointer within its own document is settled here. Any other becomes a fact for [`dangling`].

pub(crate) mod dangling;
mod prefixes;

use std::cell::OnceCell;
use std::collections::HashSet;

use corpus_config::ConfigError;
use corpus_xml::{Document, Node, NodeKind, ns, uri};
use corpus_xpath::Expression;
use percent_encoding::percent_decode_str;
use regex::Regex;

pub use self::prefixes::{Expansion, Prefixes};
use crate::excess::Allowance;
use crate::facts::{Fact, Key, Role, Space};
use crate::file_result::FileResult;
use crate::finding::{Finding, Severity, quoted};
use crate::globs::Globs;
use crate::identity::{comparable, label, select_values};
use crate::locator::Target;
use crate::rules::{Compiler, Rules};
use crate::snapshot::has_extension;
use crate::suggestions::{Suggestions, did_you_mean};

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

/// Adds the findings and facts of a document's pointers to `result`.
pub(crate) fn check(
    pointers: &[PointerRule],
    document: &Document,
    rules: &Rules,
    result: &mut FileResult,
) {
    let prefixes = Prefixes::new(document, rules.limits());
    let mut reader = Reader {
        document,
        rules,
        allowance: Allowance::new(result, rules.limits()),
        result,
        prefixes,
        own_ids: OnceCell::new(),
    };
    for rule in pointers {
        if let Err(error) = reader.apply(rule)
            && let Some(root) = document.root_element()
        {
            let message = format!(
                "the pointer rule for `{}` could not be evaluated: {error}",
                rule.source
            );
            reader.result.findings.push(rules.locator.error_at(
                "pointer/evaluation",
                root,
                message,
            ));
        }
    }
    reader.allowance.settle("pointer", reader.result);
}

struct Reader<'a> {
    document: &'a Document,
    rules: &'a Rules,
    result: &'a mut FileResult,
    allowance: Allowance,
    prefixes: Prefixes<'a>,
    own_ids: OnceCell<Suggestions<'a>>,
}

impl<'a> Reader<'a> {
    fn apply(&mut self, rule: &PointerRule) -> Result<(), corpus_xpath::Error> {
        let own_targets = match &rule.lookup {
            Lookup::OwnDocument(target) => select_values(target, self.document, self.rules)?,
            _ => Vec::new(),
        };
        let own_targets: HashSet<&str> = own_targets
            .iter()
            .map(|(_, value)| value.as_str())
            .collect();
        let suggestions = OnceCell::new();
        for (node, value) in select_values(&rule.select, self.document, self.rules)? {
            // The whole value may be one key with spaces in it. It is hashed once, however long the list.
            let (is_own_target, whole) = (own_targets.contains(value.as_str()), OnceCell::new());
            for pointer in value.split(|character| rule.is_list && character == ' ') {
                if self.allowance.is_exceeded(self.result) {
                    return Ok(());
                }
                if rule
                    .placeholders
                    .iter()
                    .any(|placeholder| placeholder.is_match(pointer))
                {
                    let complaint =
                        "is a placeholder; replace it when the target is known".to_owned();
                    self.report(
                        "pointer/placeholder",
                        Severity::Warning,
                        node,
                        pointer,
                        complaint,
                    );
                    continue;
                }
                if pointer.is_empty() {
                    self.report(
                        "pointer/dangling",
                        Severity::Error,
                        node,
                        pointer,
                        "is empty; fill it in or remove it".to_owned(),
                    );
                    continue;
                }
                match rule.lookup {
                    Lookup::Uri => self.follow_uri(node, pointer),
                    Lookup::Keys(index) => {
                        let keys = &self.rules.key_spaces[index];
                        let whole = *whole.get_or_init(|| keys.space.key(&value));
                        self.cite_key(rule, keys, node, pointer, whole)
                    }
                    Lookup::OwnDocument(_) => {
                        let key = stripped(rule, pointer).unwrap_or(pointer);
                        if !is_own_target
                            && ![key, pointer]
                                .iter()
                                .any(|candidate| own_targets.contains(candidate))
                        {
                            let targets = suggestions
                                .get_or_init(|| Suggestions::new(own_targets.iter().copied()));
                            self.report_dangling(node, pointer, key, targets.nearest(key));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn report(
        &mut self,
        code: &str,
        severity: Severity,
        node: Node<'_>,
        pointer: &str,
        complaint: String,
    ) {
        let message = format!(
            "the pointer {} in {} {complaint}",
            quoted(pointer),
            label(node)
        );
        let finding = Finding::error(code, self.rules.locator.place(&node.location()), message);
        self.result.findings.push(Finding {
            severity,
            ..finding.with_cause(pointer)
        });
    }

    fn report_dangling(&mut self, node: Node<'_>, pointer: &str, key: &str, nearest: Option<&str>) {
        let offer = did_you_mean(
            nearest
                .map(|nearest| dangling::respelt(pointer, key, nearest))
                .as_deref(),
        );
        self.report(
            "pointer/dangling",
            Severity::Error,
            node,
            pointer,
            format!("has no target in this document{offer}"),
        );
    }

    fn cite(&mut self, space: Space, value: &str, node: Node<'_>, pointer: &str) -> &mut Fact {
        let mut fact = Fact::of_file(Role::Pointer, space, value).at(node, &self.rules.locator);
        if value != pointer {
            fact.detail_mut().written = Some(pointer.to_owned());
        }
        let index = self.result.facts.len();
        self.result.facts.push(fact);
        &mut self.result.facts[index]
    }

    fn cite_key(
        &mut self,
        rule: &PointerRule,
        keys: &KeySpace,
        node: Node<'_>,
        pointer: &str,
        whole: Key,
    ) {
        let key = stripped(rule, pointer)
            .map(str::to_owned)
            .or_else(|| self.fragment_into(keys, node, pointer));
        let key = key.as_deref().unwrap_or(pointer);
        let fact = self.cite(keys.space, key, node, pointer);
        if whole != fact.key() {
            fact.detail_mut().whole = Some(whole);
        }
    }

    /// The id in a pointer such as `../persons.xml#ada`, if that is one of the files of `keys`.
    fn fragment_into(&mut self, keys: &KeySpace, node: Node<'_>, pointer: &str) -> Option<String> {
        if !pointer.contains(['#', ':']) {
            return None;
        }
        let Expansion::Uri(expanded) = self.prefixes.expand(pointer) else {
            return None;
        };
        let (file, fragment) = expanded.split_once('#')?;
        let path = self.local_path(node, file);
        let is_key_file = file.is_empty() || path.is_some_and(|path| keys.files.matches(&path));
        is_key_file.then(|| decoded(fragment))
    }

    fn local_path(&self, node: Node<'_>, reference: &str) -> Option<String> {
        let reference = reference.split('?').next().unwrap_or(reference);
        match self
            .rules
            .locate(&uri::resolve(&node.base_uri(), reference))
        {
            Target::Path(path) | Target::HostPath(path) => Some(comparable(&path)),
            Target::Pinned(pin) => Some(pin.path),
            Target::Remote(_) => None,
        }
    }

    fn follow_uri(&mut self, node: Node<'a>, pointer: &str) {
        let expanded = match self.prefixes.expand(pointer) {
            Expansion::Uri(expanded) => expanded,
            Expansion::Fault(complaint) => {
                return self.report(
                    "pointer/bad-prefix",
                    Severity::Error,
                    node,
                    pointer,
                    complaint,
                );
            }
        };
        let (file, fragment) = expanded.split_once('#').unwrap_or((&expanded, ""));
        let id = decoded(fragment);
        let has_base = || {
            node.ancestors()
                .any(|element| element.attribute_ns(ns::XML, "base").is_some())
        };
        let own_path = comparable(&self.result.path);
        let path =
            match file.is_empty() && (self.document.element_by_id(&id).is_some() || !has_base()) {
                true => own_path.clone(),
                false => match self.local_path(node, file) {
                    Some(path) => path,
                    None => return,
                },
            };
        if fragment.contains('(') || path.starts_with("../") {
            let cause = if path.starts_with("../") {
                "leaves the corpus"
            } else {
                "uses an XPointer scheme"
            };
            self.report(
                "pointer/unchecked",
                Severity::Warning,
                node,
                pointer,
                format!("{cause}, so it was not checked"),
            );
        } else if path == own_path || (file.is_empty() && (path.is_empty() || path.ends_with('/')))
        {
            if self.document.element_by_id(&id).is_none() && (file.is_empty() || !id.is_empty()) {
                let nearest = self
                    .own_ids
                    .get_or_init(|| Suggestions::new(xml_ids(self.document)))
                    .nearest(&id);
                self.report_dangling(node, pointer, &id, nearest);
            }
        } else if id.is_empty() || !offers_anchors(&path, self.rules) {
            self.cite(Space::FILES, &path, node, pointer);
        } else {
            let fact = self.cite(Space::anchors(&path), &id, node, pointer);
            fact.detail_mut().file = Some(path);
        }
    }
}

/// The key that is left when a beginning that the rule lists, or `#`, is cut off.
fn stripped<'a>(rule: &PointerRule, pointer: &'a str) -> Option<&'a str> {
    rule.strip
        .iter()
        .map(String::as_str)
        .chain(["#"])
        .find_map(|start| pointer.strip_prefix(start))
}

fn decoded(fragment: &str) -> String {
    comparable(&percent_decode_str(fragment).decode_utf8_lossy())
}
