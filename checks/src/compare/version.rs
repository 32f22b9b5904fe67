//! One side of a comparison.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::SourceText;

use super::files::Files;
use crate::model::{FileResult, Key, underline_token};
use crate::passes::{Checker, Evaluation};

/// Findings about names concern folders too, so they are compared all together, under this path.
pub(crate) const NAMES: &str = "";

/// What was found in the files that are compared.
#[derive(Default)]
pub(crate) struct Version {
    pub results: BTreeMap<String, Arc<FileResult>>,
    /// All that counts against each file, in output order. A file without findings is left out.
    pub findings: BTreeMap<String, Vec<Finding>>,
    /// The faults of schemas and shared fragments in the whole of this version.
    pub(super) shared_causes: HashSet<u64>,
    /// The identifiers that it defines.
    pub(super) identifiers: HashSet<Key>,
    /// Without them, a document is only ever compared with the one at its own path.
    pub(super) files: Option<Files>,
}

impl Version {
    /// The documents of an evaluation.
    pub fn of_evaluation(evaluation: &Evaluation) -> Self {
        let mut version = Self::default();
        for result in evaluation
            .documents()
            .filter_map(|document| evaluation.result(&document.path))
        {
            version.add_from(evaluation, result);
        }
        version
    }

    /// The file at `path` alone, if the evaluation has it.
    pub fn of_one_in(evaluation: &Evaluation, path: &str) -> Option<Self> {
        let mut version = Self::default();
        version.add_from(evaluation, evaluation.result(path)?);
        Some(version)
    }

    fn add_from(&mut self, evaluation: &Evaluation, result: &Arc<FileResult>) {
        self.add(result, evaluation.findings_of(result).cloned().collect());
        self.results.insert(result.path.clone(), result.clone());
    }

    /// Lets a comparison read the files of `checker`, which made the results.
    pub fn with_files_of(mut self, checker: &Checker) -> Self {
        self.files = Some(Files::of(checker));
        self
    }

    /// One document. `elsewhere` are those of its findings that only the corpus pass gives.
    pub fn of_document(result: Arc<FileResult>, elsewhere: &[Finding]) -> Self {
        let mut version = Self::default();
        version.add(&result, [&result.findings, elsewhere].concat());
        version.results.insert(result.path.clone(), result);
        version
    }

    /// Some documents, each with its findings from the corpus pass. `reader` has their files.
    pub fn of_documents(
        documents: Vec<(Arc<FileResult>, Vec<Finding>)>,
        reader: &crate::passes::Checker,
    ) -> Self {
        let mut version = Self {
            files: Some(Files::of(reader)),
            ..Self::default()
        };
        for (result, elsewhere) in documents {
            version.add(&result, [&result.findings[..], &elsewhere].concat());
            version.results.insert(result.path.clone(), result);
        }
        version
    }

    /// Takes in the identifiers of `file`, and all that counts against it.
    pub(super) fn add(&mut self, file: &FileResult, findings: Vec<Finding>) {
        let identifiers = file.facts.identifiers();
        self.identifiers.extend(identifiers.map(|fact| fact.key()));
        self.set_findings(&file.path, findings);
    }

    pub(super) fn set_findings(&mut self, path: &str, mut findings: Vec<Finding>) {
        if !findings.is_empty() {
            Finding::sort(&mut findings);
            self.findings.insert(path.to_owned(), findings);
        }
    }

    pub fn documents(&self) -> impl Iterator<Item = &FileResult> {
        let results = self.results.values().map(|result| &**result);
        results.filter(|result| result.document.is_some())
    }

    pub fn result(&self, path: &str) -> Option<&FileResult> {
        self.results.get(path).map(|result| &**result)
    }

    pub fn findings_of(&self, path: &str) -> &[Finding] {
        self.findings.get(path).map_or(&[], Vec::as_slice)
    }

    /// Each finding with the path of its document.
    pub fn owned_findings(&self) -> impl Iterator<Item = (&str, &Finding)> {
        let by_path = self.findings.iter();
        by_path.flat_map(|(path, findings)| {
            findings.iter().map(move |finding| (path.as_str(), finding))
        })
    }

    pub(super) fn text(&self, path: &str) -> Option<Arc<SourceText>> {
        self.files.as_ref()?.text(path)
    }

    /// What `measure` makes of the text at `path`, or an empty result if there is no text.
    pub(super) fn measured<T: Default>(&self, path: &str, measure: impl Fn(&str) -> T) -> T {
        let source = self.text(path);
        source.map_or_else(T::default, |source| measure(&source.text))
    }

    pub(super) fn bytes(&self, path: &str) -> Option<Arc<[u8]>> {
        self.files.as_ref()?.bytes(path)
    }

    /// `finding` with the token at its place as its range, unless it has one.
    pub fn underlined(&self, mut finding: Finding) -> Finding {
        underline_token(&mut finding, |path| self.text(path));
        finding
    }
}
