//! Finds all that must change together with one name, because `equals` ties it.
//!
//! Forwards, the rules say what each identifier should be. Backwards, a template is matched against
//! the new value. What an XPath in it reads is guessed, and each guess is tried on the edited text.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use corpus_finding::Edit;
use corpus_xml::{Document, Node, NodeId, ParseOptions, ResolveError, Resolver, uri};

use crate::families::identity::IdentityRules;
use crate::families::identity::ties::Identifier;
use crate::families::pointer::links::trimmed_range;
use crate::families::pointer::site::Site;
use crate::model::{Purpose, comparable, label, quoted};
use crate::policies::editing::references::host::Host;

/// How many identifiers may lie between two that are tied.
const LONGEST_CHAIN: usize = 4;
const MOST_GUESSES: usize = 24;

/// The path and the identifiers that a document will have.
#[derive(Clone)]
pub(super) struct Outcome {
    pub path: String,
    /// The new values, by the numbers of their nodes.
    pub values: BTreeMap<usize, String>,
}

pub(super) struct Ties<'a> {
    host: &'a Host<'a>,
    document: &'a Document,
    identifiers: Vec<Identifier<'a>>,
}

/// The edit that gives `node` the value `new`.
pub(super) fn value_edit(node: Node<'_>, new: &str) -> Option<Edit> {
    Site::Value(node, trimmed_range(&node.string_value())).edit(new)
}

fn tied_nodes(identifiers: &[Identifier<'_>]) -> HashSet<usize> {
    let tied = identifiers.iter().filter(|it| it.is_tied());
    tied.map(|it| it.selected.node.id().index()).collect()
}

/// Reads files with some edits made.
struct Edited<'a> {
    files: &'a dyn Resolver,
    edits: &'a [Edit],
}

impl Edited<'_> {
    fn apply(&self, uri: &str, bytes: Arc<[u8]>) -> Arc<[u8]> {
        let edits = self.edits.iter().filter(|edit| edit.path == uri);
        corpus_edit::apply(&bytes, edits).map_or(bytes, Into::into)
    }
}

impl Resolver for Edited<'_> {
    fn read(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError> {
        Ok(self.apply(uri, self.files.read(uri)?))
    }

    fn by_public_id(&self, public_id: &str) -> Option<String> {
        self.files.by_public_id(public_id)
    }
}

impl<'a> Ties<'a> {
    pub fn new(host: &'a Host<'a>, document: &'a Document) -> Self {
        let mut ties = Self {
            host,
            document,
            identifiers: Vec::new(),
        };
        ties.identifiers = ties.identifiers_of(&host.path, document);
        ties
    }

