//! What a daemon works out after each change is what a new check of all files gives.

use std::collections::BTreeSet;

use corpus_checks::{Answer, Evaluation, Index, Query, Snapshot};
use fastrand::Rng;

use crate::random::{changed, random_corpus};
use crate::support::{Files, NOW};

fn differing_paths(one: &dyn Snapshot, other: &dyn Snapshot) -> Vec<String> {
    let entries = [one, other].into_iter().flat_map(|it| it.files().unwrap());
    let paths = BTreeSet::from_iter(entries.map(|entry| entry.path));
    Vec::from_iter(paths.into_iter().filter(|it| one.id(it) != other.id(it)))
}

fn answer(index: &Index, evaluation: &Evaluation) -> String {
    let results = evaluation.results().iter();
    let query = Query::Results {
        paths: (results.clone().step_by(3).map(|it| it.path.clone())).collect(),
        readers_of: results
            .flat_map(|it| it.inputs.last())
            .take(2)
            .cloned()
            .collect(),
    };
    let Answer::Results(results) = index.answer(&query) else {
        panic!("the wrong kind of answer");
    };
    format!("{results:?}")
}

#[test]
fn each_update_gives_what_a_new_check_gives() {
    let (mut rng, mut codes) = (Rng::with_seed(3), BTreeSet::new());
    for round in 0..25 {
        // With these, the index keeps its tables through several changes.
        let pictures = |files: Files, number| files.with(&format!("pictures/{number}.jpg"), "");
        let mut files = (0..round * 12).fold(random_corpus(&mut rng), pictures);
        let mut last = files.evaluate();
        let mut index = Index::new(&last);
        for step in 0..25 {
            let before = files.checker_at(NOW);
            files = (0..rng.u8(1..3)).fold(files, |files, _| changed(&files, &mut rng));
            let checker = files.checker_at(NOW);
            let paths = differing_paths(&**before.snapshot(), &**checker.snapshot());
            let paths = rng.bool().then_some(&paths[..]);
            let updated = checker.evaluate_after(&last, paths).unwrap();
            index = index.updated(&updated);
            updated.join_after(&last, &index);

            let (whole, case) = (files.evaluate(), format!("round {round}, step {step}"));
            assert_eq!(updated.results(), whole.results(), "{case}");
            assert_eq!(updated.findings(), whole.findings(), "{case}");
            assert_eq!(updated.status(), whole.status(), "{case}");
            let expected = answer(&Index::new(&whole), &whole);
            assert_eq!(answer(&index, &whole), expected, "{case}");
            codes.extend(whole.findings().iter().map(|it| it.code().to_string()));
            last = updated;
        }
    }
    for code in [
        "identity/duplicate",
        "pointer/dangling",
        "pointer/unreadable-target",
    ] {
        assert!(codes.contains(code), "{code} is not in {codes:?}");
    }
}
