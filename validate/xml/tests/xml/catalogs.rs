use corpus_xml::{Catalog, Limits};

use crate::{assert_finding, files};

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

#[test]
fn entries_are_tried_in_the_standard_order() {
    let first = catalog(
        "<nextCatalog catalog='gone.xml'/><nextCatalog catalog='more/next.xml'/>
        <rewriteURI uriStartString='http://x/' rewritePrefix='short/'/>
        <rewriteSystem systemIdStartString='http://x/long/' rewritePrefix='long/'/>
        <group xml:base='schemas/'><uri name='http://x/a' uri='a.rng'/></group>
        <uri name='http://x/a' uri='second.rng'/><uriSuffix uriSuffix='/z' uri='z.rng'/>
        <other xmlns='u'><uri xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog' name='http://w/' uri='w'/></other>",
    );
    let next = catalog(
        "<system systemId='http://y/a b' uri='b.dtd'/><uri name='http://x/c' uri='late'/><nextCatalog catalog='../catalog.xml'/>",
    );
    let resolver = files(&[("catalog.xml", &first), ("more/next.xml", &next)]);
    let loaded = Catalog::read("file:///catalog.xml", &resolver, &Limits::default()).unwrap();
    let cases = [
        ("http://x/a", "schemas/a.rng"),
        ("http://x/c", "short/c"),
        ("http://x/long/d", "long/d"),
        ("http://y/z", "z.rng"),
        ("http://y/a%20b", "more/b.dtd"),
    ];
    for (url, path) in cases {
        assert_eq!(loaded.lookup(url), Some(format!("file:///{path}")));
    }
    assert_eq!(loaded.lookup("http://w/"), None);
}

#[test]
fn faults() {
    let resolver = files(&[
        ("other.xml", "<a/>"),
        ("half.xml", &catalog("\n<uri name='n'/>")),
    ]);
    let cases = [
        ("gone.xml", "1:1", "cannot be read"),
        ("other.xml", "1:1", "not an XML catalog"),
        ("half.xml", "2:1", "attribute uri"),
    ];
    for (file, at, words) in cases {
        let error =
            Catalog::read(&format!("file:///{file}"), &resolver, &Limits::default()).unwrap_err();
        assert_finding(&error, "xml/catalog", &format!("{file}:{at}"), words);
    }
}

#[test]
fn public_identifiers_are_looked_up_here_and_in_delegates() {
    let first = catalog(
        "<public publicId=' -//A//DTD  One//EN' uri='one.dtd'/><public uri='no-id.dtd'/>
        <delegatePublic publicIdStartString='-//B//' catalog='b/catalog.xml'/>
        <delegateSystem systemIdStartString='http://b/' catalog='b/catalog.xml'/>
        <delegatePublic publicIdStartString='-//C//' catalog='broken.xml'/>",
    );
    let delegate = catalog(
        "<public publicId='-//B//DTD Two//EN' uri='two.dtd'/><public publicId='-//C//DTD//EN' uri='c.dtd'/>
        <system systemId='http://b/two.dtd' uri='two.dtd'/><system systemId='http://c/c.dtd' uri='c.dtd'/>",
    );
    let resolver = files(&[
        ("catalog.xml", &first),
        ("b/catalog.xml", &delegate),
        ("broken.xml", "<"),
    ]);
    let loaded = Catalog::read("file:///catalog.xml", &resolver, &Limits::default()).unwrap();
    let found = [
        loaded.lookup_public("-//A//DTD\nOne//EN"),
        loaded.lookup_public("-//B//DTD Two//EN"),
        loaded.lookup("http://b/two.dtd"),
        loaded.lookup_public("-//C//DTD//EN"),
        loaded.lookup("http://c/c.dtd"),
        loaded.lookup("-//A//DTD One//EN"),
    ];
    let (one, two) = (Some("file:///one.dtd"), Some("file:///b/two.dtd"));
    assert_eq!(
        found.each_ref().map(Option::as_deref),
        [one, two, None, None, None, None]
    );
}
