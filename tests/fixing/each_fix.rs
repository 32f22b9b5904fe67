//! What each built-in fix does, and whether it is safe.

use crate::support::Folder;

const GRAMMAR: &str = r#"default namespace = "http://www.tei-c.org/ns/1.0"
namespace xlink = "http://www.w3.org/1999/xlink"
start = element TEI { (p | items | figure)* }
p = element p { attribute n | xlink:href { text }*, attribute xml:id { xsd:ID }?, mixed { (name | date | element lb { empty })* } }
name = element persName { attribute role { "author" | "scribe" }?, attribute full { xsd:boolean }?, text }
date = element date { attribute when { xsd:date | xsd:gYear | xsd:gYearMonth } }
items = element list { element head { text }, element item { text }+ }
figure = element figure { attribute url { text } }
"#;

fn document(text: &str) -> String {
    let root = r#"<TEI xmlns="http://www.tei-c.org/ns/1.0">"#;
    match text.split_once("ROOT") {
        Some((before, after)) => format!("{before}{root}{after}"),
        None => format!("{root}{text}</TEI>"),
    }
}

/// Fixes a document for each case in one run, and compares it with what the case expects.
#[track_caller]
fn assert_fixes(options: &[&str], cases: &[(&str, &str)]) {
    let folder = Folder::plain();
    let rules = "[[collection]]\nname = \"all\"\nfiles = [\"*.xml\"]\nschemas = [\"s.rnc\"]\n";
    folder.write("s.rnc", GRAMMAR).write("corpus.toml", rules);
    for (number, (text, _)) in cases.iter().enumerate() {
        folder.write(&format!("{number}.xml"), document(text));
    }
    let run = folder.corpus(&[&["fix"], options].concat());
    assert!(run.code < 2, "{}", run.text());
    let wrong = cases
        .iter()
        .enumerate()
        .filter_map(|(number, (text, expected))| {
            let fixed = folder.read(&format!("{number}.xml"));
            (fixed != document(expected)).then(|| format!("{number}: {text}\n  gives {fixed}"))
        });
    let wrong = Vec::from_iter(wrong).join("\n");
    assert!(wrong.is_empty(), "{wrong}\n{}", run.text());
    folder
        .corpus(&[&["fix"], options].concat())
        .says("Nothing was fixed");
}

const SAFE: &[(&str, &str)] = &[
    (
        "<p>a & b &c. &amp; R&D</p>",
        "<p>a &amp; b &amp;c. &amp; R&amp;D</p>",
    ),
    (
        "<p n='?a=1&copy=2&lt=3'/>",
        "<p n='?a=1&amp;copy=2&amp;lt=3'/>",
    ),
    (
        "<p>&<!-- & &nbsp; --><![CDATA[& < &nbsp;]]><?a &?>&</p>",
        "<p>&amp;<!-- & &nbsp; --><![CDATA[& < &nbsp;]]><?a &?>&amp;</p>",
    ),
    ("<p>a &amp b</p>", "<p>a &amp; b</p>"),
    (
        "<p n='&eacute;'>a&nbsp;b &lt; &nbsp;</p>",
        "<p n='&#233;'>a&#160;b &lt; &#160;</p>",
    ),
    (
        "<!DOCTYPE TEI [<!ENTITY eacute 'e'>]>ROOT<p>&nbsp;&eacute;</p></TEI>",
        "<!DOCTYPE TEI [<!ENTITY eacute 'e'>]>ROOT<p>&#160;&eacute;</p></TEI>",
    ),
    (
        "<p n='a<b'>1 < 2, <3 ]]> &#X41;</p>",
        "<p n='a&lt;b'>1 &lt; 2, &lt;3 ]]&gt; &#x41;</p>",
    ),
    (
        "<p><persName>a</persname><PersName>b</persName></p>",
        "<p><persName>a</persName><persName>b</persName></p>",
    ),
    ("<p n='1' n='1'xml:id='a'/>", "<p n='1' xml:id='a'/>"),
    ("<p n=1/><p n=“a b”>c</p>", "<p n=\"1\"/><p n=\"a b\">c</p>"),
    (
        "\n <?XML version='1.0'encoding='UTF-8'?>ROOT</TEI>",
        "<?xml version='1.0' encoding='UTF-8'?>ROOT</TEI>",
    ),
    (
        "<?xml-modelhref='s.rnc'type='a'?>ROOT</TEI>",
        "<?xml-model href='s.rnc' type='a'?>ROOT</TEI>",
    ),
    (
        "\u{feff}<?xml version='1.0' encoding='UTF-16'?>ROOT</TEI>",
        "\u{feff}<?xml version='1.0' encoding='UTF-8'?>ROOT</TEI>",
    ),
    (
        "<p><persname Role='Author' full='True'>a</persname></p>",
        "<p><persName role='author' full='true'>a</persName></p>",
    ),
    (
        "<p><date when='2018-3-7'/><date when='14/03/1300'/><date when='850'/></p>",
        "<p><date when='2018-03-07'/><date when='1300-03-14'/><date when='0850'/></p>",
    ),
];

