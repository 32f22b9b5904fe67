//! Random edits of real documents, merged by `git merge` once without the driver and once with it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use corpus_xml::Document;
use fastrand::Rng;

use super::edits::{EDITS, Edit, NEW, Places};
use super::try_git;
use crate::first_contact::checkout;
use crate::support::{Folder, test_data};

const LARGEST: u64 = 100_000;

struct Case {
    /// The base, ours and theirs.
    versions: [String; 3],
    edits: [Vec<Edit>; 2],
    /// The kind of conflict, if it is one that must be resolved.
    kind: Option<Edit>,
}

fn xml_files(folder: &Path, files: &mut BTreeSet<PathBuf>) {
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() && !path.ends_with("mutants") {
            xml_files(&path, files);
        } else if path.extension().is_some_and(|it| it == "xml")
            && path.metadata().unwrap().len() < LARGEST
        {
            files.insert(path);
        }
    }
}

fn case(file: &Path, random: &mut Rng) -> Option<Case> {
    let base = fs::read_to_string(file).ok()?.replace('\u{FEFF}', "");
    let places = Places::choose(&base, random)?;
    let has_fixed_space = base.contains("preserve") || base.contains("CDATA");
    let kind = EDITS[..4].get(random.usize(..8)).copied();
    let kind =
        kind.filter(|kind| places.allow(*kind) && !(*kind == Edit::Reindent && has_fixed_space));
    let mut some = |choices: &[Edit]| {
        Vec::from_iter((0..random.usize(1..4)).map(|_| choices[random.usize(..choices.len())]))
    };
    let mut edits = match kind {
        Some(Edit::Reindent) => [vec![Edit::Reindent], some(&EDITS)],
        Some(kind) => [some(&[kind]), some(&[kind])],
        None => [some(&EDITS), some(&EDITS)],
    };
    random.shuffle(&mut edits);
    let spread = if kind == Some(Edit::Attribute) { 1 } else { 3 };
    let ours = places.edited(&base, &edits[0], "a", spread, random);
    let theirs = places.edited(&base, &edits[1], "b", spread, random);
    Some(Case {
        versions: [base, ours, theirs],
        edits,
        kind,
    })
}

/// How often each word of the text and each new value is there.
fn words(text: &str) -> HashMap<&str, usize> {
    let mut counts = HashMap::new();
    for piece in text.split('<') {
        let (tag, text) = piece.rsplit_once('>').unwrap_or(("", piece));
        let values = tag.split('"').filter(|value| value.starts_with(NEW));
        for word in values.chain(text.split_whitespace()) {
            *counts.entry(word).or_default() += 1;
        }
    }
    counts
}

/// The text of someone who takes this side in every conflict.
fn taking(side: usize, text: &str) -> String {
    let (mut taken, mut inside) = (String::new(), None);
    for line in text.split_inclusive('\n') {
        match line.get(..7) {
            Some("<<<<<<<") => inside = Some(1),
            Some("=======") if inside.is_some() => inside = Some(2),
            Some(">>>>>>>") => inside = None,
            _ if inside.is_none_or(|inside| inside == side) => taken += line,
            _ => {}
        }
    }
    taken
}

/// Each side's words must be there, except as many as the other side has removed.
fn require_all_words(case: &Case, result: &str, name: &str) {
    let counts = case.versions.each_ref().map(|text| words(text));
    for (side, other) in [(1, 2), (2, 1)] {
        let text = taking(side, result);
        let found = words(&text);
        for (word, count) in &counts[side] {
            let count_in = |counts: &HashMap<&str, usize>| counts.get(word).copied().unwrap_or(0);
            let removed = count_in(&counts[0]).saturating_sub(count_in(&counts[other]));
            assert!(count_in(&found) + removed >= *count, "{name} lost {word:?}");
            assert!(
                !word.starts_with(NEW) || count_in(&found) == 1,
                "{name} doubled {word:?}"
            );
        }
    }
}

/// Each file after `git merge`, and whether it merged cleanly.
fn merge_all(folder: &Folder, count: usize) -> Vec<(String, bool)> {
    try_git(folder, &["merge", "--no-commit", "theirs"]);
    let unmerged = folder.git(&["diff", "--name-only", "--diff-filter=U"]);
    let names = (0..count).map(|number| format!("{number}.xml"));
    let results = names.map(|name| (folder.read(&name), !unmerged.lines().any(|it| it == name)));
    let results = results.collect();
    folder.git(&["merge", "--abort"]);
    results
}

/// Gives the numbers of git's conflicts, and of those that the driver resolved.
fn compare_with_git(documents: &Path, count: usize, seed: u64) -> (usize, usize) {
    let (mut files, mut random) = (BTreeSet::new(), Rng::with_seed(seed));
    xml_files(documents, &mut files);
    let files = Vec::from_iter(files);
    let next = || case(&files[random.usize(..files.len())], &mut random);
    let cases = Vec::from_iter(std::iter::repeat_with(next).flatten().take(count));

    let folder = Folder::repository();
    for (version, branch) in ["base", "ours", "theirs"].into_iter().enumerate() {
        if version > 0 {
            folder.git(&["checkout", "-qb", branch, "main"]);
        }
        for (number, case) in cases.iter().enumerate() {
            folder.write(&format!("{number}.xml"), &case.versions[version]);
        }
        folder.commit(branch);
    }
    folder.git(&["checkout", "-q", "ours"]);
    let of_git = merge_all(&folder, count);
    folder.corpus(&["hooks", "install"]).exits(0);
    let of_driver = merge_all(&folder, count);

    let mut tally: BTreeMap<Option<Edit>, (usize, usize)> = BTreeMap::new();
    for (number, case) in cases.iter().enumerate() {
        let name = format!("case {number} of seed {seed} with {:?}", case.edits);
        let (result, is_clean) = &of_driver[number];
        if of_git[number].1 {
            assert!(
                of_driver[number] == of_git[number],
                "{name} differs from git"
            );
            continue;
        }
        require_all_words(case, result, &name);
        assert_eq!(
            result.contains("\n=======") || result.starts_with("<<<<<<<"),
            !is_clean,
            "{name}"
        );
        assert!(*is_clean || case.kind.is_none(), "{name} was not resolved");
        assert!(
            !is_clean || Document::parse_str(result, "").is_ok(),
            "{name} is malformed"
        );
        let is_text = |edit: &Edit| [Edit::Word, Edit::Removal].contains(edit);
        assert!(
            !is_clean || !case.edits.iter().flatten().all(is_text),
            "{name} is no kind to resolve"
        );
        let (conflicts, resolved) = tally.entry(case.kind).or_default();
        (*conflicts, *resolved) = (*conflicts + 1, *resolved + usize::from(*is_clean));
    }
    let (conflicts, resolved) = tally
        .values()
        .fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
    println!(
        "{count} merges: git left {conflicts} conflicts, and the driver resolved {resolved}: {tally:?}"
    );
    (conflicts, resolved)
}

#[test]
fn on_the_example_it_equals_git_or_loses_nothing() {
    let (conflicts, resolved) = compare_with_git(&checkout().join("examples"), 40, 1);
    assert!(0 < resolved && resolved < conflicts && conflicts < 40);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn on_real_corpora_it_equals_git_or_loses_nothing() {
    let number = |name: &str, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let (count, seed) = (number("CORPUS_MERGES", 100), number("CORPUS_MERGE_SEED", 1));
    let (conflicts, resolved) = compare_with_git(&test_data().join("corpora"), count, seed as u64);
    assert!(0 < resolved && resolved < conflicts && conflicts < count);
}
