//! The way into the checks of one snapshot.

use std::sync::Arc;

use corpus_finding::{Finding, Place};
use corpus_odd::Background;
use corpus_relaxng::ElementDescription;
use corpus_xml::{Document, Resolver};

use super::{Evaluation, Prior, Progress, Selection, Standing, file_pass};
use crate::families::schema::{
    CompileOptions, CompiledSchema, SchemaCache, SchemaOutline, Schemas,
};
use crate::families::workflow::Workflow;
use crate::model::{FileResult, Input, Purpose, SchemaUse, Snapshot, SnapshotError, workers};
use crate::rules::Rules;
use crate::settings::CollectionRules;
use crate::sources::{Outside, Sources};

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

/// Checks the files of one snapshot.
pub struct Checker {
    rules: Arc<Rules>,
    pub(crate) sources: Arc<Sources>,
    pub(crate) schemas: Schemas,
    pub(super) now: i64,
    pub(super) reusable: bool,
}

impl Checker {
    /// A checker for `snapshot` under `rules`.
    pub fn new(rules: Arc<Rules>, snapshot: Arc<dyn Snapshot>, environment: &Environment) -> Self {
        Self::over(rules, snapshot, None, environment)
    }

    /// A checker for the same documents under the same rules, with the schema files of `snapshot`.
    pub fn with_schemas_from(
        &self,
        snapshot: Arc<dyn Snapshot>,
        environment: &Environment,
    ) -> Self {
        Self::over(
            self.rules.clone(),
            self.snapshot().clone(),
            Some(snapshot),
            environment,
        )
    }

    /// A checker for the documents of `older` under the rules and schemas of this one.
    pub(crate) fn for_older(&self, older: Arc<dyn Snapshot>, environment: &Environment) -> Self {
        Self::over(
            self.rules.clone(),
            older,
            Some(self.snapshot().clone()),
            environment,
        )
    }

    /// A checker like this one for other files.
    pub(crate) fn for_files(&self, snapshot: Arc<dyn Snapshot>) -> Self {
        let environment = Environment {
            outside: self.sources.outside.clone(),
            schemas: self.schemas.cache.clone(),
            now: self.now,
            reusable: self.reusable,
        };
        Self::new(self.rules.clone(), snapshot, &environment)
    }

    fn over(
        rules: Arc<Rules>,
        documents: Arc<dyn Snapshot>,
        schemas: Option<Arc<dyn Snapshot>>,
        environment: &Environment,
    ) -> Self {
        let outside = environment.outside.clone();
        let sources = Arc::new(Sources::new(
            rules.settings.clone(),
            documents,
            schemas,
            outside,
        ));
        Self {
            rules,
            schemas: Schemas::new(
                sources.clone(),
                environment.schemas.clone(),
                environment.now,
            ),
            sources,
            now: environment.now,
            reusable: environment.reusable,
        }
    }

    /// The rules in force.
    pub fn rules(&self) -> &Arc<Rules> {
        &self.rules
    }

    /// The files that it checks.
    pub fn snapshot(&self) -> &Arc<dyn Snapshot> {
        &self.sources.documents
    }

    /// The collection of the file at `path`.
    pub fn collection_of(&self, path: &str) -> Option<&CollectionRules> {
        self.sources.collection_of(path)
    }

    /// The workflow of the document at `path`.
    pub fn workflow_of(&self, path: &str) -> Option<&Workflow> {
        self.rules.workflow_in(self.collection_of(path))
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
        self.sources.with_resolver(purpose, work)
    }

    /// Parses `bytes` as the file at `path`, with its entities and inclusions. A fault names its file by URI.
    pub fn parse_file(&self, path: &str, bytes: &[u8]) -> (Result<Document, Finding>, Vec<Input>) {
        self.sources.parse(path, bytes)
    }

    /// Checks what `selection` asks for, reusing what still holds of `prior`.
    pub fn evaluate(
        &self,
        selection: &Selection,
        prior: &Prior,
        progress: Progress<'_>,
    ) -> Result<Evaluation, SnapshotError> {
        let entries = selection.entries(&**self.snapshot(), &self.rules)?;
        Evaluation::new(self, selection, &entries, prior, progress)
    }

    /// The same with a prior that `load` gives while the files are listed. It is given back.
    #[doc(hidden)]
    pub fn evaluate_loading(
        &self,
        selection: &Selection,
        load: impl FnOnce() -> Prior + Send,
        progress: Progress<'_>,
    ) -> Result<(Evaluation, Prior), SnapshotError> {
        let list = || selection.entries(&**self.snapshot(), &self.rules);
        let (entries, prior) = workers(|| rayon::join(list, load));
        let evaluation = Evaluation::new(self, selection, &entries?, &prior, progress)?;
        Ok((evaluation, prior))
    }

    /// What is wrong with `bytes` on their own as the document at `path`, which need not hold them yet.
    pub fn check_bytes(&self, path: &str, bytes: &[u8]) -> FileResult {
        file_pass::check_bytes(self, path, bytes)
    }

    /// What the file at `path` is to the corpus. No schema is loaded.
    pub fn standing(&self, path: &str) -> Result<Standing, SnapshotError> {
        Standing::of(self, path)
    }

    /// The schemas that apply to the file at `path`, each with the place that names it, and what is
    /// wrong with that choice.
    pub fn schemas_of(&self, path: &str) -> (Vec<(SchemaUse, Place)>, Vec<Finding>) {
        self.schemas.schemas_of(path)
    }

    /// Each schema that `corpus.toml` or a document names, the most used first. Nothing is validated.
    pub fn named_schemas(&self) -> Result<Vec<SchemaUse>, SnapshotError> {
        self.schemas.named_schemas()
    }

    /// Each different DTD that a DOCTYPE makes a document's grammar, with its name.
    pub fn doctype_outlines(&self) -> Result<Vec<(String, SchemaOutline)>, SnapshotError> {
        self.schemas.doctype_outlines()
    }

    /// Loads all of the schema at `uri`.
    pub fn outline_at(&self, uri: &str) -> SchemaOutline {
        self.schemas.outline_at(uri)
    }

    /// Loads the parts of a schema that `wanted` asks for.
    pub fn outline(&self, wanted: &SchemaUse) -> SchemaOutline {
        self.schemas.outline(wanted)
    }

    /// Compiles the ODD at `uri`, against `source` if that is given, and gives its faults beside it.
    pub fn odd_schemas(
        &self,
        uri: &str,
        source: Option<&str>,
    ) -> (Option<corpus_odd::Schemas>, Vec<Finding>) {
        let options = CompileOptions {
            source: source.map(str::to_owned),
            ..CompileOptions::default()
        };
        self.schemas.compile_odd(uri, &options)
    }

    /// Compiles the ODD or the RELAX NG grammar at `uri` to be written, and gives its faults beside it.
    #[doc(hidden)]
    pub fn compile_schema(
        &self,
        uri: &str,
        options: &CompileOptions,
        reader: Option<crate::families::schema::SchemaReader<'_>>,
    ) -> (Option<CompiledSchema>, Vec<Finding>) {
        self.schemas.compile(uri, options, reader)
    }

    /// What the schema of `outline` says of an element beyond its grammar, if it is an ODD.
    pub fn background(
        &self,
        outline: &SchemaOutline,
        element: &ElementDescription,
    ) -> Option<Background> {
        self.schemas.background(outline, element)
    }
}
