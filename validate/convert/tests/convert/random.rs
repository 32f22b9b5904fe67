//! Random content models, against every short sequence of children.

use std::process::Command;

use corpus_relaxng::Grammar;
use corpus_xml::{Limits, MemoryResolver};
use fastrand::Rng;

use crate::support::{Converted, SOURCE};

const NAMES: [&str; 3] = ["a", "b", "c"];

/// All that makes a model hard to write as an XSD or a DTD.
const HARD: [&str; 13] = [
    "a",
    "b",
    "c",
    "(a & b?)",
    "text",
    "empty",
    "notAllowed",
    "element a { text }",
    "element u:* { empty }",
    "attribute x { '1' }",
    "attribute x { xsd:int }",
    "attribute y { text }",
    "attribute * - y { text }+",
];

struct Generator<'a> {
    random: Rng,
    leaves: &'a [&'a str],
    name: &'a str,
}

impl Generator<'_> {
    /// `groups` is how many named patterns it may refer to.
    fn pattern(&mut self, depth: u32, groups: usize) -> String {
        let kind = if depth == 0 { 0 } else { self.random.u8(..9) };
        let inner = if kind >= 2 {
            let each = (0..self.random.usize(2..4)).map(|_| self.pattern(depth - 1, groups));
            each.collect::<Vec<_>>()
                .join(if kind < 5 { " | " } else { ", " })
        } else if groups > 0 && self.random.u8(..3) == 0 {
            format!("{}.{}", self.name, self.random.usize(..groups))
        } else {
            self.random.choice(self.leaves).unwrap().to_string()
        };
        format!(
            "({inner}){}",
            self.random.choice(["", "", "", "?", "*", "+"]).unwrap()
        )
    }
}

/// The definition of an element `name`, with two named patterns of its own.
fn element(name: &str, seed: u64, leaves: &[&str]) -> String {
    let random = Rng::with_seed(seed);
    let mut generator = Generator {
        random,
        leaves,
        name,
    };
    let [first, second] = [0, 1].map(|groups| generator.pattern(1, groups));
    let content = generator.pattern(2, 2);
    format!("{name} = element {name} {{ {content} }}\n{name}.0 = {first}\n{name}.1 = {second}\n")
}

fn grammar(start: &str, elements: &str) -> String {
    let leaves = NAMES.map(|name| format!("{name} = element {name} {{ empty }}\n"));
    format!(
        "namespace u = 'urn:u'\nstart = {start}\n{elements}{}",
        leaves.concat()
    )
}

fn sequences(longest: u32) -> Vec<String> {
    let each = (0..=longest).flat_map(|length| {
        (0..3_usize.pow(length)).map(move |number| {
            let names = (0..length).map(|place| NAMES[number / 3_usize.pow(place) % 3]);
            names.map(|name| format!("<{name}/>")).collect()
        })
    });
    each.collect()
}

#[test]
fn a_model_allows_the_same_or_says_that_it_allows_more() {
    let (sequences, mut exact) = (sequences(4), 0);
    for seed in 0..150 {
        let grammar = grammar("r", &element("r", seed, &NAMES));
        let mut converted = Converted::of(&grammar);
        let is_exact = !converted.xsd.text.contains("Allows more");
        assert_eq!(is_exact, !converted.dtd.text.contains("Allows more"));
        exact += usize::from(is_exact);
        for children in &sequences {
            let all = converted.verdicts(&format!("<r>{children}</r>"));
            let is_right = all.xsd == all.grammar || all.xsd && !is_exact;
            assert!(
                is_right && all.dtd == all.xsd,
                "{children}: {all:?} with\n{grammar}"
            );
        }
    }
    assert!((30..120).contains(&exact), "{exact} are exact");
}

#[test]
fn attributes_text_and_wildcards_never_make_it_allow_less() {
    let contents = ["t", "<a>t</a>", "<a/>t", "t<b/>", "<e xmlns='urn:u'/>"].map(str::to_owned);
    let contents = [sequences(2), contents.to_vec()].concat();
    let mut valid = 0;
    for seed in 0..200 {
        let grammar = grammar("r", &element("r", seed, &HARD));
        let files = MemoryResolver::default().with(SOURCE, &grammar);
        if Grammar::read(SOURCE, &files, &Limits::default()).is_err() {
            continue;
        }
        let mut converted = Converted::of_files(&files);
        let [xsd, dtd] = [&converted.xsd, &converted.dtd].map(|it| it.text.contains("Allows more"));
        for attributes in ["", "x='1'", "x='2'", "x='t'", "y=''", "x='1' y=''"] {
            for content in &contents {
                let document = format!("<r {attributes}>{content}</r>");
                let all = converted.verdicts(&document);
                let is_right = |accepts, is_wider| accepts == all.grammar || accepts && is_wider;
                assert!(
                    is_right(all.xsd, xsd)
                        && (is_right(all.dtd, dtd) || !converted.dtd.warnings.is_empty()),
                    "{document}: {all:?} with\n{grammar}"
                );
                valid += usize::from(all.grammar);
            }
        }
    }
    assert!(valid > 500, "{valid} are valid");
}

/// Our own validators accept a model that is not deterministic.
#[test]
#[ignore = "needs xmllint and a JDK"]
fn each_model_is_deterministic() {
    let with_wildcards = [
        "a",
        "b",
        "c",
        "element u:* { empty }",
        "element * - a { empty }",
    ];
    let leaves = |seed| {
        if seed < 300 {
            &NAMES[..]
        } else {
            &with_wildcards
        }
    };
    let names: Vec<String> = (0..400).map(|seed| format!("e{seed}")).collect();
    let elements: String = (0..)
        .zip(&names)
        .map(|(seed, name)| element(name, seed, leaves(seed)))
        .collect();
    let root = format!("element r {{ ({})* }}", names.join(" | "));
    let mut converted = Converted::of(&grammar(&root, &elements));
    let sequences = sequences(3);
    let candidates = names.iter().flat_map(|name| {
        sequences
            .iter()
            .map(move |it| format!("<{name}>{it}</{name}>\n"))
    });
    let valid: String = candidates
        .filter(|it| converted.verdicts(&format!("<r>{it}</r>")).grammar)
        .collect();
    assert!(valid.lines().count() > 2000);

    let folder = tempfile::tempdir().unwrap();
    let document = format!("<!DOCTYPE r SYSTEM 's.dtd'><r>{valid}</r>");
    for (name, text) in [
        ("s.xsd", &converted.xsd.text),
        ("s.dtd", &converted.dtd.text),
        ("d.xml", &document),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let xerces = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../tests/differential/Xerces.java"
    );
    for (program, arguments) in [
        ("xmllint", ["--nonet", "--noout", "--valid"]),
        ("java", ["-Dstrict=true", xerces, "s.xsd"]),
        ("xmllint", ["--noout", "--schema", "s.xsd"]),
    ] {
        let mut command = Command::new(program);
        let output = command
            .current_dir(&folder)
            .args(arguments)
            .arg("d.xml")
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(
            output.status.success() && !text.contains("error"),
            "{arguments:?}: {text}"
        );
    }
}
