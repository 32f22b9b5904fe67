//! Random renames and merges in a corpus with every form of pointer.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::oracle::{identifiers, reached};
use super::*;

const CONFIG: &str = r#"
[urls]
"https://example.org/texts/" = "docs/"

[[collection]]
name = "docs"
files = ["docs/**/*.xml"]
path = '/dé(?<number>\d+)\.xml$'

[[collection.identity]]
select = "/tei:TEI/@xml:id"
equals = "{stem}"
unique = true

[[collection.identity]]
select = "//tei:idno"
equals = "https://example.org/id/{number}"

[[collection.pointer]]
select = "//@target"

[[collection.pointer]]
select = "//@key"
files = ["lists/**/*.xml"]
target = "//tei:person/@xml:id"
strip = ["https://example.org/person/"]
"#;
const GRAMMAR: &str = "start = any\nany = element * { (attribute * { text } | text | any)* }\n";
const NAMESPACES: &str =
    r#"xmlns="http://www.tei-c.org/ns/1.0" xmlns:xi="http://www.w3.org/2001/XInclude""#;
const FOLDERS: [&str; 4] = ["docs", "docs/a", "docs/a/b", "docs/c"];
const DOCUMENTS: usize = 5;
/// The last document is cited only as a whole, so that it can be merged.
const CITED_INSIDE: usize = DOCUMENTS - 1;
const PERSONS_IN_LIST: usize = 4;

fn relative(from: &str, to: &str) -> String {
    let (from, to) = (
        Vec::from_iter(from.split('/')),
        Vec::from_iter(to.split('/')),
    );
    let folders = from[..from.len() - 1].iter().zip(&to[..to.len() - 1]);
    let shared = folders.take_while(|(one, other)| one == other).count();
    "../".repeat(from.len() - 1 - shared) + &to[shared..].join("/")
}

struct Generator {
    random: Rng,
    documents: Vec<String>,
    pointers: usize,
}

impl Generator {
    /// An element with pointers in the form with this `number`, for the file at `path`.
    fn element(&mut self, path: &str, number: usize) -> String {
        let random = &mut self.random;
        let (document, person) = (
            random.usize(..CITED_INSIDE),
            random.usize(..PERSONS_IN_LIST),
        );
        let (target, line) = (
            &self.documents[document],
            format!("lé{document}{}", random.usize(..3)),
        );
        let (any, list) = (random.usize(..DOCUMENTS), relative(path, "lists/one.xml"));
        let (file, whole) = (relative(path, target), relative(path, &self.documents[any]));
        let uri = ["target", "corresp"][random.usize(..2)];
        let own = self.documents.iter().position(|it| it == path);
        let (attribute, mut value, base) = match number {
            0 => (uri, format!("{file}#{line}"), None),
            1 => (uri, format!("./{file}#dé{document}"), None),
            2 => (uri, whole, None),
            3 => (uri, format!("{file}#{line}").replace('é', "%C3%A9"), None),
            4 => (
                uri,
                format!(
                    "{}#{line}",
                    target.replace("docs/", "https://example.org/texts/")
                ),
                None,
            ),
            5 => (
                uri,
                format!("{target}#{line}"),
                Some(relative(path, "x").replace('x', "")),
            ),
            6 => (uri, format!("#{line}"), Some(file)),
            7 => (
                uri,
                format!("{list}#pé{person}  {whole}\n {file}#{line}"),
                None,
            ),
            8 => ("key", format!("pé{person}"), None),
            9 => (
                "key",
                (0..2 * PERSONS_IN_LIST)
                    .map(|it| format!(" #pé{it}"))
                    .collect(),
                None,
            ),
            10 => (
                "key",
                format!("https://example.org/person/pé{person}"),
                None,
            ),
            11 => ("key", format!("{list}#pé{person}"), None),
            12 => ("corresp", format!("https://example.org/id/{any}"), None),
            13 => (uri, format!("#lé{0}0 #lé{0}1 #lé{0}2", own.unwrap()), None),
            14 => (
                ["key", uri][random.usize(..2)],
                format!("psn:pé{person}"),
                None,
            ),
            _ => (
                uri,
                format!("doc:{}", self.documents[any].replace(".xml", "")),
                None,
            ),
        };
        match random.usize(..6) {
            0 => value = value.replace('é', "&#233;"),
            1 => value = value.replace('#', "&#35;").replace('é', "&#xE9;"),
            _ => {}
        }
        let base = base
            .map(|base| format!(" xml:base=\"{base}\""))
            .unwrap_or_default();
        let quote = ['"', '\''][random.usize(..2)];
        self.pointers += 1;
        format!(
            "<ref n=\"P{}\"{base} {attribute}={quote}{value}{quote}/>\n",
            self.pointers
        )
    }
}

