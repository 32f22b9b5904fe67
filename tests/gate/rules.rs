//! Changes to the rules, overrides, and a gate that fails.

use super::{accepts, configure, gated, journal, refuses};
use crate::support::Folder;
use crate::support::edition::{edition, poem};

const MAINTAINED: &str = "[gate]\nmaintainers = [\"ada\"]\n";
const MODELS: &str =
    "<?xml-model href=\"../schema/poem.rnc\"?>\n<?xml-model href=\"../schema/poem.sch\"?>\n";

/// An edition without `corpus.toml`, whose one poem names its schemas.
fn self_describing() -> (Folder, Folder) {
    let clone = edition();
    clone
        .remove("corpus.toml")
        .remove("persons.xml")
        .remove("poems/p2.xml")
        .remove("poems/p3.xml");
    clone.write(
        "schema/lax.rnc",
        "start = any\nany = element * { (attribute * { text } | text | any)* }\n",
    );
    clone
        .write(
            "poems/p1.xml",
            format!("{MODELS}{}", clone.read("poems/p1.xml")),
        )
        .commit("Name the schemas");
    let server = clone.gated_origin();
    (clone, server)
}

#[test]
fn a_stricter_schema_is_accepted_and_its_cost_is_told() {
    let (clone, server) = gated();
    accepts(clone.edit("schema/poem.rnc", "n | rend | corresp", "n | corresp"))
        .says("makes 1 document fail");
    assert_eq!(journal(&server)[0]["changed_rules"][0], "schema/poem.rnc");
    accepts(clone.edit("poems/p2.xml", "middle", "centre"));
    refuses(
        clone.edit("poems/p1.xml", "<l>", "<l rend=\"right\">"),
        "relaxng/attribute-not-allowed",
    );
}

#[test]
fn a_push_is_judged_by_the_rules_that_it_brings() {
    let (clone, _server) = gated();
    accepts(
        clone
            .edit(
                "schema/poem.rnc",
                "(name | date)",
                "(name | date | element b { empty })",
            )
            .edit("poems/p1.xml", "Sing", "<b/>"),
    );
    clone.edit(
        "corpus.toml",
        "unique = true",
        "unique = true\nmatches = '^p[12]$'",
    );
    refuses(
        clone.write("poems/p4.xml", poem("p4", &["created"], "<l/>")),
        "poems/p4.xml",
    )
    .says("makes 1 document fail")
    .omits("p3.xml");
}

#[test]
fn rules_that_do_not_load_refuse_the_push() {
    let (clone, _server) = gated();
    refuses(
        clone.edit("corpus.toml", "unique", "uniqe"),
        "corpus.toml:12:1: error[push/rules-invalid]",
    )
    .says("did you mean `unique`");
    refuses(
        clone.edit("schema/poem.rnc", "header,", "heading,"),
        "schema/poem.rnc:2:",
    )
    .says("1 new error");
    refuses(
        clone.edit("schema/poem.sch", "@rend = ", "@rend = = "),
        "schema/poem.sch:6:",
    );
    refuses(clone.remove("schema/poem.sch"), "schema/unavailable");
    refuses(
        clone.edit("corpus.toml", "poem.sch", "missing.sch"),
        "schema/unavailable",
    );
}

#[test]
fn only_maintainers_change_or_delete_the_rules() {
    let (clone, server) = gated();
    configure(&server, MAINTAINED);
    let code = "error[push/rules-changed]";
    refuses(clone.remove("corpus.toml"), code);
    refuses(
        clone.edit("corpus.toml", "version = 1", "[severity]\npush = \"off\""),
        code,
    );
    refuses(clone.write("corpus.lock", "version = 1\n"), code);
    accepts(clone.edit("styles.xml", "</styles>", "<style>left</style></styles>"));
    clone
        .edit("schema/poem.sch", "The style", "Style")
        .commit("Reword a rule");
    clone
        .push_as("editor", &["main"])
        .exits(1)
        .says("schema/poem.sch:1:1")
        .says("\"editor\" is not one of them");
    clone.push_as("ada", &["main"]).exits(0);
}

#[test]
fn anyone_may_merge_a_maintainers_change_but_not_undo_it() {
    let (clone, server) = gated();
    configure(&server, MAINTAINED);
    clone.git(&["branch", "work"]);
    clone
        .edit("schema/poem.sch", "The style", "Style")
        .commit("Reword a rule");
    clone.push_as("ada", &["main"]).exits(0);
    clone.git(&["switch", "-q", "work"]);
    accepts(clone.edit("poems/p1.xml", "Sing", "Tell"));
    clone.git(&["merge", "-q", "--no-edit", "main"]);
    refuses(
        clone.edit("schema/poem.sch", "Style", "The style"),
        "push/rules-changed",
    );
    clone.push_as("editor", &["work", "work:main"]).exits(0);
}

