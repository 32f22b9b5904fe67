//! What each part of the language accepts, and that one mistake gives one finding.

use super::{assert_cases, assert_findings, file, read, root};

#[test]
fn counts() {
    let content = "<xs:sequence><xs:element name='b' minOccurs='2' maxOccurs='3'/></xs:sequence>";
    assert_cases(
        &root(content),
        &[
            ("<a><b/></a>", "missing-element"),
            ("<a><b/><b/></a>", ""),
            ("<a><b/><b/><b/></a>", ""),
            ("<a><b/><b/><b/><b/></a>", "element-not-allowed"),
        ],
    );
}

#[test]
fn an_ambiguous_content_model_is_tried_in_every_way() {
    let content = "<xs:sequence><xs:element name='b' minOccurs='0' maxOccurs='2'/><xs:element name='b'/></xs:sequence>";
    assert_cases(
        &root(content),
        &[
            ("<a/>", "missing-element"),
            ("<a><b/></a>", ""),
            ("<a><b/><b/><b/></a>", ""),
        ],
    );
}

#[test]
fn the_wider_all() {
    let content = "<xs:all><xs:element name='b' maxOccurs='2'/><xs:element name='c'/>
        <xs:any namespace='##other' processContents='skip' minOccurs='0'/></xs:all>";
    assert_cases(
        &root(content),
        &[
            ("<a><b/><o:x/><c/><b/></a>", ""),
            ("<a><b/><c/><b/><b/></a>", "element-not-allowed"),
            ("<a><b/></a>", "missing-element"),
        ],
    );
}

#[test]
fn a_type_that_nothing_satisfies_is_not_left_unchecked() {
    for content in [
        "<xs:choice/>",
        "<xs:sequence><xs:element ref='none'/></xs:sequence>",
    ] {
        let body = root(content) + "<xs:element name='none' abstract='true'/>";
        let error = "element-not-allowed";
        assert_cases(&body, &[("<a/>", error), ("<a><none/></a>", error)]);
    }
}

#[test]
fn substitution_groups() {
    let body = root("<xs:sequence><xs:element ref='head'/></xs:sequence>")
        + "<xs:element name='head' type='xs:decimal' abstract='true'/>
        <xs:element name='same' substitutionGroup='head'/>
        <xs:element name='whole' type='xs:int' substitutionGroup='same'/>";
    assert_cases(
        &body,
        &[
            ("<a><same>1.5</same></a>", ""),
            ("<a><whole>1</whole></a>", ""),
            ("<a><whole>1.5</whole></a>", "invalid-value"),
            ("<head>1</head>", "element-not-allowed"),
        ],
    );
}

#[test]
fn derivation_and_xsi_type() {
    let body = "<xs:element name='a' type='base'/><xs:element name='closed' type='base' block='extension'/>
        <xs:complexType name='base' abstract='true'><xs:attribute name='n'/></xs:complexType>
        <xs:complexType name='more'><xs:complexContent><xs:extension base='base'>
          <xs:sequence><xs:element name='b'/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
        <xs:complexType name='less'><xs:complexContent><xs:restriction base='base'>
          <xs:attribute name='n' use='prohibited'/></xs:restriction></xs:complexContent></xs:complexType>";
    assert_cases(
        body,
        &[
            ("<a xsi:type='more' n='1'><b/></a>", ""),
            ("<a xsi:type='more'/>", "missing-element"),
            ("<a xsi:type='less' n='1'/>", "attribute-not-allowed"),
            ("<a/>", "invalid-type"),
            ("<a xsi:type='mroe'><b/></a>", "invalid-type"),
            ("<closed xsi:type='less'/>", ""),
            ("<closed xsi:type='more'><b/></closed>", "invalid-type"),
        ],
    );
}

#[test]
fn nil_and_fixed_values() {
    let body = "<xs:element name='a' type='xs:int' nillable='true'/>
        <xs:element name='one' type='xs:int' fixed='1'/>";
    assert_cases(
        body,
        &[
            ("<a xsi:nil='true'/>", ""),
            ("<a xsi:nil='true'>1</a>", "attribute-not-allowed"),
            ("<a xsi:nil='yes'>1</a>", "invalid-value"),
            ("<one/>", ""),
            ("<one> 01 </one>", ""),
            ("<one>2</one>", "invalid-value"),
            ("<one xsi:nil='true'/>", "attribute-not-allowed"),
        ],
    );
}

#[test]
fn wildcards() {
    let with = |processing: &str| {
        root(&format!(
            "<xs:sequence><xs:any processContents='{processing}'/></xs:sequence>"
        )) + "<xs:element name='n' type='xs:int'/>"
    };
    let (unknown, wrong) = ("<a><x><n>x</n></x></a>", "<a><n>x</n></a>");
    assert_cases(&with("skip"), &[(unknown, ""), (wrong, "")]);
    let error = "invalid-value";
    assert_cases(&with("lax"), &[(unknown, error), ("<a><x/></a>", "")]);
    assert_cases(
        &with("strict"),
        &[(wrong, error), ("<a><x/></a>", "element-not-allowed")],
    );
}

#[test]
fn lists_and_unions() {
    let body = "<xs:element name='a'><xs:simpleType><xs:restriction><xs:simpleType><xs:list><xs:simpleType>
        <xs:union memberTypes='xs:gYear xs:boolean'/></xs:simpleType></xs:list></xs:simpleType>
        <xs:maxLength value='2'/></xs:restriction></xs:simpleType></xs:element>";
    assert_cases(
        body,
        &[
            ("<a/>", ""),
            ("<a>1900 true</a>", ""),
            ("<a>1900 yes</a>", "invalid-value"),
            ("<a>1900 1901 1902</a>", "invalid-value"),
        ],
    );
}