const UNSAFE: &[(&str, &str)] = &[
    (
        "<p><persNam rol='scrib'>a</persNam></p>",
        "<p><persName role='scribe'>a</persName></p>",
    ),
    (
        "<p><date when='03/04/1300'/><date when='1801-2'/></p>",
        "<p><date when='1300-04-03'/><date when='1801-02'/></p>",
    ),
    ("<figure/>", "<figure url=\"\"/>"),
    (
        "<list><item/></list><list><head/></list>",
        "<list><head/><item/></list><list><head/><item/></list>",
    ),
    ("<list/>", "<list><head/><item/></list>"),
    ("<p>e\u{301} e&#x301;</p>", "<p>é é</p>"),
    (
        "<p xml:id='a'/><p xml:id='a'/><p xml:id='a-2'/>",
        "<p xml:id='a'/><p xml:id='a-3'/><p xml:id='a-2'/>",
    ),
    (
        "<p>a&c; &eacute b &#233 c</p>",
        "<p>a&amp;c; &#233; b &#233; c</p>",
    ),
    ("<p>a\u{c}b\u{1}c&#1;</p>", "<p>a bc</p>"),
    ("<p>a<lb>b</p>", "<p>a<lb/>b</p>"),
    ("\n <p>a\n <p>b</p>\n", "\n <p>a</p>\n <p>b</p>\n"),
    (
        "<p><persName>a</persNam> b</persName></p>",
        "<p><persName>a</persName> b</p>",
    ),
    (
        "<p n=\"1>a</p><p n=\"2 xml:id=\"b\"/>",
        "<p n=\"1\">a</p><p n=\"2\" xml:id=\"b\"/>",
    ),
    (
        "<p n='1' n='2'>a <b c</p>< p/>",
        "<p n='1'>a &lt;b c</p><p/>",
    ),
    ("<!-- a -- b -->", "<!-- a - - b -->"),
    (
        "<!-- a -->\n<?xml version='1,0'?>\nROOT",
        "<?xml version='1.0'?>\n<!-- a -->\nROOT</TEI>",
    ),
    ("ROOT</TEI></TEI>", "ROOT</TEI>"),
];

#[test]
fn safe_fixes() {
    assert_fixes(&[], SAFE);
}

#[test]
fn unsafe_fixes() {
    assert_fixes(&["--unsafe"], UNSAFE);
}

#[test]
fn no_unsafe_fix_is_made_unasked() {
    let unchanged = Vec::from_iter(UNSAFE.iter().map(|(text, _)| (*text, *text)));
    assert_fixes(&[], &unchanged);
}

#[test]
fn what_nobody_can_guess_stays() {
    let texts = [
        "<p><date when='2017-02-30'/><date when='c. 1592'/><date/></p>",
        "<p colour='red'><table/></p> stray text",
        "<list><item/><head/></list>",
        "ROOT<p>cut off",
        "<p>a & b\n<<<<<<< HEAD\nc\n=======\nd\n>>>>>>> other\n</p>",
    ];
    assert_fixes(&["--unsafe"], &texts.map(|text| (text, text)));
}

#[test]
fn a_mistake_that_repeats_thousands_of_times_is_fixed_whole() {
    let [text, fixed] = ["&nbsp;& e\u{301}<3", "&#160;&amp; é&lt;3"]
        .map(|it| format!("<p>{}</p>", it.repeat(2500)));
    assert_fixes(&["--unsafe"], &[(&text, &fixed)]);
}

#[test]
fn no_damage_to_a_document_makes_a_fix_panic_or_lie_outside_it() {
    let whole = document(
        "<?xml version='1.0'?><!--é-->ROOT\n <p n=\"é\" xml:id='a'>é &amp; <lb/>&#233;</p></TEI>",
    );
    let mut random = fastrand::Rng::with_seed(15);
    let mut fixes = 0;
    for _ in 0..5000 {
        let mut text: Vec<char> = whole.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            match random
                .choice(Vec::from_iter("<>&\"'“=/ ;é\n\u{1}___".chars()))
                .unwrap()
            {
                '_' => drop(text.remove(at)),
                other => text.insert(at, other),
            }
        }
        let text = String::from_iter(text);
        let Err(fault) = corpus_xml::Document::parse_str(&text, "a.xml") else {
            continue;
        };
        for fix in fault.fixes() {
            let fixed = corpus_edit::apply(text.as_bytes(), &fix.edits).expect(&text);
            assert_ne!(fixed, text.as_bytes(), "{}", fix.title);
            fixes += 1;
        }
    }
    assert!(fixes > 1000, "{fixes}");
}
