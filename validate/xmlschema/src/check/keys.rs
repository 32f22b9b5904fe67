//! Identity constraints: values that must be unique, and references to them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

use corpus_finding::{Code, Finding, SuggestionKind};
use corpus_relaxng::typed::{InSchema, listed, quoted};
use corpus_xml::{Node, nearest_identifier, ns, shortened};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Check, shown};
use crate::model::{Constraint, ConstraintId, ConstraintKind, Content, SimpleId};
use crate::paths::Paths;
use crate::typing::assignment_of;

/// The search for a suggestion reads every key, so only the first findings get one.
const MOST_SUGGESTIONS: usize = 100;
/// What keeping one value counts as.
const STEPS_PER_VALUE: usize = 100;

/// What one field selects.
struct Field<'a> {
    /// The attribute or element. For a default attribute, its element.
    holder: Node<'a>,
    text: Cow<'a, str>,
    /// Equal for equal values, whatever their spelling.
    key: String,
}

/// The fields of one selected element.
struct Row<'a> {
    element: Node<'a>,
    fields: Vec<Field<'a>>,
}

/// The rows of one constraint in one element, by their values.
struct Table<'a> {
    scope: Node<'a>,
    rows: HashMap<String, Row<'a>>,
}

/// Why a field has no value.
enum Gap {
    Absent,
    Several,
    NotSimple,
    Nillable,
    /// That is due to an error which has been reported.
    Faulty,
}

impl<'a> Check<'a> {
    pub(super) fn keys(&mut self) {
        if self.model.constraints.is_empty() {
            return;
        }
        let mut tables = FxHashMap::<ConstraintId, Vec<Table>>::default();
        let (mut references, mut reported) = (Vec::new(), FxHashSet::default());
        for &assignment in self.assignments {
            let (scope, declaration) = (assignment.element, self.declaration_of(assignment));
            for &index in declaration.into_iter().flat_map(|it| &it.constraints) {
                let constraint = &self.model.constraints[index];
                let (rows, mut findings) = self.rows(constraint, scope);
                if let ConstraintKind::Reference(key) = constraint.kind {
                    references.push((constraint, key, scope, rows));
                } else {
                    let table = table(constraint, scope, rows, &mut findings);
                    tables.entry(index).or_default().push(table);
                }
                // Elements with one constraint may stand inside one another.
                findings.retain(|it| reported.insert((index, it.node)));
                findings.into_iter().for_each(|it| self.add(it));
            }
        }
        let excused = self.values_of_unknown_type();
        let excused = FxHashSet::from_iter(excused.into_iter().map(str::trim_ascii));
        for (constraint, key, scope, rows) in references {
            let all = tables.get(&key).map_or(&[][..], Vec::as_slice);
            let start = all.partition_point(|it| it.scope.id() < scope.id());
            let end = all.partition_point(|it| it.scope.id().index() < scope.subtree_end());
            let visible = visible_rows(&all[start..end]);
            self.spend(STEPS_PER_VALUE * visible.len() + end - start, scope);
            for row in rows.iter().filter(|row| !visible.contains_key(&*row.key())) {
                let is_echo = row
                    .fields
                    .iter()
                    .any(|it| excused.contains(it.text.trim_ascii()));
                if !is_echo
                    && !self.is_stopped
                    && reported.insert((key, Some(row.holder().id().into())))
                {
                    let finding = self.unknown_key(constraint, key, row, &visible);
                    self.add(finding);
                }
            }
        }
    }

    fn spend(&mut self, steps: usize, place: Node) {
        self.steps += steps;
        // As for XPath, a large document earns more steps.
        let shares = 1 + place.document().node_count() / 1_000_000;
        if self.steps / shares > self.limits.xpath_steps {
            self.stop_for_steps(place);
        }
    }

