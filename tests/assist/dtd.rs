//! Completion from the DTD that a DOCTYPE names.

use super::*;

const DTD: &str = r#"<!ENTITY % more ""> <!ELEMENT TEI (head, p+)> <!ELEMENT head (#PCDATA)>
<!ATTLIST TEI xmlns CDATA #FIXED "http://www.tei-c.org/ns/1.0" xmlns:m CDATA #FIXED "urn:music">
<!-- A paragraph. --> <!ELEMENT p (#PCDATA | %more; lb | m:note)*> <!ELEMENT lb EMPTY>
<!ATTLIST p id ID #IMPLIED next IDREF #IMPLIED rend (bold | italic) #IMPLIED m:key CDATA #IMPLIED>
<!ELEMENT m:note (#PCDATA)> <!ATTLIST m:note n CDATA #REQUIRED>"#;

#[test]
fn what_the_dtd_allows_is_offered_with_the_overrides_of_the_document() {
    let checker = checker(&[("tei.dtd", DTD)]);
    let offered = |body: &str| {
        let subset = "<!ENTITY % more 'ship &#124;'><!ELEMENT ship EMPTY>";
        let text = format!("<!DOCTYPE TEI SYSTEM '../tei.dtd' [{subset}]><TEI>{body}</TEI>");
        completions(&checker, &text, None).items
    };
    for (body, expected) in [
        ("<|", "head"),
        ("<head/><p>a <|</p>", "lb m:note ship"),
        ("<head/><p |/>", "id m:key next rend"),
        ("<head/><p m:key='a' id='a' |/>", "next rend"),
        ("<head/><p rend='|'/>", "bold italic"),
        ("<head/><p id='a'/><p next='|'/>", "a"),
    ] {
        let labels: Vec<_> = offered(body).into_iter().map(|item| item.label).collect();
        assert_eq!(labels.join(" "), expected, "{body}");
    }
    let paragraph = &offered("<head/><|")[0];
    assert_eq!(paragraph.description.as_deref(), Some("A paragraph."));
}
