//! The idioms of widely used customizations, against the real TEI.

use std::path::PathBuf;

use crate::support::{Customization, odd};

const MODULES: &str = r#"<moduleRef key="tei"/><moduleRef key="core"/><moduleRef key="header"/>
    <moduleRef key="textstructure"/><moduleRef key="figures"/>"#;

/// A customization of P5 whose root holds paragraphs and the like.
fn of_p5(attributes: &str, declarations: &str, files: &[(&str, &str)]) -> Customization {
    let data = std::env::var_os("CORPUS_TEST_DATA").expect("CORPUS_TEST_DATA is not set");
    let source = std::fs::read_to_string(PathBuf::from(data).join("tei/p5subset.xml")).unwrap();
    let text = odd(
        &format!("source='p5.xml' {attributes}"),
        &format!(
            r#"{declarations}<elementSpec ident="TEI" mode="change">
              <content><classRef key="model.common" maxOccurs="unbounded"/></content>
            </elementSpec>"#
        ),
    );
    Customization::new(&text, &[files, &[("p5.xml", &source)]].concat())
}

/// As in TEI Tite.
#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn classes_are_changed_before_their_modules_and_elements_added_in_another_namespace() {
    let declarations = format!(
        r#"<classSpec ident="att.dimensions" type="atts" mode="delete">
          <attList><attDef ident="unit" mode="delete"/></attList></classSpec>
        <classSpec ident="att.withdrawn" type="atts" mode="delete"/>
        <classSpec ident="att.global" type="atts" mode="change">
          <attList><attDef ident="xml:space" mode="delete"/></attList></classSpec>
        {MODULES}<moduleRef key="transcr" include="att.global.facs
            ex"/><moduleRef key="linking" include="ab"/>
        <elementSpec ident="lb" mode="change"><classes mode="change"><!-- none --></classes></elementSpec>
        <elementSpec ident="ab" module="core" mode="change"><classes><memberOf key="model.pLike"/></classes></elementSpec>
        <elementSpec ident="date" mode="change">
          <attList><attDef ident="to" mode="delete"/><attDef ident="withdrawn" mode="delete"/></attList></elementSpec>
        <elementSpec ident="rule" ns="urn:x" mode="add"><equiv name="rule"/>
          <classes><memberOf key="model.milestoneLike"/><memberOf key="att.global"/></classes>
          <content><empty/></content>
          <attList><attDef ident="width" ns="urn:x"><datatype><dataRef key="teidata.count"/></datatype></attDef></attList>
        </elementSpec>"#
    );
    of_p5("", &declarations, &[]).verdicts(
        &["<p facs='a'><lb n='1'/><ex/><date from='1900'/><x:rule n='1' x:width='2'/></p><ab/>"],
        &[
            "<p xml:space='preserve'/>",
            "<p><gap quantity='1'/></p>",
            "<p><date to='1900'/></p>",
            "<p><x:rule width='2'/></p>",
            "<p><supplied/></p>",
            "<ab type='a'/>",
        ],
    );
}

/// As in EpiDoc, DraCor and TEI simplePrint.
#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn inherited_attributes_get_lists_of_values() {
    let declarations = format!(
        r#"{MODULES}<moduleRef key="linking" except="when withdrawn"/>
        <classSpec ident="att.global" type="atts" mode="change">
          <classes><memberOf key="att.global.rendition"/></classes></classSpec>
        <classSpec ident="att.global.rendition" type="atts" mode="change"><attList>
          <attDef ident="rend" mode="change"><valList mode="add" type="closed"><valItem ident="a"/><valItem ident="b"/></valList></attDef>
        </attList></classSpec>
        <elementSpec ident="add" mode="change"><attList>
          <attDef ident="place" mode="replace" usage="req"><valList type="closed"><valItem ident="over"/></valList></attDef>
        </attList><model behaviour="inline"><outputRendition>color: red</outputRendition></model></elementSpec>
        <elementSpec ident="del" mode="change"><attList><attDef ident="status" mode="replace">
          <datatype maxOccurs="2"><dataRef key="teidata.word"/></datatype><valList type="semi"><valItem ident="a"/></valList>
        </attDef></attList></elementSpec>
        <elementSpec ident="unclear" mode="change"><content><macroRef key="macro.xtext"/></content></elementSpec>"#
    );
    of_p5("prefix='tei_'", &declarations, &[]).verdicts(
        &["<p rend='b a'><add place='over'/><del status='a z'/><unclear>t</unclear></p>"],
        &[
            "<p rend='a c'/>",
            "<p next='#a'/>",
            "<p><add/></p>",
            "<p><add place='over over'/></p>",
            "<p><del status='a b c'/></p>",
            "<p><unclear><hi/></unclear></p>",
        ],
    );
}

