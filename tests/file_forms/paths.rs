//! Paths with spaces, accents and other signs.

use super::*;

const PATHS: [&str; 7] = [
    "my texts/first draft.xml",
    "Briefe/Müller.xml",
    "lettres/re\u{301}ponse.xml",
    "texts/OLD.XML",
    "texts/100% [sure] #1 &c.xml",
    "texts/a%20b.xml",
    "κείμενα/-ἀρχή.xml",
];

#[test]
fn an_odd_path_is_checked_and_named_as_it_is_everywhere() {
    let folder = project();
    let start = folder.commit("Begin");
    folder.gated_origin();
    for path in PATHS {
        folder.git(&["reset", "-q", "--hard", &start]);
        folder.write(path, document(MODEL, FAULTY));
        assert_fault_at(&folder, path, 3);
        folder.commit_and_push().exits(1).says(&format!("{path}:3"));
        for arguments in [&[path][..], &["--staged"], &["--rev", "HEAD"]] {
            assert_eq!(
                folder.check(arguments).findings(),
                [format!("{path}:3 {NOT_ALLOWED}")],
                "{arguments:?}"
            );
        }
    }
}

#[test]
fn a_decomposed_name_agrees_with_composed_rules_identifiers_and_pointers() {
    let folder = project();
    let rules = "[[collection]]\nname = 'letters'\nfiles = ['répliques/*.xml']\nschemas = []\n\
                 [[collection.identity]]\nselect = '/*/@xml:id'\nequals = '{stem}'\n\
                 [[collection.pointer]]\nselect = '//@target'\n";
    folder
        .write("corpus.toml", rules)
        .write(
            "re\u{301}pliques/re\u{301}ponse.xml",
            "<a xml:id='réponse'/>",
        )
        .write(
            "re\u{301}pliques/b.xml",
            "<a xml:id='b' target='réponse.xml#réponse r%C3%A9ponse.xml'/>",
        );
    assert_clean(&folder);
    assert_eq!(folder.check(&[]).json()["summary"]["files"], 2);
}

#[test]
fn a_pattern_for_xml_files_does_not_pass_over_one_in_capitals() {
    let folder = project();
    folder
        .write(
            "corpus.toml",
            "[[collection]]\nname = 'texts'\nfiles = ['texts/*.xml']\n",
        )
        .write("texts/OLD.XML", document(MODEL, FAULTY));
    assert_fault_at(&folder, "texts/OLD.XML", 3);
}

#[test]
fn the_corpus_itself_may_lie_at_an_odd_path() {
    let folder = Folder::plain().sibling("Meine Édition #2 (100%)");
    folder
        .write("schema/tei.rnc", GRAMMAR)
        .write(DOCUMENT, document(MODEL, FAULTY));
    assert_fault_at(&folder, DOCUMENT, 3);
}
