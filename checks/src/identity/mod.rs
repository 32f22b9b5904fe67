//! Identifiers: that they are there, agree with the file's name, and occur once.

pub(crate) mod duplicate;
mod template;

use corpus_config::{Collection, ConfigError};
use corpus_xml::{Document, Node, normalize_space};
use corpus_xpath::Expression;
use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use self::template::{Fields, Template};
use crate::excess::Allowance;
use crate::facts::{Fact, Role, Space};
use crate::file_result::FileResult;
use crate::finding::{Finding, Place, quoted};
use crate::rules::{Compiler, Rules};

/// The `path` and `identity` rules of one collection.
pub(crate) struct IdentityRules {
    path: Option<Regex>,
    rules: Vec<IdentityRule>,
}

struct IdentityRule {
    source: String,
    select: Expression,
    space: Space,
    equals: Option<Template>,
    matches: Option<Regex>,
    required: bool,
    unique: bool,
    permanent: bool,
}

/// A value as it is compared: with white space normalized, in NFC.
pub fn comparable(value: &str) -> String {
    let value = normalize_space(value);
    if value.is_ascii() {
        value.into_owned()
    } else {
        value.nfc().collect()
    }
}

/// The values that `expression` selects in `document`, each with its node or else the root.
pub(crate) fn select_values<'a>(
    expression: &Expression,
    document: &'a Document,
    rules: &Rules,
) -> Result<Vec<(Node<'a>, String)>, corpus_xpath::Error> {
    let root = document.root_element().unwrap_or(document.root());
    let items = expression.select(document.root(), rules.limits())?;
    Ok(items
        .iter()
        .map(|item| {
            (
                item.as_node().unwrap_or(root),
                comparable(&item.string_value()),
            )
        })
        .collect())
}

/// How a message names the element or attribute that holds a value.
pub(crate) fn label(node: Node<'_>) -> String {
    match node.name() {
        Some(name) if node.is_element() => format!("<{}>", name.qualified()),
        Some(name) => format!("@{}", name.qualified()),
        None => "the text".to_owned(),
    }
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
                space: Space::identifiers(&rule.select),
                equals: equals.transpose()?,
                matches: rule
                    .matches
                    .as_ref()
                    .map(|pattern| compiler.regex(pattern))
                    .transpose()?,
                required: rule.required.unwrap_or(true),
                unique: rule.unique,
                permanent: rule.permanent,
            })
        });
        let rules = rules.collect::<Result<_, _>>()?;
        Ok(Self { path, rules })
    }

    pub fn spans_files(&self) -> bool {
        self.rules.iter().any(|rule| rule.unique || rule.permanent)
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn check_path(&self, path: &str) -> Option<Finding> {
        let pattern = self
            .path
            .as_ref()
            .filter(|pattern| !pattern.is_match(&comparable(path)))?;
        let message =
            format!("this file's path does not have the form `{pattern}`; rename or move the file");
        Some(Finding::error("identity/path", Place::start_of(path), message).with_cause(()))
    }

    /// Adds findings and facts to `result`, and gives the document's id.
    pub fn check(
        &self,
        document: &Document,
        rules: &Rules,
        result: &mut FileResult,
    ) -> Option<String> {
        let path = comparable(&result.path);
        let fields = Fields::new(&path, self.path.as_ref());
        let root = document.root_element()?;
        let mut document_id = None;
        let allowance = Allowance::new(result, rules.limits());
        for (index, rule) in self.rules.iter().enumerate() {
            let values = match select_values(&rule.select, document, rules) {
                Ok(values) => values,
                Err(error) => {
                    result.findings.push(rule.failure(root, &error, rules));
                    continue;
                }
            };
            if index == 0 {
                document_id = values
                    .first()
                    .map(|(_, value)| value.clone())
                    .filter(|id| !id.is_empty());
            }
            if rule.required && values.is_empty() {
                result.findings.push(rule.missing(root, &fields, rules));
            }
            // Two rules with one `select` find the same node, which is no duplicate of itself.
            let siblings = || self.rules.iter().filter(|other| other.space == rule.space);
            let is_first = siblings()
                .next()
                .is_some_and(|first| std::ptr::eq(first, rule));
            let unique = siblings().any(|other| other.unique);
            let permanent = siblings().any(|other| other.permanent);
            for (node, value) in values {
                if allowance.is_exceeded(result) {
                    break;
                }
                result
                    .findings
                    .extend(rule.check_value(node, &value, &fields, rules));
                if is_first && (unique || permanent) && !value.is_empty() && rules.runs("identity")
                {
                    let fact =
                        Fact::of_file(Role::Identifier { unique, permanent }, rule.space, &value);
                    result.facts.push(fact.at(node, &rules.locator));
                }
            }
        }
        allowance.settle("identity", result);
        document_id
    }
}

impl IdentityRule {
    fn failure(&self, node: Node<'_>, error: &corpus_xpath::Error, rules: &Rules) -> Finding {
        let message = format!(
            "the identity rule for `{}` could not be evaluated: {error}",
            self.source
        );
        rules.locator.error_at("identity/evaluation", node, message)
    }

    fn missing(&self, root: Node<'_>, fields: &Fields<'_>, rules: &Rules) -> Finding {
        let expected = self
            .equals
            .as_ref()
            .and_then(|template| template.fill_from_path(fields));
        let advice = expected
            .map(|value| format!(" with the value {}", quoted(&value)))
            .unwrap_or_default();
        let message = format!(
            "this document has no identifier at `{}`; add one{advice}",
            self.source
        );
        Finding::error(
            "identity/missing",
            rules.locator.place(&root.location()),
            message,
        )
        .with_cause(&self.source)
    }

    fn check_value(
        &self,
        node: Node<'_>,
        value: &str,
        fields: &Fields<'_>,
        rules: &Rules,
    ) -> Option<Finding> {
        let fault = |code: &str, complaint: String| {
            let message = format!("{} is {}{complaint}", label(node), quoted(value));
            let place = rules.locator.place(&node.location());
            Some(Finding::error(code, place, message).with_cause((&self.source, value)))
        };
        match self
            .equals
            .as_ref()
            .map(|template| template.fill(fields, node, rules.limits()))
        {
            Some(Err(error)) => return Some(self.failure(node, &error, rules)),
            Some(Ok(Some(expected))) if expected != value => {
                return fault("identity/mismatch", format!(" but should be {}", quoted(&expected)))
                    .map(|finding| finding.with_hint("identifiers must agree with each other and with the file's name: change the one that is wrong"));
            }
            _ => {}
        }
        match &self.matches {
            Some(pattern) if !pattern.is_match(value) => fault(
                "identity/no-match",
                format!(", which does not have the form `{pattern}`"),
            ),
            None if value.is_empty() && self.required => {
                fault("identity/missing", "; fill in the identifier".to_owned())
            }
            _ => None,
        }
    }
}