    fn rules_at(&self, path: &str) -> Option<&'a IdentityRules> {
        let rules = self.host.checker.rules();
        let collection = rules
            .settings
            .collection_of_document(path, self.host.document.as_ref()?)?;
        Some(&rules.identity[collection.index])
    }

    fn identifiers_of<'d>(&self, path: &str, document: &'d Document) -> Vec<Identifier<'d>> {
        let (rules, limits) = (self.rules_at(path), self.host.checker.rules().limits());
        rules.map_or_else(Vec::new, |it| it.identifiers(path, document, limits))
    }

    fn node(&self, number: usize) -> Node<'a> {
        self.document.node(NodeId::from_index(number))
    }

    fn tie_of(&self, number: usize) -> Option<&Identifier<'a>> {
        let mut all = self.identifiers.iter();
        all.find(|it| it.selected.node.id().index() == number && it.is_tied())
    }

    /// What follows if the document moves to `path`.
    pub fn of_path(&self, path: &str) -> Outcome {
        let outcome = Outcome {
            path: path.to_owned(),
            values: BTreeMap::new(),
        };
        self.settled(outcome.clone()).unwrap_or(outcome)
    }

    /// What follows if `node` gets the value `new`, or why it cannot.
    pub fn of_value(&self, node: Node<'_>, new: &str) -> Result<Outcome, String> {
        let start = Outcome {
            path: self.host.path.clone(),
            values: BTreeMap::new(),
        };
        let mut guesses = Vec::new();
        self.trace(start, node.id().index(), new, &mut guesses);
        let found = guesses.into_iter().find_map(|guess| self.settled(guess));
        found.ok_or_else(|| {
            format!(
                "`equals` in corpus.toml does not allow {} as {} of {}; give a name of the same form as {}",
                quoted(new),
                label(node),
                self.host.path,
                quoted(&comparable(&node.string_value())),
            )
        })
    }

    /// Adds the ways in which the node with this `number` can get the value `new`.
    fn trace(&self, mut outcome: Outcome, number: usize, new: &str, guesses: &mut Vec<Outcome>) {
        if guesses.len() >= MOST_GUESSES || outcome.values.len() > LONGEST_CHAIN {
            return;
        }
        outcome.values.insert(number, new.to_owned());
        let Some((tie, rules)) = self.tie_of(number).zip(self.rules_at(&self.host.path)) else {
            return guesses.push(outcome);
        };
        let limits = self.host.checker.rules().limits();
        for origin in rules.origins(&self.host.path, tie, new, limits) {
            let mut outcome = outcome.clone();
            if origin.path != comparable(&self.host.path) {
                outcome.path = origin.path;
            }
            guesses.push(outcome.clone());
            let Some((old, new)) = origin.computed else {
                continue;
            };
            let around = tie.selected.node.ancestors().flat_map(Node::attributes);
            let others = self.identifiers.iter().map(|it| it.selected.node);
            for source in around.chain(others) {
                let (number, value) = (source.id().index(), comparable(&source.string_value()));
                if let Some((before, after)) = value.rsplit_once(&old)
                    && !outcome.values.contains_key(&number)
                {
                    let value = format!("{before}{new}{after}");
                    self.trace(outcome.clone(), number, &value, guesses);
                }
            }
        }
    }

    /// `outcome` with the identifiers that follow from it. `None` if they contradict it.
    fn settled(&self, mut outcome: Outcome) -> Option<Outcome> {
        let given = Vec::from_iter(outcome.values.keys().copied());
        let tied = tied_nodes(&self.identifiers);
        if tied.is_empty() {
            return Some(outcome);
        }
        // A tie cannot hold outside the collections.
        self.rules_at(&outcome.path)?;
        for _ in 0..=LONGEST_CHAIN {
            // What cannot be edited or parsed is reported later.
            let Some(edited) = self.edited(&outcome) else {
                return Some(outcome);
            };
            let now = self.identifiers_of(&outcome.path, &edited);
            let (tied_now, mut is_settled) = (tied_nodes(&now), true);
            for identifier in now.into_iter().filter(|it| !it.is_tied()) {
                let number = identifier.selected.node.id().index();
                if let Some(expected) = identifier.expected
                    && tied.contains(&number)
                    && !given.contains(&number)
                {
                    is_settled &= outcome.values.insert(number, expected.clone()) == Some(expected);
                }
            }
            if is_settled {
                let holds = |number| tied_now.contains(number) || !tied.contains(number);
                return given.iter().all(holds).then_some(outcome);
            }
        }
        None
    }

    /// The document with the values of `outcome`. It stays at its old path, from where its includes are found.
    fn edited(&self, outcome: &Outcome) -> Option<Document> {
        let values = outcome.values.iter();
        let edits = values.map(|(number, value)| value_edit(self.node(*number), value));
        let edits: Vec<Edit> = edits.collect::<Option<_>>()?;
        let (checker, uri) = (self.host.checker, uri::from_path(&self.host.path));
        let (parsed, _) = checker.with_resolver(Purpose::Part, |files| {
            let resolver = &Edited {
                files,
                edits: &edits,
            };
            let options = ParseOptions {
                resolver,
                limits: checker.rules().limits(),
                xinclude: checker.rules().config().xinclude.unwrap_or(true),
            };
            let bytes = resolver.apply(&uri, self.host.bytes.clone());
            Document::parse(&bytes, &uri, &options).ok()
        });
        parsed.filter(|it| it.node_count() == self.document.node_count())
    }
}
