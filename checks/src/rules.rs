//! The rules of a corpus: its settings, and each family's part of them compiled.

use std::sync::Arc;

use corpus_config::{ConfigError, CorpusConfig, HouseRule, Level, Override, Pin};
use corpus_finding::{Family, digest};
use corpus_xml::{Document, Limits, Node};

use crate::families::identity::IdentityRules;
use crate::families::pointer::PointerRules;
use crate::families::rule::HouseRules;
use crate::families::workflow::{self, Workflow, WorkflowOutline};
use crate::model::{FileResult, History, Input, Snapshot};
use crate::settings::{CollectionRules, Compiler, RuleOptions, Settings, Target, Trial};

/// Everything that decides a verdict, apart from the files and schemas themselves.
pub struct Rules {
    pub(crate) settings: Arc<Settings>,
    /// One for each collection.
    pub(crate) identity: Vec<IdentityRules>,
    /// One for each collection.
    pub(crate) house_rules: Vec<HouseRules>,
    pub(crate) pointers: PointerRules,
    workflows: Vec<Workflow>,
}

impl Rules {
    /// Reads and compiles the rules that `snapshot` holds.
    pub fn load(snapshot: &dyn Snapshot, options: RuleOptions) -> Result<Self, ConfigError> {
        let settings = Settings::load(snapshot, options)?;
        let config = &settings.config;
        let compiler = Compiler::new(config, settings.limits());
        let workflows = config.workflows.iter();
        let workflows =
            workflows.map(|(name, written)| Workflow::compile(name, written, &compiler));
        let identity = config.collections.iter();
        let identity = identity.map(|collection| IdentityRules::compile(collection, &compiler));
        let house_rules = config.collections.iter();
        let house_rules = house_rules.map(|collection| HouseRules::compile(collection, &compiler));
        Ok(Self {
            workflows: workflows.collect::<Result<_, _>>()?,
            identity: identity.collect::<Result<_, _>>()?,
            house_rules: house_rules.collect::<Result<_, _>>()?,
            pointers: PointerRules::compile(&settings, &compiler)?,
            settings: Arc::new(settings),
        })
    }

    /// These rules with `trial` in force.
    pub fn with_trial(mut self, trial: Trial) -> Self {
        let settings = Arc::make_mut(&mut self.settings);
        settings.digest = digest((settings.digest, &trial));
        settings.trial = Some(trial);
        self
    }

    /// These rules as if `corpus.lock` were empty.
    pub fn without_pins(mut self) -> Self {
        let settings = Arc::make_mut(&mut self.settings);
        settings.digest = digest((settings.digest, "without pins"));
        settings.locator.pins.clear();
        self
    }

    /// Equal for rules that give the same results.
    pub fn digest(&self) -> u64 {
        self.settings.digest
    }

    /// `corpus.toml` as it was read.
    pub fn config(&self) -> &CorpusConfig {
        &self.settings.config
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        self.settings.limits()
    }

    /// Where the bytes of a URI are.
    pub fn locate(&self, uri: &str) -> Target {
        self.settings.locator.locate(uri)
    }

    /// The path of a URI, if that is a file of the corpus.
    pub(crate) fn path_of(&self, uri: &str) -> Option<String> {
        match self.locate(uri) {
            Target::Path(path) => Some(path),
            _ => None,
        }
    }

    /// The paths of those `inputs` that are files of the corpus.
    pub(crate) fn paths_of<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Input>,
    ) -> impl Iterator<Item = String> {
        inputs.into_iter().filter_map(|it| self.path_of(&it.uri))
    }

    /// What `corpus.lock` records, in no particular order.
    pub fn pins(&self) -> impl Iterator<Item = &Pin> {
        self.settings.locator.pins.values()
    }

    /// The first collection that matches `path`. `Checker::collection_of` also heeds `roots`.
    pub fn collection_of(&self, path: &str) -> Option<&CollectionRules> {
        self.settings.collection_of(path)
    }

    /// The overrides whose `files` match `path`, in the order of `corpus.toml`.
    pub fn overrides_for(&self, path: &str) -> impl Iterator<Item = &Override> {
        let positions = self.settings.overrides.covering(&[path]).into_iter();
        positions.map(|position| &self.settings.config.overrides[position])
    }

    /// The severity that breaking `rule` has in the document at `path`. A rule that is off does not run.
    pub fn level_of(&self, rule: &HouseRule, path: &str) -> Level {
        self.settings.level_of_house_rule(rule, &[path])
    }

    /// The workflow of the first collection that matches `path`, whatever `roots` that has.
    pub fn workflow_of(&self, path: &str) -> Option<&Workflow> {
        self.workflow_in(self.collection_of(path))
    }

    /// The workflow of `document`, which lies at `path`.
    pub fn workflow_of_document(&self, path: &str, document: &Document) -> Option<&Workflow> {
        self.workflow_in(self.settings.collection_of_document(path, document))
    }

    /// The workflow of a document that was checked.
    pub fn workflow_of_result(&self, result: &FileResult) -> Option<&Workflow> {
        self.workflow_in(self.settings.collection_of_result(result))
    }

    pub(crate) fn workflow_in(&self, collection: Option<&CollectionRules>) -> Option<&Workflow> {
        self.workflow_named(collection?.settings().workflow.as_deref()?)
    }

    pub(crate) fn workflow_named(&self, name: &str) -> Option<&Workflow> {
        self.workflows.iter().find(|known| known.name == name)
    }

    /// The workflows, as status shows them.
    pub fn workflow_outlines(&self) -> Vec<WorkflowOutline> {
        self.workflows.iter().map(Workflow::outline).collect()
    }

    /// The history that `workflow` reads in a document whose schemas and other files do not matter.
    pub fn history(&self, workflow: &Workflow, document: &Document) -> History {
        workflow::read(Some(workflow), document, &self.settings, None).history
    }

    /// The history of `document`, which lies at `path`, and the `change` element of each of its entries.
    pub fn history_with_elements<'a>(
        &self,
        path: &str,
        document: &'a Document,
    ) -> (History, Vec<Node<'a>>) {
        let reading = workflow::read(
            self.workflow_of_document(path, document),
            document,
            &self.settings,
            None,
        );
        (reading.history, reading.elements)
    }

    /// Whether a check reads the file at `path`, as a document or for its targets.
    pub fn is_read(&self, path: &str) -> bool {
        self.settings.may_be_document(path) || self.pointers.has_targets_in(path, &self.settings)
    }

    /// Whether a document's verdict can depend on the facts of other documents.
    pub fn spans_files(&self) -> bool {
        let has_shared_identifiers = self.identity.iter().any(IdentityRules::spans_files);
        (self.settings.runs(Family::Identity) && has_shared_identifiers)
            || !self.pointers.is_empty()
    }
}
