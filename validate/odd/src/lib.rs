//! Compiles a TEI ODD customization to RELAX NG and Schematron.
//!
//! `unify` merges the customization with the specifications of its source. `classes` and
//! `inheritance` work out what each class holds and which attributes each element has.
//! `grammar` and `rules` then write the two schemas.

mod background;
mod budget;
mod classes;
mod compat;
mod documentation;
mod examples;
mod grammar;
mod inheritance;
mod loader;
mod markup;
mod problems;
mod rules;
mod text;
mod tree;
mod unify;

use corpus_finding::Finding;
use corpus_xml::{Document, Limits, Resolver};

pub use background::Background;
#[expect(deprecated, reason = "released names")]
pub use compat::{Compiled, compile};
pub use examples::{Example, Validity, examples};

use classes::Classes;
use inheritance::Inheritance;
use loader::{Documents, Loader};
use problems::{Problems, Stopped};
use unify::Customization;

/// Where the compiler gets its input.
pub struct Options<'a> {
    /// The URI that stands for a source that is absent, `tei:…`, or on the TEI's web site.
    pub source: Option<&'a str>,
    /// Reads the ODD, its sources and its external modules.
    pub resolver: &'a dyn Resolver,
    /// Bounds on what is read and on how deeply it nests.
    pub limits: &'a Limits,
}

/// The schemas made from an ODD. Their nodes carry the locations of what they were made from.
#[non_exhaustive]
pub struct Schemas {
    /// RELAX NG in XML syntax, with `a:documentation` and without Schematron.
    pub grammar: Document,
    /// ISO Schematron.
    pub rules: Document,
    /// Mistakes in the ODD that the TEI's own tools tolerate (`schema/odd`).
    pub warnings: Vec<Finding>,
}

impl Schemas {
    /// The grammar as a file that stands alone, with the rules embedded, for editors.
    pub fn rng_text(&self) -> String {
        text::grammar_with_rules(&self.grammar, &self.rules)
    }

    /// The rules as a Schematron file.
    pub fn sch_text(&self) -> String {
        text::rules(&self.rules)
    }
}

/// Compiles the ODD at `uri`. On failure the list holds the errors alone.
pub fn compile_schemas(uri: &str, options: &Options) -> Result<Schemas, Vec<Finding>> {
    let documents = Documents::default();
    let problems = Problems::default();
    let loader = Loader::new(&documents, options, &problems);
    let schemas = make_schemas(uri, &loader);
    let (errors, warnings) = problems.finish();
    match schemas {
        Ok((grammar, rules)) if errors.is_empty() => Ok(Schemas {
            grammar,
            rules,
            warnings,
        }),
        _ => Err(errors),
    }
}

/// What the ODD at `uri` says of an element beyond its grammar. `None` if it has no such element or does not load.
pub fn background(
    uri: &str,
    namespace: &str,
    local: &str,
    options: &Options,
) -> Option<Background> {
    let documents = Documents::default();
    let problems = Problems::default();
    let loader = Loader::new(&documents, options, &problems);
    background::of_element(&Model::new(uri, &loader).ok()?, namespace, local)
}

/// Whether the document holds a schema specification, other than in an example.
pub fn is_odd(document: &Document) -> bool {
    unify::schema_specs(document).next().is_some()
}

/// All that the two schemas are written from.
struct Model<'a> {
    loader: &'a Loader<'a>,
    customization: Customization<'a>,
    classes: Classes,
    inheritance: Inheritance<'a>,
}

impl<'a> Model<'a> {
    fn new(uri: &str, loader: &'a Loader<'a>) -> Result<Self, Stopped> {
        let customization = unify::customization(uri, loader)?;
        let classes = Classes::new(&customization, loader)?;
        let inheritance = Inheritance::new(&customization, &classes, loader)?;
        Ok(Model {
            loader,
            customization,
            classes,
            inheritance,
        })
    }
}

fn make_schemas<'a>(uri: &str, loader: &'a Loader<'a>) -> Result<(Document, Document), Stopped> {
    let model = Model::new(uri, loader)?;
    let origin = model.customization.schema_spec;
    let grammar = grammar::write(&model)?.into_document(uri, origin);
    let rules = rules::write(&model)?.into_document(uri, origin);
    Ok((grammar, rules))
}
