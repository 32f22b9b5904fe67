//! The sources that a customization draws on: published specifications, or another customization.

use std::rc::Rc;

use corpus_xml::{Document, FileReference, Node, ns};

use super::declarations::Declarations;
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
    loaded: Vec<(String, Rc<Specs<'a>>)>,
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
            .find_map(|(_, specs)| specs.get(specs.find(ident)?))
    }

    /// The specifications that the `source` attribute of `holder` names.
    pub fn load(
        &mut self,
        holder: Node<'a>,
        loader: &'a Loader<'a>,
    ) -> Result<Rc<Specs<'a>>, Stopped> {
        let uri = loader.source_uri(holder);
        if let Some((_, specs)) = self.loaded.iter().find(|(known, _)| *known == uri) {
            return Ok(specs.clone());
        }
        let problems = loader.problems;
        if self.chain.contains(&uri) {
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
        let specs = Rc::new(self.read(&uri, holder, loader)?);
        self.loaded.push((uri, specs.clone()));
        Ok(specs)
    }

    fn read(
        &mut self,
        uri: &str,
        holder: Node<'a>,
        loader: &'a Loader<'a>,
    ) -> Result<Specs<'a>, Stopped> {
        let document = loader.load(
            &FileReference::named_by(holder, "source", uri.to_owned()),
            "the source",
        )?;
        if let Some(schema_spec) = schema_specs(document).next() {
            let declarations = Declarations::of(schema_spec, loader)?;
            if is_customization(schema_spec, &declarations) {
                self.chain.push(uri.to_owned());
                let base = unify(schema_spec, declarations, std::mem::take(self), loader)?;
                *self = base.sources;
                self.chain.pop();
                return Ok(base.specs);
            }
        }
        let specs = published_specs(document, loader.problems);
        if specs.iter().next().is_none() {
            return Err(loader.problems.invalid(
                holder,
                format!("the source {uri} contains no TEI specifications"),
            ));
        }
        Ok(specs)
    }
}

/// Whether a `schemaSpec` has yet to be unified. The TEI's tools write a compiled one with a
/// `moduleSpec` in place of each `moduleRef`.
fn is_customization(schema_spec: Node, declarations: &Declarations) -> bool {
    declarations
        .references
        .iter()
        .any(|reference| tei_name(*reference) == "moduleRef")
        || child(schema_spec, "moduleSpec").is_none()
}

/// Every specification in a document such as `p5subset.xml`.
fn published_specs<'a>(document: &'a Document, problems: &Problems) -> Specs<'a> {
    problems.mark_published(document);
    let mut specs = Specs::default();
    let mut pending = vec![document.root()];
    while let Some(node) = pending.pop() {
        if Kind::of(node).is_some() {
            if Mode::of(node, problems) != Mode::Delete {
                specs.push(Spec::new(node, "", problems));
            }
        } else if node.namespace() != ns::TEI_EXAMPLES {
            let first_child = pending.len();
            pending.extend(node.child_elements());
            pending[first_child..].reverse();
        }
    }
    specs
}
