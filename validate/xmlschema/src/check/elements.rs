//! What one element can get wrong apart from its content model: its type, `xsi:nil`, a fixed value.

use corpus_edit::Editor;
use corpus_finding::{Code, Finding, Fix, SuggestionKind};
use corpus_relaxng::typed::{Assignment, InSchema, Place, listed, quoted};
use corpus_xml::{Node, nearest, normalize_space};

use super::{Check, shown};
use crate::model::{Content, Element, Methods, Preset, Type, TypeId};
use crate::syntax::expanded;
use crate::typing::{Problem, is_empty, is_nil, xsi};

/// Listing the types that would fit reads all types, so only the first findings get that.
const MOST_ADVICE: usize = 1000;

impl<'a> Check<'a> {
    pub(super) fn elements(&mut self) {
        for &assignment in self.assignments {
            if self.is_stopped {
                return;
            }
            match self.typing.type_of(assignment) {
                Some(own) => self.element(assignment, own),
                None if Self::is_skipped(assignment) => {}
                None => self.untyped(assignment),
            }
        }
    }

    fn element(&mut self, assignment: Assignment<'a>, own: &Type) {
        let (element, declaration) = (assignment.element, self.declaration_of(assignment));
        if let Some(nil) = xsi(element, "nil") {
            if let Some(finding) = nil_fault(element, nil, declaration) {
                return self.add(finding);
            }
            if is_nil(element) {
                return;
            }
        }
        let preset = declaration.and_then(|it| it.value);
        if (preset.is_none() && !matches!(own.content, Content::Empty)) || self.has_error(element) {
            return;
        }
        let finding = match preset {
            Some(preset) => self.preset_fault(element, own, preset),
            None => white_space_fault(element),
        };
        finding.into_iter().for_each(|finding| self.add(finding));
    }

    fn preset_fault(&self, element: Node, own: &Type, preset: Preset) -> Option<Finding> {
        let wanted = self.model.node(preset.origin);
        let datatype = own.simple().map(|it| &self.model.simples[it].datatype);
        let wanted_key = match datatype {
            Some(datatype) => datatype.key(wanted.value(), &InSchema(wanted)),
            None => Some(wanted.value().into()),
        };
        let (name, value) = (shown(element), quoted(wanted.value()));
        if is_empty(element) {
            let message = format!(
                "{name} is empty, and its type does not allow the default {value}; give it a value"
            );
            return wanted_key
                .is_none()
                .then(|| element.finding(Code::XsdInvalidValue, message));
        }
        let text = element.string_value();
        let key = match datatype {
            Some(datatype) => datatype.key(&text, &Place(element)),
            None => Some(text.clone()),
        };
        let has_children = element.child_elements().next().is_some();
        if !preset.is_fixed || (key == wanted_key && !has_children) {
            return None;
        }
        let message = if has_children {
            format!("{name} may hold only the text {value}; remove the elements in it")
        } else {
            format!(
                "the text {} in {name} is not allowed; expected {value}",
                quoted(&text)
            )
        };
        let part = element.whole_value();
        let finding = element.finding(Code::XsdInvalidValue, message);
        Some(
            finding
                .with_range(part.range())
                .with_cause((normalize_space(&text), name))
                .with_fixes(part.fix(wanted.value(), false).filter(|_| !has_children)),
        )
    }

    /// The walk keeps no reason, so the decision is made again.
    fn untyped(&mut self, assignment: Assignment<'a>) {
        let (element, label) = (assignment.element, assignment.labels[0].into());
        let progress = (self.assignments, &mut self.steps);
        let name = shown(element);
        let not_allowed = |reason: &str| {
            let finding = element.finding(
                Code::XsdElementNotAllowed,
                format!("{name} is not allowed{reason}"),
            );
            finding.with_range(element.name_range()).with_cause(&name)
        };
        let finding = match self.typing.decide(element, label, progress, self.limits) {
            Err(Problem::Undecided(error)) => return self.stop(element, &error.message),
            // It can be decided now only because the count of steps has started again.
            Ok(_) => return self.stop_for_steps(element),
            Err(Problem::Undeclared) => not_allowed(
                "; the schema allows other elements here only if it declares them, and it has no such element",
            ),
            Err(Problem::AbstractElement) => {
                not_allowed("; it is abstract, so use an element that may replace it")
            }
            Err(Problem::Excluded) => {
                not_allowed(" with these attributes; change them, or remove the element")
            }
            Err(Problem::Impossible) => not_allowed(
                "; no content is valid for it, since the schema requires an empty choice or an abstract element that nothing may replace",
            ),
            Err(Problem::WrongType(declared)) => self.type_fault(assignment, declared),
            Err(Problem::AbstractType(chosen)) => {
                let declared = self.declaration_of(assignment).map(|it| it.type_id);
                self.type_fault(assignment, declared.unwrap_or(chosen))
            }
        };
        self.add(finding);
    }

