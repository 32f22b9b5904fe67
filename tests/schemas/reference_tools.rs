//! What six real ODDs compile to, in Jing, Xerces and xmllint.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::support::{Folder, Run, test_data};

const JING: &str = "/usr/share/java/jing.jar";
const ODDS: [&str; 6] = [
    "tei_all",
    "tei_bare",
    "tei_lite",
    "tei_enrich",
    "spear",
    "msdesc",
];

/// The names of the copies of the documents, each with whether it is valid for the ODD `name`.
fn documents(name: &str, folder: &Folder) -> BTreeMap<String, bool> {
    let data = test_data().join("odd");
    let table = fs::read_to_string(data.join("expected.tsv")).unwrap();
    let rows = table
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let own = rows.filter(|row| row[1] == format!("{name}/{name}.rng"));
    let each = own.enumerate().map(|(number, row)| {
        let file = format!("d{number}.xml");
        folder.write(&file, fs::read(data.join(row[0])).unwrap());
        (file, row[2] == "valid")
    });
    each.collect()
}

/// The messages of a tool by the name of the file that each is about.
fn messages(run: &Run) -> BTreeMap<String, Vec<String>> {
    let mut all = BTreeMap::<String, Vec<String>>::new();
    for line in run.text().lines() {
        let Some((path, rest)) = line.split_once(':') else {
            continue;
        };
        if rest.starts_with(|it: char| it.is_ascii_digit()) && !path.contains([' ', '<']) {
            let file = path.rsplit('/').next().unwrap();
            // Jing lists what it expects in an order that changes from run to run.
            let rest = rest.split(';').next().unwrap();
            all.entry(file.to_owned())
                .or_default()
                .push(rest.to_owned());
        }
    }
    all
}

fn compare(name: &str, classes: &Folder) {
    let (folder, data) = (Folder::plain(), test_data());
    let odd = data.join(format!("odd/{name}/{name}.odd"));
    let source = data.join("tei/p5subset.xml");
    let inputs = [odd.to_str().unwrap(), "--source", source.to_str().unwrap()];
    let outputs = [
        "--rng", "s.rng", "--rnc", "s.rnc", "--xsd", "s.xsd", "--dtd", "s.dtd",
    ];
    folder
        .corpus(&[&["schema", "compile"][..], &inputs, &outputs].concat())
        .exits(0);

    let documents = documents(name, &folder);
    assert_eq!(documents.len(), 343);
    let invalid: BTreeSet<&String> = documents.keys().filter(|it| !documents[*it]).collect();
    let run = |program, arguments: &[&str]| {
        let mut command = folder.command(program);
        command.env(
            "JAVA_TOOL_OPTIONS",
            "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        );
        Run::of(command.args(arguments).args(documents.keys()))
    };

    // The `jing` command would resolve XIncludes, and the recorded verdicts leave them.
    let with_rng = messages(&run("java", &["-jar", JING, "s.rng"]));
    assert_eq!(BTreeSet::from_iter(with_rng.keys()), invalid, "{name}");
    assert_eq!(
        messages(&run("java", &["-jar", JING, "-c", "s.rnc"])),
        with_rng,
        "{name}"
    );

    let classes = classes.path.to_str().unwrap();
    for (tool, arguments) in [
        (
            "java",
            ["-Dstrict=true", "-cp", classes, "Xerces", "s.xsd"].as_slice(),
        ),
        ("xmllint", &["--nonet", "--noout", "--schema", "s.xsd"]),
    ] {
        let run = run(tool, arguments);
        let refused = messages(&run);
        let wrong = Vec::from_iter(refused.iter().filter(|it| !invalid.contains(it.0)));
        assert!(wrong.is_empty(), "{name} in {tool}: {wrong:?}");
        println!(
            "{name}: {tool} refuses {} of {}",
            refused.len(),
            invalid.len()
        );
        assert!(
            refused.len() * 10 >= invalid.len() * 9,
            "{name} in {tool}: {run:?}"
        );
    }

    check_dtd(name, &folder, &documents);
}

fn check_dtd(name: &str, folder: &Folder, documents: &BTreeMap<String, bool>) {
    let (valid, invalid): (Vec<_>, Vec<_>) = documents.keys().partition(|it| documents[*it]);
    let refused = |files: &[&String]| {
        let mut command = folder.command("xmllint");
        command.args(["--nonet", "--noout", "--dtdvalid", "s.dtd"]);
        messages(&Run::of(command.args(files)).omits("determinist"))
    };
    let for_prefixes = refused(&valid);
    for (file, messages) in &for_prefixes {
        // The one foreign element in a valid document is <x:y>.
        let is_about_prefix =
            |it: &String| it.contains("attribute xmlns:") || it.contains("element y:");
        assert!(
            messages.iter().all(is_about_prefix),
            "{name}, {file}: {messages:?}"
        );
    }
    println!(
        "{name}: the DTD refuses {} for prefixes",
        for_prefixes.len()
    );
    // xmllint reads the DTD again for each document, so a few must do.
    assert!(refused(&invalid[..10]).len() >= 5, "{name}");
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA, jing, xmllint and a JDK"]
fn other_validators_agree_with_each_language() {
    let classes = Folder::plain();
    let xerces = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../tests/differential/Xerces.java"
    );
    Run::of(classes.command("javac").args(["-d", ".", xerces])).exits(0);
    std::thread::scope(|scope| {
        for names in ODDS.chunks(3) {
            scope.spawn(|| names.iter().for_each(|name| compare(name, &classes)));
        }
    });
}
