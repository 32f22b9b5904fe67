//! Schematron Quick Fixes: which are offered, and the exact bytes that they give.

use corpus_finding::Fix;
use corpus_xml::ParseOptions;

use super::*;

const URI: &str = "file:///text.xml";
const SQF: &str = "xmlns:sqf='http://www.schematron-quickfix.com/validator/process'";

fn schema(content: &str) -> Setup {
    Setup::of_text(&format!(
        "<sch:schema xmlns:sch='http://purl.oclc.org/dsdl/schematron' {SQF} queryBinding='xslt2'
           xmlns:xsl='http://www.w3.org/1999/XSL/Transform'><sch:ns prefix='t' uri='urn:t'/>
           <sch:ns prefix='o' uri='urn:o'/>{content}</sch:schema>"
    ))
}

/// A rule that reports each `context`, with the fixes `ids`.
fn rule(context: &str, ids: &str, content: &str) -> String {
    format!(
        r#"<sch:pattern><sch:rule context="{context}">
           <sch:report test="true()" sqf:fix="{ids}">found</sch:report>{content}</sch:rule></sch:pattern>"#
    )
}

fn of_activities(context: &str, activities: &str) -> Setup {
    let fix = format!("<sqf:fix id='f'>{activities}</sqf:fix>");
    schema(&rule(context, "f", &fix))
}

fn titled(id: &str, attributes: &str, title: &str, content: &str) -> String {
    format!(
        "<sqf:fix id='{id}' {attributes}><sqf:description><sqf:title>{title}</sqf:title></sqf:description>{content}</sqf:fix>"
    )
}

fn applied(xml: &str, fix: &Fix) -> String {
    assert!(!fix.safe);
    String::from_utf8(corpus_edit::apply(xml.as_bytes(), &fix.edits).unwrap()).unwrap()
}

/// The title and the well-formed result of each fix of the first finding.
fn offers(setup: Setup, xml: &str) -> Vec<(String, String)> {
    let outcome = setup.run(xml);
    assert_eq!(outcome.problems, []);
    assert!(messages(&outcome.findings).iter().all(|it| it == "found"));
    let offer = |fix: &Fix| {
        let result = applied(xml, fix);
        if let Err(fault) = Document::parse_str(&result, URI) {
            panic!("{result}: {fault}");
        }
        (fix.title.clone(), result)
    };
    outcome.findings[0].fixes().iter().map(offer).collect()
}

fn assert_offers(setup: Setup, xml: &str, expected: &[(&str, &str)]) {
    let offers = offers(setup, xml);
    let offers: Vec<_> = offers.iter().map(|(a, b)| (&**a, &**b)).collect();
    assert_eq!(offers, expected);
}

