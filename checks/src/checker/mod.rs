//! The per-file pass: which files are read, and when an earlier result will do.

mod document;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use corpus_xml::{Diagnostic, Document, ParseOptions, Resolver, uri};

pub use self::document::DOCUMENT_ROOTS;
use crate::facts::{Fact, Role, Space};
use crate::file_result::{DocumentResult, FileResult};
use crate::finding::{Finding, Place, Severity};
use crate::identity::comparable;
use crate::pointer;
use crate::rules::Rules;
use crate::schema::{SchemaCache, Schemas};
use crate::snapshot::{FileEntry, FileKind, ReadError, Snapshot, has_extension};
use crate::sources::{Input, Outside, Purpose, Recorder, Sources};

/// What checks need beside the rules and the files.
#[derive(Clone)]
pub struct Environment {
    /// What may be read beyond the snapshot.
    pub outside: Arc<dyn Outside>,
    /// Compiled schemas to reuse.
    pub schemas: Arc<SchemaCache>,
    /// The Unix time.
    pub now: i64,
    /// Whether results may be used again, which costs a hash of each working file.
    pub reusable: bool,
}

/// How much is wanted of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only what other files' checks need.
    Facts,
    /// All checks, if it is a document.
    Full,
    /// All checks, whatever it is.
    AsDocument,
}

/// Checks the files of one snapshot.
pub struct Checker {
    pub(crate) sources: Arc<Sources>,
    pub(crate) schemas: Schemas,
    now: i64,
    reusable: bool,
}

impl Checker {
    /// A checker for `snapshot` under `rules`.
    pub fn new(rules: Arc<Rules>, snapshot: Arc<dyn Snapshot>, environment: &Environment) -> Self {
        Self::over(
            Sources::new(rules, snapshot, None, environment.outside.clone()),
            environment,
        )
    }

    /// A checker for the documents of `older` under the rules and schemas of this one.
    pub(crate) fn for_older(&self, older: Arc<dyn Snapshot>, environment: &Environment) -> Self {
        let newer = Some(self.snapshot().clone());
        Self::over(
            Sources::new(
                self.rules().clone(),
                older,
                newer,
                environment.outside.clone(),
            ),
            environment,
        )
    }

    fn over(sources: Sources, environment: &Environment) -> Self {
        let sources = Arc::new(sources);
        let schemas = Schemas::new(
            sources.clone(),
            environment.schemas.clone(),
            environment.now,
        );
        Self {
            sources,
            schemas,
            now: environment.now,
            reusable: environment.reusable,
        }
    }

    /// The rules in force.
    pub fn rules(&self) -> &Arc<Rules> {
        &self.sources.rules
    }

    /// The files that it checks.
    pub fn snapshot(&self) -> &Arc<dyn Snapshot> {
        &self.sources.documents
    }

    /// Whether something that a result has read would read the same here.
    pub fn is_current(&self, input: &Input) -> bool {
        self.sources.is_current(input)
    }

    /// Runs `work` with a resolver that reads as checks do, and gives what was read beside its outcome.
    pub fn with_resolver<T>(
        &self,
        purpose: Purpose,
        work: impl FnOnce(&dyn Resolver) -> T,
    ) -> (T, Vec<Input>) {
        let recorder = Recorder::new(&self.sources, purpose);
        (work(&recorder), recorder.into_inputs())
    }

    /// Parses `bytes` as the file at `path`, with its entities and inclusions.
    pub fn parse(&self, path: &str, bytes: &[u8]) -> (Result<Document, Diagnostic>, Vec<Input>) {
        let rules = self.rules();
        let xinclude = rules.config.xinclude.unwrap_or(true);
        self.with_resolver(Purpose::Part, |resolver| {
            corpus_xml::parse(
                bytes,
                &uri::from_path(path),
                &ParseOptions {
                    resolver,
                    limits: rules.limits(),
                    xinclude,
                },
            )
        })
    }

    /// What is wrong with `bytes` on their own as the document at `path`, which need not hold them yet.
    pub fn check_bytes(&self, path: &str, bytes: &[u8]) -> FileResult {
        let mut result = FileResult {
            path: path.to_owned(),
            ..FileResult::default()
        };
        self.examine(bytes, Depth::AsDocument, &mut result);
        self.finish(result)
    }

    /// The result for a path: `prior` if that still holds, else a new one.
    pub(crate) fn result(
        &self,
        entry: &FileEntry,
        depth: Depth,
        prior: Option<&Arc<FileResult>>,
    ) -> Arc<FileResult> {
        if let Some(prior) = prior.filter(|prior| self.still_holds(prior, entry, depth)) {
            return prior.clone();
        }
        Arc::new(catch_unwind(AssertUnwindSafe(|| self.check(entry, depth))).unwrap_or_else(|_| {
            let message = "corpus failed while checking this file, so it was not checked; please report this with the file";
            let finding = Finding::error("file/internal-error", Place::start_of(&entry.path), message);
            let document = Some(DocumentResult::default());
            FileResult { path: entry.path.clone(), findings: vec![finding], document, ..FileResult::default() }
        }))
    }

