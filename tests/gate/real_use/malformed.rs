//! Files that are not well-formed hide nothing.

use super::{APPROVAL, NOT_ALLOWED, REWRITTEN, WORKFLOW_FAULTS, fails, overrides, passes, served};
use crate::gate::history::add_entry;

#[test]
fn an_edit_that_leaves_a_file_malformed_is_refused() {
    let path = "poems/p2.xml";
    let clone = served(|clone| clone.edit(path, "Poem", "War & Peace"));
    fails(clone.edit(path, "middle", "<odd/>"), "error[xml/");
    fails(clone.edit(path, "middle", "centre"), "error[xml/");
    fails(add_entry(&clone, path, APPROVAL), "error[xml/");
    passes(clone.edit("poems/p1.xml", "Sing", "Tell"), "editor");
    passes(clone.edit(path, "&", "&amp;"), "editor");
}

#[test]
fn a_repair_is_compared_with_the_last_version_that_could_be_read() {
    for (path, old, new, code) in WORKFLOW_FAULTS {
        let clone = served(|clone| clone);
        overrides(clone.edit(path, "</TEI>", "</TEI"));
        passes(clone.edit("poems/p1.xml", "Sing", "Tell"), "editor");
        let repair = || clone.edit(path, "</TEI", "</TEI>");
        fails(repair().edit(path, old, new), code);
        passes(repair(), "editor");

        // The same change, made while nothing could read the file.
        overrides(clone.edit(path, "</TEI>", "</TEI").edit(path, old, new));
        fails(repair(), code);
    }
}

#[test]
fn a_repair_may_keep_an_old_error_but_not_add_one() {
    let path = "poems/p2.xml";
    let clone = served(|clone| clone.edit(path, "middle", "<old/>"));
    overrides(clone.edit(path, "Poem", "War & Peace"));
    fails(
        clone
            .edit(path, "&", "and")
            .edit(path, "</l>", "</l>\n<l><new/></l>"),
        NOT_ALLOWED,
    );
    passes(
        clone
            .edit(path, "&", "and")
            .edit(path, "A line", "One verse"),
        "editor",
    );
}

#[test]
fn a_file_that_is_renamed_while_malformed_keeps_its_history() {
    let clone = served(|clone| clone.edit("corpus.toml", "equals = \"{stem}\"\n", ""));
    overrides(clone.edit("poems/p2.xml", "Poem", "War & Peace").edit(
        "poems/p2.xml",
        "#editor",
        "#other",
    ));
    clone.git(&["mv", "poems/p2.xml", "poems/war.xml"]);
    passes(&clone, "editor");
    let repair = || clone.edit("poems/war.xml", "&", "and");
    fails(repair(), REWRITTEN);
    passes(
        repair().edit("poems/war.xml", "#other", "#editor"),
        "editor",
    );
}

#[test]
fn a_file_that_was_cut_off_may_be_restored_with_its_old_error() {
    let path = "poems/p2.xml";
    let clone = served(|clone| clone.edit(path, "middle", "<old/>"));
    let whole = clone.read(path);
    overrides(clone.write(path, &whole[..100]));
    fails(
        clone.write(path, whole.replace("<old/>", "<new/>")),
        NOT_ALLOWED,
    );
    passes(clone.write(path, &whole), "editor");
}

#[test]
fn the_repaired_line_keeps_its_old_error_but_is_not_doubled() {
    let path = "poems/p2.xml";
    for repair in ["&amp;", "and"] {
        let clone = served(|clone| clone.edit(path, "middle", "middle & <old/> end"));
        let line = format!("<l rend=\"center\">A line in the middle {repair} <old/> end</l>");
        let repaired = || clone.edit(path, "&", repair);
        fails(
            repaired().edit(path, &line, &format!("{line}\n{line}")),
            NOT_ALLOWED,
        );
        fails(repaired().edit(path, " end", " <new/> end"), NOT_ALLOWED);
        passes(repaired(), "editor");
    }
}

#[test]
fn the_repair_of_an_authority_file_may_not_take_a_target_away() {
    let nobody = "<persName key=\"nobody\">middle</persName>";
    let clone = served(|clone| clone.edit("poems/p2.xml", "middle", nobody));
    overrides(clone.edit("persons.xml", "Poem", "Men & women"));
    let repair = || clone.edit("persons.xml", "&", "and");
    fails(
        repair().edit("persons.xml", "homer", "hesiod"),
        "pointer/dangling",
    );
    passes(repair(), "editor");
}
