//! Checks a document's pointers. One within the document is settled here; any other becomes a fact.

use std::cell::OnceCell;
use std::collections::HashSet;

use corpus_finding::{Code, Finding};
use corpus_xml::Document;

use super::reach::{Reach, Reading, has_base};
use super::repairs::{self, Meant};
use super::tokens::{Pointer, pointers};
use super::{Lookup, PointerRule, PointerRules, xml_ids};
use crate::model::{
    Allowance, Detail, Fact, FileResult, Key, Role, Space, Suggestions, ValueSite, label, quoted,
};
use crate::settings::{CollectionRules, Settings, select_values};

const NO_TARGET: &str = "has no target in this document";

/// Adds the findings and facts of a document's pointers to `result`.
pub(crate) fn check(
    rules: &PointerRules,
    collection: &CollectionRules,
    document: &Document,
    settings: &Settings,
    result: &mut FileResult,
) {
    let mut reader = Reader {
        reading: Reading::new(&result.path, document, rules, settings),
        allowance: Allowance::new(result, settings.limits()),
        result,
        own_ids: OnceCell::new(),
        has_passed_over: false,
    };
    for rule in rules.of(Some(collection)) {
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
    reading: Reading<'a>,
    result: &'a mut FileResult,
    allowance: Allowance,
    own_ids: OnceCell<Suggestions<'a>>,
    /// Whether it was said that pointers may lead into a missing include.
    has_passed_over: bool,
}

/// Whether an `xi:fallback` stands in `document` for a file that could not be read.
pub fn lacks_included_text(document: &Document) -> bool {
    let mut warnings = document.parse_warnings().iter();
    warnings.any(|warning| warning.code() == Code::XIncludeFallback)
}

impl<'a> Reader<'a> {
    fn apply(&mut self, rule: &PointerRule) -> Result<(), corpus_xpath::Error> {
        let (document, limits) = (self.reading.document, self.reading.settings.limits());
        let select = |expression| select_values(expression, document, limits);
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
            // In "# a", the space has cut one pointer in two.
            let joined = selected
                .value
                .strip_prefix("# ")
                .filter(|id| match rule.lookup {
                    Lookup::Uri => self.reading.has_id(id),
                    _ => own_targets.contains(id),
                });
            let findings_before = self.result.findings.len();
            for pointer in pointers(&selected, rule.is_list) {
                if self.allowance.is_exceeded(self.result) {
                    return Ok(());
                }
                if rule.is_placeholder(pointer.value) {
                    let complaint = "is a placeholder; replace it when the target is known";
                    self.report(Code::Placeholder, pointer, complaint, None);
                    continue;
                }
                if pointer.value.is_empty() {
                    let complaint = "is empty; fill it in or remove it";
                    self.report(Code::Dangling, pointer, complaint, None);
                    continue;
                }
                match rule.lookup {
                    Lookup::Uri => self.follow_uri(pointer, joined.is_none()),
                    Lookup::Keys(index) => {
                        let space = self.reading.rules.key_spaces[index].space;
                        let whole = *whole.get_or_init(|| space.key(&selected.value));
                        self.cite_key((rule, index), pointer, whole)
                    }
                    Lookup::OwnDocument(_) => {
                        let key = rule.stripped(pointer.value).unwrap_or(pointer.value);
                        let has = |key: &str| own_targets.contains(key);
                        if !is_own_target && !has(key) && !has(pointer.value) {
                            let targets = suggestions
                                .get_or_init(|| Suggestions::new(own_targets.iter().copied()));
                            let reaches =
                                |value: &str| has(value) || rule.stripped(value).is_some_and(has);
                            let meant = repairs::mended(pointer.value, reaches)
                                .or_else(|| repairs::nearest(pointer.value, key, targets));
                            let meant = meant.filter(|_| joined.is_none());
                            if joined.is_some() || !self.passes_over(pointer, meant.as_ref()) {
                                self.report(Code::Dangling, pointer, NO_TARGET, meant);
                            }
                        }
                    }
                }
            }
            if let Some(id) = joined {
                self.suggest_for_all(findings_before, selected.site(), &format!("#{id}"));
            }
        }
        Ok(())
    }

    /// Gives the findings from number `first` on one fix, which writes `meant` at `site`.
    fn suggest_for_all(&mut self, first: usize, site: ValueSite, meant: &str) {
        let found = self.result.findings.split_off(first).into_iter();
        let with_fix = found.map(|finding| site.suggest(finding, meant, true));
        self.result.findings.extend(with_fix);
    }

    fn report(
        &mut self,
        code: Code,
        pointer: Pointer<'_, '_>,
        complaint: &str,
        meant: Option<Meant>,
    ) {
        let Pointer { node, value, site } = pointer;
        let message = match value {
            "" => format!("the pointer in {} {complaint}", label(node)),
            _ => format!(
                "the pointer {} in {} {complaint}",
                quoted(value),
                label(node)
            ),
        };
        let place = self.reading.settings.locator.place(&node.location());
        let finding = Finding::new(code, place, message)
            .with_range(site.range)
            .with_cause(value);
        self.result.findings.push(match meant {
            Some(meant) => site.suggest(finding, &meant.pointer, meant.is_certain),
            None => finding,
        });
    }

    /// Whether what `pointer` lacks may be in an include that could not be read. That is said once.
    fn passes_over(&mut self, pointer: Pointer<'_, '_>, meant: Option<&Meant>) -> bool {
        if meant.is_some_and(|it| it.is_certain) || !lacks_included_text(self.reading.document) {
            return false;
        }
        if !std::mem::replace(&mut self.has_passed_over, true) {
            let complaint = "may depend on an included file that could not be read, so pointers like it were not checked";
            self.report(Code::PointerUnchecked, pointer, complaint, None);
        }
        true
    }

    /// Notes that a `teiCorpus` around the document may declare `name`.
    fn cite_header(&mut self, name: &str, pointer: Pointer<'_, '_>) {
        let detail = Detail {
            part: Some(Space::PARTS.key(&self.reading.own_path)),
            ..Detail::default()
        };
        self.cite(Space::HEADERS, name, pointer, detail);
    }

    fn cite(&mut self, space: Space, value: &str, pointer: Pointer<'_, '_>, detail: Detail) {
        let (location, locator) = (pointer.node.location(), &self.reading.settings.locator);
        let included = locator.included_path(&location, self.reading.document);
        let detail = Detail {
            included: included.map(Into::into),
            written: (value != pointer.value).then(|| pointer.value.into()),
            ..detail
        };
        let fact = Fact::new(Role::Pointer, space, value).with(&detail);
        (self.result.facts).push(fact.at(location.point(), pointer.site));
    }

    fn cite_key(&mut self, lookup: (&PointerRule, usize), pointer: Pointer<'_, '_>, whole: Key) {
        let read = self.reading.of_key(lookup, pointer.node, pointer.value);
        let key = read.as_ref().map_or(pointer.value, |(key, _)| key);
        let space = self.reading.rules.key_spaces[lookup.1].space;
        let detail = Detail {
            whole: (whole != space.key(key)).then_some(whole),
            ..Detail::default()
        };
        self.cite(space, key, pointer, detail);
    }

    fn follow_uri(&mut self, pointer: Pointer<'a, '_>, suggests: bool) {
        let reach = match self.reading.of_uri(pointer.node, pointer.value) {
            Ok(reach) => reach,
            Err(fault) => {
                if fault.is_undefined {
                    if self.passes_over(pointer, fault.meant.as_ref()) {
                        return;
                    }
                    let prefix = pointer.value.split_inclusive(':').next();
                    self.cite_header(prefix.unwrap_or_default(), pointer);
                }
                return self.report(Code::BadPrefix, pointer, &fault.complaint, fault.meant);
            }
        };
        let Reading {
            document,
            rules,
            settings,
            ..
        } = self.reading;
        let meant = match reach {
            Reach::File { path, .. } | Reach::Scheme { path } if path.starts_with("../") => {
                let complaint = "leads out of the corpus, so it was not checked";
                return self.report(Code::PointerUnchecked, pointer, complaint, None);
            }
            Reach::Scheme { .. } => {
                let complaint = "uses an XPointer scheme, so it was not checked";
                return self.report(Code::PointerUnchecked, pointer, complaint, None);
            }
            Reach::Bare(id) => Some(Meant {
                is_certain: id == pointer.value,
                pointer: format!("#{id}"),
            }),
            Reach::EmptyFragment => None,
            Reach::File { path, id } if path == self.reading.own_path => {
                if id.is_empty() || self.reading.has_id(&id) {
                    return;
                }
                let own_ids = self
                    .own_ids
                    .get_or_init(|| Suggestions::new(xml_ids(document)));
                let meant =
                    repairs::without_space(pointer.value, &id, |id| self.reading.has_id(id))
                        .or_else(|| repairs::nearest(pointer.value, &id, own_ids));
                if self.passes_over(pointer, meant.as_ref()) {
                    return;
                }
                self.cite_header(&id, pointer);
                meant
            }
            Reach::File { path, id } if id.is_empty() || !rules.offers_anchors(&path, settings) => {
                let may_be_id = !pointer.value.contains(['#', '/', ':']) && has_base(pointer.node);
                let base = may_be_id.then(|| self.reading.base_of(pointer.node));
                let base = base.and_then(|base| self.reading.local_path(&base, ""));
                let detail = Detail {
                    base: base.map(Into::into),
                    ..Detail::default()
                };
                return self.cite(Space::FILES, &path, pointer, detail);
            }
            Reach::File { path, id } => {
                let space = Space::anchors(&path);
                let detail = Detail {
                    file: Some(path.into()),
                    ..Detail::default()
                };
                return self.cite(space, &id, pointer, detail);
            }
            Reach::Url(_) | Reach::Key { .. } | Reach::Own { .. } | Reach::Name(_) => return,
        };
        let meant = meant.filter(|_| suggests);
        self.report(Code::Dangling, pointer, NO_TARGET, meant);
    }
}
