//! Identifiers: that they are there, agree with the file's name, and occur once.

mod addition;
pub(crate) mod duplicate;
mod filling;
mod template;
pub(crate) mod ties;

use corpus_config::{Collection, ConfigError};
use corpus_finding::{Code, Family, Finding, Place};
use corpus_xml::{Document, Node};
use corpus_xpath::Expression;
use regex::Regex;

use self::addition::Holder;
use self::template::{Fields, Template};
use crate::model::{Allowance, Detail, Fact, FileResult, Role, Space, comparable, label, quoted};
use crate::settings::{Compiler, Selected, Settings, select_values};

const MISMATCH_HINT: &str =
    "Identifiers must agree with each other and with the file name. Change the one that is wrong.";

/// The `path` and `identity` rules of one collection.
pub(crate) struct IdentityRules {
    path: Option<Regex>,
    rules: Vec<IdentityRule>,
}

struct IdentityRule {
    source: String,
    select: Expression,
    holder: Option<Holder>,
    space: Space,
    equals: Option<Template>,
    matches: Option<Regex>,
    required: bool,
    unique: bool,
    is_local: bool,
    permanent: bool,
}

impl IdentityRules {
    pub fn compile(collection: &Collection, compiler: &Compiler<'_>) -> Result<Self, ConfigError> {
        let path = collection
            .path
            .as_ref()
            .map(|path| compiler.regex(path))
            .transpose()?;
        let rules = collection.identity.iter().map(|rule| {
            let equals = rule
                .equals
                .as_ref()
                .map(|equals| Template::compile(equals, path.as_ref(), compiler));
            Ok(IdentityRule {
                source: rule.select.to_string(),
                select: compiler.xpath(&rule.select, &rule.select)?,
                holder: Holder::of(&rule.select, compiler),
                space: Space::identifiers(&rule.select),
                equals: equals.transpose()?,
                matches: rule
                    .matches
                    .as_ref()
                    .map(|pattern| compiler.regex(pattern))
                    .transpose()?,
                required: rule.required.unwrap_or(true),
                unique: rule.unique,
                is_local: rule.unique_within_collection,
                permanent: rule.permanent,
            })
        });
        let rules = rules.collect::<Result<_, _>>()?;
        Ok(Self { path, rules })
    }

    pub fn spans_files(&self) -> bool {
        self.rules.iter().any(|rule| rule.unique || rule.permanent)
    }

    /// The spaces in which its documents have identifiers.
    pub fn spaces(&self) -> impl Iterator<Item = Space> {
        self.rules.iter().map(|rule| rule.space)
    }

    /// Whether a rule makes the identifiers of `space` permanent.
    pub fn keeps_permanent(&self, space: Space) -> bool {
        self.rules
            .iter()
            .any(|rule| rule.permanent && rule.space == space)
    }

