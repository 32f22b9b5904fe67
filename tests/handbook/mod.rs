//! `corpus schema compile --html`.

pub mod page;
mod real_odds;
mod usage;

use self::page::Html;
use crate::support::Folder;

const ODD: &str = include_str!("letters.odd");

pub fn with_odd() -> Folder {
    let folder = Folder::repository();
    folder
        .write("schema/letters.odd", ODD)
        .write("schema/seal.gif", "GIF89a");
    folder
}

/// The same, with the grammar `schema/letters.rng` generated from it.
pub fn with_generated_grammar() -> Folder {
    let folder = with_odd();
    folder
        .corpus(&[
            "schema",
            "compile",
            "schema/letters.odd",
            "--rng",
            "schema/letters.rng",
        ])
        .exits(0);
    folder
}

/// A document that names `schema`, with `content` on line 3.
pub fn letter(schema: &str, content: &str) -> String {
    format!(
        "<?xml-model href='{schema}'?>\n<TEI xmlns='http://www.tei-c.org/ns/1.0'>\n{content}\n</TEI>\n"
    )
}

#[track_caller]
fn handbook(folder: &Folder, schema: &str, options: &[&str]) -> String {
    let arguments = ["schema", "compile", schema, "--html", "out.html"];
    folder
        .corpus(&[&arguments, options].concat())
        .exits(0)
        .says("Wrote out.html");
    let html = folder.read("out.html");
    Html(&html).assert_is_complete();
    html
}

#[test]
fn the_prose_has_contents_descriptions_and_examples() {
    let html = handbook(&with_odd(), "schema/letters.odd", &[]);
    Html(&html)
        .between("id=\"part:start\">", "id=\"part:reference\"")
        .says("Our letters ada@example.org Preface Start with 1.1 Names. Contents Preface 1 Letters 1.1 Names A Reading Reference")
        .has_markup("<a href=\"#letter\"><code>&lt;letter&gt;</code></a> is no <code>&lt;p&gt;</code>")
        .says("Notes Nor a <postcard>.")
        .says("Write <name/> with @kind person, from att.kinded:")
        .says("<name> (proper noun) contains what someone is called. @kind sorts it. @size not in this schema postcard not in this schema")
        .has_markup("<pre><b>&lt;p&gt;</b>\n  <b>&lt;name&gt;</b>Ada &amp;amp; Co.")
        .has_markup("<dl><dt>Nickname</dt><dd>A familiar name</dd></dl>")
        .has_markup("<th colspan=\"2\">Spelling</th>")
        .has_markup("<img src=\"data:image/gif;base64,R0lGODlh\" alt=\"Red wax\">")
        .has_markup("<a href=\"#text:row\">the row</a>, a lost page and <a href=\"#text:manual\">Manual 1850</a>")
        .says("Element <envelope> added")
        .omits("In this corpus");
}

#[test]
fn each_specification_has_its_page() {
    let html = handbook(&with_odd(), "schema/letters.odd", &[]);
    let html = Html(&html);
    html.entry("name")
        .says("Module words Attributes Inherited att.kinded: @kind @key Member of att.kinded model.inline")
        // No document can have an <envelope>, so that is no parent.
        .says("Contained by words: p May contain Text Note Keep the spelling. Example <name>Byron</name> Content model")
        .says("element name { text, att.kinded.attributes }")
        .has_markup("<a href=\"#att.kinded\">att.kinded.attributes</a>");
    html.entry("letter")
        .says("@tone Status required Legal values warm with affection cold")
        .says("Only one of: @on | @about")
        .says("Schematron sent <sch:rule context=\"tei:letter\"> <sch:report test=\"@tone = 'cold'\">Be kind.</sch:report>")
        .says("<elementRef key=\"p\" maxOccurs=\"unbounded\"/>");
    html.entry("p").says("May contain words: lb name Text");
    html.entry("lb").says("the element is empty");
    html.entry("TEI").says("It can be the root of a document.");
    html.entry("envelope")
        .says("no place in a document")
        .omits("May contain");
    html.entry("att.kinded")
        .says("@kind sorts it. Status recommended Datatype 1–∞ × data.label (separated by spaces) Default person Suggested values person place ship")
        .says("Members name");
    html.entry("model.inline")
        .says("Used by macro.words Members lb name");
    html.entry("macro.words").says("Used by p");
    html.entry("data.label")
        .says("Used by att.kinded/@kind")
        .says("data.label = xsd:NCName");
}

#[test]
fn a_changed_attribute_names_its_class_and_leaves_the_notes_there() {
    let folder = with_odd();
    let change = "<attList><attDef ident='kind' mode='change' usage='req'/></attList><exemplum>";
    folder
        .edit("schema/letters.odd", "<exemplum>", change)
        .edit(
            "schema/letters.odd",
            "<defaultVal>",
            "<remarks><p>For many elements.</p></remarks><defaultVal>",
        );
    let html = handbook(&folder, "schema/letters.odd", &[]);
    Html(&html)
        .entry("name")
        .says("@kind sorts it. Status required Derived from att.kinded")
        .omits("For many");
    Html(&html)
        .entry("att.kinded")
        .says("Note For many elements.");
}

