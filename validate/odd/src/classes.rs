//! Which specifications belong to which classes.

use corpus_xml::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::loader::Loader;
use crate::markup::key;
use crate::problems::Stopped;
use crate::unify::{Customization, Kind, SpecId, Specs};

/// The class hierarchy. It has no cycle, and is no deeper than the limit.
#[derive(Default)]
pub struct Classes {
    parents: FxHashMap<SpecId, Vec<SpecId>>,
    members: FxHashMap<SpecId, Vec<SpecId>>,
    /// Every specification, after all the classes that it belongs to.
    pub top_down: Vec<SpecId>,
}

impl Classes {
    pub fn new(customization: &Customization, loader: &Loader) -> Result<Self, Stopped> {
        let specs = &customization.specs;
        let mut classes = Classes::default();
        let mut walk = Walk {
            specs,
            loader,
            open: Vec::new(),
            heights: FxHashMap::default(),
            finished: Vec::new(),
        };
        for (id, spec) in specs.iter() {
            walk.visit(id, spec.layers.first)?;
            for &membership in &spec.memberships {
                let Some(class) = find_class(specs, key(membership)) else {
                    customization.check_is_known(key(membership), membership, loader.problems);
                    continue;
                };
                let selection = specs
                    .get(class)
                    .filter(|class| class.kind == Kind::ModelClass)
                    .and_then(|class| class.selection);
                if selection.is_none_or(|selection| selection.admits(spec.ident)) {
                    classes.parents.entry(id).or_default().push(class);
                    classes.members.entry(class).or_default().push(id);
                }
            }
        }
        classes.top_down = walk.finished;
        Ok(classes)
    }

    /// The classes that `id` belongs to directly.
    pub fn parents(&self, id: SpecId) -> &[SpecId] {
        self.parents.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The elements and classes that belong to `class` directly.
    pub fn members(&self, class: SpecId) -> &[SpecId] {
        self.members.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The elements that belong to `class`, directly or not.
    pub fn elements(&self, class: SpecId, specs: &Specs) -> Vec<SpecId> {
        let mut elements = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![class];
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            if specs.kind(id) == Some(Kind::Element) {
                elements.push(id);
            }
            pending.extend(self.members(id).iter().rev());
        }
        elements
    }
}

pub fn find_class(specs: &Specs, ident: &str) -> Option<SpecId> {
    specs
        .named(ident)
        .find(|(_, spec)| spec.kind.is_class())
        .map(|(id, _)| id)
}

/// A depth-first walk from members up to their classes.
struct Walk<'w, 'a> {
    specs: &'w Specs<'a>,
    loader: &'w Loader<'w>,
    /// The specifications being visited, each with the `memberOf` that led to it.
    open: Vec<(SpecId, Node<'a>)>,
    heights: FxHashMap<SpecId, usize>,
    finished: Vec<SpecId>,
}

impl<'a> Walk<'_, 'a> {
    /// The length of the longest chain of memberships from `id`.
    fn visit(&mut self, id: SpecId, reached_by: Node<'a>) -> Result<usize, Stopped> {
        let limit = self.loader.limits.schema_depth;
        let known_height = self.heights.get(&id).copied();
        if self.open.len() + known_height.unwrap_or(0) > limit {
            return Err(self.loader.problems.too_deep(reached_by, "classes", limit));
        }
        if let Some(height) = known_height {
            return Ok(height);
        }
        let cycle_start = self.open.iter().position(|(open, _)| *open == id);
        self.open.push((id, reached_by));
        if let Some(start) = cycle_start {
            return Err(self.report_cycle(start, reached_by));
        }
        let mut height = 0;
        for &membership in self
            .specs
            .get(id)
            .into_iter()
            .flat_map(|spec| &spec.memberships)
        {
            if let Some(class) = find_class(self.specs, key(membership)) {
                height = height.max(self.visit(class, membership)? + 1);
            }
        }
        self.open.pop();
        self.heights.insert(id, height);
        self.finished.push(id);
        Ok(height)
    }

    fn report_cycle(&self, start: usize, last: Node<'a>) -> Stopped {
        let problems = self.loader.problems;
        let cycle = || self.open.iter().skip(start);
        let names: Vec<&str> = cycle()
            .filter_map(|(id, _)| Some(self.specs.get(*id)?.ident))
            .collect();
        let in_the_odd = cycle()
            .skip(1)
            .map(|(_, membership)| *membership)
            .find(|membership| !problems.is_published(*membership));
        problems.invalid(
            in_the_odd.unwrap_or(last),
            format!("a class is a member of itself: {}", names.join(" -> ")),
        )
    }
}
