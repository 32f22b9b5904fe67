//! The sources that a customization draws on: published specifications, or another customization.

use std::rc::Rc;

use corpus_xml::{Document, FileReference, Node, ns};

use super::declarations::Declarations;
use super::releases::{Request, release_of};
use super::spec::{Kind, Spec, Specs};
use super::{schema_specs, unify};
use crate::loader::Loader;
use crate::markup::{Mode, child, tei_name};
use crate::problems::{Problems, Stopped};

/// Shared by all the customizations of a chain, so that each source is unified once.
#[derive(Default)]
pub struct Sources<'a> {
    /// The URIs of the customizations being unified. Each is the source of the one before it.
    chain: Vec<String>,
    /// A customization comes after its own sources.
    loaded: Vec<Source<'a>>,
}

struct Source<'a> {
    uri: String,
    specs: Rc<Specs<'a>>,
    /// The `constraintDecl`s, and the `constraintSpec`s that belong to no specification.
    constraints: Vec<Node<'a>>,
    /// The release of P5 that it says it is.
    release: Option<String>,
}

impl<'a> Sources<'a> {
    pub fn new(customization_uri: &str) -> Self {
        Sources {
            chain: vec![customization_uri.to_owned()],
            loaded: Vec::new(),
        }
    }

    /// A specification in any source read so far, whether or not the schema takes it.
    pub fn find(&self, ident: &str) -> Option<&Spec<'a>> {
        self.loaded
            .iter()
            .rev()
            .find_map(|source| source.specs.get(source.specs.find(ident)?))
    }

    /// What the sources say about constraints outside their specifications, the nearest first.
    pub fn constraints(&self) -> impl Iterator<Item = Node<'a>> {
        let sources = self.loaded.iter().rev();
        sources.flat_map(|source| source.constraints.iter().copied())
    }

    pub fn releases(&self) -> Vec<String> {
        let sources = self.loaded.iter();
        let mut releases: Vec<String> = sources.filter_map(|it| it.release.clone()).collect();
        releases.sort();
        releases.dedup();
        releases
    }

    /// The specifications that the `source` attribute of `holder` names.
    pub fn load(
        &mut self,
        holder: Node<'a>,
        loader: &'a Loader<'a>,
    ) -> Result<Rc<Specs<'a>>, Stopped> {
        let request = Request::of(holder, loader);
        let (uri, problems) = (&request.uri, loader.problems);
        if let Some(source) = self.loaded.iter().find(|source| source.uri == *uri) {
            request.check(source.release.as_deref(), problems);
            return Ok(source.specs.clone());
        }
        if self.chain.contains(uri) {
            return Err(problems.invalid(
                holder,
                format!(
                    "the sources form a loop: {} -> {uri}",
                    self.chain.join(" -> ")
                ),
            ));
        }
        if self.chain.len() >= loader.limits.schema_depth {
            return Err(problems.too_deep(holder, "sources", loader.limits.schema_depth));
        }
        let source = self.read(uri, holder, loader)?;
        request.check(source.release.as_deref(), problems);
        let specs = source.specs.clone();
        self.loaded.push(source);
        Ok(specs)
    }

    fn read(
        &mut self,
        uri: &str,
        holder: Node<'a>,
        loader: &'a Loader<'a>,
    ) -> Result<Source<'a>, Stopped> {
        let document = loader.load(
            &FileReference::named_by(holder, "source", uri.to_owned()),
            "the source",
        )?;
        let source = |specs, constraints| Source {
            uri: uri.to_owned(),
            specs: Rc::new(specs),
            constraints,
            release: release_of(document),
        };
        if let Some(schema_spec) = schema_specs(document).next() {
            let declarations = Declarations::of(schema_spec, loader)?;
            if !is_compiled(schema_spec, &declarations) {
                self.chain.push(uri.to_owned());
                let base = unify(schema_spec, declarations, std::mem::take(self), loader)?;
                *self = base.sources;
                self.chain.pop();
                return Ok(source(base.specs, base.constraints));
            }
        }
        let (specs, constraints) = published_specs(document, loader.problems);
        if specs.iter().next().is_none() {
            return Err(loader.problems.invalid(
                holder,
                format!("the source {uri} contains no TEI specifications"),
            ));
        }
        Ok(source(specs, constraints))
    }
}

/// Whether a `schemaSpec` is unified already. The TEI's tools write a compiled one with a
/// `moduleSpec` in place of each `moduleRef`.
pub fn is_compiled(schema_spec: Node, declarations: &Declarations) -> bool {
    let mut references = declarations.references.iter();
    references.all(|reference| tei_name(*reference) != "moduleRef")
        && child(schema_spec, "moduleSpec").is_some()
}

/// Every specification in a document such as `p5subset.xml`, and the constraints outside them.
fn published_specs<'a>(document: &'a Document, problems: &Problems) -> (Specs<'a>, Vec<Node<'a>>) {
    problems.mark_published(document);
    let mut specs = Specs::default();
    let mut constraints = Vec::new();
    let mut pending = vec![document.root()];
    while let Some(node) = pending.pop() {
        if Kind::of(node).is_some() {
            if Mode::of(node, problems) != Mode::Delete {
                specs.push(Spec::new(node, "", problems));
            }
        } else if matches!(tei_name(node), "constraintDecl" | "constraintSpec") {
            constraints.push(node);
        } else if node.namespace() != ns::TEI_EXAMPLES {
            let first_child = pending.len();
            pending.extend(node.child_elements());
            pending[first_child..].reverse();
        }
    }
    (specs, constraints)
}
