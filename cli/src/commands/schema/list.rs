//! `corpus schema list`.

use std::io::Write;

use corpus_checks::Selection;
use corpus_report::schemas::SchemaList;

use super::Current;
use crate::context::Context;
use crate::terminal::TextOrJson;

#[derive(clap::Args)]
pub struct Arguments {
    /// The output format
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    let current = Current::offline(context)?;
    let list = SchemaList::new(&current.checker, &current.evaluate(&Selection::default())?);
    let mut out = arguments.format.output();
    match arguments.format {
        TextOrJson::Text => list.write_text(&mut out)?,
        TextOrJson::Json => list.write_json(&mut out)?,
    }
    Ok(out.flush()?)
}
