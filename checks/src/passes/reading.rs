//! The way to a schema for those who document it.

use corpus_finding::Finding;

use super::Checker;
use crate::families::schema::{CompileOptions, GrammarUser, SchemaReading};
use crate::model::SnapshotError;

#[doc(hidden)]
impl Checker {
    /// Whether the file at `uri` is there, and is an ODD or in RELAX NG.
    pub fn can_read_schema(&self, uri: &str) -> bool {
        self.schemas.can_read(uri)
    }

    /// Compiles the ODD or RELAX NG schema at `uri`, and lends it to `work`.
    pub fn read_schema<T>(
        &self,
        uri: &str,
        options: &CompileOptions,
        work: impl FnOnce(SchemaReading<'_>) -> T,
    ) -> Result<T, Vec<Finding>> {
        self.schemas.read(uri, options, work)
    }

    /// The files that may be documents, with their grammars. It works in the caller's pool of threads.
    pub fn grammar_users(&self) -> Result<Vec<GrammarUser>, SnapshotError> {
        self.schemas.grammar_users()
    }
}
