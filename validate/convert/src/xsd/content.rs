//! Elements, with their children and attributes.

use corpus_xml::ns;

use super::tags::{Tag, tag};
use super::{Kind, Writer};
use crate::analysis::attributes::{AttributeList, Item, Use};
use crate::analysis::elements::Element;
use crate::analysis::losses::{Loss, Losses, undeclared_default};
use crate::analysis::particles::{Particle, Times};
use crate::analysis::values::Simple;
use crate::model::{Namespaces, Pattern};

impl<'a> Writer<'a> {
    pub(super) fn element(&mut self, element: &Element<'a>) -> Tag {
        let (namespace, local) = element.name;
        let list = self.analysis.attributes.of(&element.content);
        let mut losses = &element.losses | &list.losses;
        let uses = (self.analysis.attributes).uses(list.items.iter(), &mut Losses::new());
        let is_nillable = uses.iter().any(|used| used.name == (ns::XSI, "nil"));
        let mut attributes = self.attributes(&list.items);
        attributes.extend(self.any_attribute(&list, &mut losses));
        let complex = self.complex_type(element, attributes, &mut losses);

        let declaration = tag("element").with("name", local);
        let declaration = declaration.with_if(is_nillable, "nillable", "true");
        // What a wildcard allows depends on the file that it is in.
        let declaration = if namespace == self.analysis.elements.target {
            declaration.child(complex).losing(&losses)
        } else {
            let wanted = self.qualified(element.name).replace(':', ".");
            let (name, reference) = self.invent(Kind::Type, &wanted);
            self.define(complex.with("name", &name).losing(&losses));
            declaration.with("type", &reference)
        };
        declaration.documented(element.documentation.as_deref())
    }

    fn complex_type(
        &mut self,
        element: &Element<'a>,
        attributes: Vec<Tag>,
        losses: &mut Losses,
    ) -> Tag {
        let content = &element.content;
        let holds = self.analysis.model.holds(content);
        // An empty element may hold white space, which the empty content of an XSD forbids.
        if !holds.elements && !holds.text {
            let simple = self.analysis.values.of(content, losses);
            let base = self.type_with_name(&simple, &format!("{}.content", element.name.1));
            let extension = tag("extension").with("base", &base).children(attributes);
            return tag("complexType").child(tag("simpleContent").child(extension));
        }
        let is_mixed = holds.text || holds.data;
        if is_mixed && holds.elements && !self.analysis.particles.has_text_everywhere(content) {
            losses.insert(Loss::TextPlace);
        }
        let children = self.children(content, losses);
        let complex = tag("complexType").with_if(is_mixed, "mixed", "true");
        complex.children(children).children(attributes)
    }

    fn children(&mut self, content: &Pattern<'a>, losses: &mut Losses) -> Option<Tag> {
        if let Some(children) = self.analysis.particles.unordered(content) {
            let each = children.into_iter().map(|(number, is_optional)| {
                let child = self.particle(&Particle::Element(number));
                child.with_if(is_optional, "minOccurs", "0")
            });
            return Some(tag("all").children(each));
        }
        let particle = self.analysis.particles.of(content, losses);
        let is_leaf = |it: &Particle| matches!(it, Particle::Element(_) | Particle::Any(_));
        match &particle {
            Particle::Empty => None,
            Particle::Repeat(part, _) if is_leaf(part) => Some(self.compositor(&particle)),
            leaf if is_leaf(leaf) => Some(self.compositor(leaf)),
            _ => Some(self.particle(&particle)),
        }
    }

    pub(super) fn group(&mut self, index: usize, name: &str) -> Tag {
        let group = &self.analysis.particles.groups[index];
        let (particle, losses) = (group.particle.clone(), group.losses.clone());
        let content = self.compositor(&particle);
        tag("group")
            .with("name", name)
            .child(content)
            .losing(&losses)
    }

    /// `particle` as one choice or sequence.
    fn compositor(&mut self, particle: &Particle) -> Tag {
        match particle {
            Particle::Choice(_) | Particle::Sequence(_) => self.particle(particle),
            _ => tag("sequence").child(self.particle(particle)),
        }
    }

