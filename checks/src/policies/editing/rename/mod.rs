//! Renames a document or an identifier, or merges two, together with every pointer.
//!
//! `plan` and `merge` say what becomes of each name. `pointers` makes the links follow, and
//! `obstacles` finds what else would break. The caller finishes the draft, which checks the result.

mod known;
mod merge;
mod obstacles;
mod plan;
mod pointers;
mod ties;

use corpus_finding::Place;

use self::plan::Plan;
use self::pointers::Rewriting;
use super::draft::{Changes, Draft};
use super::mark::Refusal;
use super::references::Name;
use super::references::survey::Survey;
use crate::model::Extent;

/// Something to tell about a place.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Remark {
    /// Where it is, before the change.
    pub place: Place,
    /// A sentence.
    pub message: String,
}

impl Remark {
    fn new(place: Place, message: String) -> Self {
        Self { place, message }
    }
}

/// The entry that a merge removes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Removed {
    /// Where it was.
    pub place: Place,
    /// Its markup.
    pub text: String,
    /// Whether its whole file is removed.
    pub is_document: bool,
}

/// A rename or a merge that can be made.
#[non_exhaustive]
pub struct Renamed {
    /// The corpus afterwards.
    pub draft: Draft,
    /// Each old name with its new one: first a path, if one changes, and then identifiers.
    pub names: Vec<(String, String)>,
    /// How many pointers and other mentions change.
    pub pointers: usize,
    /// The values that may be pointers to the old name, and that stay as they are.
    pub doubts: Vec<Remark>,
    /// The changed documents to which no schema could be applied. The gate accepts no edit of them.
    pub unchecked: Vec<String>,
    /// What a merge removes.
    pub removed: Option<Removed>,
    /// Whether entries of `corpus.baseline` had to be written anew.
    pub changes_baseline: bool,
}

/// The outcome of [`rename`] or [`merge()`].
pub enum Renaming {
    /// Every pointer follows.
    Possible(Box<Renamed>),
    /// These things would break.
    Blocked(Vec<Remark>),
}

/// Gives the document or identifier `old` the name `new`, which must be free. `survey` is of the checker of `draft`.
pub fn rename(
    draft: &Draft,
    survey: &Survey<'_>,
    old: &Name,
    new: &Name,
) -> Result<Renaming, Refusal> {
    let plan = Plan::renaming(survey, &survey.find(old)?, new)?;
    carry_out(draft, survey, plan)
}

/// Removes the document or entry `old`, and makes its pointers lead to `new`.
pub fn merge(
    draft: &Draft,
    survey: &Survey<'_>,
    old: &Name,
    new: &Name,
) -> Result<Renaming, Refusal> {
    let plan = Plan::merging(survey, &survey.find(old)?, &survey.find(new)?)?;
    carry_out(draft, survey, plan)
}

fn sorted(mut remarks: Vec<Remark>) -> Vec<Remark> {
    remarks.sort();
    remarks.dedup();
    remarks
}

fn unchecked(draft: &Draft) -> Vec<String> {
    let edited = draft.changes().filter(|it| it.before != it.after);
    let results = edited.filter_map(|it| draft.evaluation().result(it.path.as_ref()?));
    let unchecked = results.filter(|it| it.gaps.iter().any(|gap| gap.extent == Extent::Whole));
    unchecked.map(|result| result.path.clone()).collect()
}

fn carry_out(before: &Draft, survey: &Survey<'_>, mut plan: Plan) -> Result<Renaming, Refusal> {
    let permanent = plan.permanent.iter().filter_map(|it| it.obstacle(before));
    plan.obstacles.extend(permanent);
    if !plan.obstacles.is_empty() {
        return Ok(Renaming::Blocked(sorted(plan.obstacles)));
    }
    let mut rewriting = Rewriting::of(survey, &plan);
    let mut obstacles = std::mem::take(&mut rewriting.obstacles);
    obstacles.extend(obstacles::in_unreadable_files(survey, &plan));
    obstacles.extend(obstacles::of_move(survey, before.evaluation(), &plan));
    if !obstacles.is_empty() && rewriting.computed.is_empty() {
        return Ok(Renaming::Blocked(sorted(obstacles)));
    }

    let mut changes = Changes::from([plan.edits.clone(), rewriting.edits].concat());
    match plan.moved.clone() {
        Some((old, _)) if plan.removed.is_some() => changes.removals.push(old),
        moved => changes.moves.extend(moved),
    }
    let mut draft = match before.with(&changes) {
        Err(_) if !obstacles.is_empty() => return Ok(Renaming::Blocked(sorted(obstacles))),
        outcome => outcome?,
    };
    obstacles.extend(obstacles::still_computed(
        survey,
        &plan,
        &rewriting.computed,
        &draft,
    ));
    if !obstacles.is_empty() {
        return Ok(Renaming::Blocked(sorted(obstacles)));
    }

    let moved = changes.moves.first().map(|(old, new)| (&**old, &**new));
    let baseline = known::edit(before, &draft, moved)?;
    let changes_baseline = baseline.is_some();
    if let Some(edit) = baseline {
        draft = draft.with(&vec![edit].into())?;
    }
    draft.compares_texts = true;
    let names = plan.moved.into_iter().chain(plan.values);
    Ok(Renaming::Possible(Box::new(Renamed {
        unchecked: unchecked(&draft),
        draft,
        names: names
            .filter(|(old, new)| old != new || plan.removed.is_some())
            .collect(),
        pointers: rewriting.changed.len(),
        doubts: sorted(rewriting.doubts),
        removed: plan.removed,
        changes_baseline,
    })))
}