fn generate(random: Rng) -> Folder {
    let mut generator = Generator {
        random,
        documents: Vec::new(),
        pointers: 0,
    };
    for number in 0..DOCUMENTS {
        let folder = FOLDERS[generator.random.usize(..FOLDERS.len())];
        generator.documents.push(format!("{folder}/dé{number}.xml"));
    }
    let folder = Folder::repository();
    folder
        .write("corpus.toml", CONFIG)
        .write("any.rnc", GRAMMAR);
    for (list, name) in ["one", "two"].into_iter().enumerate() {
        let numbers = list * PERSONS_IN_LIST..(list + 1) * PERSONS_IN_LIST;
        let persons = numbers.map(|it| format!("  <person n=\"person{it}\" xml:id=\"pé{it}\"/>\n"));
        let path = format!("lists/{name}.xml");
        let pointers = String::from_iter((0..4).map(|form| generator.element(&path, form)));
        folder.write(
            &path,
            format!(
                "<TEI {NAMESPACES}>\n{}{pointers}</TEI>",
                String::from_iter(persons)
            ),
        );
    }
    for (number, path) in generator.documents.clone().iter().enumerate() {
        let (to, part) = (
            |target| relative(path, target),
            format!("parts/f{number}.xml"),
        );
        let mut text = format!(
            "<?xml-model href=\"{}\"?>\n<TEI n=\"document{number}\" xml:id=\"dé{number}\" {NAMESPACES}>\n\
             <fileDesc><idno>https://example.org/id/{number}</idno></fileDesc>\n\
             <prefixDef ident=\"psn\" matchPattern=\"(.+)\" replacementPattern=\"{}#$1\"/>\n\
             <prefixDef ident=\"doc\" matchPattern=\"(.+)\" replacementPattern=\"{}\"/>\n",
            to("any.rnc"),
            to("lists/one.xml"),
            to("$1.xml"),
        );
        text.extend((0..3).map(|it| {
            format!("<l n=\"line{number}{it}\" xml:id=\"lé{number}{it}\">Verse {number}</l>\n")
        }));
        text.extend((0..16).map(|form| generator.element(path, form)));
        if number < CITED_INSIDE {
            text += &format!("<xi:include href=\"{}\"/>\n", relative(path, &part));
            let pointers = String::from_iter((0..13).map(|form| generator.element(&part, form)));
            folder.write(&part, format!("<div {NAMESPACES}>\n{pointers}</div>\n"));
        }
        let line_end = ["\n", "\r\n"][number % 2];
        folder.write(path, (text + "</TEI>\n").replace('\n', line_end));
    }
    folder.commit("Begin");
    folder
}

