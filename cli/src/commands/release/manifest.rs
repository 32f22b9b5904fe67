//! `manifest.json`. Its paths begin at the top of the release.

use std::collections::HashSet;

use corpus_checks::release::{Differences, Release};
use corpus_checks::sha256_hex;
use corpus_snapshot::CommitId;
use serde::Serialize;

use super::Layout;

pub(super) const MANIFEST_FILE: &str = "manifest.json";

/// The comparison with an earlier commit.
pub(super) struct Since {
    pub commit: CommitId,
    pub differences: Differences,
}

#[derive(Serialize)]
struct Manifest<'a> {
    version: u32,
    commit: String,
    #[serde(skip_serializing_if = "str::is_empty")]
    root: &'a str,
    documents: Vec<Document<'a>>,
    files: Vec<File>,
    dangling: Vec<Dangling<'a>>,
    #[serde(flatten)]
    changes: Option<Changes>,
}

#[derive(Serialize)]
struct Document<'a> {
    path: String,
    id: Option<&'a str>,
    title: Option<&'a str>,
    sha256: String,
}

#[derive(Serialize)]
struct File {
    path: String,
    sha256: String,
}

#[derive(Serialize)]
struct Dangling<'a> {
    path: String,
    line: u32,
    column: u32,
    value: &'a str,
    target: String,
}

#[derive(Serialize)]
struct Changes {
    since: String,
    new: Vec<String>,
    changed: Vec<String>,
    withdrawn: Vec<String>,
}

pub(super) fn text(
    release: &Release,
    layout: &Layout,
    commit: CommitId,
    since: Option<&Since>,
) -> serde_json::Result<String> {
    let documents = release.documents.iter().map(|document| Document {
        path: layout.path(&document.path),
        id: document.id.as_deref(),
        title: document.title.as_deref(),
        sha256: sha256_hex(&release.files[&document.path]),
    });
    let listed = HashSet::<&String>::from_iter(release.documents.iter().map(|it| &it.path));
    let others = release
        .files
        .iter()
        .filter(|(path, _)| !listed.contains(path));
    let files = others.map(|(path, bytes)| File {
        path: layout.path(path),
        sha256: sha256_hex(bytes),
    });
    let dangling = release.dangling.iter().map(|it| Dangling {
        path: layout.path(&it.place.path),
        line: it.place.line,
        column: it.place.column,
        value: &it.value,
        target: layout.path(&it.target),
    });
    let paths = |paths: &[String]| Vec::from_iter(paths.iter().map(|path| layout.path(path)));
    let manifest = Manifest {
        version: 1,
        commit: commit.to_string(),
        root: &layout.root,
        documents: documents.collect(),
        files: files.collect(),
        dangling: dangling.collect(),
        changes: since.map(|since| Changes {
            since: since.commit.to_string(),
            new: paths(&since.differences.new),
            changed: paths(&since.differences.changed),
            withdrawn: paths(&since.differences.withdrawn),
        }),
    };
    Ok(serde_json::to_string_pretty(&manifest)? + "\n")
}
