//! Documents share a DTD, and none sees the declarations of another.

use std::sync::{Arc, Mutex};

use corpus_xml::dtd::{DtdCache, DtdFiles, Request};
use corpus_xml::{
    Document, Limits, MemoryResolver, ParseOptions, ResolveError, Resolver, serialize,
};

use crate::{check, parse, said};

const DTD: &str = r#"<!ENTITY % verse "IGNORE"> <!ENTITY sign "§"> <!ENTITY place "Rome">
<![%verse;[ <!ENTITY % module SYSTEM "verse.dtd"> %module; ]]>
<!ELEMENT a ANY> <!ATTLIST a at CDATA "&place;">"#;

struct Shared {
    files: MemoryResolver,
    cache: DtdCache,
    read: Mutex<Vec<String>>,
    recalled: Mutex<Vec<String>>,
}

impl Shared {
    fn new() -> Self {
        let files = MemoryResolver::default()
            .with("file:///a.dtd", DTD)
            .with("file:///verse.dtd", "<!ELEMENT l EMPTY>")
            .with("file:///one/own.ent", "<!ENTITY own 'one'>")
            .with(
                "file:///two/own.ent",
                "<!ENTITY own 'two'><!ELEMENT a EMPTY>",
            );
        Self {
            files,
            cache: DtdCache::default(),
            read: Mutex::default(),
            recalled: Mutex::default(),
        }
    }
}

impl Resolver for Shared {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.read.lock().unwrap().push(uri.to_owned());
        self.files.read(uri)
    }

    fn dtd_files(&self) -> Option<&dyn DtdFiles> {
        Some(self)
    }
}

impl DtdFiles for Shared {
    fn is_grammar(&self) -> bool {
        true
    }

    fn read_declarations(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        self.read(uri)
    }

    fn cache(&self) -> &DtdCache {
        &self.cache
    }

    fn recall(&self, request: &Request) {
        self.recalled.lock().unwrap().push(request.uri.clone());
    }

    fn replacement(&self, _uris: &[&str]) -> Option<String> {
        None
    }
}

fn text(subset: &str, content: &str) -> String {
    format!("<!DOCTYPE a SYSTEM '../a.dtd' [{subset}]><a>{content}</a>")
}

#[test]
fn general_entities_of_its_own_do_not_make_a_document_read_the_dtd_again() {
    let shared = Shared::new();
    let documents = ["one", "two"].map(|name| {
        let subset = format!(
            "<!ENTITY {name} '{name}'> <!ENTITY % verse 'INCLUDE'> <!-- {name} --> <!ENTITY sign '{name}'>"
        );
        let uri = format!("file:///{name}/a.xml");
        let document = parse(&text(&subset, &format!("&{name};&sign;")), &uri, &shared);
        assert_eq!(document.root().string_value(), name.repeat(2));
        document
    });
    let files = ["file:///a.dtd", "file:///verse.dtd"];
    assert_eq!(*shared.read.lock().unwrap(), files);
    assert_eq!(*shared.recalled.lock().unwrap(), files);
    let [one, two] = documents.map(|it| it.doctype().unwrap().declarations.clone());
    assert!(Arc::ptr_eq(&one, &two));
}

#[test]
fn the_cache_changes_no_tree_and_no_finding() {
    let subsets = [
        "",
        "<!ENTITY % verse 'INCLUDE'>",
        "<!ENTITY place 'Oslo'>",
        "<!ENTITY place 'Bern'><!ATTLIST a to CDATA '&place;'>",
        "<!ENTITY place 'Graz'><!ATTLIST a to CDATA '&place;'>",
        "<!ENTITY % own SYSTEM 'own.ent'>%own;",
        "<!ENTITY % own SYSTEM 'own.ent'>%own;<!ENTITY own 'late'>",
        "<!ENTITY % own SYSTEM 'gone.ent'>%own;",
        "\n\n<!ENTITY % own SYSTEM 'gone.ent'>%own;",
        "<!ATTLIST a n NOTATION (png) #IMPLIED>",
        "\n\n<!ATTLIST a n NOTATION (png) #IMPLIED>",
        "<!ENTITY map SYSTEM 'map.png' NDATA png>",
    ];
    let outcome = |document: Document| {
        let mut found = check(document.doctype().unwrap(), &document, &Limits::default());
        found.extend(document.parse_warnings().iter().cloned());
        let places: Vec<_> = found.iter().map(|it| it.place.clone()).collect();
        (serialize(document.root()), said(&found), places)
    };
    let shared = Shared::new();
    for subset in subsets.iter().chain(subsets.iter().rev()) {
        for uri in [
            "file:///one/a.xml",
            "file:///one/b.xml",
            "file:///two/a.xml",
        ] {
            let own = if subset.contains("own.ent") {
                "&own;"
            } else {
                ""
            };
            let text = text(subset, &format!("&place;{own}<l/>"));
            let alone = outcome(parse(&text, uri, &shared.files));
            assert_eq!(outcome(parse(&text, uri, &shared)), alone, "{subset}");
        }
    }
    assert!(shared.recalled.lock().unwrap().len() > subsets.len());
}

#[test]
fn a_dtd_that_is_not_well_formed_is_read_once_too() {
    let mut shared = Shared::new();
    shared.files = shared.files.with("file:///a.dtd", "\n<!ELEMENT a - - ANY>");
    let options = ParseOptions {
        resolver: &shared,
        limits: &Limits::default(),
        xinclude: false,
    };
    for uri in ["file:///one/a.xml", "file:///two/a.xml"] {
        let fault = Document::parse(text("", "").as_bytes(), uri, &options).unwrap_err();
        assert_eq!(
            (fault.place.path.as_str(), fault.place.line),
            ("file:///a.dtd", 2)
        );
    }
    assert_eq!(*shared.read.lock().unwrap(), ["file:///a.dtd"]);
}
