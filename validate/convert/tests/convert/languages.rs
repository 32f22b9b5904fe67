//! What an XSD and a DTD keep of a grammar, and what they say where they allow more.

use crate::support::Converted;

const ELEMENTS: &str =
    "\na = element a { empty }\nb = element b { empty }\nc = element c { empty }";

fn with_root(content: &str) -> Converted {
    Converted::of(&format!("start = element r {{ {content} }}{ELEMENTS}"))
}

/// The content of `<r>`, a valid document, an invalid one, and for the XSD and the DTD the words of
/// the comment that says why it is accepted. Without words it must be refused.
const CASES: [[&str; 5]; 26] = [
    ["empty", "<r> <!-- --> </r>", "<r>x</r>", "", ""],
    ["(a, b) | (a, c)", "<r><a/><c/></r>", "<r><a/></r>", "", ""],
    [
        "a?, a?, a",
        "<r><a/></r>",
        "<r><a/><a/><a/><a/></r>",
        "",
        "",
    ],
    [
        "c*, (a+, c*)+",
        "<r><c/><a/><a/></r>",
        "<r><c/></r>",
        "",
        "",
    ],
    [
        "(a | b)*, a, b",
        "<r><a/><b/></r>",
        "<r><b/></r>",
        "deterministic",
        "deterministic",
    ],
    [
        "c, (a | b)*, a",
        "<r><c/><a/></r>",
        "<r><a/><c/></r>",
        "",
        "",
    ],
    [
        "a & b?",
        "<r><b/><a/></r>",
        "<r><a/><a/></r>",
        "",
        "order is free",
    ],
    [
        "a+ & b",
        "<r><a/><b/><a/></r>",
        "<r><a/></r>",
        "order is free",
        "order is free",
    ],
    [
        "mixed { a, b }",
        "<r>x<a/><b/></r>",
        "<r><b/><a/></r>",
        "",
        "beside text",
    ],
    [
        "a, text",
        "<r><a/>x</r>",
        "<r>x<a/></r>",
        "any text",
        "any text",
    ],
    [
        "a, element a { b }",
        "<r><a/><a><b/></a></r>",
        "<r><a/><a/></r>",
        "several",
        "several",
    ],
    [
        "element d { notAllowed }?",
        "<r/>",
        "<r><d/></r>",
        "no content at all",
        "no content at all",
    ],
    [
        "attribute x { text } | attribute y { text }",
        "<r y=''/>",
        "<r x='' y=''/>",
        "exclude",
        "exclude",
    ],
    [
        "attribute x { '1' } | attribute x { '2' }",
        "<r x='2'/>",
        "<r/>",
        "",
        "",
    ],
    [
        "attribute x { 'a b' }",
        "<r x='a b'/>",
        "<r x='a'/>",
        "",
        "datatype",
    ],
    [
        "attribute x { xsd:int '1' }",
        "<r x='01'/>",
        "<r x='2'/>",
        "",
        "datatype",
    ],
    [
        "attribute x { xsd:Name - 'no' }",
        "<r x='yes'/>",
        "<r x='no'/>",
        "excepts",
        "datatype",
    ],
    [
        "attribute x { list { xsd:int, xsd:int } }",
        "<r x='1 2'/>",
        "<r x='1'/>",
        "",
        "datatype",
    ],
    [
        "list { xsd:int, 'cm' }",
        "<r>1 cm</r>",
        "<r>cm 1</r>",
        "items of the list",
        "datatype",
    ],
    [
        "xsd:token { pattern = 'a.' pattern = '.b' }",
        "<r>ab</r>",
        "<r>ac</r>",
        "",
        "datatype",
    ],
    ["xsd:int?", "<r> </r>", "<r>x</r>", "", "datatype"],
    [
        "xsd:string { minLength = '1' length = '2' }",
        "<r>ab</r>",
        "<r>a</r>",
        "restriction",
        "datatype",
    ],
    [
        "attribute i { xsd:ID }, attribute x { xsd:IDREF }",
        "<r i='a' x='a'/>",
        "<r i='a' x='b'/>",
        "",
        "",
    ],
    [
        "attribute i { xsd:ID }, attribute j { xsd:ID }, attribute x { xsd:IDREF }",
        "<r i='a' j='b' x='b'/>",
        "<r i='a' j='a' x='c'/>",
        "to match an identifier",
        "to be unique",
    ],
    [
        "attribute xml:lang { 'en' }, element d { attribute xml:lang { 'de' } }",
        "<r xml:lang='en'><d xml:lang='de'/></r>",
        "<r xml:lang='de'><d xml:lang='de'/></r>",
        "has one type",
        "",
    ],
    [
        "element (d | e) { text }",
        "<r><e>x</e></r>",
        "<r><d/><e/></r>",
        "",
        "",
    ],
];

#[test]
fn a_document_is_refused_or_a_comment_says_why_not() {
    for [content, valid, invalid, in_xsd, in_dtd] in CASES {
        let mut converted = with_root(content);
        let all = converted.verdicts(valid);
        assert!(all.grammar && all.xsd && all.dtd, "{content}: {all:?}");
        let all = converted.verdicts(invalid);
        assert!(!all.grammar, "{content}");
        for (accepts, words, written) in [
            (all.xsd, in_xsd, &converted.xsd),
            (all.dtd, in_dtd, &converted.dtd),
        ] {
            let companions = written.companions.iter().map(|it| it.1.as_str());
            let text: String = companions.chain([written.text.as_str()]).collect();
            assert_eq!(accepts, !words.is_empty(), "{content}: {text}");
            assert!(
                corpus_xml::normalize_space(&text).contains(words),
                "{content}: {text}"
            );
        }
    }
}

