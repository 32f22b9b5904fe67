//! `corpus query`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::support::{BINARY, Folder, Run};

/// A TEI document whose content begins on line 2.
fn tei(content: &str) -> String {
    format!("<TEI xmlns='http://www.tei-c.org/ns/1.0'>\n{content}\n</TEI>")
}

fn include(path: &str) -> String {
    format!("<include xmlns='http://www.w3.org/2001/XInclude' href='{path}'/>")
}

fn query(folder: &Folder, arguments: &[&str]) -> Run {
    folder.corpus(&[&["query"], arguments].concat())
}

#[track_caller]
fn lines(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let run = query(folder, arguments).exits(0);
    assert_eq!(run.stderr, "");
    run.stdout.lines().map(str::to_owned).collect()
}

fn edition() -> Folder {
    let folder = Folder::repository();
    folder.write("b/2.xml", tei("<hi rend='red'>=1+1</hi>"));
    folder.write(
        "a.xml",
        tei("<hi rend='red big'>one\n  <b>two</b></hi> <hi rend='red'/>"),
    );
    folder.write("build.xml", "<project><hi rend='no document'/></project>");
    folder
}

#[test]
fn each_result_has_its_place_and_value() {
    let folder = edition();
    assert_eq!(
        lines(&folder, &["//hi"]),
        ["a.xml:2:1: one two", "a.xml:3:19: ", "b/2.xml:2:1: =1+1"]
    );
    assert_eq!(
        lines(&folder, &["//tei:hi/@rend", "b"]),
        ["b/2.xml:2:5: red"]
    );
    assert_eq!(
        lines(&folder, &["//*:hi/@rend", "build.xml"]),
        ["build.xml:1:14: no document"]
    );
    assert!(lines(&folder, &["//absent"]).is_empty());
    folder.write(
        "corpus.toml",
        "[namespaces]\nt = 'http://www.tei-c.org/ns/1.0'",
    );
    assert_eq!(lines(&folder, &["//t:b"]), ["a.xml:3:3: two"]);
}

#[test]
fn a_computed_value_stands_at_its_node_or_at_the_root() {
    let folder = edition();
    for (xpath, expected) in [
        ("count(//hi)", &["a.xml:1:1: 2"][..]),
        ("exists(//l)", &["a.xml:1:1: false"]),
        (
            "//@rend/tokenize(.)",
            &["a.xml:2:5: red", "a.xml:2:5: big", "a.xml:3:23: red"],
        ),
        ("//hi ! position()", &["a.xml:2:1: 1", "a.xml:3:19: 2"]),
        ("//hi/(if (@rend) then .. else 1)", &["a.xml:1:1: one two"]),
        ("analyze-string('ab', 'b')/*:match", &["a.xml:1:1: b"]),
        ("doc('b/2.xml')//@rend", &["b/2.xml:2:5: red"]),
        (
            "codepoints-to-string((97, 10, 155))",
            &["a.xml:1:1: a\\n\\u{9b}"],
        ),
    ] {
        assert_eq!(lines(&folder, &[xpath, "a.xml"]), expected, "{xpath}");
    }
    query(&folder, &["(1, 2)/string()"])
        .exits(1)
        .says("XPTY0019");
}

#[test]
fn formats_and_counts() {
    let folder = edition();
    assert_eq!(
        lines(&folder, &["//@rend", "--count"]),
        ["2  red", "1  red big"]
    );
    let as_json =
        |arguments: &[&str]| query(&folder, &[arguments, &["--format", "json"]].concat()).json();
    assert_eq!(
        as_json(&["//hi", "b"]),
        json!({"version": 1, "results": [{"path": "b/2.xml", "line": 2, "column": 1, "value": "=1+1"}]})
    );
    assert_eq!(
        as_json(&["//@rend", "--count"])["results"],
        json!([{"value": "red", "count": 2}, {"value": "red big", "count": 1}])
    );
    assert_eq!(as_json(&["//absent"]), json!({"version": 1, "results": []}));
    assert_eq!(
        lines(&folder, &["//hi[node()]", "--format", "csv"]),
        [
            "path,line,column,value",
            "a.xml,2,1,one two",
            "b/2.xml,2,1,'=1+1"
        ]
    );
    assert_eq!(
        lines(&folder, &["'a,b'", "--count", "--format", "csv"]),
        ["value,count", "\"a,b\",2"]
    );
}

