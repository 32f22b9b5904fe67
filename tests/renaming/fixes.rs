//! Which fixes of pointers are safe.

use super::*;

#[test]
fn a_fix_is_safe_only_if_nothing_else_can_be_meant() {
    let (safe, unsafe_) = (|text| Some((text, true)), |text| Some((text, false)));
    let cases = [
        ("target='one'", safe("#one")),
        ("target='l.1'", safe("#l.1")),
        ("target='# one'", safe("#one")),
        ("target='persons.xmlada'", safe("persons.xml#ada")),
        ("xml:base='persons.xml' target='ada'", safe("#ada")),
        ("key='persons.xmlada'", safe("persons.xml#ada")),
        ("target='#one\u{a0}'", safe("#one")),
        ("target='\u{a0}#one'", safe("#one")),
        ("target='\u{200b}persons.xml#ada'", safe("persons.xml#ada")),
        ("key='\u{a0}#ada'", safe("#ada")),
        ("key='ada\u{a0}'", safe("ada")),
        ("key='Ada'", safe("ada")),
        ("target='#One'", safe("#one")),
        ("target='Persons.xml#ada'", safe("persons.xml#ada")),
        ("target='Persons.xml#nobody'", unsafe_("persons.xml#nobody")),
        ("target='#twin'", unsafe_("#Twin")),
        ("key='biron'", unsafe_("byron")),
        ("target='#p006'", None),
    ];
    let ids = ["one", "l.1", "Twin", "TWIN", "p060"].map(|id| format!("<l xml:id='{id}'/>"));
    let pointers = cases
        .iter()
        .map(|(pointer, _)| format!("\n<ref {pointer}/>"));
    let folder = letters(&[("a.xml", &String::from_iter(ids.into_iter().chain(pointers)))]);
    let report = folder.check(&["--only", "pointer"]).json();
    for ((pointer, expected), line) in cases.into_iter().zip(3..) {
        let mut findings = report["findings"].as_array().unwrap().iter();
        let fix = &findings.find(|it| it["line"] == line).expect(pointer)["fixes"][0];
        let found = fix["edits"][0]["text"].as_str().zip(fix["safe"].as_bool());
        assert_eq!(found, expected, "{pointer}");
    }
}
