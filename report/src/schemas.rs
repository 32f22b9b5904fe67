//! The schemas of a corpus, and what a change to them would do.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};

use corpus_checks::{Affected, Checker, Evaluation, Impact, Purpose, Severity, Target};
use corpus_xml::{Resolver, uri};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::json::write_versioned;
use crate::text::{FAINT, GOOD, STRONG, counted, inert, severity_style, shortened};

const MOST_CAUSES: usize = 20;
const MOST_EXAMPLES: usize = 5;
const LONGEST_MESSAGE: usize = 200;

/// The schemas that documents use, and the remote files that those read.
#[derive(Serialize)]
pub struct SchemaList {
    schemas: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    /// The URL or path by which it is named.
    name: String,
    role: Role,
    state: State,
    /// The file that stands for a URL.
    path: Option<String>,
    sha256: Option<String>,
    documents: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Role {
    Schema,
    Included,
    ReadByRules,
    /// A pin that no document needs at present.
    Unused,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum State {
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
    fn name(self) -> &'static str {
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

impl Row {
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

impl SchemaList {
    /// The list for `evaluation`, which `checker` made.
    pub fn new(checker: &Checker, evaluation: &Evaluation) -> Self {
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
        let mut schemas: Vec<Row> = uses
            .iter()
            .map(|(uri, &(role, count))| Row::new(uri, role, count, checker))
            .collect();
        let copies: HashSet<String> = schemas.iter().filter_map(|row| row.path.clone()).collect();
        let unused = checker
            .rules()
            .pins()
            .filter(|pin| !copies.contains(&pin.path));
        schemas.extend(unused.map(|pin| Row::new(&pin.url, Role::Unused, 0, checker)));
        schemas.sort_by(|one, other| {
            (one.role, other.documents, &one.name).cmp(&(other.role, one.documents, &other.name))
        });
        Self { schemas }
    }

    /// Writes it as one JSON object.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_versioned(self, out)
    }

    /// Writes it as a table, with advice below.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.schemas.is_empty() {
            return writeln!(out, "No document has a schema.");
        }
        let width = self
            .schemas
            .iter()
            .map(|row| row.state.name().width())
            .max()
            .unwrap_or(0);
        writeln!(
            out,
            "{STRONG}Documents  {:width$}  Schema{STRONG:#}",
            "State"
        )?;
        for row in &self.schemas {
            let role = match row.role {
                Role::Schema => "",
                Role::Included => " (part of a schema)",
                Role::ReadByRules => " (read by rules)",
                Role::Unused => " (no document needs it now)",
            };
            let copy = row
                .path
                .as_ref()
                .filter(|path| **path != row.name)
                .map(|path| format!(" -> {}", inert(path)))
                .unwrap_or_default();
            writeln!(
                out,
                "{:>9}  {:width$}  {}{FAINT}{role}{copy}{FAINT:#}",
                row.documents,
                row.state.name(),
                inert(&row.name)
            )?;
        }
        let has = |state| self.schemas.iter().any(|row| row.state == state);
        if has(State::Downloaded) || has(State::Remote) {
            writeln!(
                out,
                "A server downloads nothing: `corpus schema pin` copies the remote files into the repository."
            )?;
        }
        if has(State::Damaged) {
            writeln!(
                out,
                "A damaged copy differs from what corpus.lock records: `corpus schema pin` restores it."
            )?;
        }
        Ok(())
    }
}

/// Writes an impact as one JSON object.
pub fn write_impact_json(impact: &Impact, out: &mut dyn Write) -> io::Result<()> {
    write_versioned(impact, out)
}

/// Writes an impact for people, with a few documents for each cause.
pub fn write_impact(impact: &Impact, out: &mut dyn Write) -> io::Result<()> {
    let (bad, doubtful) = (
        severity_style(Severity::Error),
        severity_style(Severity::Warning),
    );
    let groups = [
        (&impact.start_failing, bad, "would start failing"),
        (&impact.stop_failing, GOOD, "would stop failing"),
        (
            &impact.fail_further,
            doubtful,
            "already failing would get other errors",
        ),
    ];
    for (affected, style, heading) in groups
        .into_iter()
        .filter(|(affected, ..)| !affected.paths.is_empty())
    {
        writeln!(
            out,
            "{style}{} {heading}:{style:#}",
            counted(affected.paths.len(), "document")
        )?;
        write_causes(affected, out)?;
        writeln!(out)?;
    }
    let (start, stop) = (
        impact.start_failing.paths.len(),
        impact.stop_failing.paths.len(),
    );
    writeln!(
        out,
        "Of {}, {start} would start failing and {stop} would stop.",
        counted(impact.documents, "document")
    )
}

fn write_causes(affected: &Affected, out: &mut dyn Write) -> io::Result<()> {
    for cause in affected.causes.iter().take(MOST_CAUSES) {
        let count = cause.documents.len();
        writeln!(
            out,
            "{count:>6}  {}: {}",
            cause.code,
            inert(&shortened(&cause.message, LONGEST_MESSAGE))
        )?;
        let examples: Vec<String> = cause
            .documents
            .iter()
            .take(MOST_EXAMPLES)
            .map(|place| format!("{}:{}", inert(&place.path), place.line))
            .collect();
        let more = if count > MOST_EXAMPLES {
            format!(" and {} more", count - MOST_EXAMPLES)
        } else {
            String::new()
        };
        writeln!(out, "        {FAINT}{}{more}{FAINT:#}", examples.join(", "))?;
    }
    if affected.causes.len() > MOST_CAUSES {
        writeln!(
            out,
            "        … and {}",
            counted(affected.causes.len() - MOST_CAUSES, "more cause")
        )?;
    }
    Ok(())
}