/// As in TEI All Plus.
#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn foreign_vocabularies_are_taken_from_other_customizations() {
    let drawing = "default namespace = 'urn:x'
        start = drawing
        drawing = element drawing { attribute id { xsd:ID }? }
        math.sum = element sum { xsd:integer }";
    let other = odd(
        "",
        r#"<moduleRef key="verse"/><moduleRef url="drawing.rnc"><content>
          <rng:define name="tei_model.graphicLike" combine="choice"><rng:ref name="drawing"/></rng:define>
        </content></moduleRef>
        <elementSpec ident="formula" mode="change"><content><elementRef key="math.sum"/></content></elementSpec>"#,
    );
    let declarations = format!(
        r#"{MODULES}<moduleRef key="tagdocs"/><include xmlns="http://www.w3.org/2001/XInclude" href="parts/other.odd"
          xpointer="xmlns(t=http://www.tei-c.org/ns/1.0)xpointer(//t:elementSpec|//t:moduleRef[@url])">
          <fallback>missing</fallback></include>"#
    );
    of_p5(
        "prefix='tei_' defaultExceptions='urn:x http://www.tei-c.org/ns/1.0 teix:egXML'",
        &declarations,
        &[("parts/other.odd", &other), ("parts/drawing.rnc", drawing)],
    )
    .verdicts(
        &["<p><figure><x:drawing id='a'/><formula><x:sum>1</x:sum></formula></figure></p>"],
        &["<p><formula>1</formula></p>", "<p><caesura/></p>"],
    );
}

/// As in the Journal of the TEI and TEI simplePrint.
#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn rules_on_text_and_attributes_share_variables_and_carry_quick_fixes() {
    let declarations = format!(
        r#"{MODULES}<moduleRef key="tagdocs" include="egXML"/>
        <constraintSpec ident="shared" scheme="schematron"><constraint>
          <sch:ns prefix="eg" uri="http://www.tei-c.org/ns/Examples"/>
          <sch:pattern><sch:let name="mark" value="'!'"/><sch:let name="marks" value="concat($mark, '{{2}}')"/></sch:pattern>
        </constraint></constraintSpec>
        <constraintSpec ident="calm" scheme="schematron"><constraint xmlns:sqf="http://www.schematron-quickfix.com/validator/process">
          <sch:rule context="text()[not(ancestor::eg:egXML)]" role="warning">
            <sch:report test="matches(., $marks)" sqf:fix="drop" see="urn:help">loud</sch:report>
            <sqf:fix id="drop"><sqf:description><sqf:title>Drop <sch:value-of select="$mark"/></sqf:title></sqf:description></sqf:fix>
          </sch:rule>
        </constraint></constraintSpec>
        <classSpec ident="att.pointing" type="atts" mode="change"><attList><attDef ident="target" mode="change">
          <constraintSpec ident="local" scheme="schematron"><constraint>
            <rule xmlns="http://purl.oclc.org/dsdl/schematron" context="@*[self::attribute(target)]">
              <assert test="id(substring(., 2))">dangling</assert></rule>
          </constraint></constraintSpec>
        </attDef></attList></classSpec>"#
    );
    let schema = of_p5(
        "defaultExceptions='http://www.tei-c.org/ns/1.0 eg:egXML' xmlns:eg='http://www.tei-c.org/ns/Examples'",
        &declarations,
        &[],
    );
    let quiet = "<p xml:id='a'>!<ptr target='#a'/><egXML xmlns='http://www.tei-c.org/ns/Examples'><p>!!</p></egXML></p>";
    schema.verdicts(&[quiet], &["<p><gi>p</gi></p>"]);
    assert_eq!(schema.findings(quiet), [""; 0]);
    assert_eq!(
        schema.findings("<p>!!<ptr target='#a'/></p>"),
        ["Error: dangling", "Warning: loud"]
    );
}
