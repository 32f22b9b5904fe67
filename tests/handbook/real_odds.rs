//! The handbooks of real ODDs, against the grammars that the TEI Stylesheets made of them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use corpus_xml::{Document, Node, ns};

use super::handbook;
use super::page::Html;
use crate::support::{Folder, test_data};

/// The children of each element that the start leads to. It follows references, and knows nothing else.
fn children_in(grammar: &Document) -> BTreeMap<&str, BTreeSet<&str>> {
    let named = |kind| {
        grammar
            .nodes()
            .filter(move |it| it.has_name(ns::RELAX_NG, kind))
    };
    let mut definitions = HashMap::<&str, Vec<Node>>::new();
    for definition in named("define") {
        definitions
            .entry(definition.attribute("name").unwrap())
            .or_default()
            .push(definition);
    }
    let mut found = BTreeMap::<_, BTreeSet<_>>::new();
    let (mut holders, mut known) = (Vec::from_iter(named("start")), HashSet::new());
    while let Some(holder) = holders.pop() {
        let (mut pending, mut seen) = (Vec::from_iter(holder.child_elements()), HashSet::new());
        let children = found
            .entry(holder.attribute("name").unwrap_or_default())
            .or_default();
        while let Some(node) = pending.pop() {
            match (node.local_name(), node.attribute("name")) {
                ("ref", Some(name)) if seen.insert(name) => pending.extend(&definitions[name]),
                ("element", Some(name)) => {
                    children.insert(name);
                    holders.extend(known.insert(node).then_some(node));
                }
                ("element" | "ref", _) => {}
                _ => pending.extend(node.child_elements()),
            }
        }
    }
    found.remove("");
    found
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn no_link_is_dead_and_elements_nest_as_in_the_grammars_of_the_tei() {
    let (data, folder) = (test_data(), Folder::plain());
    folder.write(
        "p5subset.txt",
        std::fs::read(data.join("tei/p5subset.xml")).unwrap(),
    );
    for name in [
        "msdesc",
        "spear",
        "tei_all",
        "tei_bare",
        "tei_enrich",
        "tei_lite",
    ] {
        let read = |ending| {
            std::fs::read_to_string(data.join(format!("odd/{name}/{name}.{ending}"))).unwrap()
        };
        folder.write("schema.odd", read("odd"));
        let html = handbook(&folder, "schema.odd", &["--source", "p5subset.txt"]);
        let pages = html.split("class=\"page entry\" id=\"").skip(1);
        let pages = pages.map(|page| page.split_once('"').unwrap());
        let pages = pages.filter(|(_, page)| page.contains("class=\"links children\""));
        let pages = BTreeMap::from_iter(pages.map(|(anchor, page)| (anchor, Html(page))));

        let grammar = Document::parse_str(&read("rng"), "grammar.rng").unwrap();
        let children = children_in(&grammar);
        assert_eq!(
            Vec::from_iter(pages.keys()),
            Vec::from_iter(children.keys()),
            "{name}"
        );
        for (element, page) in pages {
            let parents = children.iter().filter(|(_, all)| all.contains(element));
            let parents = BTreeSet::from_iter(parents.map(|(parent, _)| *parent));
            assert_eq!(
                page.relatives("children"),
                children[element],
                "{name}: {element}"
            );
            assert_eq!(page.relatives("parents"), parents, "{name}: {element}");
        }
        Html(&html)
            .entry("p")
            .has_markup("/CO.html#COPA\"><span lang=\"en\">3.1. Paragraphs");
        // A module brings this class along, but only TEI All has an element that needs it.
        assert_eq!(
            html.contains("id=\"att.duration.iso\""),
            name == "tei_all",
            "{name}"
        );

        folder.write("schema.rng", read("rng"));
        handbook(&folder, "schema.rng", &[]);
    }
}
