//! Which working files are a part of the corpus: those that git has, or would add.

use super::tei;
use crate::support::Folder;

const RULES: &str = "[[collection]]\nname = 'all'\nfiles = ['**/*.xml']\nschemas = []\n";

fn assert_same_as_git(root: &Folder) -> Vec<String> {
    let listed = root.git(&["ls-files", "-co", "--exclude-standard", "*.xml"]);
    let mut of_git = Vec::from_iter(listed.lines().map(str::to_owned));
    of_git.sort();
    let run = root.corpus(&["status", "--format", "paths"]).exits(0);
    assert_eq!(Vec::from_iter(run.stdout.lines()), of_git);
    of_git
}

#[test]
fn the_files_are_those_that_git_lists() {
    let top = Folder::repository();
    let root = top.sibling("edition/edition");
    root.write("corpus.toml", RULES);
    for folder in ["", "a/", "a/b/", "a/build/", "build/", "drafts/"] {
        for file in ["one", "two", "old", "mine", "local", "kept"] {
            root.write(&format!("{folder}{file}.xml"), tei("", ""));
        }
    }
    assert_eq!(assert_same_as_git(&root).len(), 36);
    root.git(&["add", "drafts/one.xml", "a/old.xml"]);

    top.write(".gitignore", "old.xml\n/edition/drafts/\nkept.xml\n")
        .write(".git/info/exclude", "local.xml\n/edition/two.xml\n");
    (top.sibling("home")).write(".config/git/ignore", "mine.xml\n/edition/one.xml\n");
    root.write(".gitignore", "/build\n!local.xml\n")
        .write("a/.gitignore", "b/one.xml\n!kept.xml\n[\n")
        .write("a/b/.gitignore", "local.xml\n!mine.xml\n");
    let paths = assert_same_as_git(&root);
    for path in ["drafts/one.xml", "a/old.xml", "a/b/kept.xml", "local.xml"] {
        assert!(
            paths.iter().any(|it| it == path),
            "{path} is not in {paths:?}"
        );
    }
    assert!(paths.len() < 20, "{paths:?}");
}
