//! Which document is which, and which error, after files were renumbered, split or joined.

use super::{NOT_ALLOWED, REWRITTEN, branch, fails, merge, passes, served, stanza};
use crate::support::Folder;
use crate::support::edition::{PUBLISHED, poem};

const SEA: [&str; 2] = [
    "The ships lay waiting on the shore",
    "and no wind <odd/> came to them",
];
const WAR: [&str; 2] = [
    "Nine years they fought before the walls",
    "until the horse was built",
];
const HOME: [&str; 2] = ["A dog alone remembered him", "when he came back in rags"];

fn write<'a>(clone: &'a Folder, id: &str, steps: usize, lines: &[&str]) -> &'a Folder {
    let text = poem(id, &PUBLISHED[..steps], &stanza(lines));
    clone.write(
        &format!("poems/{id}.xml"),
        text.replace(&format!("Poem {id}"), "Song"),
    )
}

/// Two poems with the same title and different histories. The first has an error.
fn with_songs() -> Folder {
    served(|clone| write(write(clone, "s1", 2, &SEA), "s2", 4, &WAR))
}

#[test]
fn documents_are_followed_through_a_renumbering_with_their_ids() {
    let clone = with_songs();
    let renumber = |steps, first| {
        write(
            write(write(&clone, "s3", steps, &WAR), "s2", 2, &SEA),
            "s1",
            1,
            first,
        )
    };
    fails(renumber(3, &HOME), REWRITTEN);
    fails(renumber(4, &["A dog <odd/> alone"]), NOT_ALLOWED);
    passes(renumber(4, &HOME), "editor");
}

#[test]
fn documents_are_followed_when_only_their_files_change_places() {
    let clone = served(|clone| {
        clone.edit("corpus.toml", "equals = \"{stem}\"\n", "");
        write(write(clone, "s1", 2, &SEA), "s2", 4, &WAR)
    });
    let (first, second) = (clone.read("poems/s1.xml"), clone.read("poems/s2.xml"));
    let swap = || {
        clone
            .write("poems/s1.xml", &second)
            .write("poems/s2.xml", &first)
    };
    fails(swap().edit("poems/s1.xml", "#editor", "#other"), REWRITTEN);
    passes(swap(), "editor");
}

#[test]
fn the_same_title_does_not_make_the_same_document() {
    let clone = with_songs();
    fails(
        write(clone.remove("poems/s2.xml"), "s9", 1, &WAR),
        REWRITTEN,
    );
    fails(write(&clone, "s2", 1, &HOME), REWRITTEN);
    passes(
        write(clone.remove("poems/s2.xml"), "s9", 1, &HOME),
        "editor",
    );
}

#[test]
fn an_error_is_followed_through_a_split_but_is_not_doubled() {
    let clone = with_songs();
    fails(write(&clone, "s9", 1, &SEA[1..]), NOT_ALLOWED);
    let split = |second| write(write(&clone, "s1", 2, &SEA[..1]), "s9", 1, second);
    fails(split(&[SEA[1], SEA[1]]), NOT_ALLOWED);
    fails(split(&["Quite another <odd/> line"]), NOT_ALLOWED);
    passes(split(&SEA[1..]), "editor");
}

#[test]
fn an_error_is_followed_through_a_join_but_is_not_doubled() {
    let clone = with_songs();
    let both = [WAR, SEA].concat();
    fails(write(&clone, "s2", 4, &both), NOT_ALLOWED);
    fails(
        write(clone.remove("poems/s1.xml"), "s2", 2, &both),
        REWRITTEN,
    );
    write(clone.remove("poems/s1.xml"), "s2", 4, &both);
    // The text on both sides of the error is corrected on the way.
    passes(
        clone
            .edit("poems/s2.xml", "no wind", "no wind yet")
            .edit("poems/s2.xml", "them", "us"),
        "editor",
    );
}

#[test]
fn an_old_clash_of_identifiers_stays_old_when_both_change_alike() {
    let rename = |clone: &Folder, file: &str, old: &str, new: &str| {
        clone.edit(
            &format!("poems/{file}.xml"),
            &format!("id=\"{old}\""),
            &format!("id=\"{new}\""),
        );
    };
    let clone = served(|clone| {
        rename(clone, "p2", "p2", "p1");
        clone.edit("corpus.toml", "equals = \"{stem}\"\n", "")
    });
    rename(&clone, "p2", "p1", "p3");
    fails(&clone, "identity/duplicate");
    rename(&clone, "p1", "p1", "poem-1");
    rename(&clone, "p2", "p1", "poem-1");
    passes(&clone, "editor");
    rename(&clone, "p3", "p3", "poem-1");
    fails(&clone, "identity/duplicate");
}