#[test]
fn a_commit_is_searched_also_in_a_bare_repository() {
    let folder = edition();
    folder.commit("Begin");
    folder.edit("a.xml", "two", "three");
    assert_eq!(lines(&folder, &["//b"]), ["a.xml:3:3: three"]);
    assert_eq!(
        lines(&folder, &["//b", "--rev", "HEAD"]),
        ["a.xml:3:3: two"]
    );
    assert_eq!(lines(&folder.bare_origin(), &["//b"]), ["a.xml:3:3: two"]);
}

#[test]
fn a_node_in_an_included_file_is_given_once() {
    let folder = Folder::plain();
    let both = include("list.inc") + &include("m.xml");
    folder.write("a.xml", tei(&both)).write("z.xml", tei(&both));
    folder.write("list.inc", tei("<l n='x x'/>"));
    folder.write("m.xml", tei("<l n='m'/>"));
    assert_eq!(
        lines(&folder, &["//l/tokenize(@n)"]),
        ["list.inc:2:1: x", "list.inc:2:1: x", "m.xml:2:1: m"]
    );
    // On its own, m.xml does not give this.
    assert_eq!(
        lines(&folder, &["/TEI/TEI/l/@n"]),
        ["list.inc:2:4: x x", "m.xml:2:4: m"]
    );
    assert_eq!(
        lines(&folder, &["//@n", "--count", "--repeat-included"]),
        ["3  m", "2  x x"]
    );
    let report = query(&folder, &["//@n", "z.xml", "--format", "json"]).json();
    assert_eq!(report["results"][1]["path"], "m.xml");
    assert_eq!(report["results"][1]["document"], "z.xml");
}

#[test]
fn a_document_that_cannot_be_searched_is_named() {
    let folder = Folder::repository();
    folder.write("a.xml", tei("<l n='1'>"));
    folder.write("b.xml", tei("<l n='one'/>"));
    folder.write("c.xml", tei("<l n='3'/>"));
    std::os::unix::fs::symlink("absent", folder.path.join("d.xml")).unwrap();
    let run = query(&folder, &["//l/xs:integer(@n)", "--format", "json"]).exits(1);
    assert_eq!(run.json()["results"].as_array().unwrap().len(), 1);
    run.says("a.xml:3:1: this document was not searched")
        .says("b.xml:1:1: this document was not searched: the XPath failed: \"one\" is not")
        .says("d.xml:1:1: this document was not searched")
        .says("3 of 4 documents could not be searched");
}

#[test]
fn limits_hold() {
    let folder = Folder::repository();
    let nested = "<p>".repeat(500) + &"x".repeat(40_000) + &"</p>".repeat(500);
    folder.write("a.xml", tei(&nested));
    let limits = "[limits]\nfile-size = 100000\nxpath-steps = 1000000";
    folder.write(".git/corpus/server.toml", limits);
    query(&folder, &["//p"]).exits(1).says("limit `file-size`");
    let endless = "for $a in //p, $b in //p, $c in //p return name($c)";
    query(&folder, &[endless])
        .exits(1)
        .says("limit `xpath-steps`");
}

#[test]
fn mistakes_of_the_caller_are_shown() {
    let folder = edition();
    query(&folder, &["//hi[coutn(b) > 1]"])
        .exits(2)
        .says("did you mean `count()`?\n  //hi[coutn(b) > 1]\n       ^\n");
    query(&folder, &["//hi", "absent.xml"])
        .exits(2)
        .says("no such file");
    let run = query(&Folder::plain(), &["//hi", "--format", "json"]).exits(2);
    assert_eq!(run.says("no document matched").stdout, "");
}

#[test]
fn a_reader_that_has_seen_enough_ends_the_search() {
    let folder = Folder::plain();
    // Far more than a pipe holds, so the search cannot get to the broken file unless someone reads.
    for number in 0..400 {
        folder.write(&format!("{number:03}.xml"), tei(&"line ".repeat(2000)));
    }
    folder.write("last.xml", tei("<l>"));
    let mut command = folder.command(BINARY);
    command.args(["--offline", "query", "/TEI"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut first = String::new();
    BufReader::new(child.stdout.take().unwrap())
        .read_line(&mut first)
        .unwrap();
    assert!(first.starts_with("000.xml:1:1: line line"), "{first}");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
