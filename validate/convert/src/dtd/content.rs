//! Content models.

use super::{ANY_ELEMENT, Commented, Kind, Writer, allows_less, element_name};
use crate::analysis::UniqueNames;
use crate::analysis::losses::{Loss, Losses};
use crate::analysis::particles::{Particle, Times};
use crate::model::{Holds, Pattern};

const NO_CONTENT: &str = "The content of an empty element. EMPTY would forbid white space and \
    comments there, which the grammar allows. No document can have the element that is named here.";

impl<'a> Writer<'a> {
    /// All that an element with `pattern` may contain.
    pub(super) fn content(&mut self, pattern: &Pattern<'a>) -> Commented {
        let (model, mut losses) = (self.analysis.model, Losses::new());
        let holds = model.holds(pattern);
        if holds.any_element {
            let mut content = Commented::new("ANY", &losses);
            content.remarks.push(allows_less(ANY_ELEMENT));
            content.remarks.push(
                "Allows more than the grammar: any text and each declared element.".to_owned(),
            );
            return content;
        }
        if !holds.text && !holds.data {
            let text = match self.analysis.particles.of(pattern, &mut losses) {
                Particle::Empty => self.no_content(),
                Particle::Repeat(part, times) => self.enclosed(&part) + mark(times),
                particle => self.enclosed(&particle),
            };
            return Commented::new(text, &losses);
        }
        if let Pattern::Reference(index) = *model.only_part(pattern, Holds::content)
            && holds.text
        {
            return Commented::new(self.refer(Kind::WholeContent, index), &losses);
        }
        if !holds.elements {
            losses.extend((!holds.text).then_some(Loss::Datatype));
            return Commented::new("(#PCDATA)", &losses);
        }
        let particles = &self.analysis.particles;
        let particle = particles.of(pattern, &mut losses);
        losses.extend((!particles.is_free(&particle)).then_some(Loss::MixedOrder));
        losses.extend((!particles.has_text_everywhere(pattern)).then_some(Loss::TextPlace));
        let children = Particle::Choice(particles.distinct(&[particle], &mut losses));
        Commented::new(format!("(#PCDATA | {})*", self.bare(&children)), &losses)
    }

    fn no_content(&mut self) -> String {
        if let Some(known) = &self.no_content {
            return known.clone();
        }
        let mut names = UniqueNames::default();
        for element in &self.analysis.elements.all {
            names.take(element.name.1);
        }
        let name = names.take("no-content");
        let value = Commented {
            text: format!("({name})?"),
            remarks: vec![NO_CONTENT.to_owned()],
        };
        let reference = self.entity("no-content", value);
        self.entities.push(format!("<!ELEMENT {name} ({name})>"));
        self.no_content.insert(reference).clone()
    }

    /// A choice of single elements has no parentheses, so that it can also stand beside text.
    pub(super) fn group(&mut self, index: usize) -> Commented {
        let group = &self.analysis.particles.groups[index];
        let (particle, losses) = (group.particle.clone(), group.losses.clone());
        let text = match self.analysis.particles.is_single(&particle) {
            true => self.bare(&particle),
            false => self.item(&particle),
        };
        Commented::new(text, &losses)
    }

    /// `particle` for a place between parentheses.
    fn bare(&mut self, particle: &Particle) -> String {
        match particle {
            Particle::Group(index) => self.refer(Kind::Particle, *index),
            Particle::Choice(parts) => {
                let each = parts.iter().map(|part| match part {
                    Particle::Group(_) => self.bare(part),
                    _ => self.item(part),
                });
                each.collect::<Vec<_>>().join(" | ")
            }
            Particle::Sequence(parts) => {
                let each = parts.iter().map(|part| self.item(part));
                each.collect::<Vec<_>>().join(", ")
            }
            _ => self.item(particle),
        }
    }

    fn enclosed(&mut self, particle: &Particle) -> String {
        format!("({})", self.bare(particle))
    }

    /// `particle` for a place in a sequence or a choice.
    fn item(&mut self, particle: &Particle) -> String {
        match particle {
            Particle::Element(number) => element_name(&self.analysis.elements.all[*number]),
            Particle::Repeat(part, times) => self.item(part) + mark(*times),
            // Content with a wildcard is written as ANY, and nothing else holds an empty particle.
            Particle::Empty | Particle::Any(_) => String::new(),
            _ => self.enclosed(particle),
        }
    }
}

fn mark(times: Times) -> &'static str {
    match times {
        Times::Optional => "?",
        Times::ZeroOrMore => "*",
        Times::OneOrMore => "+",
    }
}