#[test]
fn a_document_cannot_shed_its_schemas() {
    let (clone, server) = self_describing();
    refuses(clone.edit("poems/p1.xml", MODELS, ""), "schema/none");
    refuses(
        clone.edit("poems/p1.xml", "poem.rnc", "none.rnc"),
        "schema/unavailable",
    );
    refuses(clone.write("poems/p1.xml", "<poem/>"), "schema/none");
    configure(&server, MAINTAINED);
    refuses(
        clone.edit("poems/p1.xml", "poem.rnc", "lax.rnc"),
        "no longer checked against schema/poem.rnc",
    );
    refuses(
        clone.edit(
            "poems/p1.xml",
            "<?xml-model href=\"../schema/poem.sch\"?>",
            "",
        ),
        "push/rules-changed",
    );
    clone
        .edit("poems/p1.xml", "poem.rnc", "lax.rnc")
        .commit("Loosen");
    clone
        .push_as("ada", &["main"])
        .exits(0)
        .says("push/schema-dropped");
}

#[test]
fn a_schema_may_move_with_the_documents_that_name_it() {
    let (clone, _server) = self_describing();
    clone.git(&["mv", "schema/poem.rnc", "schema/verse.rnc"]);
    accepts(clone.edit("poems/p1.xml", "poem.rnc", "verse.rnc"));
}

#[test]
fn an_edit_that_nothing_can_check_is_not_passed() {
    let clone = Folder::repository();
    clone
        .write(
            "a.xml",
            format!(
                "<?xml-model href=\"https://schemas.invalid/a.rng\"?>{}",
                poem("a", &[], "<l/>")
            ),
        )
        .commit("Begin");
    let _server = clone.gated_origin();
    refuses(clone.edit("a.xml", "<l/>", "<b/>"), "corpus schema pin");
    accepts(clone.write("README.md", "No document."));
}

#[test]
fn an_override_needs_a_maintainer_and_a_reason_and_is_recorded() {
    let (clone, server) = gated();
    configure(&server, MAINTAINED);
    let commit = clone
        .edit("poems/p2.xml", "center", "middle")
        .commit("Use an unknown style");
    clone
        .push_as("editor", &["-o", "corpus.accept=please", "main"])
        .exits(1)
        .says("only the maintainers (ada)");
    clone
        .push_as("ada", &["-o", "corpus.accept", "main"])
        .exits(1)
        .says("needs a reason");
    clone
        .push_as(
            "ada",
            &["-o", "corpus.accept=the style comes later", "main"],
        )
        .exits(0)
        .says("by override");
    let records = journal(&server);
    assert_eq!(
        [&records[0]["who"], &records[0]["verdict"]],
        ["editor", "refused"]
    );
    let last = &records[2];
    assert_eq!(
        [&last["who"], &last["verdict"], &last["reason"]],
        ["ada", "overridden", "the style comes later"]
    );
    assert_eq!(
        [&last["refs"][0]["name"], &last["refs"][0]["new"]],
        ["refs/heads/main", &commit]
    );
    assert!(last["when"].as_str().unwrap().ends_with('Z'));
}

#[test]
fn a_gate_that_fails_refuses_and_names_the_cause() {
    let (clone, server) = gated();
    configure(&server, "[gate]\nblok = \"none\"\n");
    refuses(
        clone.edit("poems/p1.xml", "Sing", "Tell"),
        "server.toml:2:1",
    )
    .says("administrator");
    assert_eq!(journal(&server)[0]["verdict"], "failed");
}

#[test]
fn a_corpus_may_lie_in_a_folder_of_the_repository() {
    let clone = edition();
    clone.sibling("edition/data");
    clone.git(&[
        "mv",
        "corpus.toml",
        "schema",
        "poems",
        "persons.xml",
        "styles.xml",
        "data",
    ]);
    clone.commit("Move everything down");
    let server = clone.bare_origin();
    server
        .corpus(&["hooks", "install"])
        .exits(0)
        .says("root = \"data\"");
    configure(&server, "root = \"data\"\n");
    accepts(clone.edit("data/poems/p1.xml", "Sing", "Tell"));
    refuses(
        clone.edit("data/poems/p2.xml", "center", "middle"),
        "poems/p2.xml:12:5",
    );
}
