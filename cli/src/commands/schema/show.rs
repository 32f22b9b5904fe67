//! `corpus schema show`.

use std::collections::HashMap;
use std::io::Write;

use anyhow::bail;
use corpus_checks::SchemaOutline;
use corpus_finding::{Suggestion, SuggestionKind};
use corpus_report::element::{write_element, write_rules};
use corpus_report::findings::one_line;

use super::Current;
use crate::context::Context;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The name of an element, such as persName
    element: String,
    /// Look in this schema instead of the schemas of the corpus (can be repeated)
    #[arg(long = "schema", value_name = "FILE")]
    schemas: Vec<String>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<()> {
    let current = Current::downloading(context)?;
    let outlines = load(&arguments.schemas, &current, context)?;
    let errors = outlines
        .iter()
        .flat_map(|(_, outline)| outline.problems())
        .filter(|problem| problem.is_error());
    errors.for_each(|problem| terminal::warning(&one_line(problem)));
    let name = arguments
        .element
        .trim_matches(['<', '/', '>'])
        .rsplit(':')
        .next()
        .unwrap_or_default();

    let (mut definitions, mut messages) = (Vec::new(), Vec::new());
    for (schema, outline) in &outlines {
        for definition in outline.describe(name) {
            match definitions
                .iter_mut()
                .find(|(known, _)| *known == definition)
            {
                None => definitions.push((definition, vec![schema.as_str()])),
                Some((_, schemas)) if schemas.contains(&schema.as_str()) => {}
                Some((_, schemas)) => schemas.push(schema),
            }
        }
        let unseen: Vec<_> = outline
            .messages_about(name)
            .into_iter()
            .filter(|message| !messages.contains(message))
            .collect();
        messages.extend(unseen);
    }
    if definitions.is_empty() {
        let names: Vec<&str> = outlines
            .iter()
            .flat_map(|(_, outline)| outline.element_names())
            .collect();
        if names.is_empty() {
            bail!("there is no grammar or ODD to look in; name one with --schema");
        }
        let offer = corpus_xml::nearest(name, names)
            .map(|nearest| format!("; {}", Suggestion::new(SuggestionKind::Element, nearest)));
        bail!(
            "the schema has no element <{name}>{}",
            offer.unwrap_or_default()
        );
    }

    let mut out = terminal::output();
    // Each takes a reading of the schema, and one name can have many definitions.
    let mut backgrounds = HashMap::new();
    for (index, (definition, schemas)) in definitions.iter().enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        let defining = outlines
            .iter()
            .filter(|(schema, _)| schemas.contains(&schema.as_str()));
        let read = || {
            let mut each =
                defining.filter_map(|(_, it)| current.checker.background(it, definition));
            each.next().unwrap_or_default()
        };
        let background = backgrounds
            .entry((&definition.namespace, schemas))
            .or_insert_with(read);
        write_element(definition, background, &schemas.join(", "), &mut out)?;
    }
    write_rules(&messages, &mut out)?;
    Ok(out.flush()?)
}

/// The given schemas, or else the corpus's, each with its name.
fn load(
    given: &[String],
    current: &Current,
    context: &Context,
) -> anyhow::Result<Vec<(String, SchemaOutline)>> {
    let Current {
        corpus, checker, ..
    } = current;
    if !given.is_empty() {
        return Ok(given
            .iter()
            .map(|schema| {
                (
                    schema.clone(),
                    checker.outline_at(&context.schema_uri(corpus, schema)),
                )
            })
            .collect());
    }
    Ok(checker
        .named_schemas()?
        .iter()
        .map(|schema| (schema.name(), checker.outline(schema)))
        .chain(checker.doctype_outlines()?)
        .collect())
}
