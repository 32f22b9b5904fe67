//! Random damage to a document that uses everything.

use corpus_xml::{Document, check_nfc, read_prolog, schema_references, uri};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{URI, files, parse_with, xml};

const DOCUMENT: &str = "<?xml version='1.0' encoding='UTF-8'?>\r\n<?xml-model href='é.rng'?>
<!DOCTYPE a SYSTEM 'd.dtd' [<!ENTITY % p '<!ENTITY i \"é<b/>\">'> %p; <!ATTLIST b k ID 'v'>]>
<a xmlns='u' xmlns:x='http://www.w3.org/2001/XInclude' n='&#233; &amp;'>e\u{301}&i;&e;<![CDATA[<]]><!--é-->
<c xml:id='c' xml:base='../b/'/><x:include xpointer='element(c)'><x:fallback>é</x:fallback></x:include></a>";
const ACUTE: char = '\u{301}';
const DTD: &str = "<!ENTITY % s 'INCLUDE'><!ENTITY % m '(b|c)*'>\r\n<![%s;[<!ELEMENT a %m;>]]>
<![IGNORE[é]]><!NOTATION n PUBLIC 'p'><!ENTITY e '%m;&#38;#60;é'><!ATTLIST c t (x|y) #FIXED 'x'>";
const PIECES: [&str; 18] = [
    "", "<", ">", "&", "%", ";", "'", "\"", "é", "\r", "]]>", "<![", "<?", "/", ":", "&e;", "%m;",
    " ",
];

fn damaged(text: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec((any::<Index>(), 0..4usize, select(&PIECES[..])), 0..3).prop_map(
        move |edits| {
            let mut characters: Vec<char> = text.chars().collect();
            for (at, removed, piece) in edits {
                let start = at.index(characters.len());
                characters.splice(start..characters.len().min(start + removed), piece.chars());
            }
            characters.into_iter().collect()
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_refused_or_survives_a_round_trip(text in damaged(DOCUMENT), dtd in damaged(DTD)) {
        let prolog = read_prolog(text.as_bytes(), URI);
        match parse_with(&text, &files(&[("texts/d.dtd", &dtd)])) {
            Err(error) => prop_assert!(!error.message.contains(char::is_control)),
            Ok(tree) => {
                prop_assert_eq!(xml(&Document::parse_str(&xml(&tree), URI).unwrap()), xml(&tree));
                prop_assert_eq!(prolog.schemas, schema_references(&tree));
                prop_assert!(tree.nodes().filter_map(|node| node.range()).all(|range| text.get(range).is_some()));
                prop_assert!(check_nfc(&tree).is_none() || xml(&tree).contains(ACUTE));
            }
        }
    }

    #[test]
    fn a_path_survives_its_uri(path in "[a-z %#?é\\\\\t]{1,12}") {
        prop_assert_eq!(uri::to_path(&uri::resolve(&uri::from_path(&path), "")), Some(path));
    }
}
