//! What XSDs and DTDs have in common. Both declare each element once, and give its children, its
//! attributes and its text apart from each other.
//!
//! Every step here may allow more than the grammar, and never less. It then records a `Loss`.

mod any_order;
pub mod attributes;
mod deterministic;
pub mod elements;
pub mod identifiers;
pub mod losses;
pub mod particles;
mod summary;
pub mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use self::attributes::Attributes;
use self::elements::Elements;
use self::identifiers::Identifiers;
use self::particles::Particles;
use self::values::Values;
use crate::model::Model;

pub struct Analysis<'a> {
    pub model: &'a Model<'a>,
    pub elements: &'a Elements<'a>,
    pub particles: Particles<'a>,
    pub attributes: Attributes<'a>,
    pub values: Values<'a>,
    pub identifiers: Identifiers<'a>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model<'a>, elements: &'a Elements<'a>) -> Self {
        let attributes = Attributes::new(model);
        Analysis {
            model,
            elements,
            particles: Particles::new(model, elements),
            values: Values::new(model),
            identifiers: Identifiers::new(model, elements, &attributes),
            attributes,
        }
    }
}

/// Gives out names, each once.
#[derive(Default)]
pub struct UniqueNames {
    taken: FxHashSet<String>,
    last_numbers: FxHashMap<String, usize>,
}

impl UniqueNames {
    pub fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.last_numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }
}
