//! Renames in real corpora.

use super::*;
use crate::support::test_data;

fn sample(corpus: &str, init: &[&str]) -> Folder {
    let folder = Folder::repository();
    folder.copy_in(&test_data().join("corpora").join(corpus), ".");
    fs::remove_dir_all(folder.path.join("mutants")).unwrap();
    folder.corpus(init).exits(0);
    // These tests are about pointers, and the schemas would take most of their time.
    let rules = folder.read("corpus.toml");
    let lines = rules.lines().filter(|line| !line.starts_with("schemas ="));
    let rules = Vec::from_iter(lines).join("\n");
    folder.write(
        "corpus.toml",
        rules.replace("[[collection]]", "[[collection]]\nschemas = []"),
    );
    folder.commit("Import");
    folder
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn a_place_of_the_bodleian() {
    let folder = sample("bodleian", &["init"]);
    let mut expected = files(&folder);
    for (_, bytes) in expected
        .iter_mut()
        .filter(|(path, _)| path.ends_with(".xml"))
    {
        let text = String::from_utf8(bytes.clone()).unwrap();
        *bytes = text.replace("place_7002445\"", "england\"").into();
    }
    rename(&folder, &["place_7002445", "england"]).says("Changed 935 pointers");
    assert!(files(&folder) == expected);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn spear_under_its_preset() {
    let (folder, path) = (
        sample("spear", &["init", "--preset", "spear"]),
        "data/tei/798.xml",
    );
    let expected = folder
        .read(path)
        .replace("\"factoid-5\"", "\"factoid-500\"")
        .replace("/798-5<", "/798-500<");
    rename(
        &folder,
        &[
            "https://spear-prosop.org/798-5",
            "https://spear-prosop.org/798-500",
        ],
    );
    assert_eq!(folder.read(path), expected);
    refused(&folder, &[path, "data/tei/7980.xml"], 1).says("is permanent");
}
