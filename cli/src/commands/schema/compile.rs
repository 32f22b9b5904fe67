//! `corpus schema compile`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::bail;
use corpus_files::{Destination, Transaction};
use corpus_platform::{paths, stop};
use corpus_report::findings::one_line;
use corpus_report::text::escape_controls;

use super::{Current, require_sound};
use crate::context::Context;
use crate::terminal;

/// As the name of an output file, standard output.
const STANDARD_OUTPUT: &str = "-";

#[derive(clap::Args)]
pub struct Arguments {
    /// The ODD to compile
    odd: String,
    /// Write the RELAX NG grammar, with the rules embedded, to OUT [default without --sch: standard output]
    #[arg(long, value_name = "OUT")]
    rng: Option<PathBuf>,
    /// Write the Schematron rules to OUT
    #[arg(long, value_name = "OUT")]
    sch: Option<PathBuf>,
    /// The TEI specifications that the ODD customizes [default: `source` under [odd] in corpus.toml, or else the TEI website]
    #[arg(long, value_name = "P5SUBSET")]
    source: Option<String>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    let Current {
        corpus, checker, ..
    } = Current::downloading(context)?;
    let source = arguments
        .source
        .as_ref()
        .map(|source| context.schema_uri(&corpus, source));
    let odd_uri = context.schema_uri(&corpus, &arguments.odd);
    let (compiled, problems) = checker.odd_schemas(&odd_uri, source.as_deref());
    require_sound(&arguments.odd, &problems)?;
    let Some(compiled) = compiled else {
        bail!("{} cannot be compiled", arguments.odd)
    };
    problems
        .iter()
        .map(one_line)
        .for_each(|line| terminal::warning(&line));

    let rng = arguments
        .rng
        .or_else(|| arguments.sch.is_none().then(|| STANDARD_OUTPUT.into()));
    if rng == arguments.sch {
        bail!("--rng and --sch name the same file");
    }
    let uri = |file: &Path| match file.to_str() {
        Some(name) if name != STANDARD_OUTPUT => context.schema_uri(&corpus, name),
        _ => odd_uri.clone(),
    };
    let grammar = rng.map(|file| (file.clone(), compiled.rng_text_at(&uri(&file))));
    let rules = arguments
        .sch
        .map(|file| (file.clone(), compiled.sch_text_at(&uri(&file))));
    let outputs = grammar.into_iter().chain(rules);
    let (printed, files): (Vec<_>, Vec<_>) =
        outputs.partition(|(file, _)| file == Path::new(STANDARD_OUTPUT));
    let odd = paths::real(&context.file(arguments.odd.as_ref())).ok();
    let is_odd = |file: &Path| odd.is_some() && paths::real(&context.file(file)).ok() == odd;
    if let Some((file, _)) = files.iter().find(|(file, _)| is_odd(file)) {
        bail!(
            "{} is the ODD itself; name a different output file",
            file.display()
        );
    }
    stop::postponed(|| {
        let mut transaction = Transaction::default();
        for (file, text) in &files {
            transaction.write(Destination::file(context.file(file)), text.as_bytes())?;
        }
        transaction.commit()
    })?;

    let mut out = terminal::raw_output();
    match printed.first() {
        Some((_, text)) => out.write_all(text.as_bytes())?,
        None => files.iter().try_for_each(|(file, _)| {
            writeln!(out, "Wrote {}", escape_controls(&file.to_string_lossy()))
        })?,
    }
    Ok(out.flush()?)
}
