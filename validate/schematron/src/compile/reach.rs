//! Leaves out the faults of functions, and of what stylesheets declare, that no rule can reach.

use corpus_finding::Finding;
use corpus_xml::Location;

use super::Compiler;
use crate::switches::PartId;

/// For each part, the label of one of the `starts` from which `links` lead to it.
fn spread<T: Copy>(mut starts: Vec<(PartId, T)>, links: &[Vec<PartId>]) -> Vec<Option<T>> {
    let mut labels = vec![None; links.len()];
    while let Some((part, label)) = starts.pop() {
        if labels[part].is_none() {
            labels[part] = Some(label);
            starts.extend(links[part].iter().map(|next| (*next, label)));
        }
    }
    labels
}

impl Compiler<'_> {
    /// The problems that matter. A quick fix that needs a faulty part is listed as left out.
    pub(super) fn reachable_problems(&mut self) -> Vec<Finding> {
        let problems = std::mem::take(&mut self.problems).into_vec();
        if problems.is_empty() {
            return problems;
        }
        let parts = &self.index.parts;
        let needs: Vec<_> = parts.iter().map(|part| part.needs.clone()).collect();
        let mut users = vec![Vec::new(); parts.len()];
        for (user, needed) in needs.iter().enumerate() {
            needed.iter().for_each(|part| users[*part].push(user));
        }
        let required = (0..parts.len()).filter(|part| !parts[*part].is_optional);
        let reached = spread(required.map(|part| (part, ())).collect(), &needs);

        let mut faults = Vec::new();
        for (position, faulty) in self.index.faulty.iter().enumerate() {
            let optional = faulty.iter().flatten().filter(|it| parts[**it].is_optional);
            faults.extend(optional.map(|part| (*part, position)));
        }
        let obstacles = spread(faults, &users);
        for (id, part) in std::mem::take(&mut self.fixes.parts) {
            if let Some(Finding { place, message, .. }) = obstacles[part].map(|it| &problems[it]) {
                let location = Location {
                    uri: place.path.as_str().into(),
                    line: place.line,
                    column: place.column,
                };
                self.leave_out(id, location, message.clone());
            }
        }

        let mut kept = Vec::new();
        for (problem, mut faulty) in problems
            .into_iter()
            .zip(std::mem::take(&mut self.index.faulty))
        {
            faulty.retain(|part| part.is_none_or(|part| reached[part].is_some()));
            if !faulty.is_empty() {
                kept.push(problem);
                self.index.faulty.push(faulty);
            }
        }
        kept
    }
}