    /// The rows that are complete, and a finding for each that should be.
    fn rows(&mut self, constraint: &Constraint, scope: Node<'a>) -> (Vec<Row<'a>>, Vec<Finding>) {
        let (mut selected, mut rows, mut findings) = (Vec::new(), Vec::new(), Vec::new());
        for path in constraint.selector.each.iter() {
            if !self.is_stopped {
                let visited = path.elements(scope, &mut selected);
                self.spend(visited, scope);
            }
        }
        selected.sort_by_key(|it| it.id());
        selected.dedup();
        'selected: for element in selected {
            let is_checked =
                assignment_of(self.assignments, element).is_some_and(|it| !Self::is_skipped(it));
            if self.is_stopped || !is_checked {
                continue;
            }
            let (mut fields, mut is_complete) = (Vec::new(), true);
            for paths in &constraint.fields {
                match self.field(paths, element, constraint.kind) {
                    Ok(field) => fields.push(field),
                    Err(Gap::Absent) if constraint.kind != ConstraintKind::Key => {
                        is_complete = false
                    }
                    Err(gap) => {
                        if !self.has_error(element) {
                            findings.extend(gap_fault(gap, constraint, paths, element));
                        }
                        continue 'selected;
                    }
                }
            }
            if is_complete {
                self.spend(STEPS_PER_VALUE, element);
                rows.push(Row { element, fields });
            }
        }
        (rows, findings)
    }

    fn field(
        &mut self,
        paths: &Paths,
        start: Node<'a>,
        kind: ConstraintKind,
    ) -> Result<Field<'a>, Gap> {
        let model = self.model;
        // Each is the node that has the value, the node at which that is written, and its type.
        let mut found = Vec::<(Node, Node, Option<SimpleId>)>::new();
        let mut elements = Vec::new();
        for path in &paths.each {
            let visited = path.elements(start, &mut elements);
            self.spend(visited, start);
            for element in elements.drain(..) {
                let (Some(test), own) = (&path.attribute, self.type_of(element)) else {
                    found.push((element, element, None));
                    continue;
                };
                let Some(own) = own else {
                    continue;
                };
                let written = element.attributes().filter(|it| test.matches_node(*it));
                found.extend(
                    written.map(|it| (it, it, model.attribute_of(own, it).map(|it| it.simple))),
                );
                for (attribute, source) in model.default_attributes(own, element) {
                    if test.matches(&attribute.name.namespace, &attribute.name.local) {
                        found.push((element, source, Some(attribute.simple)));
                    }
                }
            }
        }
        found.dedup();
        match found[..] {
            [] => Err(Gap::Absent),
            [(element, source, _)] if source.is_element() => self.element_field(element, kind),
            [(holder, source, simple)] => self.value(holder, source, simple),
            _ => Err(Gap::Several),
        }
    }

    fn element_field(&self, element: Node<'a>, kind: ConstraintKind) -> Result<Field<'a>, Gap> {
        let assignment = assignment_of(self.assignments, element).ok_or(Gap::Faulty)?;
        let own = self.typing.type_of(assignment).ok_or(Gap::Absent)?;
        let Content::Simple(simple) = own.content else {
            return Err(Gap::NotSimple);
        };
        let is_nillable = self
            .declaration_of(assignment)
            .is_some_and(|it| it.is_nillable);
        if is_nillable && kind == ConstraintKind::Key {
            return Err(Gap::Nillable);
        }
        let (_, source) = self.text_of(assignment).ok_or(Gap::Absent)?;
        self.value(element, source, Some(simple))
    }

    fn value(
        &self,
        holder: Node<'a>,
        source: Node<'a>,
        simple: Option<SimpleId>,
    ) -> Result<Field<'a>, Gap> {
        // The first is that of `xs:anySimpleType`.
        let datatype = &self.model.simples[simple.unwrap_or(0)].datatype;
        let text = source.string_value();
        let key = datatype
            .typed_key(&text, &InSchema(source))
            .ok_or(Gap::Faulty)?;
        Ok(Field { holder, text, key })
    }

    fn unknown_key(
        &self,
        constraint: &Constraint,
        key: ConstraintId,
        row: &Row<'a>,
        known: &HashMap<&str, &Row<'a>>,
    ) -> Finding {
        let (key, holder) = (&self.model.constraints[key], row.holder());
        let message = format!(
            "{} refers to {}, but no {} has that value in {}",
            shown(holder),
            row.values(),
            shortened(&key.selector.text, 100),
            listed(
                key.fields.iter().map(|it| it.text.to_string()).collect(),
                "and",
                8
            )
        );
        let finding = holder.finding(Code::XsdUnknownKey, message);
        let finding = finding
            .with_rule(&*constraint.name)
            .with_cause((&constraint.name, row.key()));
        let [field] = &row.fields[..] else {
            return finding;
        };
        let mut meant = None;
        if self.findings.len() < MOST_SUGGESTIONS && holder.string_value() == field.text {
            let candidates = known.values().map(|it| it.fields[0].text.trim_ascii());
            meant = nearest_identifier(field.text.trim_ascii(), candidates);
        }
        holder
            .whole_value()
            .suggest(finding, SuggestionKind::Value, meant, false)
    }
}

