//! Compiles a TEI ODD customization to RELAX NG and Schematron.
//!
//! `unify` merges the customization with the specifications of its source. `classes` and
//! `inheritance` work out what each class holds and which attributes each element has.
//! `grammar` and `rules` then write the two schemas, and `written` makes sure that the grammar loads.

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
mod pointers;
mod problems;
mod rules;
mod specifications;
mod tree;
mod unify;
mod written;

use corpus_convert::{Format, GENERATED_MARK};
use corpus_finding::Finding;
use corpus_xml::{Document, Limits, Resolver};

pub use background::Background;
#[expect(deprecated, reason = "released names")]
pub use compat::{Compiled, compile};
pub use documentation::Wording;
pub use examples::{Example, Validity, example_text, examples, without_margin};
pub use grammar::ident_in;
pub use specifications::{AttributeSpecification, Specification, Specifications};
pub use unify::{Kind, Openness, release_of, schema_specs};
pub use written::faults::Provenance;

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

/// What to do where the versions of the TEI Stylesheets differ.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Dialect {
    /// Whether a `valList` without `mode` takes effect in an `attDef` that is changed.
    pub applies_modeless_value_lists: bool,
}

/// What is wanted of an ODD, in place of what it gives first.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Wanted<'a> {
    /// The `ident` of the `schemaSpec` to use.
    pub ident: Option<&'a str>,
    /// The language of the descriptions.
    pub language: Option<&'a str>,
}

/// The schemas made from an ODD. Their nodes carry the locations of what they were made from.
#[non_exhaustive]
pub struct Schemas {
    /// RELAX NG in XML syntax, with `a:documentation` and without Schematron.
    pub grammar: Document,
    /// ISO Schematron.
    pub rules: Document,
    /// Mistakes that the TEI's own tools tolerate, and where they give other results (`schema/odd`).
    pub warnings: Vec<Finding>,
    /// What loads the grammar so that its faults are at their causes in the ODD.
    pub provenance: Provenance,
}

impl Schemas {
    /// The grammar as a file that stands alone, with the rules embedded, for editors.
    pub fn rng_text(&self) -> String {
        self.rng_text_at(self.grammar.uri())
    }

    /// The rules as a Schematron file.
    pub fn sch_text(&self) -> String {
        self.sch_text_at(self.rules.uri())
    }

    /// [`Self::rng_text`] for a file at `uri`, from which it must find what the rules include.
    pub fn rng_text_at(&self, uri: &str) -> String {
        self.writer().write(Format::Rng, uri).text
    }

    /// [`Self::sch_text`] for a file at `uri`, from which it must find what the rules include.
    pub fn sch_text_at(&self, uri: &str) -> String {
        self.writer().write(Format::Sch, uri).text
    }

    /// Why [`Self::rng_text`] is not correct RELAX NG. Each fault is at its cause in the ODD.
    pub fn faults(&self, limits: &Limits) -> Vec<Finding> {
        self.provenance
            .faults_of_file(&self.rng_text(), &self.grammar, limits)
    }

    /// What writes them in any schema language.
    #[doc(hidden)]
    pub fn writer(&self) -> corpus_convert::Schema<'_> {
        writer(&self.grammar, &self.rules, &self.provenance.releases)
    }
}

/// `releases` are those of P5 that the schemas were made from.
fn writer<'a>(
    grammar: &'a Document,
    rules: &'a Document,
    releases: &[String],
) -> corpus_convert::Schema<'a> {
    let source = match releases {
        [] => String::new(),
        _ => format!(" and TEI P5 {}", releases.join(" and ")),
    };
    corpus_convert::Schema::new(grammar, Some(rules)).with_notice(format!(
        "Generated from an ODD{source} by `{GENERATED_MARK}`. Edit the ODD, not this file."
    ))
}

/// Compiles the ODD at `uri`. On failure the list holds the errors alone.
pub fn compile_schemas(uri: &str, options: &Options) -> Result<Schemas, Vec<Finding>> {
    compile_dialect(uri, options, Dialect::default())
}

/// [`compile_schemas`] for an ODD that was written for another version of the TEI Stylesheets.
pub fn compile_dialect(
    uri: &str,
    options: &Options,
    dialect: Dialect,
) -> Result<Schemas, Vec<Finding>> {
    compile_wanted(uri, options, dialect, Wanted::default())
}

/// [`compile_dialect`] for any of the ODD's schemas and languages.
pub fn compile_wanted(
    uri: &str,
    options: &Options,
    dialect: Dialect,
    wanted: Wanted,
) -> Result<Schemas, Vec<Finding>> {
    with_model(uri, options, dialect, wanted, |_, schemas| schemas)
}

/// As [`compile_wanted`], but `work` gets the schemas together with their specifications.
#[doc(hidden)]
pub fn with_specifications<T>(
    uri: &str,
    options: &Options,
    dialect: Dialect,
    wanted: Wanted,
    work: impl FnOnce(Specifications<'_>, Schemas) -> T,
) -> Result<T, Vec<Finding>> {
    with_model(uri, options, dialect, wanted, |model, schemas| {
        work(specifications::of(model), schemas)
    })
}

fn with_model<T>(
    uri: &str,
    options: &Options,
    dialect: Dialect,
    wanted: Wanted,
    work: impl FnOnce(&Model<'_>, Schemas) -> T,
) -> Result<T, Vec<Finding>> {
    let documents = Documents::default();
    let problems = Problems::default();
    let mut loader = Loader::new(&documents, options, dialect, &problems);
    loader.wanted = wanted;
    let made = Model::new(uri, &loader).and_then(|model| Ok((make_schemas(&model, uri)?, model)));
    let (errors, warnings) = problems.finish();
    match made {
        Ok((mut schemas, model)) if errors.is_empty() => {
            schemas.warnings = warnings;
            Ok(work(&model, schemas))
        }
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
    let loader = Loader::new(&documents, options, Dialect::default(), &problems);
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

fn make_schemas<'a>(model: &'a Model<'a>, uri: &str) -> Result<Schemas, Stopped> {
    let (origin, loader) = (model.customization.schema_spec, model.loader);
    let grammar = grammar::write(model)?.into_document(uri, origin);
    let rules = rules::write(model)?.into_document(uri, origin);
    Ok(Schemas {
        grammar: written::identifiers::reconcile(grammar, loader)?,
        rules,
        warnings: Vec::new(),
        provenance: Provenance {
            releases: model.customization.sources.releases(),
            published: loader.problems.published(),
            schema_spec: origin.anchor(),
        },
    })
}
