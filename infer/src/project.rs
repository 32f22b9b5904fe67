//! The files that rules are proposed for, and checkers to try rules on them.

use std::sync::Arc;

use corpus_checks::{Checker, Environment, RuleOptions, Rules, Snapshot};
use corpus_config::{CORPUS_FILE, ConfigError};
use corpus_xml::Limits;

/// What the caller supplies. Any `corpus.toml` among the files is ignored.
pub struct Project {
    /// The files.
    pub snapshot: Arc<dyn Snapshot>,
    /// What trial checks may use beside them.
    pub environment: Environment,
    /// Bounds on the work for one file.
    pub limits: Limits,
}

impl Project {
    /// A checker under `settings`, which is the text of a `corpus.toml`.
    pub(crate) fn checker(&self, settings: &str) -> Result<Checker, ConfigError> {
        self.checker_with_schemas(settings, Vec::new())
    }

    /// The same, with URIs that replace the documents' own schemas. It runs no Schematron.
    pub(crate) fn checker_with_schemas(
        &self,
        settings: &str,
        schemas: Vec<String>,
    ) -> Result<Checker, ConfigError> {
        let options = RuleOptions {
            config: Some((CORPUS_FILE.to_owned(), settings.as_bytes().into())),
            only: vec!["relaxng".to_owned()],
            schemas,
            limits: self.limits.clone(),
            ..RuleOptions::default()
        };
        let rules = Rules::load(&*self.snapshot, options)?;
        Ok(Checker::new(
            Arc::new(rules),
            self.snapshot.clone(),
            &self.environment,
        ))
    }

    pub(crate) fn read(&self, path: &str) -> Option<Arc<[u8]>> {
        Some(self.snapshot.read(path, self.limits.file_size).ok()?.bytes)
    }
}
