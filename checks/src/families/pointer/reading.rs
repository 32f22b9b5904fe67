//! Reads a document's pointers. One within the document is settled here; any other becomes a fact.

use std::cell::OnceCell;
use std::collections::HashSet;

use corpus_finding::{Code, Finding};
use corpus_xml::{Document, Node, ns, uri};
use percent_encoding::percent_decode_str;

use super::tokens::{Pointer, pointers};
use super::{KeySpace, Lookup, PointerRule, PointerRules, Prefixes, respelling, xml_ids};
use crate::model::{
    Allowance, Fact, FileResult, Key, Role, Space, Suggestions, comparable, label, quoted,
};
use crate::settings::{CollectionRules, Settings, Target, select_values};

/// Adds the findings and facts of a document's pointers to `result`.
pub(crate) fn check(
    rules: &PointerRules,
    collection: &CollectionRules,
    document: &Document,
    settings: &Settings,
    result: &mut FileResult,
) {
    let mut reader = Reader {
        document,
        rules,
        settings,
        allowance: Allowance::new(result, settings.limits()),
        own_path: comparable(&result.path),
        result,
        prefixes: Prefixes::new(document, settings.limits()),
        own_ids: OnceCell::new(),
    };
    for rule in rules
        .by_collection
        .get(collection.index)
        .into_iter()
        .flatten()
    {
        if let Err(error) = reader.apply(rule)
            && let Some(root) = document.root_element()
        {
            let message = format!(
                "the pointer rule for `{}` failed to run: {error}",
                rule.source
            );
            let failure = root.finding(Code::PointerEvaluation, message);
            reader
                .result
                .findings
                .push(settings.locator.about(document, failure));
        }
    }
    reader.allowance.settle(Code::PointerLimit, reader.result);
}

struct Reader<'a> {
    document: &'a Document,
    rules: &'a PointerRules,
    settings: &'a Settings,
    own_path: String,
    result: &'a mut FileResult,
    allowance: Allowance,
    prefixes: Prefixes<'a>,
    own_ids: OnceCell<Suggestions<'a>>,
}

