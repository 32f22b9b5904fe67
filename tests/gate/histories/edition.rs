//! The content of one commit as the model sees it, its files, and the merge of two such contents.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::marks::{Kind, Mark};

/// Text by path.
pub type Files = BTreeMap<String, String>;

/// What stays the same through a whole history.
#[derive(Debug, Clone, Copy)]
pub struct Style {
    /// The step is `revisionDesc/@status`, and there are no entries.
    pub single_status: bool,
    /// Every document is called "Letter".
    pub same_titles: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Setup {
    /// There is no `corpus.toml`, and each document names a grammar that allows everything.
    None,
    Collection,
    Workflow,
}

/// Each of the two files has a revision in a comment, so that only an undo brings old rules back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rules {
    pub setup: Setup,
    pub setup_revision: u32,
    /// The grammar forbids extension elements.
    pub strict: bool,
    pub grammar_revision: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Name {
    pub folder: &'static str,
    pub number: u32,
    pub id: u32,
}

pub const OUTSIDE: &str = "attic";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    pub step: &'static str,
    pub day: u32,
    pub who: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Line {
    pub key: u32,
    pub wording: u32,
    /// An element that some or all grammars forbid.
    pub element: Option<Mark>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Document {
    pub name: Name,
    pub entries: Vec<Entry>,
    pub lines: Vec<Line>,
    pub marks: BTreeSet<Mark>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edition {
    pub rules: Rules,
    pub rule_marks: BTreeSet<Mark>,
    /// By the number that each was created with.
    pub documents: BTreeMap<u32, Document>,
    /// The elements that were removed, each with the key of its line.
    pub fixed: BTreeSet<(u32, Mark)>,
}

impl Name {
    pub fn path(&self) -> String {
        format!("{}/{}.xml", self.folder, self.number)
    }
}

impl Document {
    pub fn step(&self) -> &'static str {
        let mut steps = self.entries.iter().map(|entry| entry.step);
        steps.rfind(|step| *step != "update").unwrap()
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.marks.iter().any(|mark| mark.kind == kind)
    }

    pub fn elements(&self) -> impl Iterator<Item = Mark> {
        self.lines.iter().filter_map(|line| line.element)
    }

    fn text(&self, key: u32, style: Style) -> String {
        let title = if style.same_titles {
            "Letter".to_owned()
        } else {
            words(key, 3)
        };
        let mut history = String::new();
        if style.single_status {
            writeln!(history, "<revisionDesc status=\"{}\">", self.step()).unwrap();
        } else {
            history.push_str("<revisionDesc>\n");
            for Entry { step, day, who } in &self.entries {
                let when = jiff::civil::date(2001, 1, 1) + jiff::Span::new().days(*day);
                let entry = format!("<change status=\"{step}\" when=\"{when}\" who=\"#e{who}\"/>");
                writeln!(history, "{entry}").unwrap();
            }
        }
        let mut body = String::new();
        for line in &self.lines {
            let element = line.element.map_or(String::new(), |mark| match mark.kind {
                Kind::Extension => format!("<e{} xmlns=\"urn:extension\"/>", mark.id),
                _ => format!("<e{}/>", mark.id),
            });
            let (start, end) = (words(line.key, 7), words(line.wording, 1));
            // The empty line lets git merge changes to neighbours.
            writeln!(body, "<l>{start} {end}{element}</l>\n").unwrap();
        }
        for mark in &self.marks {
            if mark.kind == Kind::Malformed {
                writeln!(body, "<l>this & {}</l>", mark.id).unwrap();
            }
        }
        format!(
            "<?xml-model href=\"../any.rnc\" type=\"application/relax-ng-compact-syntax\"?>\n\
             <TEI xmlns=\"http://www.tei-c.org/ns/1.0\" xml:id=\"d{}\">\n<teiHeader>\n\
             <fileDesc><titleStmt><title>{title}</title></titleStmt></fileDesc>\n\
             {history}</revisionDesc>\n</teiHeader>\n<text>\n{body}</text>\n</TEI>\n",
            self.name.id
        )
    }
}

/// Made-up words, which are the same for the same key.
fn words(key: u32, count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(key.into());
    let word = |_| (0..6).map(|_| random.lowercase()).collect::<String>();
    (0..count).map(word).collect::<Vec<_>>().join(" ")
}

impl Rules {
    fn grammar(&self) -> String {
        let extension = if self.strict {
            "empty"
        } else {
            "element x:* { empty }*"
        };
        format!(
            r#"# revision {}
default namespace = "http://www.tei-c.org/ns/1.0"
namespace x = "urn:extension"
start = element TEI {{ attribute xml:id {{ text }}, element teiHeader {{ any* }}, element text {{ line* }} }}
line = element l {{ mixed {{ {extension} }} }}
any = element * {{ attribute * {{ text }}*, mixed {{ any* }} }}
"#,
            self.grammar_revision
        )
    }

    fn configuration(&self, style: Style) -> Option<String> {
        let recording = if style.single_status {
            "from = \"revisionDesc/@status\""
        } else {
            "amend = \"update\""
        };
        let workflow = match self.setup {
            Setup::None => return None,
            Setup::Collection => String::new(),
            Setup::Workflow => format!(
                "workflow = \"w\"\n[workflow.w]\nsteps = [\"draft\", \"review\", \"done\"]\n\
                 covers = \"/tei:TEI/tei:text\"\n{recording}\n"
            ),
        };
        Some(format!(
            r#"# revision {}
version = 1
[[collection]]
name = "letters"
files = ["letters/*.xml", "cards/*.xml"]
schemas = ["letter.rnc"]
identity = [{{ select = "/tei:TEI/@xml:id", unique = true }}]
{workflow}"#,
            self.setup_revision
        ))
    }
}

impl Edition {
    pub fn files(&self, style: Style) -> Files {
        let any = "start = any\nany = element * { attribute * { text }*, mixed { any* } }\n";
        let mut files = Files::from([
            ("any.rnc".to_owned(), any.to_owned()),
            ("letter.rnc".to_owned(), self.rules.grammar()),
        ]);
        if let Some(configuration) = self.rules.configuration(style) {
            files.insert("corpus.toml".to_owned(), configuration);
        }
        for (key, document) in &self.documents {
            files.insert(document.name.path(), document.text(*key, style));
        }
        files
    }

    pub fn marks(&self) -> BTreeSet<Mark> {
        let mut marks = self.rule_marks.clone();
        for document in self.documents.values() {
            marks.extend(&document.marks);
            marks.extend(document.elements());
        }
        marks
    }
}

/// How the changes of the other side arrive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Merge,
    /// By squash, rebase or cherry-pick.
    Copy,
}

/// Adds the changes from `base` to `theirs` to `ours`. Gives nothing if the two sides conflict,
/// in their text or in their meaning.
pub fn combine([base, ours, theirs]: [&Edition; 3], arrival: Arrival) -> Option<Edition> {
    let sides = [base, ours, theirs];
    let (setup, setup_revision) = changed(sides.map(|e| (e.rules.setup, e.rules.setup_revision)))?;
    let (strict, grammar_revision) =
        changed(sides.map(|e| (e.rules.strict, e.rules.grammar_revision)))?;
    let mut documents = BTreeMap::new();
    for key in ours.documents.keys().chain(theirs.documents.keys()) {
        let versions = sides.map(|edition| edition.documents.get(key));
        let document = match changed(versions) {
            Some(document) => document.cloned(),
            None => Some(combine_document(
                [versions[0]?, versions[1]?, versions[2]?],
                arrival,
            )?),
        };
        documents.extend(document.map(|document| (*key, document)));
    }
    let is_unique = |part: fn(&Name) -> u32| {
        let values = documents.values().map(|document| part(&document.name));
        values.collect::<BTreeSet<_>>().len() == documents.len()
    };
    // Two sides can join one document into different ones. A mark cannot stand for two errors.
    let elements: Vec<_> = documents.values().flat_map(Document::elements).collect();
    let doubles_an_error = BTreeSet::from_iter(&elements).len() < elements.len();
    if !is_unique(|name| name.number) || !is_unique(|name| name.id) || doubles_an_error {
        return None;
    }
    Some(Edition {
        rules: Rules {
            setup,
            setup_revision,
            strict,
            grammar_revision,
        },
        rule_marks: combine_sets(sides.map(|edition| &edition.rule_marks)),
        documents,
        fixed: combine_sets(sides.map(|edition| &edition.fixed)),
    })
}

/// A document that both sides changed.
fn combine_document(sides: [&Document; 3], arrival: Arrival) -> Option<Document> {
    let [base, ours, theirs] = sides;
    let is_unchecked = |side: &&Document| side.has(Kind::Malformed) || side.has(Kind::MovedOut);
    if sides.iter().any(is_unchecked) {
        return None;
    }
    let name = changed(sides.map(|side| side.name))?;
    let content = sides.map(|side| (&side.entries, &side.lines, &side.marks));
    if let Some((entries, lines, marks)) = changed(content) {
        return Some(Document {
            name,
            entries: entries.clone(),
            lines: lines.clone(),
            marks: marks.clone(),
        });
    }
    let keys = |side: &Document| side.lines.iter().map(|line| line.key).collect::<Vec<_>>();
    if keys(ours) != keys(base) || keys(theirs) != keys(base) {
        return None;
    }
    let lines = (0..base.lines.len()).map(|index| changed(sides.map(|side| side.lines[index])));
    let (entries, marks) = changed(sides.map(|side| (&side.entries, &side.marks)))?;
    let mut document = Document {
        name,
        entries: entries.clone(),
        lines: lines.collect::<Option<_>>()?,
        marks: marks.clone(),
    };
    // Only a step to review goes well with a change of the text on the other side. The one decided
    // exception is the copy of an approval: it is not carried over to another text.
    let new_marks = marks.symmetric_difference(&base.marks);
    let new_marks: Vec<_> = new_marks.filter(|mark| mark.kind != Kind::Step).collect();
    match new_marks[..] {
        [] => Some(document),
        [&approval]
            if approval.kind == Kind::Approval
                && arrival == Arrival::Copy
                && theirs.marks.contains(&approval)
                && !base.marks.contains(&approval)
                && document.lines != theirs.lines
                && document.elements().next().is_none() =>
        {
            document.marks.remove(&approval);
            document.marks.insert(Mark {
                kind: Kind::ApprovalOfOtherText,
                ..approval
            });
            Some(document)
        }
        _ => None,
    }
}

/// The value of the side that changed it, or nothing if the two changed it differently.
fn changed<T: PartialEq>([base, ours, theirs]: [T; 3]) -> Option<T> {
    if ours == base {
        Some(theirs)
    } else {
        (theirs == base || theirs == ours).then_some(ours)
    }
}

fn combine_sets<T: Ord + Copy>(sides: [&BTreeSet<T>; 3]) -> BTreeSet<T> {
    let is_kept = |item: &T| changed(sides.map(|side| side.contains(item))) == Some(true);
    sides[1].union(sides[2]).copied().filter(is_kept).collect()
}