/// Each case is a context, activities, a document, and the result, which is empty if there is no fix.
fn assert_results(cases: &[[&str; 4]]) {
    let mut wrong = Vec::new();
    for [context, activities, xml, expected] in cases {
        let result = offers(of_activities(context, activities), xml).pop();
        let result = result.map(|(_, result)| result).unwrap_or_default();
        if result != *expected {
            wrong.push(format!(
                "{activities}\n  gives {result:?}\n  not   {expected:?}"
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[rustfmt::skip]
fn nodes_are_added_at_every_position() {
    let n = |position: &str| format!("<sqf:add node-type='element' target='n' position='{position}'/>");
    let all = [n("after"), n("last-child"), n("first-child").replace("'n'", "'m'"), n("before")].concat();
    assert_results(&[
        ["b", "<sqf:add node-type='element' target='n'>1 &lt; 2</sqf:add>", "<a><b>x</b></a>", "<a><b><n>1 &lt; 2</n>x</b></a>"],
        ["b", &all, "<a><b>x</b></a>", "<a><n/><b><m/>x<n/></b><n/></a>"],
        ["b", &all, "<a><b k='1'/></a>", "<a><n/><b k='1'><m/><n/></b><n/></a>"],
        ["@k", &all, "<a><b k='1'></b></a>", "<a><n/><b k='1'><m/><n/></b><n/></a>"],
        ["text()", &n("first-child"), "<a>x</a>", "<a>x<n/></a>"],
        ["b", &n("after").repeat(2), "<a><b/></a>", "<a><b/><n/><n/></a>"],
        ["a", "<sqf:add node-type='comment' select='1, 2'/><sqf:add node-type='pi' target='p'>d</sqf:add>", "<a/>", "<a><!--1 2--><?p d?></a>"],
        ["/", "<sqf:add node-type='processing-instruction' target='p'/>", "<?xml version='1.0'?>\n<a/>", "<?xml version='1.0'?>\n<?p?>\n<a/>"],
        // Lines of their own, but no new white space among words.
        ["a", &(n("first-child") + &n("last-child")), "<a>\r\n\t<b/> <!--c-->\r\n\t<c/>\r\n</a>", "<a>\r\n\t<n/>\r\n\t<b/> <!--c-->\r\n\t<c/>\r\n\t<n/>\r\n</a>"],
        ["b", &n("before"), "<a>word\n <b/></a>", "<a>word\n <n/><b/></a>"],
        ["b", "<sqf:add>1\n2\n</sqf:add>", "<a>\r\n<b/></a>", "<a>\r\n<b>1\r\n2\r\n</b></a>"],
    ]);
}

#[test]
#[rustfmt::skip]
fn attributes_follow_their_tag() {
    let add = |name: &str| format!("<sqf:add node-type='attribute' target='{name}'>it's</sqf:add>");
    assert_results(&[
        ["b", &add("n"), "<a k=\"1\"><b k='1' /></a>", "<a k=\"1\"><b k='1' n='it&apos;s' /></a>"],
        ["b", &add("xml:id"), "<a k=\"1\"><b/></a>", "<a k=\"1\"><b xml:id=\"it's\"/></a>"],
        ["a", &add("k"), "<a k = \"&#105;t\" z='2'/>", "<a k = \"&#105;t's\" z='2'/>"],
        ["a", &(add("k") + "<sqf:add node-type='attribute' target='k'>2</sqf:add>"), "<a/>", "<a k=\"it's\"/>"],
        ["a", &(add("o:m") + &add("o:n")), "<a/>", "<a xmlns:o=\"urn:o\" o:m=\"it's\" o:n=\"it's\"/>"],
        ["a", &add("o:m"), "<a xmlns:p=\"urn:o\"/>", "<a xmlns:p=\"urn:o\" p:m=\"it's\"/>"],
        ["a", &add("o:m"), "<a xmlns:o=\"urn:x\"/>", "<a xmlns:o=\"urn:x\" xmlns:ns1=\"urn:o\" ns1:m=\"it's\"/>"],
        ["a", &(add("k") + "<sqf:delete match='@k'/>"), "<a k=\"1\" z='2'/>", "<a z='2' k=\"it's\"/>"],
        ["@k", "<sqf:replace node-type='keep' target='n' select='.'/>", "<a k='&#65;\n b' z='2'/>", "<a n='&#65;\n b' z='2'/>"],
        ["@k", "<sqf:replace node-type='attribute' target='z' select='.'/>", "<a k='1' z='2'/>", "<a z='1'/>"],
        ["@k", "<sqf:replace select='. + 1'/>", "<a k='1'/>", "<a k='2'/>"],
        ["b", "<sqf:add select='../@*'/>", "<a k='&#65;'><b/></a>", "<a k='&#65;'><b k='&#65;'/></a>"],
    ]);
}

#[test]
#[rustfmt::skip]
fn nodes_are_deleted_and_replaced_and_copies_keep_their_bytes() {
    let rename = "<sqf:replace node-type='element' target='n'><sqf:copy-of select='@* except @x'/><sqf:keep/></sqf:replace>";
    let dtd = "<!DOCTYPE a [<!ENTITY e 'one <i/> two'>]>";
    assert_results(&[
        ["b", "<sqf:delete/>", "<a>\n  <b>x</b>\n  <c/>\n</a>", "<a>\n  <c/>\n</a>"],
        ["a", "<sqf:delete match='.//b | @k | comment() | text()'/>", "<a k='1'><b><b/></b>t<!--c--><c/></a>", "<a><c/></a>"],
        ["b", "<sqf:delete/><sqf:add position='before'>x</sqf:add>", "<a>\n <b/>\n</a>", "<a>\n x\n</a>"],
        ["b", "<sqf:add match='../c' position='after' select='../b'/><sqf:delete/>", "<a>\n <b k = '&#65;'/>\n <c/>\n</a>", "<a>\n <c/>\n <b k = '&#65;'/>\n</a>"],
        ["b", rename, &format!("{dtd}<a><b\n k='1' xmlns:p='urn:p' x='2'\tz=\"3\" >&e;<![CDATA[<]]><!--c--><p:q/></b></a>"),
            &format!("{dtd}<a><n\n k='1' xmlns:p='urn:p'\tz=\"3\" >&e;<![CDATA[<]]><!--c--><p:q/></n></a>")],
        ["a", rename, "<a/>", "<n/>"],
        ["b", "<sqf:replace select='node()'/>", "<a><b>x&#160;<c\n/></b></a>", "<a>x&#160;<c\n/></a>"],
        ["b", "<sqf:replace><w n='{{{name()}}}'><xsl:copy-of select='.'/></w></sqf:replace>", "<a><b k='1'/></a>", "<a><w n='{b}'><b k='1'/></w></a>"],
        ["b", "<sqf:replace node-type='element' target='n' select='string()'/>", "<a><b>&#65;</b></a>", "<a><n>&#65;</n></a>"],
        ["b", "<sqf:replace node-type='comment' select='.'/><sqf:delete/>", "<a><b>x</b></a>", "<a><!--x--></a>"],
        ["text()", "<sqf:replace select=\"translate(., 'x', 'y')\"/>", "<a>x &#65;&amp;\r\n> x</a>", "<a>y &#65;&amp;\r\n> y</a>"],
    ]);
}

#[test]
fn renaming_an_element_edits_only_its_two_names() {
    let rename = "<sqf:replace node-type='element' target='head' select='@*, node()'/>";
    let outcome = of_activities("hi", rename).run("<a><hi k='1'>long <b/> text</hi></a>");
    let edits = outcome.findings[0].fixes()[0].edits.iter();
    let edits = edits.map(|edit| (edit.range.start.column, edit.range.end.column, &*edit.text));
    assert_eq!(Vec::from_iter(edits), [(5, 7, "head"), (30, 32, "head")]);
}

#[test]
#[rustfmt::skip]
fn namespaces_are_declared_only_where_needed() {
    let add = |name: &str| format!("<sqf:add node-type='element' target='{name}'/>");
    assert_results(&[
        ["t:a", &add("t:n"), "<a xmlns='urn:t'/>", "<a xmlns='urn:t'><n/></a>"],
        ["t:a", &add("n"), "<p:a xmlns:p='urn:t'/>", "<p:a xmlns:p='urn:t'><p:n/></p:a>"],
        ["t:a", &add("o:n"), "<a xmlns='urn:t'/>", "<a xmlns='urn:t'><o:n xmlns:o='urn:o'/></a>"],
        ["t:a", "<sqf:add><n xmlns='urn:o'><m/><k xmlns=''/></n></sqf:add>", "<a xmlns='urn:t'/>", "<a xmlns='urn:t'><n xmlns='urn:o'><m/><k xmlns=''/></n></a>"],
        ["t:b", "<sqf:replace><n xmlns='urn:o'><sqf:copy-of select='.'/></n></sqf:replace>", "<a xmlns='urn:t'><b/></a>", "<a xmlns='urn:t'><n xmlns='urn:o'><b xmlns='urn:t'/></n></a>"],
        ["b", "<sqf:replace select='node()'/>", "<a><b xmlns:p='urn:p' xmlns:q='urn:q'><c p:k='1'/></b></a>", "<a><c xmlns:p='urn:p' p:k='1'/></a>"],
        ["t:a", "<sqf:replace node-type='element' target='t:n' select='node()'/>", "<a xmlns='urn:t'><b/></a>", "<n xmlns='urn:t'><b/></n>"],
    ]);
}

#[test]
#[rustfmt::skip]
fn only_the_matched_characters_are_replaced() {
    let dash = "<sqf:stringReplace regex='--'>—</sqf:stringReplace>";
    let wrap = "<sqf:stringReplace regex='b(\\w)' flags='i'><n k='$1'><sch:value-of select='regex-group(0)'/></n></sqf:stringReplace>";
    let dtd = "<!DOCTYPE a [<!ENTITY e 'EE'><!ENTITY d 'x--y'><!ENTITY m '<i/>'>]>";
    let with_dtd = |xml: &str| format!("{dtd}{xml}");
    assert_results(&[
        ["text()", dash, "<a>&#65;--\r\n&amp;&#45;-<![CDATA[<--&]]>-</a>", "<a>&#65;—\r\n&amp;—<![CDATA[<—&]]>-</a>"],
        ["text()", dash, "<a><![CDATA[x-]]>-y</a>", "<a><![CDATA[x—]]>y</a>"],
        ["text()", dash, "<?xml version='1.0' encoding='US-ASCII'?><a><![CDATA[x--y]]></a>", "<?xml version='1.0' encoding='US-ASCII'?><a><![CDATA[x]]>&#8212;<![CDATA[y]]></a>"],
        ["@k", dash, "<a k='1--\r\n2'/>", "<a k='1—\r\n2'/>"],
        ["text()", dash, &with_dtd("<a>--&e; -- &e;--</a>"), &with_dtd("<a>—&e; — &e;—</a>")],
        ["text()", dash, &with_dtd("<a>1 &d;</a>"), ""],
        ["text()", "<sqf:delete/>", &with_dtd("<a>1 &m; 2</a>"), ""],
        ["i", "<sqf:delete/>", &with_dtd("<a>&m;</a>"), ""],
        ["text()", "<sqf:stringReplace regex='(\\d{{2}})-(\\d)'>$1–$2 \\$1 $9</sqf:stringReplace>", "<a>1&#50;-&#51;</a>", "<a>1&#50;–&#51; $1 $9</a>"],
        ["text()", "<sqf:stringReplace regex='\\s+' select=\"' '\"/>", "<a>1 \r\n 2\r\n3</a>", "<a>1 2 3</a>"],
        ["text()", wrap, "<a k='1'>a&#66;c d</a>", "<a k='1'>a<n k='c'>&#66;c</n> d</a>"],
        ["text()", wrap, "<a k='1'><![CDATA[bc<bd]]></a>", "<a k='1'><n k='c'><![CDATA[bc]]></n><![CDATA[<]]><n k='d'><![CDATA[bd]]></n></a>"],
        ["text()", &format!("{dash}<sqf:stringReplace regex='x'/>"), "<a>x--x</a>", "<a>—</a>"],
    ]);
}

#[test]
#[rustfmt::skip]
fn instructions_make_content() {
    let add = |content: &str| format!("<sqf:add position='last-child'>{content}</sqf:add>");
    assert_results(&[
        ["a", &add("<xsl:for-each select='tokenize(@k)'><xsl:element name='{.}'><xsl:attribute name='n' select='position(), last()' separator='/'/></xsl:element></xsl:for-each>"),
            "<a k='x y'/>", "<a k='x y'><x n='1/2'/><y n='2/2'/></a>"],
        ["a", &add("<xsl:if test='b'>no</xsl:if><xsl:choose><xsl:when test='b'>no</xsl:when><xsl:otherwise><sch:name/><xsl:text> </xsl:text><xsl:sequence select='1, 2'/></xsl:otherwise></xsl:choose>"),
            "<a/>", "<a>a 1 2</a>"],
        ["a", &add("<xsl:comment>c</xsl:comment><xsl:processing-instruction name='p' select='1'/><xsl:copy><xsl:apply-templates select='@*'/></xsl:copy>"),
            "<a k='1'/>", "<a k='1'><!--c--><?p 1?><a k='1'/></a>"],
        ["a", &add("<xsl:variable name='v'><n>1</n><sqf:copy-of/></xsl:variable><xsl:variable name='i' as='xs:integer'>07</xsl:variable><xsl:copy-of select='$v, $v/n + $i'/>"),
            "<a><b k = '1'/></a>", "<a><b k = '1'/><n>1</n><b k = '1'/>8</a>"],
        ["a", &add("<xsl:analyze-string select='@k' regex='(\\d)'><xsl:matching-substring><n><xsl:value-of select='regex-group(1)'/></n></xsl:matching-substring><xsl:non-matching-substring><xsl:value-of select='upper-case(.)'/></xsl:non-matching-substring></xsl:analyze-string>"),
            "<a k='x1y'/>", "<a k='x1y'>X<n>1</n>Y</a>"],
    ]);
}

#[test]
#[rustfmt::skip]
fn a_fix_that_cannot_run_is_left_out() {
    assert_results(&[
        ["a", "<sqf:delete/>", "<a/>", ""],
        ["a", "<sqf:replace select='*'/>", "<a><b/><c/></a>", ""],
        ["a", "<sqf:add position='after'>x</sqf:add>", "<a/>", ""],
        ["a", "<sqf:add node-type='element' target='1 2'/>", "<a/>", ""],
        ["a", "<sqf:add node-type='element' target='z:n'/>", "<a/>", ""],
        ["a", "<sqf:add node-type='attribute' target='xmlns'>x</sqf:add>", "<a/>", ""],
        ["a", "<sqf:add node-type='comment'>--</sqf:add>", "<a/>", ""],
        ["a", "<sqf:add node-type='pi' target='xml'/>", "<a/>", ""],
        ["b", "<sqf:delete/>", "<a>]]<b/>></a>", ""],
        ["text()", "<sqf:stringReplace regex='x'/>", "<a><![CDATA[]x]>]]></a>", ""],
        ["b", "<sqf:delete/><sqf:add>x</sqf:add>", "<a><b/></a>", ""],
        ["b", "<sqf:replace select='../@k'/>", "<a k='1'><b/></a>", ""],
        ["a", "<sqf:add select='1 div 0'/>", "<a/>", ""],
        ["a", "<sqf:add select='1 +'/>", "<a/>", ""],
        ["a", "<sqf:add select=\"doc('absent.xml')\"/>", "<a/>", ""],
        ["a", "<sqf:add><xsl:iterate/></sqf:add>", "<a/>", ""],
        ["a", "<sqf:delete match='1'/>", "<a/>", ""],
        ["a", "<sqf:delete match='b'/>", "<a/>", ""],
        ["a", "<sqf:call-fix ref='f'/>", "<a/>", ""],
        ["text()", "<sqf:stringReplace regex='x*'/>", "<a>x</a>", ""],
    ]);
}

#[test]
fn the_schema_tells_which_fixes_it_cannot_compile() {
    let fixes = "<sqf:fix id='a'><sqf:call-fix ref='b'/></sqf:fix><sqf:fix id='b'><sqf:call-fix ref='a'/></sqf:fix>
        <sqf:fix id='c'><sqf:add><xsl:iterate/></sqf:add></sqf:fix>";
    let loaded = schema(&rule("a", "a c d", fixes)).load();
    assert_eq!(loaded.problems, []);
    let left_out = loaded.schema.left_out_fixes().iter();
    assert_eq!(
        Vec::from_iter(left_out.map(|fix| (&*fix.id, fix.location.line, &*fix.reason))),
        [
            ("a", 4, "the fix `a` calls itself"),
            ("c", 5, "<xsl:iterate> is not supported here"),
            ("d", 4, "there is no quick fix `d`"),
        ]
    );
}

#[test]
fn fixes_are_chosen_and_ordered() {
    let add =
        |id: &str, attributes| titled(id, attributes, id, &format!("<sqf:add>{id}</sqf:add>"));
    let local = [
        add("one", ""),
        format!(
            "<sqf:group id='g'>{}{}</sqf:group>",
            add("two", ""),
            add("no", "use-when='b'")
        ),
        titled(
            "each",
            "use-for-each='1 to 3' use-when='$sqf:current != 2'",
            "\n Add <sch:value-of select='$sqf:current'/> to <sch:name/>",
            "<sqf:add select='$sqf:current'/>",
        ),
    ];
    let global = [
        add("best", ""),
        titled("one", "", "hidden", "<sqf:add>x</sqf:add>"),
    ]
    .concat();
    let rule = rule("a", "one g two each best", &local.concat());
    let rule = rule.replace("sqf:fix=", "sqf:default-fix='best' sqf:fix=");
    let setup = schema(&format!("{rule}<sch:include href='fixes.sch'/>"));
    assert_offers(
        setup.with_file(
            "fixes.sch",
            &format!("<sqf:fixes {SQF}>{global}</sqf:fixes>"),
        ),
        "<a/>",
        &[
            ("best", "<a>best</a>"),
            ("one", "<a>one</a>"),
            ("two", "<a>two</a>"),
            ("Add 1 to a", "<a>1</a>"),
            ("Add 3 to a", "<a>3</a>"),
        ],
    );
}

#[test]
fn variables_keep_the_node_of_the_finding_while_activities_go_to_their_anchors() {
    let content = "<sch:let name='own' value='name()'/><sqf:fix id='f'>
        <sch:let name='count' value='count(*)'/><sch:let name='unused' value='1 div 0'/>
        <sqf:add match='*' use-when='not(@skip)' select='$global, $own, $count, name(current())'/></sqf:fix>";
    assert_offers(
        schema(&format!(
            "<sch:let name='global' value='name(*)'/>{}",
            rule("a", "f", content)
        )),
        "<r><a><b/><c skip=''/><d/></a></r>",
        &[(
            "f",
            "<r><a><b>r a 3 b</b><c skip=''/><d>r a 3 d</d></a></r>",
        )],
    );
}

#[test]
fn fixes_call_others_with_parameters() {
    let set = titled(
        "set",
        "use-when='not(@*[name() = $name])'",
        "Set <sch:value-of select='$name'/>",
        "<sqf:param name='name' required='yes'/><sqf:param name='value' type='xs:integer' default='1'/>
         <sqf:add node-type='attribute' target='{$name}' select='$value'/>",
    );
    let call = |name: &str, more: &str| {
        format!(
            "<sqf:call-fix ref='set'><sqf:with-param name='name'>{name}</sqf:with-param>{more}</sqf:call-fix>"
        )
    };
    let local = [
        format!("<sqf:fix id='set'>{}</sqf:fix>", call("m", "")),
        format!("<sqf:fix id='present'>{}</sqf:fix>", call("k", "")),
        "<sqf:fix id='lacking'><sqf:call-fix ref='other'/></sqf:fix>".to_owned(),
    ];
    let both = call("m", "") + &call("n", "<sqf:with-param name='value' select='@k'/>");
    let global = [
        set.replace("'set'", "'other'"),
        set,
        titled("both", "", "Both", &both),
    ];
    let rule = rule("a", "set present lacking both", &local.concat());
    // The local `set` hides the global one from other local fixes.
    assert_offers(
        schema(&format!("{rule}<sqf:fixes>{}</sqf:fixes>", global.concat())),
        "<a k='07'/>",
        &[
            ("Set m", "<a k='07' m='1'/>"),
            ("Both", "<a k='07' m='1' n='7'/>"),
        ],
    );
}

#[test]
fn abstract_patterns_and_rules_bring_their_fixes() {
    let setup = schema(
        "<sch:pattern abstract='true' id='p'><sch:rule abstract='true' id='r'>
           <sqf:fix id='f'><sqf:param name='child' abstract='true'/>
             <sqf:add match='$parent' node-type='element' target='$child'/></sqf:fix></sch:rule>
           <sch:rule context='/'><sch:extends rule='r'/><sch:report test='1' sqf:fix='f'>found</sch:report></sch:rule>
         </sch:pattern>
         <sch:pattern is-a='p'><sch:param name='parent' value='a'/><sch:param name='child' value='n'/></sch:pattern>",
    );
    assert_offers(setup, "<a/>", &[("f", "<a><n/></a>")]);
}

#[test]
fn a_fix_copies_from_another_file_and_records_that_it_read_it() {
    let setup = of_activities("a", "<sqf:add select=\"doc('model.xml')/*\"/>");
    let model = "<!DOCTYPE n [<!ENTITY e 'x'>]><n k=\"1\">&e;</n>";
    let outcome = setup.with_file("model.xml", model).run("<a k='1'/>");
    let fixed = applied("<a k='1'/>", &outcome.findings[0].fixes()[0]);
    assert_eq!(fixed, "<a k='1'><n k='1'>x</n></a>");
    assert_eq!(outcome.reads, ["file:///schema/model.xml"]);
}

#[test]
fn an_included_node_is_edited_in_its_file_with_its_prefixes() {
    let main = "<a xmlns:o=\"urn:o\"><include xmlns=\"http://www.w3.org/2001/XInclude\" href=\"part.xml\"/></a>";
    let part = "<b k='1'/>";
    let files = MemoryResolver::default().with("file:///part.xml", part);
    let limits = Limits::default();
    let options = ParseOptions {
        resolver: &files,
        limits: &limits,
        xinclude: true,
    };
    let document = Document::parse(main.as_bytes(), URI, &options).unwrap();
    let pool = DocumentPool::new(Arc::new(MemoryResolver::default()), limits.clone(), 0);
    let fixes = |context, activities| {
        let schema = of_activities(context, activities).load().schema;
        schema.check(&document, &pool, &limits).findings[0]
            .fixes()
            .to_vec()
    };
    let added = &fixes("b", "<sqf:add node-type='element' target='o:n'/>")[0];
    assert!(
        added
            .edits
            .iter()
            .all(|edit| edit.path == "file:///part.xml")
    );
    assert_eq!(applied(part, added), "<b k='1'><o:n xmlns:o='urn:o'/></b>");
    let renamed = &fixes(
        "a",
        "<sqf:replace node-type='element' target='n' select='node()'/>",
    )[0];
    assert_eq!(
        applied(main, renamed),
        main.replace("<a", "<n").replace("</a", "</n")
    );
    assert_eq!(fixes("b", "<sqf:delete/>"), []);
}

#[test]
fn a_fix_with_user_entries_is_only_for_an_editor() {
    let entries = "<sqf:user-entry name='name'><sqf:description><sqf:title>A name for <sch:name/></sqf:title></sqf:description></sqf:user-entry>
        <sqf:user-entry name='n' type='xs:integer' default='count(*) + 1'/><sch:let name='next' value='$n + 1'/>
        <sqf:add node-type='element' target='{$name}' select='$next'/>";
    let fixes = titled("ask", "", "Add a child", entries)
        + &titled("plain", "", "Plain", "<sqf:add>x</sqf:add>");
    let schema = schema(&rule("a", "ask plain", &fixes)).load().schema;
    let (document, limits) = (Document::parse_str("<a/>", URI).unwrap(), Limits::default());
    let pool = DocumentPool::new(Arc::new(MemoryResolver::default()), limits.clone(), 0);
    let finding = &schema.check(&document, &pool, &limits).findings[0];
    assert_eq!(
        Vec::from_iter(finding.fixes().iter().map(|fix| &*fix.title)),
        ["Plain"]
    );

    let listed = schema.entry_fixes(finding, &document, &pool, &limits);
    assert_eq!(
        Vec::from_iter(listed.iter().map(|fix| &*fix.title)),
        ["Add a child"]
    );
    let entries = listed[0].entries.iter();
    assert_eq!(
        Vec::from_iter(entries.map(|entry| (
            &*entry.name,
            &*entry.title,
            entry.default.as_deref()
        ))),
        [("name", "A name for a", None), ("n", "n", Some("1"))]
    );

    let run = |position, values: &[(&str, &str)]| {
        let fix = schema.fix_with_entries(finding, position, values, &document, &pool, &limits);
        fix.map(|fix| applied("<a/>", &fix))
            .map_err(|error| error.message)
    };
    assert_eq!(run(0, &[("name", "b")]).unwrap(), "<a><b>2</b></a>");
    assert_eq!(
        run(0, &[("name", "c"), ("n", "41")]).unwrap(),
        "<a><c>42</c></a>"
    );
    assert_eq!(run(0, &[]).unwrap_err(), "\"A name for a\" needs a value");
    assert!(
        run(0, &[("name", "<")])
            .unwrap_err()
            .contains("not a valid XML name")
    );
    assert!(
        run(0, &[("name", "b"), ("n", "many")])
            .unwrap_err()
            .contains("many")
    );
    assert_eq!(run(1, &[]).unwrap_err(), "the finding has no such fix");
}

#[test]
fn the_work_of_fixes_is_bounded_and_costs_no_finding() {
    let xml = format!("<a>{}</a>", "<b>x</b>".repeat(3000));
    let fixed = |activities| {
        let mut setup = of_activities("b", activities);
        setup.limits.xpath_steps = 40_000_000;
        let outcome = setup.run(&xml);
        assert_eq!(messages(&outcome.findings), ["found"; 3000]);
        let findings = outcome.findings.iter();
        findings.filter(|it| !it.fixes().is_empty()).count()
    };
    assert_eq!(fixed("<sqf:add position='after'><n/></sqf:add>"), 3000);
    let searching = "<sqf:add select='string-length(string-join(preceding::*/text()))'/>";
    assert!((1..3000).contains(&fixed(searching)));
    let squared =
        "<sqf:add><xsl:for-each select='//b'><xsl:copy-of select='/'/></xsl:for-each></sqf:add>";
    assert_eq!(fixed(squared), 0);
}

#[test]
fn calls_that_multiply_meet_a_limit() {
    let doubling = (0..40).map(|level| {
        let call = format!("<sqf:call-fix ref='f{}'/>", level + 1);
        format!("<sqf:fix id='f{level}'>{call}{call}</sqf:fix>")
    });
    let fixes = String::from_iter(doubling) + "<sqf:fix id='f40'><sqf:delete/></sqf:fix>";
    let loaded = schema(&rule("a", "f0", &fixes)).load();
    assert_eq!(loaded.problems, []);
    assert!(
        loaded.schema.left_out_fixes()[0]
            .reason
            .contains("too large")
    );
}

#[test]
fn replacing_in_text_of_any_spelling_gives_the_text_that_xpath_gives() {
    const PIECES: [&str; 14] = [
        "a",
        "b",
        "é",
        " ",
        "\r\n",
        "\n",
        "\r ",
        "&#97;",
        "&amp;",
        "&e;",
        "]",
        "<![CDATA[ab]]>",
        "<![CDATA[<a\r\n]]>",
        "<![CDATA[]]>",
    ];
    let cases = [
        (
            "<sqf:stringReplace regex='ab'>&lt;</sqf:stringReplace>",
            "ab",
            "<",
        ),
        (
            "<sqf:stringReplace regex='(a)\\n'><n>$1</n>]</sqf:stringReplace>",
            "a\n",
            "a]",
        ),
        ("<sqf:stringReplace regex='b'/>", "b", ""),
        (
            "<sqf:replace select=\"replace(., 'a', 'b a')\"/>",
            "a",
            "b a",
        ),
    ];
    let (limits, mut random) = (Limits::default(), fastrand::Rng::with_seed(15));
    let pool = DocumentPool::new(Arc::new(MemoryResolver::default()), limits.clone(), 0);
    for (activity, old, new) in cases {
        let schema = of_activities("text()", activity).load().schema;
        let (mut wanted, mut offered) = (0, 0);
        for _ in 0..500 {
            let text = String::from_iter((0..10).map(|_| PIECES[random.usize(..PIECES.len())]));
            let xml = format!("<!DOCTYPE p [<!ENTITY e '—'>]><p>.{text}</p>");
            let document = Document::parse_str(&xml, URI).unwrap();
            let value = document.root().string_value();
            wanted += usize::from(value.contains(old));
            for fix in schema.check(&document, &pool, &limits).findings[0].fixes() {
                let result = applied(&xml, fix);
                let fixed = Document::parse_str(&result, URI).expect(&result);
                assert_eq!(
                    fixed.root().string_value(),
                    value.replace(old, new),
                    "{xml:?} {result:?}"
                );
                assert_eq!(result.matches("&e;").count(), xml.matches("&e;").count());
                offered += 1;
            }
        }
        assert!(
            wanted > 20 && offered * 10 >= wanted * 9,
            "{activity}: {offered} of {wanted}"
        );
    }
}
