//! OASIS catalogs beside `[urls]`.

use super::naming;
use crate::support::Folder;
use crate::support::edition::GRAMMAR;

const URL: &str = "https://example.org/schema/poem.rnc";

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns=\"urn:oasis:names:tc:entity:xmlns:xml:catalog\">{entries}</catalog>")
}

fn corpus() -> Folder {
    let folder = Folder::repository();
    folder
        .write("local/poem.rnc", GRAMMAR)
        .write("p.xml", naming(URL, "<line/>"));
    folder
}

#[test]
fn a_catalog_at_the_root_serves_clone_and_server() {
    let entries = [
        format!("<uri name='{URL}' uri='local/poem.rnc'/>"),
        format!("<system systemId='{URL}' uri='local/poem.rnc'/>"),
        "<rewriteURI uriStartString='https://example.org/schema/' rewritePrefix='local/'/>"
            .to_owned(),
    ];
    for entry in entries {
        let folder = corpus();
        folder.write("catalog.xml", catalog(&entry)).commit("Begin");
        for place in [&folder, &folder.bare_origin()] {
            assert_eq!(
                place.check(&[]).findings(),
                ["p.xml:9 relaxng/element-not-allowed"],
                "{entry}"
            );
        }
        folder
            .corpus(&["schema", "list"])
            .exits(0)
            .says(&format!("mapped  {URL} -> local/poem.rnc"));
    }
}

#[test]
fn named_catalogs_count_from_their_own_folder_and_yield_to_urls() {
    let folder = corpus();
    folder.write("corpus.toml", "catalogs = ['local/all.xml']\n");
    folder
        .check(&[])
        .exits(2)
        .says("corpus.toml:1:")
        .says("local/all.xml");
    folder.write(
        "local/all.xml",
        catalog(&format!("<uri name='{URL}' uri='poem.rnc'/>")),
    );
    assert_eq!(
        folder.check(&[]).findings(),
        ["p.xml:9 relaxng/element-not-allowed"]
    );
    folder.write("other.rnc", GRAMMAR.replace("element l ", "element line "));
    folder.write(
        "corpus.toml",
        format!("catalogs = ['local/all.xml']\n[urls]\n'{URL}' = 'other.rnc'\n"),
    );
    folder.check(&[]).exits(0);
}
