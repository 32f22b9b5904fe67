//! What a schema says of an element, as a page for a terminal.

use std::io::{self, Write};

use corpus_odd::Background;
use corpus_relaxng::{AttributeDescription, ElementDescription};
use corpus_xml::ns;
use unicode_width::UnicodeWidthStr;

use crate::text::{FAINT, STRONG, escape_controls};

const PAGE_WIDTH: usize = 100;

/// Writes one definition of an element. `schemas` names where it comes from.
pub fn write_element(
    element: &ElementDescription,
    background: &Background,
    schemas: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let namespace = match element.namespace.as_str() {
        ns::TEI => String::new(),
        "" => " (in no namespace)".to_owned(),
        other => format!(" (in the namespace {})", escape_controls(other)),
    };
    writeln!(
        out,
        "{STRONG}<{}>{STRONG:#}{namespace} {FAINT}in {}{FAINT:#}",
        escape_controls(&element.name),
        escape_controls(schemas)
    )?;
    write_wrapped(
        element.documentation.as_deref().unwrap_or_default(),
        2,
        2,
        out,
    )?;

    write_section("Module", &background.module, out)?;
    write_section("Member of", &background.classes.join(", "), out)?;

    writeln!(out, "\n{STRONG}Attributes{STRONG:#}")?;
    let (required, optional): (Vec<_>, Vec<_>) = element
        .attributes
        .iter()
        .partition(|attribute| attribute.required);
    required
        .into_iter()
        .chain(optional)
        .try_for_each(|attribute| {
            write_attribute(
                attribute,
                background.attribute_classes.get(&attribute.name),
                out,
            )
        })?;
    if element.attributes.is_empty() {
        writeln!(out, "  none")?;
    }
    let text = element.allows_text.then(|| "text".to_owned());
    let tags = |names: &[String]| {
        names
            .iter()
            .map(|name| {
                if name == "*" {
                    "other elements".to_owned()
                } else {
                    format!("<{name}>")
                }
            })
            .collect::<Vec<_>>()
    };
    let lists = [
        (
            "Contained by",
            tags(&element.parents),
            "nothing: it is the root of a document",
        ),
        (
            "May contain",
            text.into_iter().chain(tags(&element.children)).collect(),
            "nothing: it is empty",
        ),
    ];
    for (heading, names, if_none) in lists {
        let names = names.join(", ");
        write_section(
            heading,
            if names.is_empty() { if_none } else { &names },
            out,
        )?;
    }
    for note in &background.notes {
        write_section("Note", note, out)?;
    }
    for example in &background.examples {
        writeln!(out, "\n{STRONG}Example{STRONG:#}")?;
        example.lines().try_for_each(|line| {
            writeln!(out, "  {}", escape_controls(&line.replace('\t', "  ")))
        })?;
    }
    Ok(())
}

/// Writes nothing if there is no text.
fn write_section(heading: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    if !text.is_empty() {
        writeln!(out, "\n{STRONG}{heading}{STRONG:#}")?;
    }
    write_wrapped(text, 2, 2, out)
}

/// Writes the messages of the Schematron rules about an element, if there are any.
pub fn write_rules(messages: &[String], out: &mut dyn Write) -> io::Result<()> {
    if !messages.is_empty() {
        writeln!(out, "\n{STRONG}Rules{STRONG:#}")?;
    }
    messages
        .iter()
        .try_for_each(|message| write_wrapped(&format!("- {message}"), 2, 4, out))
}

fn write_attribute(
    attribute: &AttributeDescription,
    class: Option<&String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let name = if attribute.name == "*" {
        "other attributes".to_owned()
    } else {
        format!("@{}", attribute.name)
    };
    let status = if attribute.required {
        "required"
    } else {
        "optional"
    };
    let datatype = attribute
        .datatype
        .as_ref()
        .map(|datatype| format!(": {datatype}"))
        .unwrap_or_default();
    writeln!(
        out,
        "  {STRONG}{}{STRONG:#} ({status}{}){}",
        escape_controls(&name),
        class
            .map(|class| format!(", from {}", escape_controls(class)))
            .unwrap_or_default(),
        escape_controls(&datatype)
    )?;
    write_wrapped(
        attribute.documentation.as_deref().unwrap_or_default(),
        6,
        6,
        out,
    )?;
    if attribute.values.is_empty() {
        return Ok(());
    }
    let is_open = attribute
        .datatype
        .as_deref()
        .is_some_and(|datatype| !datatype.contains("the given values"));
    let heading = if is_open {
        "Suggested values:"
    } else {
        "Legal values:"
    };
    if attribute.values.iter().all(|value| value.gloss.is_none()) {
        let values: Vec<&str> = attribute
            .values
            .iter()
            .map(|value| value.value.as_str())
            .collect();
        return write_wrapped(&format!("{heading} {}", values.join(", ")), 6, 8, out);
    }
    writeln!(out, "      {heading}")?;
    attribute
        .values
        .iter()
        .try_for_each(|value| match &value.gloss {
            Some(gloss) => write_wrapped(&format!("{}: {gloss}", value.value), 8, 10, out),
            None => write_wrapped(&value.value, 8, 10, out),
        })
}

fn write_wrapped(
    text: &str,
    first_indent: usize,
    later_indent: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut column = 0;
    for word in text.split_ascii_whitespace().map(escape_controls) {
        let gap = match column {
            0 => first_indent,
            _ if column + 1 + word.width() > PAGE_WIDTH => {
                writeln!(out)?;
                column = 0;
                later_indent
            }
            _ => 1,
        };
        write!(out, "{:gap$}{word}", "")?;
        column += gap + word.width();
    }
    if column > 0 { writeln!(out) } else { Ok(()) }
}
