//! The four kinds of conflict that are resolved, and their neighbours that are not.

use super::{change, document, drive, merged, stays_a_conflict, two_marks};
use crate::support::Folder;
use crate::support::edition::{PUBLISHED, edition, poem};

/// A document with an entry for each day and text.
fn history(entries: &[(u32, &str)]) -> String {
    let entries = Vec::from_iter(entries.iter().map(|(day, text)| change(*day, text)));
    document(&Vec::from_iter(entries.iter().map(String::as_str)), &[])
}

fn body(lines: &[&str]) -> String {
    document(&[], lines)
}

#[test]
fn entries_keep_the_order_of_the_file_and_are_not_doubled() {
    let (old, shared) = ((1, "old"), (2, "shared"));
    let [a, b, c, d] = [(2, "a"), (4, "b"), (5, "c"), (5, "d")];
    let lists = [
        vec![old],
        vec![old, shared, b, c],
        vec![old, shared, a, d],
        vec![old, shared, a, b, c, d],
    ];
    for is_newest_first in [false, true] {
        let [base, ours, theirs, expected] = lists.clone().map(|mut entries| {
            if is_newest_first {
                entries.reverse();
            }
            history(&entries)
        });
        assert_eq!(merged(&base, &ours, &theirs), expected);
    }
}

#[test]
fn entries_merge_in_every_kind_of_holder() {
    let forms: [fn(String) -> String; 4] = [
        |text| {
            text.replace("<revisionDesc>", "<revisionDesc><listChange>")
                .replace("</revisionDesc>", "</listChange></revisionDesc>")
        },
        |text| {
            let items = text
                .replace("<change", "<item><change")
                .replace("</change>", "</change></item>");
            items
                .replace("<revisionDesc>", "<revisionDesc><list>")
                .replace("</revisionDesc>", "</list></revisionDesc>")
        },
        |text| text.lines().map(str::trim).collect(),
        |text| {
            text.replace("\">", "\">\n<!-- why -->\n")
                .replace(" when=", "\n notAfter=")
        },
    ];
    for form in forms {
        let [base, ours, theirs, expected] = two_marks().map(form);
        assert_eq!(merged(&base, &ours, &theirs), expected);
    }
}

#[test]
fn both_sides_may_create_the_history() {
    let (empty, holder) = (history(&[]), "    <revisionDesc>\n    </revisionDesc>\n");
    let [ours, theirs, expected] =
        [&[(2, "a")][..], &[(3, "b")], &[(3, "b"), (2, "a")]].map(history);
    for old in ["", "    <revisionDesc/>\n"] {
        assert_eq!(
            merged(&empty.replace(holder, old), &ours, &theirs),
            expected
        );
    }
    let listed = |text: &str| {
        let opened = text.replace(
            "<revisionDesc>",
            "<revisionDesc status=\"draft\">\n<listChange>",
        );
        opened.replace("</revisionDesc>", "</listChange>\n</revisionDesc>")
    };
    let base = empty.replace(holder, "");
    assert_eq!(
        merged(&base, &listed(&ours), &listed(&theirs)),
        listed(&expected)
    );
}

#[test]
fn a_status_that_both_have_changed_stays_a_conflict_but_the_entries_do_not() {
    let [base, ours, theirs, expected] = two_marks();
    let with = |text: &str, status: &str| {
        text.replace(
            "<revisionDesc>",
            &format!("<revisionDesc status=\"{status}\">"),
        )
    };
    let (base, ours) = (with(&base, "draft"), with(&ours, "review"));
    for status in ["draft", "review"] {
        assert_eq!(
            merged(&base, &ours, &with(&theirs, status)),
            with(&expected, "review")
        );
    }
    let (run, text) = drive(&Folder::plain(), [&base, &ours, &with(&theirs, "done")]);
    run.exits(1).says("other conflicts remain");
    let conflict = "<<<<<<< ours\n    <revisionDesc status=\"review\">\n=======\n    <revisionDesc status=\"done\">\n>>>>>>> theirs\n";
    assert_eq!(text, expected.replace("    <revisionDesc>\n", conflict));
}