impl<'a> Row<'a> {
    fn key(&self) -> String {
        Vec::from_iter(self.fields.iter().map(|it| &*it.key)).join("\u{1}")
    }

    /// Where a finding about it is shown.
    fn holder(&self) -> Node<'a> {
        match &self.fields[..] {
            [only] => only.holder,
            _ => self.element,
        }
    }

    fn values(&self) -> String {
        listed(
            self.fields
                .iter()
                .map(|it| quoted(it.text.trim_ascii()))
                .collect(),
            "with",
            8,
        )
    }
}

fn table<'a>(
    constraint: &Constraint,
    scope: Node<'a>,
    all: Vec<Row<'a>>,
    findings: &mut Vec<Finding>,
) -> Table<'a> {
    let mut rows = HashMap::with_capacity(all.len());
    for row in all {
        match rows.entry(row.key()) {
            Entry::Vacant(place) => drop(place.insert(row)),
            Entry::Occupied(first) => {
                findings.extend(duplicate(constraint, scope, &row, first.get()))
            }
        }
    }
    Table { scope, rows }
}

/// The rows that a reference may name, from `tables` in the order of the document. A value that two
/// elements side by side both have is ambiguous, unless an element around them has it too.
fn visible_rows<'t, 'a>(tables: &'t [Table<'a>]) -> HashMap<&'t str, &'t Row<'a>> {
    let mut seen = HashMap::<&str, (Node, Option<&Row>)>::new();
    for table in tables {
        for (key, row) in &table.rows {
            let (first_scope, first) = seen.entry(key).or_insert((table.scope, Some(row)));
            if table.scope.id().index() >= first_scope.subtree_end() {
                *first = None;
            }
        }
    }
    seen.into_iter()
        .filter_map(|(key, (_, row))| Some((key, row?)))
        .collect()
}

fn duplicate(constraint: &Constraint, scope: Node, row: &Row, first: &Row) -> Option<Finding> {
    let (holder, earlier) = (row.holder(), first.holder());
    // The check for well-formedness reports an `xml:id` that repeats another.
    if holder != earlier
        && [holder, earlier]
            .iter()
            .all(|it| it.has_name(ns::XML, "id"))
    {
        return None;
    }
    let range = |node: Node| match row.fields.len() {
        1 => node.whole_value().range(),
        _ => node.subject_range(),
    };
    let message = format!(
        "{} of {} is already used on {}; it must be unique in {}, so change one of them",
        row.values(),
        shown(holder),
        earlier.location().seen_from(&holder.location()),
        shown(scope)
    );
    let finding = holder.finding(Code::XsdDuplicateKey, message);
    Some(
        finding
            .with_range(range(holder))
            .with_related(earlier.location(), range(earlier), "first used here")
            .with_rule(&*constraint.name)
            .with_cause((&constraint.name, row.key())),
    )
}

fn gap_fault(gap: Gap, constraint: &Constraint, field: &Paths, element: Node) -> Option<Finding> {
    let (name, path) = (shown(element), shortened(&field.text, 100));
    let message = match gap {
        Gap::Absent => format!("{name} lacks {path}, which the schema uses as its key; add it"),
        Gap::Several => format!(
            "{name} has {path} more than once, but the schema uses it as a key; keep only one"
        ),
        Gap::NotSimple => {
            format!("{path} in {name} cannot be a key; the schema must give it a simple type")
        }
        Gap::Nillable => {
            format!("{path} in {name} cannot be a key; the schema must not make it nillable")
        }
        Gap::Faulty => return None,
    };
    Some(
        element
            .finding(Code::XsdInvalidKey, message)
            .with_rule(&*constraint.name),
    )
}