/// Runs one history, and counts what it did.
fn run(seed: u64, steps: usize, counts: &mut BTreeMap<&'static str, usize>) {
    let (folder, mut random) = (generate(Rng::with_seed(seed)), Rng::with_seed(!seed));
    folder.corpus(&["check"]).exits(0);
    for step in 0..steps {
        let (before, fresh) = (files(&folder), 100 + step * 7);
        let (mut expected, things) = (reached(&before), identifiers(&before));
        let mut pick = |kind: &str| {
            let of_kind =
                Vec::from_iter(things.iter().filter(|(label, _)| label.starts_with(kind)));
            of_kind[random.usize(..of_kind.len())]
        };
        let [(_, (path, id)), line, person] = ["document", "line", "person"].map(&mut pick);
        let [other_line, other_person] = ["line", "person"].map(&mut pick);
        let place = |(_, (path, id)): (&String, &(String, String))| format!("{path}#{id}");
        let (list, to) = (&person.1.0, FOLDERS[random.usize(..FOLDERS.len())]);
        let last = things.get_key_value(&format!("document{CITED_INSIDE}"));
        let first = things.get_key_value("document0").unwrap();
        let mut parts = before.keys().filter(|it| it.starts_with("parts/"));
        let (kind, old, new, merged) = match step % 9 {
            0 => ("move", path.clone(), format!("{to}/dé{fresh}.xml"), None),
            1 => ("document id", id.clone(), format!("dé{fresh}"), None),
            2 => ("line", place(line), format!("{}#vé{fresh}", line.1.0), None),
            3 => ("person", person.1.1.clone(), format!("é{fresh}x"), None),
            4 => ("list", list.clone(), format!("lists/{fresh}/all.xml"), None),
            5 => (
                "part",
                parts.next_back().unwrap().clone(),
                format!("parts/{fresh}/f.xml"),
                None,
            ),
            6 => (
                "merge persons",
                place(person),
                place(other_person),
                Some((person, other_person)),
            ),
            7 => (
                "merge lines",
                place(line),
                place(other_line),
                Some((line, other_line)),
            ),
            _ => match last {
                Some(last) => (
                    "merge documents",
                    last.1.0.clone(),
                    first.1.0.clone(),
                    Some((last, first)),
                ),
                None => continue,
            },
        };
        println!("seed {seed}, step {step}: {kind} {old} {new}");
        if let Some(((gone, _), (kept, _))) = merged {
            let outcome = folder.corpus(&["rename", "--merge", &old, &new]);
            if outcome.code != 0 {
                let reasons = ["<prefixDef>", "the same entry", "inside the entry"];
                assert!(
                    reasons.iter().any(|it| outcome.text().contains(it)),
                    "{outcome:?}"
                );
                assert!(files(&folder) == before);
                continue;
            }
            folder.corpus(&["check", "--since", "HEAD"]).exits(0);
            let now = reached(&files(&folder));
            let is_in_removed_file = expected.len() - now.len();
            assert_eq!(
                is_in_removed_file,
                if kind == "merge documents" { 16 } else { 0 }
            );
            expected.retain(|label, _| now.contains_key(label));
            for list in expected.values_mut() {
                if list.contains(kept) {
                    list.retain(|label| label != gone);
                }
                list.iter_mut()
                    .filter(|it| *it == gone)
                    .for_each(|it| it.clone_from(kept));
            }
            assert_eq!(now, expected);
            assert!(!identifiers(&files(&folder)).contains_key(gone));
        } else {
            rename(&folder, &[&old, &new]).omits("warning");
            let after = files(&folder);
            assert!(after != before);
            assert_eq!(reached(&after), expected);
            folder.commit("Rename");
            folder.corpus(&["rename", &new, &old]).exits(0);
            assert!(
                files(&folder) == before,
                "{}",
                folder.git(&["diff", "--word-diff", "HEAD^"])
            );
            folder.git(&["add", "-A"]);
            folder.git(&["reset", "-q", "--hard"]);
        }
        folder.commit(kind);
        *counts.entry(kind).or_default() += 1;
    }
}

#[test]
fn each_pointer_reaches_the_same_thing_and_renaming_back_gives_the_same_bytes() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |it: String| it.parse().unwrap());
    let (first, histories) = (
        setting("CORPUS_TEST_SEED", 1),
        setting("CORPUS_TEST_HISTORIES", 1),
    );
    let mut counts = BTreeMap::new();
    (first..first + histories).for_each(|seed| run(seed, 18, &mut counts));
    // With another seed, each merge of some kind may be refused.
    assert!(first != 1 || counts.len() == 9, "{counts:?}");
}
