//! Attributes, their groups, and what a type takes over from its base.

use corpus_relaxng::typed::{InSchema, quoted};
use corpus_xml::Node;
use rustc_hash::FxHashSet;

use super::definitions::Kind;
use super::particles::wildcard;
use super::{Context, Reader, fault_at};
use crate::Fault;
use crate::model::{
    ANY_SIMPLE_TYPE, Attribute, AttributeId, AttributeUse, Attributes, Name, Preset, SimpleId,
    TypeId,
};
use crate::syntax::{flag, parts, token};

#[derive(Default)]
struct AttributeGroup {
    allowed: Attributes,
    /// The keys of the names that a restriction takes away.
    prohibited: Vec<u64>,
}

/// The default or fixed value of an element or attribute.
pub(super) fn preset(node: Node, context: Context) -> Option<Preset> {
    let fixed = node.attribute_node("", "fixed");
    Some(Preset {
        origin: context.origin(fixed.or(node.attribute_node("", "default"))?),
        is_fixed: fixed.is_some(),
    })
}

impl<'d> Reader<'d> {
    pub(super) fn declare_attribute(
        &mut self,
        node: Node<'d>,
        namespace: &str,
        context: Context<'d>,
    ) -> Result<AttributeId, Fault> {
        let declared = self.simple_type_in(node, "type", context)?;
        self.add_attribute(Attribute {
            name: Name::new(namespace, token(node, "name").unwrap_or_default()),
            origin: context.origin(node),
            simple: self.simple_of(declared.unwrap_or(ANY_SIMPLE_TYPE)),
            value: preset(node, context),
            is_inheritable: flag(node, "inheritable") == Some(true),
        })
    }

    fn add_attribute(&mut self, attribute: Attribute) -> Result<AttributeId, Fault> {
        self.check_preset(attribute.value, attribute.simple)?;
        self.model.has_inheritable |= attribute.is_inheritable;
        self.model.attributes.push(attribute);
        Ok(self.model.attributes.len() - 1)
    }

    pub(super) fn check_preset(
        &self,
        preset: Option<Preset>,
        simple: SimpleId,
    ) -> Result<(), Fault> {
        let datatype = &self.model.simples[simple].datatype;
        match preset.map(|preset| self.model.node(preset.origin)) {
            Some(node) if datatype.check(node.value(), &InSchema(node)).is_err() => {
                let (kind, text) = (node.local_name(), quoted(node.value()));
                let message = format!("the {kind} value {text} is not {}", datatype.describe());
                Err(fault_at(node, message))
            }
            _ => Ok(()),
        }
    }

    /// A reference that says more than the global attribute does gets a declaration of its own.
    fn used_attribute(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<AttributeId, Fault> {
        let Some(index) = self.named_in(Kind::Attribute, (node, "ref"), context)? else {
            let namespace = context.namespace_of_local(node, "attributeFormDefault");
            return self.declare_attribute(node, namespace, context);
        };
        let (value, is_inheritable) = (preset(node, context), flag(node, "inheritable"));
        let is_documented = node.child_elements().next().is_some();
        if value.is_none() && is_inheritable.is_none() && !is_documented {
            return Ok(index);
        }
        let global = &self.model.attributes[index];
        self.add_attribute(Attribute {
            name: global.name.clone(),
            origin: if is_documented {
                context.origin(node)
            } else {
                global.origin
            },
            simple: global.simple,
            value: global
                .value
                .filter(|it| it.is_fixed)
                .or(value)
                .or(global.value),
            is_inheritable: is_inheritable.unwrap_or(global.is_inheritable),
        })
    }

    /// Reads the definition of a named group, and gives its index.
    pub(super) fn attribute_group(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
    ) -> Result<usize, Fault> {
        let group = self.attributes_in(node, context)?;
        // As the specification says, a group prohibits nothing.
        self.attribute_groups.push(group.allowed);
        Ok(self.attribute_groups.len() - 1)
    }

    fn attributes_in(
        &mut self,
        parent: Node<'d>,
        context: Context<'d>,
    ) -> Result<AttributeGroup, Fault> {
        let (mut group, mut wildcards) = (AttributeGroup::default(), Vec::new());
        for node in parts(parent) {
            match node.local_name() {
                "attribute" => {
                    let attribute = self.used_attribute(node, context)?;
                    let key = self.model.attributes[attribute].name.key;
                    match token(node, "use") {
                        Some("prohibited") => group.prohibited.push(key),
                        usage => group.allowed.uses.push(AttributeUse {
                            key,
                            attribute,
                            is_required: usage == Some("required"),
                        }),
                    }
                }
                "attributeGroup" => {
                    let index = self.named_in(Kind::AttributeGroup, (node, "ref"), context)?;
                    let Some(inner) = index.map(|index| &self.attribute_groups[index]) else {
                        continue;
                    };
                    group.allowed.uses.extend(&inner.uses);
                    wildcards.extend(inner.wildcard.clone());
                    self.charge(inner.uses.len(), node)?;
                }
                // Its own wildcard decides how attributes are checked.
                "anyAttribute" => wildcards.insert(0, wildcard(node, context)?),
                _ => {}
            }
        }
        let wildcards = wildcards.into_iter();
        group.allowed.wildcard = wildcards.reduce(|one, other| one.combined(&other, |a, b| a && b));
        self.sort_uses(&mut group.allowed.uses, parent)?;
        Ok(group)
    }

    /// An attribute may arrive by two groups, but no two may have one name.
    fn sort_uses(&self, uses: &mut Vec<AttributeUse>, place: Node) -> Result<(), Fault> {
        uses.sort_by_key(|it| (it.key, !it.is_required));
        let declaration = |it: &AttributeUse| &self.model.attributes[it.attribute];
        uses.dedup_by(|later, first| {
            later.key == first.key && declaration(later).simple == declaration(first).simple
        });
        match uses.windows(2).find(|pair| pair[0].key == pair[1].key) {
            Some(pair) => {
                let name = &declaration(&pair[0]).name.local;
                let message = format!(
                    "the attribute {name:?} is declared twice here, with different types; remove one"
                );
                Err(fault_at(place, message))
            }
            None => Ok(()),
        }
    }

    /// The attributes of the type whose body is `body`.
    pub(super) fn attributes_of_type(
        &mut self,
        base: TypeId,
        body: Node<'d>,
        is_extension: bool,
        context: Context<'d>,
    ) -> Result<Attributes, Fault> {
        let AttributeGroup {
            allowed: mut own,
            prohibited,
        } = self.attributes_in(body, context)?;
        let inherited = &self.model.types[base].attributes;
        if is_extension {
            own.uses.extend(&inherited.uses);
            own.wildcard = match (own.wildcard, &inherited.wildcard) {
                (Some(one), Some(other)) => Some(one.combined(other, |a, b| a || b)),
                (one, other) => one.or(other.clone()),
            };
        } else if !inherited.uses.is_empty() {
            let replaced = FxHashSet::from_iter(own.uses.iter().map(|it| it.key).chain(prohibited));
            let kept = inherited
                .uses
                .iter()
                .filter(|it| !replaced.contains(&it.key));
            own.uses.extend(kept);
        }
        self.charge(inherited.uses.len(), body)?;
        self.sort_uses(&mut own.uses, body)?;
        Ok(own)
    }
}