#[test]
fn wildcards_keep_their_namespaces() {
    let mut converted = Converted::of(
        "default namespace t = 'urn:t' namespace u = 'urn:u'
         start = element r { (attribute n { xsd:int } | attribute * { text }*), (other | a)*, element u:e { other }? }
         a = element a { attribute ref { xsd:IDREF }? }
         other = element * - (t:* | u:e) { text }",
    );
    let root = |attributes, content| format!("<r xmlns='urn:t' {attributes}>{content}</r>");
    for valid in [
        root("n='x' m=''", "<x xmlns=''/><a/>"),
        root("", "<e xmlns='urn:u'><x/></e>"),
    ] {
        let all = converted.verdicts(&valid);
        assert!(all.grammar && all.xsd, "{valid}: {}", converted.xsd.text);
    }
    assert!(!converted.verdicts(&root("", "<x/>")).xsd);
    assert_eq!(converted.xsd.companions[0].0, "a b.u.xsd");
    assert!(converted.xsd.warnings.is_empty());
    assert!(converted.dtd.warnings[0].contains("<r>, <e>"));
}

#[test]
fn named_patterns_and_documentation_are_kept_and_defaults_are_not_declared() {
    let converted = Converted::of(
        "namespace a = 'http://relaxng.org/ns/compatibility/annotations/1.0'
         start =
           ## A poem -- in <lines> & more.
           element poem { common, model.line+ }
         model.line = element l { text } | element gap { empty }
         common = [ a:defaultValue = 'x' ] attribute n { label }?
         label = xsd:NMTOKEN",
    );
    let (xsd, dtd) = (&converted.xsd.text, &converted.dtd.text);
    for piece in [
        "<xs:group ref=\"model.line\" maxOccurs=\"unbounded\"/>",
        "<xs:attributeGroup ref=\"common\"/>",
        "<xs:attribute name=\"n\" type=\"label\">",
        "A poem -- in &lt;lines&gt; &amp; more.",
        "The default \"x\" is not declared",
    ] {
        assert!(xsd.contains(piece), "{piece} in {xsd}");
    }
    for piece in [
        "<!ENTITY % model.line \"l | gap\">",
        "<!ELEMENT poem (%model.line;)+>",
        "<!ENTITY % common \"n %label; #IMPLIED\">",
        "<!-- A poem - - in <lines> & more. -->",
    ] {
        assert!(dtd.contains(piece), "{piece} in {dtd}");
    }
}

#[test]
fn what_an_xsd_cannot_accept_is_told() {
    let warnings = |grammar| Converted::of(grammar).xsd.warnings.concat();
    assert!(warnings("element * { text }").contains("root elements of any name"));
    assert!(warnings("default namespace = 'DAV:' element a { text }").contains("not a URI"));
    let typed = "namespace x = 'http://www.w3.org/2001/XMLSchema-instance' element a { attribute x:type { text } }";
    assert!(warnings(typed).contains("xsi:type"));
    assert_eq!(warnings("element a { text }"), "");
}

#[test]
fn patterns_that_double_at_each_step_are_not_written_out() {
    for step in [
        "@ | @",
        "@?, @?",
        "(@ | c)*",
        "@ | (c, @)",
        "(@, a) | (@, b)",
        "(@, @)+",
        "@ & c*",
        "(text | @ | @)",
    ] {
        let steps =
            (1..=40).map(|it| format!("\nd{it} = {}", step.replace('@', &format!("d{}", it - 1))));
        let steps: String = steps.collect();
        let grammar = format!("start = element r {{ d40 }}\nd0 = a | b{steps}{ELEMENTS}");
        let files = corpus_xml::MemoryResolver::default().with("file:///g", grammar);
        let files = corpus_relaxng::read_schema_files("file:///g", &files, &Default::default());
        let flat = corpus_convert::flatten(&files.unwrap());
        for format in corpus_convert::Format::ALL {
            let written = corpus_convert::Schema::new(&flat, None).write(format, "file:///out");
            assert!(written.text.len() < 1_000_000, "{step} as {format:?}");
        }
    }
}

#[test]
fn alternatives_that_begin_alike_in_ever_more_ways_are_not_all_joined() {
    let step = |name, it: usize| format!("\n{name}{it} = (a, {name}{0}) | (b, {name}{0})", it - 1);
    let steps: String = (1..=30).map(|it| step("g", it) + &step("h", it)).collect();
    let mut converted = with_root(&format!(
        "g30 | h30 }}\ng0 = c\nh0 = element d {{ empty }}{steps}\nunused = element e {{ empty"
    ));
    for end in ["<c/>", "<d/>"] {
        let verdicts = converted.verdicts(&format!("<r>{}{end}</r>", "<b/><a/>".repeat(15)));
        assert!(
            verdicts.grammar && verdicts.xsd && verdicts.dtd,
            "{verdicts:?}"
        );
    }
    assert!(converted.dtd.text.contains("must be deterministic"));
}

#[test]
fn a_declaration_for_people_leaves_out_deep_content() {
    let grammar = format!("{}text{}", "element e {".repeat(40), "}".repeat(40));
    let files = corpus_xml::MemoryResolver::default().with("file:///g", grammar);
    let files =
        corpus_relaxng::read_schema_files("file:///g", &files, &Default::default()).unwrap();
    let shown = corpus_convert::compact_declaration(files[0].root_element().unwrap());
    assert_eq!(shown.matches("element e").count(), 13, "{shown}");
    assert!(shown.contains("element e { … }"), "{shown}");
}
