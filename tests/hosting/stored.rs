//! Projects commit `corpus.baseline`, so a file that one release wrote must work in every later one.
//!
//! `stored.baseline` has the entries for the fixture of each code. If one no longer matches, the cause
//! of that finding has changed, perhaps only because its message did. Give the finding its old cause
//! with `with_cause`. Never change an entry. For a new code, add the entries that the failure prints.

use corpus_finding::Code;

use crate::codes::fixture::Fixture;

const STORED: &str = include_str!("stored.baseline");

fn stored_entries(code: Code) -> Option<&'static str> {
    let (_, rest) = STORED.split_once(&format!("# {code}\n"))?;
    Some(rest.find("\n# ").map_or(rest, |end| &rest[..=end]))
}

#[test]
fn the_stored_entries_of_every_code_still_match() {
    let mut missing = String::new();
    for &code in Code::ALL {
        let clone = Fixture::build(code).clone;
        let stored = stored_entries(code);
        clone.write(
            "corpus.baseline",
            format!("version 1\n{}", stored.unwrap_or_default()),
        );
        let run = clone.corpus(&["baseline"]);
        let text = clone.read("corpus.baseline");
        let entries = text.split_once("version 1\n").unwrap().1;
        match stored {
            Some(stored) => {
                let fingerprints = stored.lines().filter_map(|line| line.rsplit('\t').next());
                let lost = Vec::from_iter(fingerprints.filter(|it| !entries.contains(it)));
                assert!(
                    run.code == 0 && lost.is_empty(),
                    "{code}: {lost:?}\n{entries}"
                );
            }
            None if entries.is_empty() => {}
            None => missing.push_str(&format!("# {code}\n{entries}")),
        }
    }
    assert!(missing.is_empty(), "add to stored.baseline:\n{missing}");
}

#[test]
fn no_entry_depends_on_a_line_number() {
    for &code in Code::ALL
        .iter()
        .filter(|code| stored_entries(**code).is_some())
    {
        let clone = Fixture::build(code).clone;
        clone.corpus(&["baseline"]).exits(0);
        for line in stored_entries(code).unwrap().lines() {
            let path = line.split('\t').next().unwrap();
            if let Ok(text) = std::fs::read_to_string(clone.path.join(path)) {
                clone.write(path, text.replacen(">\n", ">\n\n", 1));
            }
        }
        let run = clone.corpus(&["baseline", "--prune"]);
        assert!(run.stdout.contains("up to date"), "{code}: {}", run.text());
    }
}