impl<'a> Reader<'a> {
    fn apply(&mut self, rule: &PointerRule) -> Result<(), corpus_xpath::Error> {
        let select = |expression| select_values(expression, self.document, self.settings.limits());
        let own_targets = match &rule.lookup {
            Lookup::OwnDocument(target) => select(target)?,
            _ => Vec::new(),
        };
        let own_targets: HashSet<&str> = own_targets
            .iter()
            .map(|target| target.value.as_str())
            .collect();
        let suggestions = OnceCell::new();
        for selected in select(&rule.select)? {
            // The whole value may be one key with spaces in it. It is hashed once, however long the list.
            let (is_own_target, whole) = (own_targets.contains(&*selected.value), OnceCell::new());
            for pointer in pointers(&selected, rule.is_list) {
                if self.allowance.is_exceeded(self.result) {
                    return Ok(());
                }
                let is_placeholder = |pattern: &regex::Regex| pattern.is_match(pointer.value);
                if rule.placeholders.iter().any(is_placeholder) {
                    let complaint = "is a placeholder; replace it when the target is known";
                    self.report(Code::Placeholder, pointer, complaint, None);
                    continue;
                }
                if pointer.value.is_empty() {
                    self.report(
                        Code::Dangling,
                        pointer,
                        "is empty; fill it in or remove it",
                        None,
                    );
                    continue;
                }
                match rule.lookup {
                    Lookup::Uri => self.follow_uri(pointer),
                    Lookup::Keys(index) => {
                        let keys = &self.rules.key_spaces[index];
                        let whole = *whole.get_or_init(|| keys.space.key(&selected.value));
                        self.cite_key(rule, keys, pointer, whole)
                    }
                    Lookup::OwnDocument(_) => {
                        let key = stripped(rule, pointer.value).unwrap_or(pointer.value);
                        if !is_own_target
                            && !own_targets.contains(key)
                            && !own_targets.contains(pointer.value)
                        {
                            let targets = suggestions
                                .get_or_init(|| Suggestions::new(own_targets.iter().copied()));
                            self.report_dangling(pointer, key, targets.nearest(key));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn finding(&self, code: Code, pointer: Pointer<'_, '_>, complaint: &str) -> Finding {
        let Pointer { node, value, site } = pointer;
        let message = match value {
            "" => format!("the pointer in {} {complaint}", label(node)),
            _ => format!(
                "the pointer {} in {} {complaint}",
                quoted(value),
                label(node)
            ),
        };
        let place = self.settings.locator.place(&node.location());
        Finding::new(code, place, message)
            .with_range(site.range)
            .with_cause(value)
    }

    fn report(
        &mut self,
        code: Code,
        pointer: Pointer<'_, '_>,
        complaint: &str,
        meant: Option<String>,
    ) {
        let mut finding = self.finding(code, pointer, complaint);
        if let Some(meant) = meant {
            let only_lacks_hash = meant.strip_prefix('#') == Some(pointer.value);
            finding = pointer.site.suggest(finding, &meant, only_lacks_hash);
        }
        self.result.findings.push(finding);
    }

    fn report_dangling(&mut self, pointer: Pointer<'_, '_>, key: &str, nearest: Option<&str>) {
        let meant = nearest.and_then(|nearest| respelling::with_key(pointer.value, key, nearest));
        self.report(
            Code::Dangling,
            pointer,
            "has no target in this document",
            meant,
        );
    }

    fn cite(&mut self, space: Space, value: &str, pointer: Pointer<'_, '_>) -> &mut Fact {
        let location = pointer.node.location();
        let included = self
            .settings
            .locator
            .included_path(&location, self.document);
        let mut fact =
            Fact::of_file(Role::Pointer, space, value).at(location.point(), pointer.site, included);
        if value != pointer.value {
            fact.detail_mut().written = Some(pointer.value.into());
        }
        let index = self.result.facts.len();
        self.result.facts.push(fact);
        &mut self.result.facts[index]
    }

    fn cite_key(
        &mut self,
        rule: &PointerRule,
        keys: &KeySpace,
        pointer: Pointer<'_, '_>,
        whole: Key,
    ) {
        let key = stripped(rule, pointer.value)
            .map(str::to_owned)
            .or_else(|| self.fragment_into(keys, pointer));
        let fact = self.cite(keys.space, key.as_deref().unwrap_or(pointer.value), pointer);
        if whole != fact.key() {
            fact.detail_mut().whole = Some(whole);
        }
    }

    /// The id in a pointer such as `../persons.xml#ada`, if that is one of the files of `keys`.
    fn fragment_into(&mut self, keys: &KeySpace, pointer: Pointer<'_, '_>) -> Option<String> {
        if !pointer.value.contains(['#', ':']) {
            return None;
        }
        let expanded = self.prefixes.resolve(pointer.value).ok()?;
        let (file, fragment) = expanded.split_once('#')?;
        let path = self.local_path(pointer.node, file);
        let is_key_file = file.is_empty() || path.is_some_and(|path| keys.files.matches(&path));
        is_key_file.then(|| decoded(fragment))
    }

    fn local_path(&self, node: Node<'_>, reference: &str) -> Option<String> {
        let reference = reference.split('?').next().unwrap_or(reference);
        match self
            .settings
            .locator
            .locate(&uri::resolve(&node.base_uri(), reference))
        {
            Target::Path(path) | Target::HostPath(path) => Some(comparable(&path)),
            Target::Pinned(pin) => Some(pin.path),
            Target::Remote(_) => None,
        }
    }

    fn follow_uri(&mut self, pointer: Pointer<'a, '_>) {
        let expanded = match self.prefixes.resolve(pointer.value) {
            Ok(expanded) => expanded,
            Err(fault) => {
                return self.report(Code::BadPrefix, pointer, &fault.complaint, fault.meant);
            }
        };
        let (file, fragment) = expanded.split_once('#').unwrap_or((&expanded, ""));
        // Without its `#`, an id would be taken for the name of a file.
        if !expanded.contains(['#', '.', '/']) && self.document.element_by_id(file).is_some() {
            return self.report_dangling(pointer, pointer.value, Some(&format!("#{file}")));
        }
        let id = decoded(fragment);
        let is_own_id = self.document.element_by_id(&id).is_some();
        let has_base = || {
            let mut above = pointer.node.ancestors();
            above.any(|element| element.attribute_ns(ns::XML, "base").is_some())
        };
        let path = if file.is_empty() && (is_own_id || !has_base()) {
            Some(self.own_path.clone())
        } else {
            self.local_path(pointer.node, file)
        };
        let Some(path) = path else { return };
        let is_folder = path.is_empty() || path.ends_with('/');
        if path.starts_with("../") {
            let complaint = "leads out of the corpus, so it was not checked";
            self.report(Code::PointerUnchecked, pointer, complaint, None);
        } else if fragment.contains('(') {
            let complaint = "uses an XPointer scheme, so it was not checked";
            self.report(Code::PointerUnchecked, pointer, complaint, None);
        } else if path == self.own_path || (file.is_empty() && is_folder) {
            if !is_own_id && (file.is_empty() || !id.is_empty()) {
                let own_ids = self
                    .own_ids
                    .get_or_init(|| Suggestions::new(xml_ids(self.document)));
                self.report_dangling(pointer, &id, own_ids.nearest(&id));
            }
        } else if id.is_empty() || !self.rules.offers_anchors(&path, self.settings) {
            self.cite(Space::FILES, &path, pointer);
        } else {
            let fact = self.cite(Space::anchors(&path), &id, pointer);
            fact.detail_mut().file = Some(path.into());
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