#[test]
fn a_note_may_gain_only_the_step_at_which_the_document_stood() {
    let note = "<change when=\"2024-02-01\">Checked.</change></revisionDesc>";
    let clone = served(|clone| clone.edit("poems/p2.xml", "</revisionDesc>", note));
    let give = |step: &str| {
        clone.edit(
            "poems/p2.xml",
            "<change when",
            &format!("<change type=\"{step}\" when"),
        )
    };
    fails(give("hasTranscript"), REWRITTEN);
    passes(give("readyForQMTrans"), "editor");
}

#[test]
fn an_identifier_that_comes_with_another_text_does_not_make_the_same_document() {
    let clone = served(|clone| {
        clone.edit("corpus.toml", "equals = \"{stem}\"\n", "");
        write(write(clone, "s1", 2, &SEA), "s2", 6, &WAR)
    });
    let renumber = |steps| {
        write(
            write(
                clone.remove("poems/s1.xml").remove("poems/s2.xml"),
                "s3",
                steps,
                &WAR,
            ),
            "s4",
            2,
            &SEA,
        )
        .edit("poems/s4.xml", "\"s4\"", "\"s2\"")
    };
    fails(renumber(4), REWRITTEN);
    passes(renumber(6), "editor");
}

#[test]
fn a_document_that_is_joined_and_renumbered_is_known_by_its_entries() {
    let clone = with_songs();
    let join = |steps| {
        let rest = clone.remove("poems/s1.xml").remove("poems/s2.xml");
        write(rest, "s3", steps, &[SEA[1], WAR[0], WAR[1]])
    };
    fails(join(1), REWRITTEN);
    passes(join(2), "editor");
}

#[test]
fn a_document_is_known_by_its_text_when_its_name_title_and_identifier_all_change() {
    let clone = with_songs();
    let rename = |steps| {
        write(clone.remove("poems/s2.xml"), "s9", steps, &WAR).edit("poems/s9.xml", "Song", "Ode")
    };
    fails(rename(3), REWRITTEN);
    passes(rename(4), "editor");
}

#[test]
fn a_deleted_document_does_not_excuse_the_error_of_an_unrelated_one() {
    let clone = with_songs();
    let replace = |lines| write(clone.remove("poems/s1.xml"), "s9", 2, lines);
    fails(
        replace(&[HOME[0], "when he <odd/> was back in rags"]),
        NOT_ALLOWED,
    );
    passes(replace(&SEA), "editor");
}

#[test]
fn an_error_with_no_text_beside_it_is_followed_through_a_split() {
    let clone = served(|clone| write(clone, "s1", 2, &[SEA[0], "<odd/>"]));
    let split = |rest| write(write(&clone, "s1", 2, rest), "s9", 1, &["<odd/>"]);
    fails(split(&[SEA[0], "fixed"]), NOT_ALLOWED);
    passes(split(&[SEA[0]]), "editor");
}

#[test]
fn descriptions_that_are_all_header_are_followed() {
    let describe = |clone: &Folder, id: &str, steps: usize, about: &str| {
        let title = format!(
            "{about}. {}",
            [SEA[0], WAR[0], WAR[1], HOME[0], HOME[1]].join(" ")
        );
        let text = poem(id, &PUBLISHED[..steps], "<l/>")
            .replace(&format!("Poem {id}"), &format!("{id} {title}"));
        clone.write(&format!("poems/{id}.xml"), text);
    };
    let psalter = "A psalter from Flanders with nine painted initials and a later calendar";
    let clone = served(|clone| {
        describe(clone, "m0", 1, "A bible from Oxford");
        describe(clone, "m1", 4, psalter);
        clone
    });
    describe(&clone, "m1", 1, "A missal from York");
    describe(&clone, "m2", 4, psalter);
    passes(&clone, "editor");
    describe(clone.remove("poems/m2.xml"), "m3", 3, psalter);
    fails(&clone, REWRITTEN);
    describe(
        clone.remove("poems/m2.xml"),
        "m3",
        3,
        "A book of hours made in Paris for a merchant",
    );
    passes(&clone, "editor");
}

#[test]
fn two_sides_may_join_one_document_into_different_ones() {
    let clone = served(|clone| {
        write(
            write(write(clone, "s1", 2, &SEA), "s2", 4, &WAR),
            "s3",
            3,
            &HOME,
        )
    });
    for (name, id, steps, own) in [("topic", "s2", 4, WAR), ("main", "s3", 3, HOME)] {
        branch(&clone, name, "origin/main").remove("poems/s1.xml");
        passes(write(&clone, id, steps, &[own, SEA].concat()), "editor");
    }
    fails(
        merge(&clone, "topic").edit("poems/s2.xml", "horse", "<odd/>"),
        NOT_ALLOWED,
    );
    passes(merge(&clone, "topic"), "editor");
}
