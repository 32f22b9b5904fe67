//! The template files, and the filters that they use.
//!
//! Control characters are escaped in every value, and so is markup when the result is HTML or Markdown.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use corpus_analysis::paths::encoded;
use corpus_finding::Code;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::{Serde, Value};
use minijinja::{AutoEscape, Environment, Error, HtmlEscape, Output, State, escape_formatter};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::findings::explanation_html;
use crate::markdown;
use crate::text::{counted, escape_controls, share, short_commit, shortened, wait_in_words};

macro_rules! embedded {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("../templates/", $name)))),*] };
}

const TEMPLATES: &[(&str, &str)] = embedded! {
    "changes.html",
    "changes/document.html",
    "dashboard/all.html",
    "dashboard/causes.html",
    "dashboard/document.html",
    "dashboard/documents.html",
    "dashboard/handbooks.html",
    "dashboard/layout.html",
    "dashboard/not-found.html",
    "dashboard/overview.html",
    "dashboard/parts.html",
    "dashboard/pushes.html",
    "dashboard/refusal.html",
    "dashboard/repositories.html",
    "dashboard/row.html",
    "dashboard/style.css",
    "handbook/entry.html",
    "handbook/layout.html",
    "handbook/parts.html",
    "report.html",
    "report.md",
    "report.txt",
    "sentences/activity",
    "sentences/editor",
    "sentences/faults",
    "sentences/period",
    "sentences/sent-back",
    "sentences/to-fix",
    "sentences/track",
    "sentences/trend",
};

// The sentences are shared by all formats, so what is being made decides the escaping, and not the name of each file.
static HTML: LazyLock<Environment<'static>> = LazyLock::new(|| environment(|_| AutoEscape::Html));
static TEXT: LazyLock<Environment<'static>> = LazyLock::new(|| environment(|_| AutoEscape::None));
static MARKDOWN: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut environment = environment(|_| AutoEscape::None);
    environment.set_formatter(write_markdown);
    environment.add_filter("markdown_address", markdown::address);
    environment
});

fn environment(escaping: fn(&str) -> AutoEscape) -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_auto_escape_callback(escaping);
    let syntax = SyntaxConfig::builder()
        .trim_blocks(true)
        .lstrip_blocks(true)
        .keep_trailing_newline(true)
        .build();
    environment.set_syntax(syntax.unwrap_or_default());
    environment.set_loader(|name| {
        Ok(TEMPLATES
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, source)| *source))
    });
    environment.set_formatter(write_value);
    environment.add_filter("counted", |count: usize, noun: &str| counted(count, noun));
    environment.add_filter("wait", |days: Option<i64>| days.map(wait_in_words));
    environment.add_filter("short_commit", |commit: &str| {
        short_commit(commit).to_owned()
    });
    environment.add_filter("shortened", |text: &str, most: usize| {
        shortened(text, most).into_owned()
    });
    environment.add_filter("date", date);
    environment.add_filter("encoded", |text: &str| encoded(text));
    environment.add_filter("padded", |text: String, width: usize| {
        format!("{text:width$}")
    });
    environment.add_filter("share", share);
    environment.add_filter("sparkline", sparkline);
    environment.add_filter("colours", colours);
    environment.add_filter("page_of", crate::dashboard::page_of);
    environment.add_filter("page_of_causes", crate::dashboard::page_of_causes);
    environment.add_filter("page_of_handbook", crate::dashboard::page_of_handbook);
    environment.add_filter("explanation", |code: &str| {
        let html = Code::from_name(code).map(explanation_html);
        Value::from_safe_string(html.unwrap_or_default())
    });
    environment
}

fn write_value(out: &mut Output, state: &mut State, value: &Value) -> Result<(), Error> {
    match value
        .as_str()
        .filter(|_| !value.is_safe())
        .map(escape_controls)
    {
        // A slash is harmless, and escaped it would lengthen every path and link.
        Some(text) if matches!(state.auto_escape(), AutoEscape::Html) => {
            Ok(out.write_str(&HtmlEscape(&text).to_string().replace("&#x2f;", "/"))?)
        }
        Some(text) => Ok(out.write_str(&text)?),
        None if value.is_none() => Ok(()),
        None => escape_formatter(out, state, value),
    }
}

fn write_markdown(out: &mut Output, state: &mut State, value: &Value) -> Result<(), Error> {
    match value.as_str().filter(|_| !value.is_safe()) {
        Some(text) => Ok(out.write_str(&markdown::escaped(text))?),
        None => write_value(out, state, value),
    }
}

/// Fills the template `name`. Only a fault of the template can fail, and the text then says so.
pub fn render(name: &str, context: &impl Serialize) -> String {
    let environment = if name.ends_with(".html") {
        &HTML
    } else if name.ends_with(".md") {
        &MARKDOWN
    } else {
        &TEXT
    };
    let rendered = environment
        .get_template(name)
        .and_then(|template| template.render(Serde(context)));
    rendered.unwrap_or_else(|error| {
        format!(
            "corpus failed to fill {name}; please report this: {}\n",
            escape_controls(&error.to_string())
        )
    })
}

/// The hash by which a content security policy allows an inline script or style.
pub fn policy_hash(text: &str) -> String {
    BASE64_STANDARD.encode(Sha256::digest(text))
}

/// A local time as in `2025-03-20T10:00:00+01:00`, for people.
fn date(when: &str, format: Option<&str>) -> String {
    let time = when.parse::<jiff::civil::DateTime>();
    time.and_then(|time| jiff::fmt::strtime::format(format.unwrap_or("%-d %b %Y"), time))
        .unwrap_or_else(|_| when.to_owned())
}

fn sparkline(counts: Vec<usize>) -> String {
    const LEVELS: [char; 8] = ['_', '▁', '▂', '▃', '▄', '▅', '▆', '▇'];
    let highest = counts.iter().copied().max().unwrap_or(0);
    counts
        .iter()
        .map(|&count| LEVELS[share(count, highest, LEVELS.len() - 1)])
        .collect()
}

/// A colour for each step of a track, by its name. Work deepens from step to step, review is amber and the end green.
fn colours(steps: Vec<Value>) -> Value {
    let kinds: Vec<String> = steps
        .iter()
        .map(|step| step.get_attr("kind").unwrap_or_default().to_string())
        .collect();
    let each = kinds.iter().enumerate().map(|(index, kind)| {
        let (light, dark): ([usize; 3], [usize; 3]) = match kind.as_str() {
            "work" => ([0xa9, 0xc2, 0xdc], [0x4a, 0x76, 0xa8]),
            "review" => ([0xe9, 0xb4, 0x4c], [0xb9, 0x74, 0x1a]),
            "last" => return "#2f7d5b".to_owned(),
            "other" => return "#a36aa5".to_owned(),
            _ => return "#d6d0c4".to_owned(),
        };
        let alike = |kinds: &[String]| kinds.iter().filter(|other| *other == kind).count();
        let (depth, deepest) = (alike(&kinds[..index]), (alike(&kinds) - 1).max(1));
        let [red, green, blue] = [0, 1, 2]
            .map(|channel| light[channel] - (light[channel] - dark[channel]) * depth / deepest);
        format!("#{red:02x}{green:02x}{blue:02x}")
    });
    let names = steps
        .iter()
        .map(|step| step.get_attr("name").unwrap_or_default().to_string());
    Value::from(names.zip(each).collect::<BTreeMap<_, _>>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_template_compiles() {
        for (name, _) in TEMPLATES {
            HTML.get_template(name).unwrap();
        }
    }
}
