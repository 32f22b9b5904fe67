//! Jing must load each grammar that `corpus schema compile` would write.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use corpus_odd::Options;
use corpus_xml::{Limits, MemoryResolver};

use super::Data;
use super::customizations::{Customizer, FIRST_CHANGE, MODULE, without_prose};

const CUSTOMIZATIONS: u64 = 300;
const ODD: &str = "file:///random.odd";

/// For each grammar, "loads" or why Jing refuses it.
pub fn verdicts(grammars: &[PathBuf], folder: &Path) -> Vec<String> {
    let program = folder.join("LoadGrammars.java");
    fs::write(&program, include_str!("LoadGrammars.java")).unwrap();
    let output = Command::new("java")
        .args(["-XX:TieredStopAtLevel=1", "-cp", "/usr/share/java/jing.jar"])
        .arg(program)
        .args(grammars)
        .output()
        .expect("java is not installed");
    let said = String::from_utf8_lossy(&output.stdout);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(said.lines().count(), grammars.len(), "{errors}");
    said.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA, jing and a JDK"]
fn jing_loads_each_random_customization_that_compiles() {
    let (folder, limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let source = Data::new().parse("file:///tei/p5subset.xml");
    let files = MemoryResolver::default()
        .with("file:///p5.xml", without_prose(&source).as_bytes())
        .with("file:///module.rnc", MODULE.as_bytes());
    let (mut odds, mut grammars, mut complaints) = (Vec::new(), Vec::new(), Vec::new());
    let first = std::env::var("CORPUS_TEST_SEED").map_or(0, |seed| seed.parse().unwrap());
    for seed in first..first + CUSTOMIZATIONS {
        let odd = Customizer::new(&source, seed).odd();
        let options = Options {
            source: Some("file:///p5.xml"),
            resolver: &files.clone().with(ODD, odd.as_bytes()),
            limits: &limits,
        };
        let faults = match corpus_odd::compile_schemas(ODD, &options) {
            Err(faults) => faults,
            Ok(schemas) => {
                let faults = schemas.faults(&limits);
                if faults.is_empty() {
                    let path = folder.path().join(format!("{seed}.rng"));
                    fs::write(&path, schemas.rng_text()).unwrap();
                    grammars.push(path);
                    odds.push(odd.clone());
                }
                faults
            }
        };
        for fault in faults {
            let is_at_change = fault.place.path == ODD && fault.place.line >= FIRST_CHANGE;
            if !is_at_change && !fault.message.contains("must start with <TEI>") {
                complaints.push(format!("not at a change: {fault}\n{odd}"));
            }
        }
    }
    for (verdict, odd) in verdicts(&grammars, folder.path()).iter().zip(&odds) {
        if verdict != "loads" {
            complaints.push(format!("{verdict}\n{odd}"));
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n\n"));
    // The test proves nothing if nearly all are refused, or if none is mistaken.
    let share = 100 * grammars.len() as u64 / CUSTOMIZATIONS;
    assert!((50..90).contains(&share), "{share}% compiled");
}

#[test]
#[ignore = "needs jing and a JDK"]
fn jing_loads_each_short_regular_expression_that_compiles() {
    let (folder, limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let mut random = fastrand::Rng::with_seed(1);
    let pieces: Vec<&str> = r"- - - - [ ] ] ^ a z + , . \d \- \\ \p{L} \p{IsThai} ( ) | ? { } 1 $"
        .split(' ')
        .collect();
    let mut references = Vec::new();
    for _ in 0..6000 {
        let length = random.usize(1..7);
        let middle: String = (0..length)
            .filter_map(|_| random.choice(&pieces).copied())
            .collect();
        for pattern in [format!("[{middle}]"), middle] {
            if corpus_xsd::Regex::schema(&pattern, &limits).is_ok() {
                references.push(format!("<dataRef name='token' restriction='{pattern}'/>"));
            }
        }
    }
    assert!(references.len() > 2000);
    let mut grammars = Vec::new();
    for some in references.chunks(200) {
        let odd = format!(
            "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='patterns'><elementSpec ident='TEI'>\
             <content><alternate>{}</alternate></content></elementSpec></schemaSpec>",
            some.concat()
        );
        let options = Options {
            source: None,
            resolver: &MemoryResolver::default().with(ODD, odd.as_bytes()),
            limits: &limits,
        };
        let schemas = corpus_odd::compile_schemas(ODD, &options).unwrap();
        assert_eq!(schemas.faults(&limits), []);
        let path = folder.path().join(format!("{}.rng", grammars.len()));
        fs::write(&path, schemas.rng_text()).unwrap();
        grammars.push(path);
    }
    for verdict in verdicts(&grammars, folder.path()) {
        assert_eq!(verdict, "loads");
    }
}