#[test]
fn the_workflow_orders_the_entries_of_one_day() {
    let (folder, base) = (edition(), poem("p1", &PUBLISHED[..4], "<l/>"));
    let with = |steps: &[(&str, u32)]| {
        let entry = |(step, day): &(&str, u32)| {
            format!("      <change type=\"{step}\" when=\"2024-02-0{day}\"/>\n")
        };
        let entries: String = steps.iter().map(entry).collect();
        base.replace(
            "    </revisionDesc>",
            &format!("{entries}    </revisionDesc>"),
        )
    };
    let (approval, back) = (("readyForPublicationTrans", 2), ("hasTranscript", 2));
    for [ours, theirs] in [[approval, back], [back, approval]] {
        let (run, text) = drive(&folder, [&base, &with(&[ours]), &with(&[theirs])]);
        run.exits(0).omits("warning");
        assert_eq!(text, with(&[approval, back]));
    }
    let earlier = ("hasTranscript", 1);
    let (run, text) = drive(&folder, [&base, &with(&[approval]), &with(&[earlier])]);
    run.exits(0)
        .says("do not fit together: poems/p1.xml:10:7")
        .says("skipped-step");
    assert_eq!(text, with(&[earlier, approval]));
}

fn persons(ids: &[&str]) -> String {
    let person =
        |id: &&str| format!("<person xml:id=\"{id}\">\n<persName>{id}</persName>\n</person>\n");
    let entries: String = ids.iter().map(person).collect();
    body(&[&format!("<listPerson>\n{entries}</listPerson>")])
}

#[test]
fn list_entries_with_different_identifiers_are_all_kept() {
    for lists in [
        [
            &["m", "b"][..],
            &["m", "b", "z"],
            &["m", "b", "a"],
            &["m", "b", "z", "a"],
        ],
        [
            &["a", "z"],
            &["a", "c", "m", "z"],
            &["a", "b", "m", "x", "z"],
            &["a", "b", "c", "m", "x", "z"],
        ],
        [&[], &["a"], &["b"], &["a", "b"]],
    ] {
        let [base, ours, theirs, expected] = lists.map(persons);
        assert_eq!(merged(&base, &ours, &theirs), expected);
    }
}

#[test]
fn other_additions_stay_conflicts() {
    let (base, ours) = (persons(&["a"]), persons(&["a", "b"]));
    stays_a_conflict(&base, &ours, &ours.replace(">b<", ">another b<"));
    stays_a_conflict(&base, &ours, &ours.replace(" xml:id=\"b\"", ""));
    // The identifier would be there twice.
    let theirs = persons(&["a", "c"]).replace("<fileDesc/>", "<fileDesc xml:id=\"b\"/>");
    stays_a_conflict(&base, &ours, &theirs);
    let [base, ours, theirs] = ["", "<l xml:id=\"x\">Mine</l>", "<l xml:id=\"y\">Yours</l>"]
        .map(|line| body(&["<l/>", line]));
    stays_a_conflict(&base, &ours, &theirs);
    let [base, ours, ..] = two_marks();
    stays_a_conflict(&base, &ours, &base.replace("Begun", "Started"));
}

#[test]
fn different_attributes_of_one_element_are_merged() {
    for lines in [
        [
            "<l n='1' rend='a'>x</l>",
            "<l n='2' rend='a'>x</l>",
            "<l n='1' rend=\"b>\">x</l>",
            "<l n='2' rend=\"b>\">x</l>",
        ],
        [
            "<l>a <hi>b</hi></l>",
            "<l>a <hi n='1'>b</hi></l>",
            "<l>a <hi rend='/'>b</hi></l>",
            "<l>a <hi n='1' rend='/'>b</hi></l>",
        ],
        [
            "<p>a\nb\nc</p>",
            "<p n='1'>a\nb\nd</p>",
            "<p rend='x'>a\nb\nc</p>",
            "<p n='1' rend='x'>a\nb\nd</p>",
        ],
        [
            "<l>a <hi>b</hi></l>",
            "<l n='1'>a <hi n='2'>b</hi></l>",
            "<l rend='x'>a <hi rend='y'>b</hi></l>",
            "<l n='1' rend='x'>a <hi n='2' rend='y'>b</hi></l>",
        ],
        [
            "<pb n='1' ed='a' />",
            "<pb ed='a' />",
            "<pb n='1' ed='&amp;' />",
            "<pb ed='&amp;' />",
        ],
        [
            "<pb n='1'\n  ed='a'/>",
            "<pb n='2'\n  ed='a'/>",
            "<pb n='1'\n  ed='b'/>",
            "<pb n='2'\n  ed='b'/>",
        ],
    ] {
        let [base, ours, theirs, expected] = lines.map(|line| body(&[line]));
        assert_eq!(merged(&base, &ours, &theirs), expected);
    }
}