    fn particle(&mut self, particle: &Particle) -> Tag {
        match particle {
            Particle::Empty => tag("sequence"),
            Particle::Element(number) => {
                let name = self.qualified(self.analysis.elements.all[*number].name);
                tag("element").with("ref", &name)
            }
            // `##other` leaves out the names that have no namespace.
            Particle::Any(Namespaces::Foreign) if !self.analysis.elements.target.is_empty() => {
                tag("choice").children(["##other", "##local"].map(|it| wildcard("any", it)))
            }
            Particle::Any(namespaces) => wildcard("any", &self.namespace_list(namespaces)),
            Particle::Group(index) => tag("group").with("ref", &self.refer(Kind::Group, *index)),
            Particle::Choice(parts) => {
                tag("choice").children(parts.iter().map(|it| self.particle(it)))
            }
            Particle::Sequence(parts) => {
                tag("sequence").children(parts.iter().map(|it| self.particle(it)))
            }
            Particle::Repeat(part, times) => (self.particle(part))
                .with_if(*times != Times::OneOrMore, "minOccurs", "0")
                .with_if(*times != Times::Optional, "maxOccurs", "unbounded"),
        }
    }

    fn namespace_list(&self, namespaces: &Namespaces) -> String {
        match namespaces {
            Namespaces::Foreign if self.analysis.elements.target.is_empty() => "##other".to_owned(),
            Namespaces::All | Namespaces::Foreign => "##any".to_owned(),
            Namespaces::Listed(listed) => {
                let each = listed
                    .iter()
                    .map(|it| if it.is_empty() { "##local" } else { it });
                each.collect::<Vec<_>>().join(" ")
            }
        }
    }

    /// The wildcards of attribute groups would intersect, so the element has one for them all.
    fn any_attribute(&self, list: &AttributeList, losses: &mut Losses) -> Option<Tag> {
        let (model, target) = (self.analysis.model, self.analysis.elements.target);
        let each = list.wildcards.iter().map(|it| &model.attributes[*it].names);
        let each = each.filter_map(|names| names.namespaces(target));
        let namespaces = each.reduce(|one, other| one.union(other, target))?;
        losses.insert(Loss::AnyAttribute);
        Some(wildcard("anyAttribute", &self.namespace_list(&namespaces)))
    }

    pub(super) fn attribute_group(&mut self, index: usize, name: &str) -> Tag {
        let list = self.analysis.attributes.groups[index].clone();
        let group = tag("attributeGroup").with("name", name);
        group
            .children(self.attributes(&list.items))
            .losing(&list.losses)
    }

    fn attributes(&mut self, items: &[Item<'a>]) -> Vec<Tag> {
        let each = items.iter().filter_map(|item| match item {
            Item::Group(index) => {
                Some(tag("attributeGroup").with("ref", &self.refer(Kind::AttributeGroup, *index)))
            }
            // These are allowed everywhere, and must not be declared.
            Item::Use(used) if used.name.0 == ns::XSI => None,
            Item::Use(used) => Some(self.attribute(used)),
        });
        each.collect()
    }

    fn attribute(&mut self, used: &Use<'a>) -> Tag {
        let model = self.analysis.model;
        let attribute = if used.name.0.is_empty() {
            self.typed_attribute(used, Losses::new())
        } else {
            tag("attribute").with("ref", &self.qualified(used.name))
        };
        (attribute.with_if(used.is_required, "use", "required"))
            .remarking(used.default_value(model).map(undeclared_default))
            .documented(used.documentation(model).as_deref())
    }

    /// The one declaration of an attribute in a namespace.
    pub(super) fn shared_attribute(&mut self, used: &Use<'a>) -> Tag {
        let Writer { analysis, .. } = self;
        let mut types = used.declarations.iter().map(|index| {
            let content = &analysis.model.attributes[*index].content;
            analysis.values.of(content, &mut Losses::new())
        });
        let first = types.next();
        let differs = types.any(|other| Some(other) != first);
        self.typed_attribute(
            used,
            Losses::from_iter(differs.then_some(Loss::SharedAttribute)),
        )
    }

    fn typed_attribute(&mut self, used: &Use<'a>, mut losses: Losses) -> Tag {
        let simple = match self.analysis.identifiers.loss(used) {
            Some(loss) => {
                losses.insert(loss);
                Simple::TEXT
            }
            None => self.analysis.values.of_attribute(used, &mut losses),
        };
        let attribute = tag("attribute").with("name", used.name.1);
        self.typed(attribute, "type", &simple).losing(&losses)
    }
}

fn wildcard(kind: &str, namespaces: &str) -> Tag {
    let wildcard = tag(kind).with("namespace", namespaces);
    wildcard.with("processContents", "skip")
}
