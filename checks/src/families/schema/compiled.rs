//! An ODD or a RELAX NG grammar that is to be written in other languages.

use std::sync::Arc;

use corpus_convert::{Format, GENERATED_MARK, Written};
use corpus_finding::{Code, Finding, Place};
use corpus_odd::Specifications;
use corpus_xml::{Document, Limits, Resolver};

use super::Schemas;
use super::language::{Language, language};
use super::loading::{CompileOptions, as_problems, compile_odd, with_odd_options};
use super::reading::SchemaReading;
use super::stamp::Stamp;
use crate::model::{Input, Purpose};
use crate::settings::{Settings, Target, setting_uri};

/// A schema that has no errors.
pub struct CompiledSchema {
    source: Source,
    paths: Vec<String>,
    stamp: Option<Stamp>,
}

/// Is lent a schema while it is compiled. The specifications of an ODD do not outlast that.
pub type SchemaReader<'a> = &'a mut dyn FnMut(SchemaReading<'_>);

enum Source {
    Odd(Box<corpus_odd::Schemas>),
    /// A grammar with all its files in one document.
    RelaxNg(Arc<Document>),
}

impl CompiledSchema {
    /// What was made of it, if it is an ODD.
    pub fn odd(&self) -> Option<&corpus_odd::Schemas> {
        match &self.source {
            Source::Odd(schemas) => Some(schemas),
            Source::RelaxNg(_) => None,
        }
    }

    /// The files that were read for it, from the corpus root or absolute.
    pub fn paths(&self) -> &[String] {
        &self.paths
    }

    /// The schema in `format`, for a file at `uri`.
    pub fn write(&self, format: Format, uri: &str) -> Written {
        let mut writer = match &self.source {
            Source::Odd(schemas) => schemas.writer(),
            Source::RelaxNg(grammar) => {
                corpus_convert::Schema::new(grammar, None).with_notice(format!(
                    "Generated from a RELAX NG grammar by `{GENERATED_MARK}`. Edit that grammar, not this file."
                ))
            }
        };
        if let Some(stamp) = &self.stamp {
            writer = writer.with_notice(stamp.line(format));
        }
        writer.write(format, uri)
    }
}

impl Schemas {
    /// Compiles the ODD or the grammar at `uri`, and gives its faults beside it.
    pub fn compile(
        &self,
        uri: &str,
        options: &CompileOptions,
        reader: Option<SchemaReader<'_>>,
    ) -> (Option<CompiledSchema>, Vec<Finding>) {
        let settings = &*self.sources.settings;
        let ((source, faults), inputs) = self.sources.with_resolver(Purpose::Schema, |resolver| {
            let (source, faults) = match self.read_source(uri, options, resolver, reader) {
                Ok(Source::Odd(mut odd)) => {
                    let warnings = std::mem::take(&mut odd.warnings);
                    (Some(Source::Odd(odd)), warnings)
                }
                Ok(grammar) => (Some(grammar), Vec::new()),
                Err(faults) => (None, faults),
            };
            (source, as_problems(faults, resolver, settings))
        });
        let each = inputs.iter().map(|it| settings.locator.locate(&it.uri));
        let paths = each.filter_map(|target| match target {
            Target::Path(path) | Target::HostPath(path) => Some(path),
            Target::Pinned(pin) => Some(pin.path),
            Target::Remote(_) => None,
        });
        let compiled = source.map(|source| CompiledSchema {
            stamp: self.stamp(uri, options, &source, &inputs),
            paths: paths.collect(),
            source,
        });
        (compiled, faults)
    }

    /// It leaves out the TEI's specifications, which would take long to read in every check.
    fn stamp(
        &self,
        uri: &str,
        options: &CompileOptions,
        source: &Source,
        inputs: &[Input],
    ) -> Option<Stamp> {
        let configured = self.sources.settings.config.odd.source.as_ref();
        let mut options = options.clone();
        let mut uris: Vec<&str> = inputs.iter().map(|input| &*input.uri).collect();
        match source {
            Source::Odd(schemas) => {
                options.source = options.source.or(configured.map(|it| setting_uri(it)));
                let tei = options.source.as_deref();
                uris.retain(|it| Some(*it) != tei || !schemas.provenance.is_published(it));
            }
            Source::RelaxNg(_) => options = CompileOptions::default(),
        }
        uris.sort_by_key(|it| (*it != uri, *it));
        uris.dedup();
        let stamp = |resolver: &dyn Resolver| Stamp::new(&uris, &options, resolver);
        self.sources.with_resolver(Purpose::Schema, stamp).0
    }

    /// As [`Self::compile`], for a file that must be an ODD.
    pub fn compile_odd(
        &self,
        uri: &str,
        options: &CompileOptions,
    ) -> (Option<corpus_odd::Schemas>, Vec<Finding>) {
        let settings = &*self.sources.settings;
        let compile = |resolver: &dyn Resolver| {
            let (compiled, faults) = match read_odd(uri, options, resolver, settings) {
                Ok(mut odd) => {
                    let warnings = std::mem::take(&mut odd.warnings);
                    (Some(odd), warnings)
                }
                Err(faults) => (None, faults),
            };
            (compiled, as_problems(faults, resolver, settings))
        };
        self.sources.with_resolver(Purpose::Schema, compile).0
    }

    fn read_source(
        &self,
        uri: &str,
        options: &CompileOptions,
        resolver: &dyn Resolver,
        reader: Option<SchemaReader<'_>>,
    ) -> Result<Source, Vec<Finding>> {
        let settings = &*self.sources.settings;
        let refuse = |kind| {
            let message =
                format!("this is {kind}; only an ODD or a RELAX NG grammar can be compiled");
            Err(vec![Finding::new(
                Code::SchemaUnsupported,
                Place::start_of(uri),
                message,
            )])
        };
        let odd = match (
            resolver.read(uri).map(|bytes| language(&bytes, uri)),
            reader,
        ) {
            (Ok(Language::Xsd), _) => return refuse("an XSD"),
            (Ok(Language::Dtd), _) => return refuse("a DTD"),
            (Ok(Language::Schematron), _) => return refuse("Schematron"),
            (Ok(Language::RelaxNg), reader) => {
                let grammar = Arc::new(read_grammar(uri, resolver, settings.limits())?);
                if let Some(reader) = reader {
                    self.lend(&grammar, None, reader)?;
                }
                return Ok(Source::RelaxNg(grammar));
            }
            (Ok(Language::Odd) | Err(_), None) => read_odd(uri, options, resolver, settings)?,
            (Ok(Language::Odd) | Err(_), Some(reader)) => {
                let read = |specifications: Specifications<'_>, compiled| {
                    let mut compiled = if_sound(compiled, settings)?;
                    let grammar = Arc::new(compiled.grammar);
                    self.lend(
                        &grammar,
                        Some((specifications, &compiled.provenance)),
                        reader,
                    )?;
                    compiled.grammar = Arc::into_inner(grammar).expect("it was only lent");
                    Ok::<_, Vec<Finding>>(compiled)
                };
                with_odd_options(options, resolver, settings, |options, dialect, wanted| {
                    corpus_odd::with_specifications(uri, options, dialect, wanted, read)
                })??
            }
        };
        Ok(Source::Odd(Box::new(odd)))
    }
}

fn read_odd(
    uri: &str,
    options: &CompileOptions,
    resolver: &dyn Resolver,
    settings: &Settings,
) -> Result<corpus_odd::Schemas, Vec<Finding>> {
    if_sound(compile_odd(uri, options, resolver, settings)?, settings)
}

fn if_sound(
    compiled: corpus_odd::Schemas,
    settings: &Settings,
) -> Result<corpus_odd::Schemas, Vec<Finding>> {
    let faults = compiled.faults(settings.limits());
    if faults.is_empty() {
        Ok(compiled)
    } else {
        Err(faults)
    }
}

pub(super) fn read_grammar(
    uri: &str,
    resolver: &dyn Resolver,
    limits: &Limits,
) -> Result<Document, Vec<Finding>> {
    let files = corpus_relaxng::read_schema_files(uri, resolver, limits)?;
    corpus_relaxng::Grammar::compile_files(&files, limits)?;
    Ok(corpus_convert::flatten(&files))
}
