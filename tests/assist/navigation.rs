//! The outline, links, paired names and wrapping.

use corpus_checks::Target;
use corpus_checks::assist::Symbol;

use super::*;

fn shown(symbols: &[Symbol]) -> String {
    let each = symbols
        .iter()
        .map(|symbol| match shown(&symbol.children).as_str() {
            "" => symbol.name.clone(),
            inner => format!("{} [{inner}]", symbol.name),
        });
    Vec::from_iter(each).join("; ")
}

#[test]
fn the_outline_names_parts_as_a_reader_would() {
    let text = document(
        "<div><head>Act <note>sic</note>I</head><div type='scene' n='2'><p>a <pers</p></div></div>
         <msDesc><msIdentifier><idno>MS. 1</idno></msIdentifier><msItem><author>Bede</author><title>Historia</title></msItem></msDesc>
         <listPerson><person xml:id='h'><persName><forename>Q.</forename><surname>Horatius</surname></persName></person><person/><person xml:id='x'/></listPerson>",
    );
    let outline = Typed::new(&checker(&[]), PATH, &text, None).outline();
    assert_eq!(
        shown(&outline),
        "teiHeader; Act I [scene 2]; MS. 1 [Bede: Historia]; listPerson [Q. Horatius; x]"
    );
    let person = &outline[3].children[1];
    assert_eq!(
        (person.detail.as_str(), slice(&text, person.range).as_str()),
        ("person #x", "<person xml:id='x'/>")
    );
}

#[test]
fn links_lead_to_schemas_and_included_files() {
    let text = document("<div xml:base='parts/'><xi:include href='é 1.xml'/></div><p");
    let links = Typed::new(&checker(&[]), PATH, &text, None).links();
    let links = Vec::from_iter(
        links
            .into_iter()
            .map(|link| (slice(&text, link.range), link.target)),
    );
    let to = |written: &str, path: &str| (written.to_owned(), Target::Path(path.to_owned()));
    assert_eq!(
        links,
        [
            to("../s.rnc", "s.rnc"),
            to("é 1.xml", "texts/parts/é 1.xml")
        ]
    );
}

#[test]
fn the_two_names_of_an_element_are_paired() {
    let checker = checker(&[]);
    for (body, columns) in [
        ("<p><h|i>a</hi></p>", Some([5, 11])),
        ("<p><hi>a</hi|></p>", Some([5, 11])),
        ("<p><h|i>a</high></p>", None),
        ("<p><l|b/></p>", None),
        ("<p>|a</p>", None),
    ] {
        let (text, points) = unmarked(&document(body));
        let names = Typed::new(&checker, PATH, text, None).paired_names(points[0]);
        assert_eq!(
            names.map(|names| names.map(|name| name.start.column)),
            columns,
            "{body}"
        );
    }
}

#[test]
fn a_wrapper_is_allowed_there_and_can_hold_the_selection() {
    let checker = checker(&[]);
    for (body, names) in [
        ("<p>a |b| c</p>", "date hi note persName"),
        ("<p>|a| b</p>", "date hi note persName"),
        ("<p>a |b <lb/> c| d</p>", "hi"),
        ("<p>a |<sic/> <corr/>| b</p>", "choice"),
        ("<p>a |x<sic/><corr/>|</p>", ""),
        ("|<p/>\n<p/>|", "div"),
        ("<div><p/>|<p/>|<p/></div>", ""),
        ("<div>\n |Title|\n<p/></div>", "head p"),
        ("<p>a |b <hi>c| d</hi></p>", ""),
        ("<p>a &a|mp; b|</p>", ""),
        ("<p>a ||b</p>", ""),
    ] {
        let (text, points) = unmarked(&document(body));
        let wrappers =
            Typed::new(&checker, PATH, text, None).wrappers(TextRange::new(points[0], points[1]));
        assert_eq!(
            Vec::from_iter(wrappers.into_iter().map(|it| it.name)).join(" "),
            names,
            "{body}"
        );
    }
    let (text, points) = unmarked(&document("<p id='a'>é |Q. &amp;\r\nH.| b</p>"));
    let wrappers =
        Typed::new(&checker, PATH, &text, None).wrappers(TextRange::new(points[0], points[1]));
    let edits = wrappers[3]
        .edits
        .iter()
        .map(|edit| (edit.range, edit.text.as_str()));
    assert_eq!(
        replaced(&text, edits),
        document("<p id='a'>é <persName key=''>Q. &amp;\r\nH.</persName> b</p>")
    );
}
