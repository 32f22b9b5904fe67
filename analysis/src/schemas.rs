//! The schemas of a corpus, and where each comes from.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use corpus_checks::{Checker, Evaluation, Purpose, Target};
use corpus_xml::{Resolver, uri};
use serde::Serialize;

/// A schema, or a remote file that a schema reads.
#[derive(Serialize)]
#[non_exhaustive]
pub struct UsedSchema {
    /// The URL or path by which it is named.
    pub name: String,
    pub role: Role,
    pub state: State,
    /// The file that stands for a URL.
    pub path: Option<String>,
    pub sha256: Option<String>,
    pub documents: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    Schema,
    Included,
    ReadByRules,
    /// A pin that no document needs at present.
    Unused,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    Local,
    Mapped,
    Pinned,
    Damaged,
    Downloaded,
    Remote,
    Outside,
    Missing,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Mapped => "mapped",
            Self::Pinned => "pinned",
            Self::Damaged => "damaged",
            Self::Downloaded => "downloaded",
            Self::Remote => "remote",
            Self::Outside => "outside",
            Self::Missing => "missing",
        }
    }
}

impl UsedSchema {
    fn new(uri: &str, role: Role, documents: usize, checker: &Checker) -> Self {
        let is_there = checker
            .with_resolver(Purpose::Schema, |resolver: &dyn Resolver| {
                resolver.read(uri).is_ok()
            })
            .0;
        let own_path = uri::to_path(uri);
        let in_snapshot = |path: &str| checker.snapshot().id(path).is_some();
        let (state, path, sha256) = match checker.rules().locate(uri) {
            Target::Pinned(pin) => (
                if is_there {
                    State::Pinned
                } else {
                    State::Damaged
                },
                Some(pin.path),
                Some(pin.sha256),
            ),
            // A part of a schema that `[urls]` names may lie beside it.
            Target::Remote(_)
                if checker
                    .with_resolver(Purpose::Part, |resolver| resolver.read(uri).is_ok())
                    .0 =>
            {
                (State::Mapped, None, None)
            }
            Target::Remote(_) => (
                if is_there {
                    State::Downloaded
                } else {
                    State::Remote
                },
                None,
                None,
            ),
            Target::Path(path) | Target::HostPath(path) if !is_there => {
                (State::Missing, Some(path), None)
            }
            Target::Path(path) if in_snapshot(&path) => (
                if own_path.is_some() {
                    State::Local
                } else {
                    State::Mapped
                },
                Some(path),
                None,
            ),
            Target::Path(path) | Target::HostPath(path) => (State::Outside, Some(path), None),
        };
        Self {
            name: own_path.unwrap_or_else(|| uri.to_owned()),
            role,
            state,
            path,
            sha256,
            documents,
        }
    }
}

/// The schemas that the documents of `evaluation` use, and the remote files that those read.
pub fn used_schemas(checker: &Checker, evaluation: &Evaluation) -> Vec<UsedSchema> {
    let mut read: HashMap<&str, (Role, usize)> = HashMap::new();
    for result in evaluation.documents() {
        let mut seen = HashSet::new();
        let inputs = result
            .inputs
            .iter()
            .filter(|input| input.purpose != Purpose::Part && !input.uri.starts_with("file:"));
        for input in inputs.filter(|input| seen.insert(&input.uri)) {
            let role = if input.purpose == Purpose::Schema {
                Role::Included
            } else {
                Role::ReadByRules
            };
            read.entry(&input.uri).or_insert((role, 0)).1 += 1;
        }
    }
    let mut uses: BTreeMap<String, _> = read
        .into_iter()
        .map(|(uri, usage)| (uri.to_owned(), usage))
        .collect();
    uses.extend(
        evaluation
            .schema_usage()
            .into_iter()
            .map(|(uri, count)| (uri, (Role::Schema, count))),
    );
    let mut schemas: Vec<UsedSchema> = uses
        .iter()
        .map(|(uri, &(role, count))| UsedSchema::new(uri, role, count, checker))
        .collect();
    let copies: HashSet<String> = schemas.iter().filter_map(|row| row.path.clone()).collect();
    let unused = checker
        .rules()
        .pins()
        .filter(|pin| !copies.contains(&pin.path));
    schemas.extend(unused.map(|pin| UsedSchema::new(&pin.url, Role::Unused, 0, checker)));
    schemas.sort_by(|one, other| {
        (one.role, other.documents, &one.name).cmp(&(other.role, one.documents, &other.name))
    });
    schemas
}

/// A Schematron Quick Fix that is never offered, and the place of the cause.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct LeftOutFix {
    pub path: String,
    pub line: u32,
    pub id: String,
    pub reason: String,
}

/// The quick fixes that cannot be compiled, in the schemas that the documents of `evaluation` use.
pub fn left_out_fixes(checker: &Checker, evaluation: &Evaluation) -> BTreeSet<LeftOutFix> {
    let documents = evaluation.documents().flat_map(|result| &result.document);
    let uses = documents.flat_map(|document| &document.schemas);
    let uses: HashSet<_> = uses.filter(|schema| schema.rules).collect();
    let mut fixes = BTreeSet::new();
    for outline in uses.into_iter().map(|schema| checker.outline(schema)) {
        fixes.extend(outline.left_out_fixes().iter().map(|fix| LeftOutFix {
            path: uri::to_path(&fix.location.uri).unwrap_or_else(|| fix.location.uri.to_string()),
            line: fix.location.line,
            id: fix.id.clone(),
            reason: fix.reason.clone(),
        }));
    }
    fixes
}
