//! Random content models, against every short sequence of children.

use std::process::Command;

use fastrand::Rng;

use crate::support::Converted;

const NAMES: [&str; 3] = ["a", "b", "c"];

/// `groups` is how many named patterns it may refer to.
fn pattern(random: &mut Rng, depth: u32, groups: usize, prefix: &str) -> String {
    let kind = if depth == 0 { 0 } else { random.u8(..9) };
    let mut parts = |operator| {
        let count = random.usize(2..4);
        let each = (0..count).map(|_| pattern(random, depth - 1, groups, prefix));
        format!("({})", each.collect::<Vec<_>>().join(operator))
    };
    let inner = match kind {
        2..=4 => parts(" | "),
        5..=8 => parts(", "),
        _ if groups > 0 && random.u8(..3) == 0 => format!("{prefix}{}", random.usize(..groups)),
        _ => random.choice(NAMES).unwrap().to_owned(),
    };
    inner + random.choice(["", "", "", "?", "*", "+"]).unwrap()
}

/// The definition of an element `name`, with two named patterns of its own.
fn element(name: &str, seed: u64) -> String {
    let (mut random, prefix) = (Rng::with_seed(seed), format!("{name}."));
    let [first, second] = [0, 1].map(|groups| pattern(&mut random, 1, groups, &prefix));
    let content = pattern(&mut random, 2, 2, &prefix);
    format!("{name} = element {name} {{ {content} }}\n{name}.0 = {first}\n{name}.1 = {second}\n")
}

fn grammar(start: &str, elements: &str) -> String {
    let leaves = NAMES.map(|name| format!("{name} = element {name} {{ empty }}\n"));
    format!("start = {start}\n{elements}{}", leaves.concat())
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
        let grammar = grammar("r", &element("r", seed));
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

/// Our own validators accept a model that is not deterministic.
#[test]
#[ignore = "needs xmllint and a JDK"]
fn each_model_is_deterministic() {
    let names: Vec<String> = (0..400).map(|seed| format!("e{seed}")).collect();
    let elements: String = (0..)
        .zip(&names)
        .map(|(seed, name)| element(name, seed))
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
