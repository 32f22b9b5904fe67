//! Released items that have a successor.

#![expect(deprecated, reason = "these are the deprecated items")]

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_xml::{Diagnostic, Document};

use crate::change::{Ancestry, Commit, Memory, Proposal, Pusher, Verdict, judge_proposal};
use crate::workflow::{History, Mark, Marked, Refusal, Workflow, record_step};
use crate::{
    Checker, ContentId, Environment, Input, Overlay, Rules, SchemaOutline, Snapshot, SnapshotError,
};

impl Checker {
    /// Parses `bytes` as the file at `path`, with its entities and inclusions.
    #[deprecated(note = "use `Checker::parse_file`")]
    pub fn parse(&self, path: &str, bytes: &[u8]) -> (Result<Document, Diagnostic>, Vec<Input>) {
        let (parsed, inputs) = self.parse_file(path, bytes);
        (parsed.map_err(Diagnostic::from), inputs)
    }

    /// Compiles the ODD at `uri`, against `source` if that is given, and gives its faults beside it.
    #[deprecated(note = "use `Checker::odd_schemas`")]
    pub fn compile_odd(
        &self,
        uri: &str,
        source: Option<&str>,
    ) -> (Option<corpus_odd::Compiled>, Vec<Finding>) {
        let (schemas, faults) = self.odd_schemas(uri, source);
        (schemas.map(Into::into), faults)
    }

    /// `bytes`, the document at `path`, with `mark` recorded and every other byte as it was.
    #[deprecated(note = "use `workflow::record_step`")]
    pub fn mark(
        &self,
        path: &str,
        bytes: &[u8],
        mark: &Mark<'_>,
        errors_elsewhere: &[Finding],
    ) -> Result<Marked, Refusal> {
        record_step(self, path, bytes, mark, errors_elsewhere)
    }
}

impl SchemaOutline {
    /// The paths of the files that it consists of, as far as they are in the corpus.
    #[deprecated(note = "use `SchemaOutline::paths`")]
    pub fn files(&self, _rules: &Rules) -> Vec<String> {
        self.paths().to_vec()
    }
}

impl Workflow {
    /// The history of a document whose schemas and other files do not matter.
    #[deprecated(note = "use `Rules::history`")]
    pub fn history(&self, document: &Document, rules: &Rules) -> History {
        rules.history(self, document)
    }
}

/// A new version of the corpus, and the accepted ones that it builds on.
#[deprecated(note = "use `Proposal`")]
pub struct Change<'a> {
    /// Checks the new version, under its own rules.
    pub checker: &'a Checker,
    /// What the checker was made with.
    pub environment: &'a Environment,
    /// The accepted versions. There is at least one, which is empty before the first push.
    pub baselines: Vec<Arc<dyn Snapshot>>,
    /// Where several baselines parted. What one has changed since then was accepted.
    pub fork: Option<Arc<dyn Snapshot>>,
    /// Whether nothing accepted lies behind the new version, so that its documents have no past.
    pub is_first: bool,
    /// The contents that a path had in the commits between the baselines and the new version.
    pub versions_between: &'a (dyn Fn(&str) -> Vec<Arc<[u8]>> + Sync),
    /// Who brings the change to a server. Without one, nobody's rights are in question.
    pub pusher: Option<Pusher<'a>>,
}

/// Judges `change`. All its baselines count as the main branch.
#[deprecated(note = "use `judge_proposal`")]
pub fn judge(change: &Change<'_>, memory: &dyn Memory) -> Result<Verdict, SnapshotError> {
    if change.baselines.is_empty() {
        return Err(SnapshotError("a change needs a baseline".to_owned()));
    }
    judge_proposal(
        &Proposal::new(change.checker, change.environment, change, change.pusher),
        memory,
    )
}

/// Stands for the baseline with this number, or after the last for the fork.
fn numbered(number: usize) -> Commit {
    Commit::Sha1(ContentId::of(&number.to_be_bytes()).0)
}

impl Ancestry for Change<'_> {
    fn baselines(&self) -> Vec<Commit> {
        (0..self.baselines.len()).map(numbered).collect()
    }

    fn is_first(&self) -> bool {
        self.is_first
    }

    fn snapshot(&self, commit: Option<Commit>) -> Result<Arc<dyn Snapshot>, SnapshotError> {
        let mut all = self.baselines.iter().chain(&self.fork).enumerate();
        let found = all.find(|(number, _)| Some(numbered(*number)) == commit);
        Ok(found.map_or_else(
            || Arc::new(Overlay::default()) as _,
            |(_, snapshot)| snapshot.clone(),
        ))
    }

    fn forks(&self, _one: Commit, _other: Commit) -> Result<Vec<Commit>, SnapshotError> {
        Ok(vec![numbered(self.baselines.len())])
    }

    fn brought_versions(&self, path: &str) -> Vec<Arc<[u8]>> {
        (self.versions_between)(path)
    }
}
