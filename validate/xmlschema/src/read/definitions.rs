//! Finds what the files define, through includes, imports and redefinitions, and resolves names.

use corpus_finding::SuggestionKind;
use corpus_xml::{Node, nearest, ns};

use super::{Context, Reader, fault_at, fault_in};
use crate::syntax::{expanded, is_included, parts, token};
use crate::{Fault, unsupported};

/// A namespace is written once, but copied for each name in it.
const LONGEST_NAMESPACE: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

impl Kind {
    fn of(node: Node) -> Option<Kind> {
        Some(match node.local_name() {
            "simpleType" | "complexType" => Kind::Type,
            "element" => Kind::Element,
            "attribute" => Kind::Attribute,
            "group" => Kind::Group,
            "attributeGroup" => Kind::AttributeGroup,
            _ => return None,
        })
    }

    fn noun(self) -> &'static str {
        match self {
            Kind::Type => "type",
            Kind::Element => "global element",
            Kind::Attribute => "global attribute",
            Kind::Group => "group",
            Kind::AttributeGroup => "attribute group",
        }
    }
}

/// A kind, a namespace and a local name.
pub(super) type Key<'d> = (Kind, &'d str, &'d str);

pub(super) struct Definition<'d> {
    key: Key<'d>,
    node: Node<'d>,
    context: Context<'d>,
    /// The definition that it redefines.
    original: Option<usize>,
    progress: Progress,
}

enum Progress {
    Waiting,
    Begun,
    /// The index in the list of its kind.
    Done(Result<usize, Fault>),
}

/// What to do if a name is defined twice.
#[derive(Clone, Copy, PartialEq)]
enum Repeats {
    Refuse,
    /// Schemas that import one another often bring their own copies of a third.
    KeepFirst,
}

impl<'d> Reader<'d> {
    pub(super) fn collect_definitions(&mut self) -> Result<(), Fault> {
        for document in 0..self.files.first_count {
            self.collect_namespace(document)?;
        }
        if self.uses_xml_attributes() {
            self.collect(self.documents.len() - 1, ns::XML, Repeats::KeepFirst)?;
        }
        Ok(())
    }

    /// Without this, a lax wildcard would check them although the schema does not know them.
    fn uses_xml_attributes(&self) -> bool {
        let mentions = |node: Node| {
            !node.is_text() && (node.value() == ns::XML || node.value().starts_with("xml:"))
        };
        let mut documents = self.files.documents().iter();
        documents.any(|document| document.nodes().any(mentions))
    }

