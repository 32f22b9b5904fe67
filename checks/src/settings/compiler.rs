//! The XPaths, regular expressions and file patterns of `corpus.toml`.

use corpus_config::{ConfigError, CorpusConfig, Setting};
use corpus_xml::{Limits, ns};
use corpus_xpath::{Error, Expression, StaticContext};
use regex::Regex;

use super::Globs;

/// Compiles the expressions of `corpus.toml`, with errors at their lines.
pub(crate) struct Compiler<'a> {
    config: &'a CorpusConfig,
    context: StaticContext,
}

impl<'a> Compiler<'a> {
    pub fn new(config: &'a CorpusConfig, limits: &Limits) -> Self {
        let mut context = StaticContext::default()
            .with_limits(limits)
            .with_namespace("tei", ns::TEI);
        for (prefix, namespace) in &config.namespaces {
            context = context.with_namespace(prefix, namespace);
        }
        Self { config, context }
    }

    pub fn error(&self, setting: &Setting, message: String) -> ConfigError {
        self.config.text.error(setting, message)
    }

    /// Compiles `source`, which is all or part of `setting`.
    pub fn xpath(&self, setting: &Setting, source: &str) -> Result<Expression, ConfigError> {
        Expression::compile(source, &self.context)
            .map_err(|error| self.xpath_error(setting, source, &error))
    }

    /// The mistake of `source`, which is all or part of `setting`.
    pub fn xpath_error(&self, setting: &Setting, source: &str, error: &Error) -> ConfigError {
        let mut message = format!("the XPath `{source:.200}` has a mistake: {error}");
        if let Some(suggestion) = error.suggestion(source) {
            message += &format!("; {suggestion}");
        }
        self.error(setting, message)
    }

    /// The context of an XPath that may read other files, by paths from the corpus root. Element names
    /// without a prefix are in `namespace`, unless `[namespaces]` binds the empty prefix.
    pub fn reading_context(&self, namespace: &str) -> StaticContext {
        let context = self.context.clone().with_base_uri("file:///");
        if namespace.is_empty() || context.namespace("").is_some() {
            return context;
        }
        context.with_namespace("", namespace)
    }

    pub fn regex(&self, setting: &Setting) -> Result<Regex, ConfigError> {
        Regex::new(setting).map_err(|error| {
            let explanation = error.to_string();
            let cause = explanation
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            self.error(
                setting,
                format!("`{setting}` is not a valid regular expression: {cause}"),
            )
        })
    }

    pub fn globs(&self, patterns: &[Setting]) -> Result<Globs, ConfigError> {
        Globs::compile(patterns, &self.config.text)
    }
}
