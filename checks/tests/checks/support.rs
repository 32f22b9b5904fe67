//! A small corpus in memory.

use std::sync::Arc;

use corpus_checks::change::{
    Ancestry, Anchor, Commit, Memory, PeriodChanges, Proposal, Verdict, judge_proposal,
};
use corpus_checks::{
    Checker, Environment, Evaluation, Finding, Overlay, Prior, RuleOptions, Rules, Sealed,
    Selection, Snapshot, SnapshotError,
};

pub const RULES: &str = r#"
[[collection]]
name = "docs"
files = ["docs/**/*.xml"]
schemas = ["s.rnc"]
workflow = "w"
[[collection.identity]]
select = "/tei:TEI/@xml:id"
unique = true
[[collection.pointer]]
select = "//@target"
[workflow.w]
steps = ["draft", "done"]
amend = "update"
"#;

pub const GRAMMAR: &str = r#"
default namespace = "http://www.tei-c.org/ns/1.0"
any = attribute * { text }*
start = element TEI { any, element teiHeader { element revisionDesc { element change { any }* } }, block* }
block = element p { any, text } | element div { any, block* }
"#;

pub const DRAFT: &str = r#"<change status="draft" when="2024-01-01"/>"#;
pub const DONE: &str =
    r#"<change status="done" when="2024-02-01"/><change status="draft" when="2024-01-01"/>"#;
/// 1 January 2025.
pub const NOW: i64 = 1_735_689_600;

/// The body begins on line 3.
pub fn document(id: &str, changes: &str, body: &str) -> String {
    format!(
        r#"<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:xi="http://www.w3.org/2001/XInclude" xml:id="{id}">
<teiHeader><revisionDesc>{changes}</revisionDesc></teiHeader>
{body}
</TEI>"#
    )
}

/// One version of the files.
#[derive(Clone)]
pub struct Files(Overlay);

impl Files {
    /// The rules and the grammar, with no document.
    pub fn new() -> Self {
        Self(Overlay::default())
            .with("corpus.toml", RULES)
            .with("s.rnc", GRAMMAR)
    }

    pub fn with(&self, path: &str, text: &str) -> Self {
        Self(self.0.clone().with_file(path, text))
    }

    /// A draft at `docs/ID.xml`.
    pub fn draft(&self, id: &str, body: &str) -> Self {
        self.with(&format!("docs/{id}.xml"), &document(id, DRAFT, body))
    }

    pub fn without(&self, path: &str) -> Self {
        Self(self.0.clone().without_file(path))
    }

    pub fn text(&self, path: &str) -> String {
        String::from_utf8(self.0.read(path, usize::MAX).unwrap().bytes.to_vec()).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) -> Self {
        let text = self.text(path);
        assert!(text.contains(old), "no {old:?} in {text}");
        self.with(path, &text.replace(old, new))
    }

    pub fn rename(&self, old: &str, new: &str) -> Self {
        self.with(new, &self.text(old)).without(old)
    }

    /// Adds a `[severity]` table with this line.
    pub fn severity(&self, line: &str) -> Self {
        let rules = self.text("corpus.toml");
        self.with("corpus.toml", &format!("{rules}\n[severity]\n{line}"))
    }

    pub fn checker_at(&self, now: i64) -> Checker {
        let rules = Rules::load(&self.0, RuleOptions::default()).unwrap();
        Checker::new(Arc::new(rules), Arc::new(self.0.clone()), &environment(now))
    }

    pub fn evaluate(&self) -> Evaluation {
        NoMemory
            .evaluate(&self.checker_at(NOW), Prior::new())
            .unwrap()
    }

    /// What the gate and the report say of these files after `baselines`, which parted at `fork`.
    pub fn after(&self, baselines: &[&Self], fork: Option<&Self>) -> (Verdict, PeriodChanges) {
        let (checker, environment) = (self.checker_at(NOW), environment(NOW));
        let ancestry = Parted { baselines, fork };
        let proposal = Proposal::new(&checker, &environment, &ancestry, None);
        let period = PeriodChanges::new(&proposal, &self.evaluate()).unwrap();
        (judge_proposal(&proposal, &NoMemory).unwrap(), period)
    }
}

pub fn environment(now: i64) -> Environment {
    Environment {
        outside: Arc::new(Sealed),
        schemas: Arc::default(),
        now,
        reusable: true,
    }
}

/// The main branch, and other branches that all left it at one fork.
struct Parted<'a> {
    baselines: &'a [&'a Files],
    fork: Option<&'a Files>,
}

const FORK: Commit = Commit::Sha1([u8::MAX; 20]);

impl Ancestry for Parted<'_> {
    fn baselines(&self) -> Vec<Commit> {
        (0..self.baselines.len())
            .map(|number| Commit::Sha1([number as u8; 20]))
            .collect()
    }

    fn snapshot(&self, commit: Option<Commit>) -> Result<Arc<dyn Snapshot>, SnapshotError> {
        let files = commit.and_then(|commit| {
            self.baselines
                .get(usize::from(commit.as_bytes()[0]))
                .copied()
                .or(self.fork)
        });
        Ok(Arc::new(
            files.map(|files| files.0.clone()).unwrap_or_default(),
        ))
    }

    fn forks(&self, _one: Commit, _other: Commit) -> Result<Vec<Commit>, SnapshotError> {
        Ok(vec![FORK])
    }

    fn main_part(&self, commit: Commit) -> Result<Vec<Commit>, SnapshotError> {
        Ok(vec![if commit.as_bytes()[0] == 0 {
            commit
        } else {
            FORK
        }])
    }

    fn brought_versions(&self, _path: &str) -> Vec<Arc<[u8]>> {
        Vec::new()
    }
}

struct NoMemory;

impl Memory for NoMemory {
    fn anchor(&self, _rules: &Rules) -> Option<Anchor<'_>> {
        None
    }

    fn evaluate(&self, checker: &Checker, prior: Prior) -> Result<Evaluation, SnapshotError> {
        checker.evaluate(&Selection::default(), &prior, &|_, _| ())
    }
}

/// Each finding as `path:line code`, joined by commas.
pub fn brief<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> String {
    let each = findings.into_iter().map(|finding| {
        format!(
            "{}:{} {}",
            finding.place.path,
            finding.place.line,
            finding.code()
        )
    });
    Vec::from_iter(each).join(", ")
}