    fn still_holds(&self, prior: &FileResult, entry: &FileEntry, depth: Depth) -> bool {
        let is_deep_enough = match depth {
            Depth::Facts => true,
            Depth::Full => !prior.facts_only,
            Depth::AsDocument => !prior.facts_only && prior.document.is_some(),
        };
        let follows_link = || {
            prior
                .inputs
                .iter()
                .any(|input| *input.uri == uri::from_path(&entry.path))
        };
        is_deep_enough
            && (entry.kind == FileKind::File || follows_link())
            && prior.expires.is_none_or(|moment| self.now < moment)
            && prior
                .id
                .is_some_and(|id| self.snapshot().id(&entry.path) == Some(id))
            && prior
                .inputs
                .iter()
                .all(|input| self.sources.is_current(input))
    }

    fn check(&self, entry: &FileEntry, depth: Depth) -> FileResult {
        let (rules, path) = (self.rules(), entry.path.as_str());
        let mut result = FileResult {
            path: path.to_owned(),
            ..FileResult::default()
        };
        if rules.resolves_uris() {
            result
                .facts
                .push(Fact::of_file(Role::Target, Space::FILES, &comparable(path)));
        }
        let may_be_document = depth == Depth::AsDocument || self.may_be_document(path);
        if entry.kind == FileKind::Submodule {
            if self.may_be_document(&format!("{path}/any.xml")) {
                let message = "this is a submodule, so its files were not checked; run corpus in its own repository";
                result.findings.push(Finding::warning(
                    "file/submodule",
                    Place::start_of(path),
                    message,
                ));
            }
        } else if entry.kind == FileKind::Link && !may_be_document && self.hides_documents(path) {
            let message = "this is a symbolic link in place of a folder of documents, and it is not followed; name the real folder in `files`";
            result.findings.push(Finding::warning(
                "file/symlink",
                Place::start_of(path),
                message,
            ));
        } else if may_be_document || pointer::holds_targets(path, rules) {
            if entry.kind == FileKind::Link {
                // The link's target is another path, whose change must reach this result.
                result
                    .inputs
                    .push(self.sources.input(Purpose::Part, &uri::from_path(path)));
            }
            match self.snapshot().read(path, rules.limits().file_size) {
                Ok(content) => {
                    result.id = self.reusable.then(|| content.id());
                    self.examine(&content.bytes, depth, &mut result);
                }
                Err(error) => {
                    pointer::collect_targets(None, rules, &mut result);
                    if may_be_document {
                        result.findings.push(unreadable(entry, &error));
                        result.document = Some(self.blank_document(path));
                    }
                }
            }
        }
        self.finish(result)
    }

    pub(crate) fn may_be_document(&self, path: &str) -> bool {
        let rules = self.rules();
        if rules.collections.is_empty() {
            has_extension(path, "xml")
        } else {
            rules.collection_of(path).is_some()
        }
    }

    /// Whether a link leads to no file, and a collection would have looked for documents below it.
    fn hides_documents(&self, link: &str) -> bool {
        self.rules()
            .collection_of(&format!("{link}/any.xml"))
            .is_some()
            && self.snapshot().id(link).is_none()
    }

    /// Gives each finding the severity that the rules want.
    fn finish(&self, mut result: FileResult) -> FileResult {
        let rules = self.rules();
        let history = result.document.as_ref().map(|document| &document.history);
        let is_lenient = rules
            .workflow_of(&result.path)
            .zip(history)
            .is_some_and(|(workflow, history)| workflow.is_lenient(history));
        let weighed = std::mem::take(&mut result.findings)
            .into_iter()
            .filter_map(|finding| rules.weigh(finding));
        for mut finding in weighed {
            if is_lenient
                && finding.is_error()
                && !finding.code().stops_check()
                && matches!(finding.family(), "relaxng" | "schematron")
            {
                finding.severity = Severity::Warning;
            }
            result.findings.push(finding.in_document(&result.path));
        }
        result.inputs.sort();
        result.inputs.dedup();
        result.facts.shrink_to_fit();
        result
    }
}

fn unreadable(entry: &FileEntry, error: &ReadError) -> Finding {
    let (code, message) = match (entry.kind, error) {
        (_, ReadError::TooLarge(_)) => ("xml/limit", format!("this file was not checked: {error}")),
        (FileKind::Link, ReadError::NotFound) => (
            "file/symlink",
            "this is a symbolic link to a file that does not exist".to_owned(),
        ),
        (FileKind::Link, ReadError::Outside) => (
            "file/symlink",
            "this is a symbolic link that leaves the repository; put the file itself here"
                .to_owned(),
        ),
        _ => (
            "file/unreadable",
            format!("this file cannot be read: {error}"),
        ),
    };
    Finding::error(code, Place::start_of(&entry.path), message)
}