#[test]
fn a_word_has_no_invisible_characters_although_jing_allows_them() {
    let body = r"<xs:element name='a'><xs:simpleType><xs:restriction base='xs:token'>
        <xs:pattern value='[^\p{C}\p{Z}]+'/></xs:restriction></xs:simpleType></xs:element>";
    assert_cases(
        body,
        &[("<a>ab</a>", ""), ("<a>a\u{200e}b</a>", "invalid-value")],
    );
}

#[test]
fn the_xml_attributes_need_no_file() {
    let import = "<xs:import namespace='http://www.w3.org/XML/1998/namespace' schemaLocation='http://www.w3.org/2001/xml.xsd'/>";
    let body = root("<xs:attribute ref='xml:lang'/><xs:attribute ref='xml:id'/>");
    for body in [[import, &body].concat(), body] {
        assert_cases(
            &body,
            &[
                ("<a xml:lang='grc-Latn' xml:id='a'/>", ""),
                ("<a xml:lang='a b'/>", "invalid-value"),
                ("<a xml:base='b'/>", "attribute-not-allowed"),
            ],
        );
    }
}

#[test]
fn keys_compare_values_and_not_spellings() {
    let body = "<xs:element name='a'><xs:complexType><xs:sequence><xs:element name='b' maxOccurs='9'><xs:complexType>
          <xs:attribute name='n' type='xs:int'/><xs:attribute name='to' type='xs:int'/>
        </xs:complexType></xs:element></xs:sequence></xs:complexType>
        <xs:key name='k'><xs:selector xpath='b'/><xs:field xpath='@n'/></xs:key>
        <xs:keyref name='r' refer='k'><xs:selector xpath='.//b'/><xs:field xpath='@to'/></xs:keyref></xs:element>";
    assert_cases(
        body,
        &[
            ("<a><b n='1' to='02'/><b n='2'/></a>", ""),
            ("<a><b n='1'/><b n='01'/></a>", "duplicate-key"),
            ("<a><b n='1' to='2'/></a>", "unknown-key"),
            ("<a><b/></a>", "invalid-key"),
            ("<a><b n='x'/></a>", "invalid-value"),
            (
                "<a><b m='1'/><b n='2' to='1'/></a>",
                "attribute-not-allowed",
            ),
        ],
    );
}

#[test]
fn type_alternatives() {
    let body = "<xs:element name='a'>
        <xs:alternative test=\"@kind = 'year'\"><xs:complexType><xs:simpleContent><xs:extension base='xs:gYear'>
          <xs:attribute name='kind'/></xs:extension></xs:simpleContent></xs:complexType></xs:alternative>
        <xs:alternative test='@kind' type='xs:error'/></xs:element>";
    assert_cases(
        body,
        &[
            ("<a kind='year'>1900</a>", ""),
            ("<a kind='year'>May</a>", "invalid-value"),
            ("<a kind='month'>May</a>", "element-not-allowed"),
            ("<a>May</a>", ""),
        ],
    );
}

#[test]
fn assertions_see_typed_values() {
    let content = "<xs:sequence><xs:element name='b' type='xs:QName' minOccurs='0'/></xs:sequence>
        <xs:attribute name='from' type='xs:int' default='5'/><xs:attribute name='to' type='xs:int'/>
        <xs:assert test='@from le @to'/><xs:assert test=\"not(b) or b eq xs:QName('o:x')\"/>";
    assert_cases(
        &root(content),
        &[
            ("<a from='9' to='10'/>", ""),
            ("<a to='4'/>", "assert"),
            ("<a to='x'/>", "invalid-value"),
            ("<a to='5'><b xmlns:p='urn:o'>p:x</b></a>", ""),
            ("<a to='5'><b xmlns:o='urn:p'>o:x</b></a>", "assert"),
        ],
    );
}

#[test]
fn a_redefinition_replaces_the_original_everywhere() {
    let other = file(
        "",
        "<xs:element name='a' type='t'/><xs:simpleType name='t'><xs:restriction base='xs:int'/></xs:simpleType>",
    );
    let body = "<xs:redefine schemaLocation='other.xsd'><xs:simpleType name='t'>
        <xs:restriction base='t'><xs:maxInclusive value='5'/></xs:restriction></xs:simpleType></xs:redefine>";
    assert_findings(
        &read(body, &other).unwrap(),
        &[("<a>5</a>", ""), ("<a>6</a>", "invalid-value")],
    );
}

#[test]
fn files_may_import_one_another() {
    let other = file(
        "targetNamespace='urn:o'",
        "<xs:import schemaLocation='main.xsd'/><xs:element name='b'><xs:complexType>
        <xs:sequence><xs:element ref='a' minOccurs='0'/></xs:sequence></xs:complexType></xs:element>",
    );
    let body = "<xs:import namespace='urn:o' schemaLocation='other.xsd'/>".to_owned()
        + &root("<xs:sequence><xs:element ref='o:b'/></xs:sequence>");
    assert_findings(
        &read(&body, &other).unwrap(),
        &[
            ("<a><o:b><a><o:b/></a></o:b></a>", ""),
            ("<a><o:b><a/></o:b></a>", "missing-element"),
        ],
    );
}
