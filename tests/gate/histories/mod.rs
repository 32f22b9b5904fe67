//! Random histories, in which a model knows the right verdict of every push.
//!
//! The model never reads XML and never asks the product. It keeps the content of each commit as a
//! plain value (`edition`), from which it writes the files. Each edit (`edits`) leaves a mark there,
//! and marks follow their edits through merges and copies (`operations`). A mark is a fault if the
//! rules of the pushed tip judge it, the pusher may not make it, and nothing excuses it (`marks`).
//! The gate must refuse exactly the pushes that have a fault. So no fault reaches the main branch
//! without an override, and no push without a fault is refused (`history`).
//!
//! Where the design gives no verdict, the situation is not made, and a comment says so. The main
//! cases are conflicts in the text, and two clean sides that conflict in meaning, such as an
//! approval on one side of a merge and a new text on the other. Each forbidden element has a name
//! of its own; errors that look alike are in `real_use::merges`.

mod edition;
mod edits;
mod history;
mod marks;
mod operations;
mod server;

use std::collections::{BTreeMap, BTreeSet};

use corpus_state::Outcome;

use edits::{Edit, FOR_MAINTAINERS, HARMFUL, HARMLESS};
use history::History;
use marks::{FAULTS, Mark};
use operations::{OPERATIONS, Work};

const TAKEN_BACK: &str = "a fault that is taken back";
const OVERRIDE: &str = "an override";

#[derive(Debug, Default, Clone, Copy)]
struct Verdicts {
    passed: usize,
    refused: usize,
}

/// What the histories really contained.
#[derive(Default)]
struct Tally {
    pushes: usize,
    refusals: usize,
    overrides: usize,
    undecided: usize,
    verdicts: BTreeMap<String, Verdicts>,
}

impl Tally {
    /// `marks` are the faults of a refused push, or else the marks that are new on its branch.
    fn count(&mut self, work: &Work, marks: &BTreeSet<Mark>, outcome: Outcome) {
        let is_refused = outcome == Outcome::Refused;
        self.pushes += 1;
        self.refusals += usize::from(is_refused);
        self.overrides += usize::from(outcome == Outcome::Overridden);
        let mut labels = BTreeSet::from([format!("operation {:?}", work.operation)]);
        labels.extend(work.edits.iter().map(|edit| format!("edit {edit:?}")));
        if work.takes_a_fault_back {
            labels.insert(TAKEN_BACK.to_owned());
        }
        // A refusal counts for a kind of fault only if it has no other cause.
        let kinds: BTreeSet<_> = marks.iter().map(|mark| mark.kind).collect();
        if !is_refused || kinds.len() == 1 {
            labels.extend(kinds.iter().map(|kind| format!("mark {kind:?}")));
        }
        for label in labels {
            let verdicts = self.verdicts.entry(label).or_default();
            verdicts.passed += usize::from(!is_refused);
            verdicts.refused += usize::from(is_refused);
        }
    }

    /// What was not seen both in a push that passed and in one that was refused.
    fn gaps(&self) -> Vec<String> {
        let edits = [&HARMLESS[..], &FOR_MAINTAINERS, &HARMFUL, &[Edit::Approve]].concat();
        let mut labels = vec![TAKEN_BACK.to_owned()];
        labels.extend(OPERATIONS.map(|(operation, _)| format!("operation {operation:?}")));
        labels.extend(edits.iter().map(|edit| format!("edit {edit:?}")));
        labels.extend(FAULTS.map(|kind| format!("mark {kind:?}")));
        labels.retain(|label| {
            let verdicts = self.verdicts.get(label).copied().unwrap_or_default();
            // Only a maintainer could get an undo accepted, and the model has no such push.
            verdicts.refused == 0 || (verdicts.passed == 0 && label != "mark RuleUndo")
        });
        if self.overrides == 0 {
            labels.push(OVERRIDE.to_owned());
        }
        labels
    }
}

fn setting(name: &str) -> Option<u64> {
    let value = std::env::var(name).ok()?;
    Some(
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a number")),
    )
}

/// Runs `count` histories, unless the environment asks for others.
fn run(count: u64, prepare: impl Fn(&mut History)) -> Tally {
    let first = setting("CORPUS_TEST_SEED").unwrap_or(0);
    let count = setting("CORPUS_TEST_HISTORIES").unwrap_or(count);
    let (mut tally, mut failed) = (Tally::default(), Vec::new());
    for seed in first..first + count {
        let mut history = History::new(seed);
        prepare(&mut history);
        if let Err(steps) = history.run(&mut tally) {
            println!("\nseed {seed}: {steps}");
            failed.push(seed);
        }
    }
    println!();
    for (label, Verdicts { passed, refused }) in &tally.verdicts {
        println!("{label}: {passed} passed, {refused} refused");
    }
    println!(
        "{count} histories, {} pushes, {} refused, {} overridden, {} not made because the verdict is open",
        tally.pushes, tally.refusals, tally.overrides, tally.undecided
    );
    assert!(
        failed.is_empty(),
        "wrong verdicts with the seeds {failed:?}"
    );
    tally
}

#[test]
fn a_few_histories_get_the_verdicts_of_the_model() {
    let tally = run(40, |_| {});
    assert!(0 < tally.refusals && tally.refusals < tally.pushes);
}

#[test]
#[ignore = "slow"]
fn many_histories_get_the_verdicts_of_the_model() {
    assert_eq!(run(600, |_| {}).gaps(), [""; 0]);
}

#[test]
fn git_push_and_the_installed_hook_give_the_same_verdicts() {
    let tally = run(3, |history| history.server.add_hooked_copy());
    assert!(0 < tally.refusals && tally.refusals < tally.pushes);
}
