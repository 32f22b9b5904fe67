//! Paths as Windows users type them.

use std::fs;

use super::*;
use crate::support::wine::{self, Volume, on_drive_z};

const FAULTY: &str = "poems/p092.xml";

fn listed(clone: &Folder, arguments: &[&str]) -> Vec<String> {
    let run = clone.on_windows(&[&["status", "--format", "paths"], arguments].concat());
    run.exits(0).stdout.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Wine"]
fn every_spelling_of_a_path_names_the_same_document() {
    let clone = windows_clone(&origin());
    let absolute = on_drive_z(&clone.path.join(FAULTY));
    for path in [
        r"poems\p092.xml",
        r".\schema\..\poems/p092.xml",
        r"POEMS\P092.XML",
        &absolute,
        &absolute.to_lowercase(),
        &absolute[2..],
        &format!(r"\\?\{absolute}"),
        r"Z:poems\p092.xml",
        r"poems\*92.XML",
        r"**\p?92.xml",
    ] {
        assert_eq!(listed(&clone, &[path]), [FAULTY], "{path}");
    }
    for poems in [r"poems\*.xml", r".\poems\", ".\\poems\""] {
        assert_eq!(listed(&clone, &[poems]).len(), 12, "{poems}");
    }
    let folder = on_drive_z(&clone.path.join("poems")).to_uppercase();
    assert_eq!(
        listed(&clone.sibling("elsewhere"), &["-C", &folder, "p09*"]).len(),
        3
    );
    clone
        .on_windows(&["check", r"poems\*.tei"])
        .exits(2)
        .says("no file matches");
}

#[test]
#[ignore = "needs Wine"]
fn a_corpus_and_its_schema_may_be_on_different_drives_or_shares() {
    let origin = origin();
    let clone = windows_clone(&origin);
    let schemas = clone.sibling("schemas");
    schemas.write("strict.rnc", "start = element other { empty }");
    let _volumes = [
        Volume::new("s:", &schemas.path),
        Volume::new("unc/library/schemas", &schemas.path),
        Volume::new("unc/library/editions", clone.path.parent().unwrap()),
    ];
    let expected = origin.check(&[]).json();
    let outside = clone.sibling("elsewhere");
    let check = ["check", "--format", "json"];
    let on_share =
        outside.on_windows(&[&check[..], &["-C", r"\\library\editions\edition"]].concat());
    assert_eq!(on_share.exits(1).json(), expected);

    for schema in [r"S:\strict.rnc", r"\\library\schemas\strict.rnc"] {
        let run =
            clone.on_windows(&[&check[..], &["--schema", schema, r"poems\p001.xml"]].concat());
        assert!(
            run.findings()[0].ends_with("relaxng/element-not-allowed"),
            "{}",
            run.text()
        );
    }
    // A document may name a drive, but cannot make Windows log in to a server.
    for (href, code) in [
        (r"S:\strict.rnc", "relaxng/element-not-allowed"),
        ("file:///S:/strict.rnc", "relaxng/element-not-allowed"),
        ("/UNC/library/schemas/strict.rnc", "schema/unavailable"),
        (r"\\library\schemas\strict.rnc", "schema/unavailable"),
    ] {
        let model =
            format!("<?xml-model href='{href}' type='application/relax-ng-compact-syntax'?>");
        outside.write("a.xml", format!("{model}<poem/>"));
        let run = outside.on_windows(&check);
        assert!(
            run.findings().contains(&format!("a.xml:1 {code}")),
            "{href}: {}",
            run.text()
        );
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_reference_in_the_wrong_letter_case_fails_as_it_will_on_the_server() {
    let origin = origin();
    origin
        .edit(
            "poems/p001.xml",
            "</l>",
            "<ref target='P005.xml#l1'>see</ref></l>",
        )
        .edit("corpus.toml", "schema/edition.sch", "Schema/edition.sch")
        .commit("Misspell");
    let check = same_json(&origin, &windows_clone(&origin), &["check"]).to_string();
    assert!(
        check.contains("P005.xml") && check.contains("schema/unavailable"),
        "{check}"
    );
}

#[test]
#[ignore = "needs Wine"]
fn a_folder_without_git_keeps_its_cache_under_local_app_data() {
    let cache = || {
        let users = fs::read_dir(wine::built("wine/drive_c/users")).unwrap();
        let folders = users.flat_map(|user| {
            fs::read_dir(user.unwrap().path().join("AppData/Local/corpus/folders"))
        });
        folders
            .flatten()
            .map(|folder| folder.unwrap().path())
            .collect::<Vec<_>>()
    };
    let folder = Folder::plain();
    folder.copy_in(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"),
        ".",
    );
    let before = cache();
    folder.on_windows(&["check"]).exits(0);
    let mut new = cache()
        .into_iter()
        .filter(|folder| !before.contains(folder));
    assert!(new.any(|folder| {
        let files = fs::read_dir(folder.join("cache/index")).into_iter();
        let mut files = files.flatten().map(|file| file.unwrap().path());
        files.any(|file| file.extension().is_some_and(|it| it == "index"))
    }));
}

#[test]
#[ignore = "needs Wine"]
fn a_finding_in_another_settings_file_has_a_path_with_slashes() {
    let clone = windows_clone(&origin());
    let settings = clone.read("corpus.toml").replace("edition.sch", "lost.sch");
    clone.write("settings/other.toml", settings);
    let arguments = [
        "check",
        "--format",
        "json",
        "--config",
        r"settings\other.toml",
    ];
    let findings = clone.on_windows(&arguments).exits(1).findings().join("\n");
    assert!(
        findings.contains("/settings/other.toml:") && !findings.contains('\\'),
        "{findings}"
    );
}