#[test]
fn other_edits_of_one_line_or_of_neighbours_stay_conflicts() {
    let base = body(&["<l n='1'>one two</l>", "<l n='2'>three</l>"]);
    for [ours, theirs] in [
        [("'1'", "'5'"), ("'1'", "'6'")],
        [("'1'", "'5'"), (" n='1'", "")],
        [("'1'", "'5'"), ("one", "uno")],
        [("'1'", "'5'"), ("'2'", "'2' rend='a'")],
        [("'1'>one two", "'5'>a new line"), ("'1'", "'1' rend='a'")],
        [("one", "uno"), ("two", "due")],
        [("one", "uno"), ("three", "tre")],
        [("one two", "onetwo"), ("'1'", "'5'")],
        [("one two", "one t wo"), ("three", "tre")],
    ] {
        stays_a_conflict(
            &base,
            &base.replace(ours.0, ours.1),
            &base.replace(theirs.0, theirs.1),
        );
    }
}

#[test]
fn the_work_of_one_side_gets_the_indentation_of_the_other() {
    let base = body(&[
        "<lg>",
        "  <l>one</l>",
        "  <l>two</l>",
        "  <l>three</l>",
        "</lg>",
    ]);
    let edited = body(&[
        "<lg>",
        "  <l>uno</l>",
        "  <l>new</l>",
        "  <l>three</l>",
        "</lg>",
        "<p>end</p>",
    ]);
    let layouts: [fn(&str) -> String; 3] = [
        |text| text.replace("  ", "\t"),
        |text| text.replace("  ", "    "),
        |text| text.replace("  ", "").replace('\n', "\r\n"),
    ];
    for layout in layouts {
        assert_eq!(merged(&base, &layout(&base), &edited), layout(&edited));
        assert_eq!(merged(&base, &edited, &layout(&base)), layout(&edited));
    }
    let [base, edited] =
        [&base, &base.replace("two", "due")].map(|it| format!("<?a?>\n<?b?>\n{it}"));
    let joined = |text: &str| String::from_iter(text.lines().map(str::trim));
    assert_eq!(merged(&base, &joined(&base), &edited), joined(&edited));

    let [base, ours, theirs, expected] = two_marks();
    assert_eq!(
        merged(&base, &layouts[2](&ours), &theirs),
        layouts[2](&expected)
    );

    let [base, wrapped, edited, expected] =
        ["a b c", "a b\n c", "x b c", "x b\n c"].map(|text| body(&[&format!("<p>{text}</p>")]));
    assert_eq!(merged(&base, &wrapped, &edited), expected);
}

#[test]
fn white_space_that_is_content_is_no_indentation() {
    for (line, spaced) in [
        (
            "<p xml:space='preserve'>a\n b</p>",
            "<p xml:space='preserve'>a\n   b</p>",
        ),
        ("<p><![CDATA[a\n b]]></p>", "<p><![CDATA[a\n   b]]></p>"),
        (
            "<p>a<hi>x</hi><hi> b</hi></p>",
            "<p>a<hi>x</hi>\n<hi> b</hi></p>",
        ),
    ] {
        stays_a_conflict(
            &body(&[line]),
            &body(&[spaced]),
            &body(&[&line.replace(" b", " c")]),
        );
    }
}

#[test]
fn all_kinds_are_resolved_together_beside_a_conflict_that_stays() {
    let text = |entries: &str, attributes: &str, word: &str| {
        let line = format!("<l{attributes}>Sing</l>");
        entries.replace(
            "<l>One line</l>",
            &format!("{line}\n      <l/>\n      <l>{word}</l>"),
        )
    };
    let [base, ours, theirs, expected] = two_marks();
    let tabs = |text: String| text.replace("  ", "\t");
    let (base, ours) = (text(&base, "", "old"), tabs(text(&ours, " n='1'", "mine")));
    let expected = tabs(text(&expected, " n='1' rend='a'", "mine"));
    assert_eq!(
        merged(&base, &ours, &text(&theirs, " rend='a'", "old")),
        expected
    );

    let (run, result) = drive(
        &Folder::plain(),
        [&base, &ours, &text(&theirs, " rend='a'", "yours")],
    );
    run.exits(1);
    let conflict = "<<<<<<< ours\n\t\t\t<l>mine</l>\n=======\n\t\t\t<l>yours</l>\n>>>>>>> theirs\n";
    assert_eq!(result, expected.replace("\t\t\t<l>mine</l>\n", conflict));
}

#[test]
fn a_line_that_a_deletion_has_emptied_is_no_indentation() {
    let base = body(&["<l>one</l>", "<l>two</l>", "<l>three</l>"]);
    let emptied = base.replace("<l>two</l>", "");
    stays_a_conflict(&base, &emptied, &base.replace("three", "tre"));
    stays_a_conflict(&base, &base.replace("three", "tre"), &emptied);
}
