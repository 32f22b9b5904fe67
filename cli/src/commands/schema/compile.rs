//! `corpus schema compile`.

mod handbook;
mod outputs;

use std::path::PathBuf;

use anyhow::{Context as _, bail};
use corpus_checks::CompileOptions;
use corpus_checks::reading::SchemaReading;
use corpus_convert::Format;
use corpus_report::findings::one_line;

use self::outputs::{Output, STANDARD_OUTPUT};
use super::{Current, require_sound};
use crate::context::Context;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The ODD to compile, or a RELAX NG grammar
    odd: String,
    /// Write the RELAX NG grammar, with the rules embedded, to OUT [default without other outputs: standard output]
    #[arg(long, value_name = "OUT")]
    rng: Option<PathBuf>,
    /// Write the same in the compact syntax to OUT
    #[arg(long, value_name = "OUT")]
    rnc: Option<PathBuf>,
    /// Write the Schematron rules to OUT
    #[arg(long, value_name = "OUT")]
    sch: Option<PathBuf>,
    /// Write a W3C XML Schema to OUT, and a file beside it for each other namespace
    #[arg(long, value_name = "OUT")]
    xsd: Option<PathBuf>,
    /// Write a DTD to OUT
    #[arg(long, value_name = "OUT")]
    dtd: Option<PathBuf>,
    /// Write the handbook to OUT, as one HTML file
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// The TEI specifications that the ODD customizes [default: `source` under [odd] in corpus.toml, or else the TEI website]
    #[arg(long, value_name = "P5SUBSET")]
    source: Option<String>,
    /// Use the schemaSpec with this ident [default: the first one]
    #[arg(long, value_name = "NAME")]
    ident: Option<String>,
    /// The language of the descriptions, such as de [default: the ODD's]
    #[arg(long, value_name = "CODE")]
    lang: Option<String>,
}

/// What an output holds.
#[derive(Clone, Copy)]
enum Product {
    Schema(Format),
    Handbook,
}

impl Product {
    /// Its option, without the dashes.
    fn option(self) -> &'static str {
        match self {
            Product::Schema(format) => format.extension(),
            Product::Handbook => "html",
        }
    }
}

impl Arguments {
    /// What is asked for, and where it goes.
    fn products(&self) -> Vec<(Product, PathBuf)> {
        let all = [
            (Product::Schema(Format::Rng), &self.rng),
            (Product::Schema(Format::Rnc), &self.rnc),
            (Product::Schema(Format::Sch), &self.sch),
            (Product::Schema(Format::Xsd), &self.xsd),
            (Product::Schema(Format::Dtd), &self.dtd),
            (Product::Handbook, &self.html),
        ];
        let named = all.into_iter();
        let mut products: Vec<_> = named
            .filter_map(|(product, file)| Some((product, file.clone()?)))
            .collect();
        if products.is_empty() {
            products.push((Product::Schema(Format::Rng), STANDARD_OUTPUT.into()));
        }
        products
    }
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    let Current {
        corpus, checker, ..
    } = Current::downloading(context)?;
    let uri = |name: &str| context.schema_uri(&corpus, name);
    let odd_uri = uri(&arguments.odd);
    let mut options = CompileOptions::default();
    options.source = arguments.source.as_deref().map(uri);
    options.ident = arguments.ident.clone();
    options.language = arguments.lang.clone();

    let mut html = None;
    let mut write_html = |reading: SchemaReading<'_>| {
        html = Some(handbook::html(&odd_uri, &reading, &options, &checker));
    };
    let reader = arguments.html.is_some().then_some(&mut write_html as _);
    let (compiled, problems) = checker.compile_schema(&odd_uri, &options, reader);
    require_sound(&arguments.odd, &problems)?;
    let Some(compiled) = compiled else {
        bail!("{} cannot be compiled", arguments.odd)
    };
    for (option, value) in [("ident", &arguments.ident), ("source", &arguments.source)] {
        if compiled.odd().is_none() && value.is_some() {
            bail!("--{option} needs an ODD, and {} is RELAX NG", arguments.odd);
        }
    }
    problems
        .iter()
        .map(one_line)
        .for_each(|line| terminal::warning(&line));

    let mut outputs = Vec::new();
    for (product, file) in arguments.products() {
        let output_uri = match file.to_str() {
            Some(name) if name != STANDARD_OUTPUT => uri(name),
            _ => odd_uri.clone(),
        };
        let (text, companions) = match product {
            Product::Schema(format) => {
                let written = compiled.write(format, &output_uri);
                for warning in &written.warnings {
                    terminal::warning(&format!("--{}: {warning}", product.option()));
                }
                (written.text, written.companions)
            }
            Product::Handbook => (
                html.take().context("the handbook was not written")??,
                Vec::new(),
            ),
        };
        outputs.extend(Output::with_companions(
            product.option(),
            file,
            text,
            companions,
        )?);
    }
    let checkout = context.checkout(&corpus);
    let on_disk = |path: &String| checkout.file(path).unwrap_or(corpus.root().join(path));
    let read = compiled.paths().iter().map(on_disk);
    let odd = compiled.odd().map(|_| context.file(arguments.odd.as_ref()));
    outputs::write(&outputs, odd.as_deref(), &read.collect::<Vec<_>>(), context)
}