#[test]
fn each_text_is_in_the_nearest_language_and_says_which() {
    let folder = with_odd();
    let asked = handbook(&folder, "schema/letters.odd", &["--lang", "de"]);
    let html = Html(&asked).has_markup("<html lang=\"de\">");
    html.entry("letter")
        .has_markup(">enthält einen Brief.</div>")
        .says("Kann enthalten");
    html.entry("name")
        .has_markup("<span lang=\"en\">contains what")
        .says("Goethe")
        .omits("Byron");

    folder.edit(
        "schema/letters.odd",
        "start=\"TEI\"",
        "start=\"TEI\" docLang=\"de\"",
    );
    assert_eq!(handbook(&folder, "schema/letters.odd", &[]), asked);

    let html = handbook(&folder, "schema/letters.odd", &["--lang", "fi"]);
    let html = Html(&html)
        .has_markup("<html lang=\"fi\">")
        .has_markup("<body lang=\"en\">");
    html.entry("letter")
        .says("contains one letter. Module frame");
}

#[test]
fn markup_in_the_odd_stays_text() {
    let (folder, attack) = (with_odd(), "&quot;&gt;&lt;script&gt;x()&lt;/script&gt;");
    let description = format!(
        r#"<desc xml:lang="en{attack}">{attack} <script xmlns="http://www.w3.org/1999/xhtml" onload="x()">y()</script>
        <ref target="javascript:x()">one</ref> <ptr target="JaVaScRiPt://%0ax()"/> <ref target="data:text/html,x">two</ref>
        <ref target="https://example.org/{attack}">three</ref> <gi>{attack}</gi> <tag>{attack}</tag> <specDesc key="letter"/>
        <graphic url="https://example.org/spy.png"/> <graphic url="javascript:x()"/></desc>"#
    );
    folder
        .write("secret.txt", "GIFT")
        .edit(
            "schema/letters.odd",
            "<desc>contains one letter.</desc>",
            &description,
        )
        .edit("schema/letters.odd", "Our letters", attack)
        .edit("schema/letters.odd", "\"cold\"", &format!("\"{attack}\""))
        .edit(
            "schema/letters.odd",
            "start=",
            &format!("docLang=\"en-{attack}\" start="),
        )
        .edit("schema/letters.odd", "Be kind.", attack)
        .edit(
            "schema/letters.odd",
            "Byron",
            &format!("<!--<script>-->{attack}"),
        )
        .edit("schema/letters.odd", "Red wax", attack)
        .edit(
            "schema/letters.odd",
            "xml:id=\"letters\"",
            &format!("xml:id=\"{attack}\""),
        )
        .edit(
            "schema/letters.odd",
            "cols=\"2\"",
            &format!("cols=\"{attack}\""),
        )
        .edit(
            "schema/letters.odd",
            "<head>A seal",
            "<graphic url=\"../secret.txt\"/><head>A seal",
        )
        .write(
            "a\"><script>.xml",
            letter(
                "schema/letters.odd",
                "<letter><p><![CDATA[<script>]]></p></letter>",
            ),
        );
    let html = handbook(&folder, "schema/letters.odd", &[]);
    let html = Html(&html);
    html.entry("letter")
        .says("\"><script>x()</script> y() one JaVaScRiPt://%0ax() two three");
    html.entry("p")
        .says("<![CDATA[<script>]]>")
        .says("a\"><script>.xml, line 3");
    assert!(!html.0.contains("onload"));
    assert_eq!(html.values("src").len(), 1);
}

#[test]
fn a_wildcard_does_not_define_the_elements_that_it_matches() {
    let folder = with_odd();
    let identifier = r#"<attDef ident="xml:id"><datatype><dataRef name="ID"/></datatype></attDef>"#;
    folder
        .edit(
            "schema/letters.odd",
            "<content><empty/>",
            "<content><anyElement except='urn:x'/>",
        )
        .edit("schema/letters.odd", "<attDef ident=\"key\"/>", identifier)
        .edit(
            "schema/letters.odd",
            "\"envelope\" module=\"frame\">",
            "'envelope'><classes><memberOf key='att.kinded'/></classes>",
        );
    let html = handbook(&folder, "schema/letters.odd", &[]);
    Html(&html)
        .entry("lb")
        .says("May contain Other elements, as the declaration says");
    Html(&html)
        .entry("name")
        .says("Contained by words: p May contain Text");
    Html(&html).entry("envelope").says("no place in a document");
}

#[test]
fn a_plain_grammar_gives_the_reference_part() {
    let folder = Folder::plain();
    folder
        .write("base.rnc", "start = book\nbook = element book { common, part* }\npart = element old { empty }\n\
            common = attribute n { xsd:int }?")
        .write("book.rnc", "include 'base.rnc' {\n part =\n ## One chapter.\n element chapter { common,\n\
            attribute kind { 'long' | 'short' }, element title { text }, element figure { element title { empty } }* }\n}");
    let html = handbook(&folder, "book.rnc", &[]);
    let html = Html(&html).omits("<old>");
    html.entry("chapter")
        .says("One chapter. Attributes @kind Status required Legal values long short Inherited common: @n")
        .says("Contained by book May contain figure title");
    html.entry("title")
        .says("several definitions")
        .says("Contained by chapter figure");
    html.entry("common")
        .says("@n Status optional Datatype xsd:int Used by book chapter");
}

#[test]
fn a_broken_odd_leaves_the_old_handbook() {
    let folder = with_odd();
    let old = handbook(&folder, "schema/letters.odd", &[]);
    folder.edit("schema/letters.odd", "start=\"TEI\"", "start=\"tei\"");
    let arguments = [
        "schema",
        "compile",
        "schema/letters.odd",
        "--html",
        "out.html",
    ];
    folder
        .corpus(&arguments)
        .exits(2)
        .says("schema/letters.odd:24:");
    assert_eq!(folder.read("out.html"), old);
}
