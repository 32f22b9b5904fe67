//! Reads a document's pointers. One within the document is settled here; any other becomes a fact.

use std::cell::OnceCell;
use std::collections::HashSet;

use corpus_xml::{Document, Node, ns, uri};
use percent_encoding::percent_decode_str;

use super::{
    Expansion, KeySpace, Lookup, PointerRule, Prefixes, dangling, offers_anchors, xml_ids,
};
use crate::excess::Allowance;
use crate::facts::{Fact, Key, Role, Space};
use crate::file_result::FileResult;
use crate::finding::{Finding, Severity, quoted};
use crate::identity::{comparable, label, select_values};
use crate::locator::Target;
use crate::rules::Rules;
use crate::suggestions::{Suggestions, did_you_mean};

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
        self.result
            .findings
            .push(finding.with_cause(pointer).with_severity(severity));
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
        // Without its `#`, an id would be taken for the name of a file.
        if !expanded.contains(['#', '.', '/']) && self.document.element_by_id(file).is_some() {
            return self.report_dangling(node, pointer, pointer, Some(&format!("#{file}")));
        }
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