    pub fn path_pattern(&self) -> Option<&Regex> {
        self.path.as_ref()
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn check_path(&self, path: &str) -> Option<Finding> {
        let pattern = self
            .path
            .as_ref()
            .filter(|pattern| !pattern.is_match(&comparable(path)))?;
        let message = format!(
            "this file's path does not match the pattern `{pattern}`; rename or move the file"
        );
        Some(Finding::new(Code::PathNoMatch, Place::start_of(path), message).with_cause(()))
    }

    /// Adds findings and facts to `result`, and gives the document's id.
    pub fn check(
        &self,
        document: &Document,
        settings: &Settings,
        result: &mut FileResult,
    ) -> Option<String> {
        let path = comparable(&result.path);
        let fields = Fields::new(&path, self.path.as_ref());
        let root = document.root_element()?;
        let mut document_id = None;
        let allowance = Allowance::new(result, settings.limits());
        // The first rule gives the id, which is wanted even without this family's findings.
        let wanted = if settings.runs(Family::Identity) {
            self.rules.len()
        } else {
            1
        };
        for (index, rule) in self.rules.iter().enumerate().take(wanted) {
            let values = match select_values(&rule.select, document, settings.limits()) {
                Ok(values) => values,
                Err(error) => {
                    result.findings.push(rule.failure(root, &error, settings));
                    continue;
                }
            };
            if index == 0 {
                document_id = values
                    .first()
                    .map(|first| first.value.clone())
                    .filter(|id| !id.is_empty());
            }
            if rule.required && values.is_empty() {
                result.findings.push(rule.missing(root, &fields, settings));
            }
            // Two rules with one `select` find the same node, which is no duplicate of itself.
            let siblings = || self.rules.iter().filter(|other| other.space == rule.space);
            let is_first = siblings()
                .next()
                .is_some_and(|first| std::ptr::eq(first, rule));
            let unique = siblings().any(|other| other.unique);
            let is_local = unique && siblings().all(|other| !other.unique || other.is_local);
            let collection =
                is_local.then(|| settings.collection_of_document(&result.path, document));
            let collection = collection.flatten().map(|it| it.index as u32);
            let permanent = siblings().any(|other| other.permanent);
            let is_shared = is_first && (unique || permanent) && settings.runs(Family::Identity);
            for selected in &values {
                if allowance.is_exceeded(result) {
                    break;
                }
                result
                    .findings
                    .extend(rule.check_value(selected, &fields, settings));
                if is_shared && !selected.value.is_empty() {
                    let (role, location) = (
                        Role::Identifier { unique, permanent },
                        selected.node.location(),
                    );
                    let included = settings.locator.included_path(&location, document);
                    let detail = Detail {
                        included: included.map(Into::into),
                        collection,
                        ..Detail::default()
                    };
                    let fact = Fact::new(role, rule.space, &selected.value).with(&detail);
                    result
                        .facts
                        .push(fact.at(location.point(), selected.site()));
                }
            }
        }
        allowance.settle(Code::IdentityLimit, result);
        document_id
    }
}

impl IdentityRule {
    fn failure(&self, node: Node<'_>, error: &corpus_xpath::Error, settings: &Settings) -> Finding {
        let message = format!(
            "the identity rule for `{}` failed to run: {error}",
            self.source
        );
        settings.locator.about(
            node.document(),
            node.finding(Code::IdentityEvaluation, message),
        )
    }

    fn missing(&self, root: Node<'_>, fields: &Fields<'_>, settings: &Settings) -> Finding {
        let expected = self
            .equals
            .as_ref()
            .and_then(|template| template.fill_from_path(fields));
        let fix = self.holder.as_ref().zip(expected.as_ref());
        let fix =
            fix.and_then(|(holder, value)| holder.fix(value, root.document(), settings.limits()));
        let advice = expected
            .map(|value| format!(" with the value {}", quoted(&value)))
            .unwrap_or_default();
        let message = format!(
            "this document has no identifier at `{}`; add one{advice}",
            self.source
        );
        let finding = root.finding(Code::IdentifierMissing, message);
        settings
            .locator
            .with_paths(finding.with_cause(&self.source).with_fixes(fix))
    }

    fn check_value(
        &self,
        selected: &Selected<'_>,
        fields: &Fields<'_>,
        settings: &Settings,
    ) -> Option<Finding> {
        let Selected { node, value, .. } = selected;
        let fault = |code: Code, complaint: &str| {
            let shown = if value.is_empty() {
                "empty".to_owned()
            } else {
                quoted(value)
            };
            let message = format!("{} is {shown}{complaint}", label(*node));
            let finding = settings.locator.finding(code, *node, message);
            finding
                .with_range(selected.site().range)
                .with_cause((&self.source, value))
        };
        let filled = self
            .equals
            .as_ref()
            .map(|template| template.fill(fields, *node, settings.limits()));
        match filled {
            Some(Err(error)) => return Some(self.failure(*node, &error, settings)),
            Some(Ok(Some(expected))) if expected != *value => {
                let complaint = format!(" but should be {}", quoted(&expected));
                let finding = fault(Code::IdentifierMismatch, &complaint).with_hint(MISMATCH_HINT);
                let site = selected.site();
                return Some(site.offer_fix(finding, &site.suggestion(&expected), false));
            }
            _ => {}
        }
        match &self.matches {
            Some(pattern) if !pattern.is_match(value) => {
                let complaint = format!(", which does not match the pattern `{pattern}`");
                Some(fault(Code::IdentifierNoMatch, &complaint))
            }
            None if value.is_empty() && self.required => {
                Some(fault(Code::IdentifierMissing, "; fill in the identifier"))
            }
            _ => None,
        }
    }
}