    pub(super) fn stop_for_steps(&mut self, node: Node) {
        let limit = self.limits.xpath_steps;
        self.stop(
            node,
            &format!(
                "the schema's rules take too long on this document (limit `xpath-steps` = {limit})"
            ),
        );
    }

    /// `xsi:type` is wrong, or it is missing although the type `declared` is abstract.
    fn type_fault(&self, assignment: Assignment, declared: TypeId) -> Finding {
        let (element, model) = (assignment.element, self.model);
        let blocked = self.declaration_of(assignment).map(|it| it.blocks);
        let choices = self.types_for(element, declared, blocked.unwrap_or_default());
        let quoted_choices = listed(choices.iter().map(|it| quoted(it)).collect(), "or", 8);
        let name = shown(element);
        let Some(attribute) = xsi(element, "type") else {
            let mut message = format!("the type of {name} is abstract; add @xsi:type");
            if !choices.is_empty() {
                message += &format!(" with the value {quoted_choices}");
            }
            return element
                .finding(Code::XsdInvalidType, message)
                .with_cause(name);
        };
        let value = attribute.value().trim_ascii();
        let (namespace, local) = expanded(element, value);
        let named = model.global_types.get(namespace, local);
        let fault = match named {
            _ if namespace.is_empty() && value.contains(':') => "has a prefix that is not declared",
            None => "names no type of the schema",
            Some(it) if model.types[it].is_abstract => "names an abstract type",
            Some(it) if model.derives(it, declared, Methods::default()) => {
                "names a type that the schema blocks here"
            }
            Some(_) => "names a type that is not derived from that of the element",
        };
        let candidates = choices.iter().map(String::as_str);
        let meant = nearest(value, candidates).filter(|_| named.is_none());
        let remedy = match meant {
            Some(_) => String::new(),
            None if choices.is_empty() => "; remove it".to_owned(),
            None => format!("; expected {quoted_choices}"),
        };
        let message = format!(
            "{}={} on {name} {fault}{remedy}",
            shown(attribute),
            quoted(value)
        );
        let finding = attribute
            .finding(Code::XsdInvalidType, message)
            .with_cause((value, name));
        attribute
            .whole_value()
            .suggest(finding, SuggestionKind::Value, meant, false)
    }

    /// The values that `xsi:type` may have on `element`, as they must be typed there.
    fn types_for(&self, element: Node, declared: TypeId, blocked: Methods) -> Vec<String> {
        if self.findings.len() >= MOST_ADVICE {
            return Vec::new();
        }
        let mut prefixes = element.namespaces();
        if element.lookup_namespace("").is_none_or(str::is_empty) {
            prefixes.push(("", ""));
        }
        prefixes.sort_unstable();
        let spelled = |index: TypeId| {
            let candidate = &self.model.types[index];
            if candidate.is_abstract || !self.typing.may_stand_in(index, declared, blocked) {
                return None;
            }
            let (namespace, local) = candidate.name.as_ref()?.parts();
            Some(match prefixes.iter().find(|it| it.1 == namespace)?.0 {
                "" => local.to_owned(),
                prefix => format!("{prefix}:{local}"),
            })
        };
        let all = self.model.global_types.indices();
        all.into_iter().filter_map(spelled).collect()
    }
}

fn nil_fault(element: Node, nil: Node, declaration: Option<&Element>) -> Option<Finding> {
    let (name, attribute) = (shown(element), shown(nil));
    if !matches!(nil.value().trim_ascii(), "true" | "false" | "1" | "0") {
        let value = quoted(nil.value());
        let message =
            format!("{attribute}={value} on {name} is not a boolean; write true or false");
        return Some(
            nil.finding(Code::XsdInvalidValue, message)
                .with_range(nil.value_range()),
        );
    }
    let reason = match declaration? {
        it if !it.is_nillable => "remove it",
        _ if !is_nil(element) => return None,
        it if it.value.is_some_and(|it| it.is_fixed) => {
            "the element has a fixed value, so remove it"
        }
        _ if !is_empty(element) => {
            "the element is not empty, so remove the attribute or the content"
        }
        _ => return None,
    };
    let message = format!("{attribute} is not allowed on {name}; {reason}");
    let finding = nil.finding(Code::XsdAttributeNotAllowed, message);
    Some(finding.with_range(nil.name_range()))
}

/// An element of an empty type may not even hold white space.
fn white_space_fault(element: Node) -> Option<Finding> {
    let mut texts = element
        .children()
        .filter(|it| it.is_text() && !it.value().is_empty());
    let first = texts.clone().next()?;
    let message = format!(
        "{} must be empty; remove the white space in it",
        shown(element)
    );
    let mut editor = Editor::default();
    let removed = texts.try_for_each(|text| editor.remove(text));
    let fix = removed
        .ok()
        .map(|()| Fix::new("Remove the white space", editor.finish()));
    let mut finding = element.finding(Code::XsdTextNotAllowed, message);
    finding.node = Some(first.id().into());
    Some(finding.with_fixes(fix))
}
