//! The files that rules are proposed for, and checkers to try rules on them.

use std::sync::Arc;

use corpus_checks::{Checker, Environment, RuleOptions, Rules, Snapshot};
use corpus_config::{CORPUS_FILE, ConfigError};
use corpus_finding::Family;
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
        self.checker_with(settings, RuleOptions::default())
    }

    /// The same, but it only validates against the grammar with this URI.
    pub(crate) fn validator(
        &self,
        settings: &str,
        grammar: String,
    ) -> Result<Checker, ConfigError> {
        let grammars = Family::ALL.iter().filter(|family| family.is_grammar());
        let options = RuleOptions {
            only: grammars.map(|family| family.name().to_owned()).collect(),
            schemas: vec![grammar],
            ..RuleOptions::default()
        };
        self.checker_with(settings, options)
    }

    fn checker_with(&self, settings: &str, options: RuleOptions) -> Result<Checker, ConfigError> {
        let options = RuleOptions {
            config: Some((CORPUS_FILE.to_owned(), settings.as_bytes().into())),
            limits: self.limits.clone(),
            ..options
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