    fn own_namespace(&self, document: usize) -> &'d str {
        let root = self.documents[document].root_element();
        root.and_then(|root| token(root, "targetNamespace"))
            .unwrap_or("")
    }

    fn collect_namespace(&mut self, document: usize) -> Result<(), Fault> {
        let namespace = self.own_namespace(document);
        let is_known = self.visited.iter().any(|it| it.1 == namespace);
        let repeats = if is_known {
            Repeats::KeepFirst
        } else {
            Repeats::Refuse
        };
        self.collect(document, namespace, repeats)
    }

    /// A file is read once for a namespace, so files may name one another in a circle.
    fn collect(&mut self, index: usize, namespace: &'d str, repeats: Repeats) -> Result<(), Fault> {
        let document = &*self.documents[index];
        let root = document.root_element().filter(|root| is_included(*root));
        let Some(root) = root.filter(|_| self.visited.insert((index, namespace))) else {
            return Ok(());
        };
        if namespace.len() > LONGEST_NAMESPACE {
            let anchor = root.anchor_at_attribute("targetNamespace");
            return Err(crate::too_large(
                "namespace-length",
                LONGEST_NAMESPACE,
                anchor,
            ));
        }
        self.charge(document.node_count(), root)?;
        let context = Context {
            document: index as u32,
            root,
            namespace,
            definition: 0,
        };
        for node in parts(root) {
            let result = self.define(node, context, repeats);
            self.survive(result)?;
        }
        for node in parts(root) {
            if let Some(target) = self.files.named_by(node) {
                let result = self.nested(node, |it| it.follow(node, target, context, repeats));
                self.survive(result)?;
            }
        }
        Ok(())
    }

    /// `node` is an include, import or redefine, and names the document `target`.
    fn follow(
        &mut self,
        node: Node<'d>,
        target: usize,
        context: Context<'d>,
        repeats: Repeats,
    ) -> Result<(), Fault> {
        let (actual, is_import) = (self.own_namespace(target), node.local_name() == "import");
        let (wanted, remedy) = if is_import {
            let wanted = token(node, "namespace").unwrap_or("");
            (wanted, "make @namespace agree with the file")
        } else {
            (context.namespace, "use xs:import for another namespace")
        };
        if actual != wanted && (is_import || !actual.is_empty()) {
            let (actual, wanted) = (shown(actual), shown(wanted));
            let message = format!("this file is for {actual}, and not for {wanted}; {remedy}");
            return Err(fault_in(node, "schemaLocation", message));
        }
        if is_import {
            return self.collect_namespace(target);
        }
        self.collect(target, context.namespace, repeats)?;
        parts(node).try_for_each(|part| self.redefine(part, context))
    }

    fn define(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
        repeats: Repeats,
    ) -> Result<(), Fault> {
        let Some(key) = key_of(node, context) else {
            return Ok(());
        };
        match self.by_name.get(&key) {
            None => self.add(key, node, context, None),
            Some(_) if repeats == Repeats::KeepFirst => {}
            Some(&first) => {
                let first = self.definitions[first].node.location();
                let message = format!(
                    "the {} {:?} is already defined on {}; remove or rename one of them",
                    key.0.noun(),
                    key.2,
                    first.seen_from(&node.location())
                );
                return Err(fault_in(node, "name", message));
            }
        }
        Ok(())
    }

    fn redefine(&mut self, node: Node<'d>, context: Context<'d>) -> Result<(), Fault> {
        let Some(key) = key_of(node, context) else {
            return Ok(());
        };
        let Some(&original) = self.by_name.get(&key) else {
            let message = format!("the file has no {} {:?} to redefine", key.0.noun(), key.2);
            return Err(fault_in(node, "name", message));
        };
        self.add(key, node, context, Some(original));
        Ok(())
    }

    fn add(&mut self, key: Key<'d>, node: Node<'d>, context: Context<'d>, original: Option<usize>) {
        let definition = self.definitions.len();
        self.by_name.insert(key, definition);
        self.definitions.push(Definition {
            key,
            node,
            context: Context {
                definition,
                ..context
            },
            original,
            progress: Progress::Waiting,
        });
    }

    /// Reads a definition that has not been redefined, so that documents can use it.
    pub(super) fn read_global(&mut self, index: usize) -> Result<(), Fault> {
        let Definition { key, node, .. } = self.definitions[index];
        if self.by_name.get(&key) != Some(&index) {
            return Ok(());
        }
        let component = self.component(index, node)?;
        let table = match key.0 {
            Kind::Type => &mut self.model.global_types,
            Kind::Element => &mut self.model.global_elements,
            Kind::Attribute => &mut self.model.global_attributes,
            Kind::Group | Kind::AttributeGroup => return Ok(()),
        };
        table.insert((key.1, key.2), component);
        Ok(())
    }

    /// What a definition gives: an index in the list of its kind. `place` asks for it.
    fn component(&mut self, index: usize, place: Node) -> Result<usize, Fault> {
        let Definition {
            key, node, context, ..
        } = self.definitions[index];
        match &self.definitions[index].progress {
            Progress::Done(result) => return result.clone(),
            Progress::Begun => {
                let message = format!("the {} {:?} is defined by itself", key.0.noun(), key.2);
                return Err(fault_at(place, message));
            }
            Progress::Waiting => self.definitions[index].progress = Progress::Begun,
        }
        let result = self.nested(place, |reader| match key.0 {
            Kind::Type => reader.any_type(node, context),
            Kind::Element => Ok(reader.declare_element(node, key.1, context)),
            Kind::Attribute => reader.declare_attribute(node, key.1, context),
            Kind::Group => reader.group(node, context),
            Kind::AttributeGroup => reader.attribute_group(node, context),
        });
        self.definitions[index].progress = Progress::Done(result.clone());
        result
    }

    /// The component that `attribute` of `node` names.
    pub(super) fn named_in(
        &mut self,
        kind: Kind,
        (node, attribute): (Node<'d>, &str),
        context: Context<'d>,
    ) -> Result<Option<usize>, Fault> {
        let name = token(node, attribute);
        name.map(|name| self.resolve(kind, name, (node, attribute), context))
            .transpose()
    }

    /// The component `name`, which is written in `attribute` of `node`.
    pub(super) fn resolve(
        &mut self,
        kind: Kind,
        name: &'d str,
        (node, attribute): (Node<'d>, &str),
        context: Context<'d>,
    ) -> Result<usize, Fault> {
        let (namespace, local) = context.expanded(node, name);
        if kind == Kind::Type
            && namespace == ns::XSD
            && let Some(built_in) = self.model.global_types.get(namespace, local)
        {
            return Ok(built_in);
        }
        let key = (kind, namespace, local);
        let around = &self.definitions[context.definition];
        // In a redefinition, its own name means the original, unless it is the type of a part.
        let is_own_base =
            attribute == "base" && node.ancestors().take(2).any(|it| it == around.node);
        let means_original = around.key == key && (kind != Kind::Type || is_own_base);
        let original = around.original.filter(|_| means_original);
        match original.or_else(|| self.by_name.get(&key).copied()) {
            Some(index) => self.component(index, node),
            None => Err(self.undefined(key, name, node, attribute)),
        }
    }

    fn undefined(&self, key: Key, name: &str, node: Node, attribute: &str) -> Fault {
        let (kind, namespace, local) = key;
        let stand_in = match local {
            "dateTimeStamp" => "use xs:dateTime with a pattern",
            "dayTimeDuration" | "yearMonthDuration" => "use xs:duration with a pattern",
            _ => "",
        };
        if namespace == ns::XSD && !stand_in.is_empty() {
            let anchor = node.anchor_at_attribute(attribute);
            return unsupported(&format!("the type xs:{local}"), stand_in, anchor);
        }
        let defined = self.definitions.iter().map(|it| it.key);
        let built_in = crate::model::BUILT_IN.iter().flat_map(|it| it.1);
        let built_in = built_in.map(|local| (Kind::Type, ns::XSD, *local));
        let of_kind = defined.chain(built_in).filter(|it| it.0 == kind);
        let mut message = format!("the schema has no {} {name:?}", kind.noun());
        let mut meant = None;
        if let Some(elsewhere) = of_kind.clone().find(|it| it.2 == local) {
            message += &format!(
                " in {}; there is one in {}, so change the prefix",
                shown(namespace),
                shown(elsewhere.1)
            );
        } else if namespace != ns::XSD && !self.visited.iter().any(|it| it.1 == namespace) {
            message += &format!("; import a file for {}", shown(namespace));
        } else {
            let candidates = of_kind.filter(|it| it.1 == namespace).map(|it| it.2);
            let prefix = &name[..name.len() - local.len()];
            meant = nearest(local, candidates).map(|near| format!("{prefix}{near}"));
        }
        let fault = *fault_in(node, attribute, message);
        let part = node.attribute_token(attribute, name);
        Box::new(part.suggest(fault, SuggestionKind::Word, meant.as_deref(), false))
    }
}

impl<'d> Context<'d> {
    /// The namespace and local name of a reference to a component.
    pub(super) fn expanded(self, place: Node<'d>, name: &'d str) -> (&'d str, &'d str) {
        match expanded(place, name) {
            ("", local) if self.root.attribute("targetNamespace").is_none() => {
                (self.namespace, local)
            }
            name => name,
        }
    }
}

fn key_of<'d>(node: Node<'d>, context: Context<'d>) -> Option<Key<'d>> {
    Some((Kind::of(node)?, context.namespace, token(node, "name")?))
}

fn shown(namespace: &str) -> String {
    match namespace {
        "" => "no namespace".to_owned(),
        _ => format!("the namespace {}", corpus_xml::shortened(namespace, 100)),
    }
}
