//! The Schematron rules that `[[override]]` switches off, and how to switch off more.

use std::collections::BTreeSet;

use corpus_config::Override;
use corpus_schematron::{DocumentSwitches, RuleIndex, Switches};
use corpus_xml::{Location, uri};

use crate::model::{FileResult, Purpose};
use crate::settings::Settings;
use crate::sources::Sources;

/// A terminal cuts a longer hint short. The remaining rules are listed once these are off.
const LONGEST_LINES: usize = 900;

fn under(positions: &[usize], index: &RuleIndex, settings: &Settings) -> Switches {
    index.switches(|code, names| settings.overrides.switch_off(positions, code, names))
}

/// What is off for the document of `result`. `None` if nothing is off anywhere.
pub(super) fn for_document(
    index: &RuleIndex,
    result: &FileResult,
    settings: &Settings,
) -> Option<DocumentSwitches> {
    if !settings.overrides.switch_rules_off() {
        return None;
    }
    let own = settings.overrides.covering(&[&result.path]);
    let mut switches = DocumentSwitches::new(under(&own, index, settings));
    let inputs = result.inputs.iter();
    for part in inputs.filter(|input| input.purpose == Purpose::Part) {
        let path = uri::to_path(&part.uri).unwrap_or_else(|| settings.locator.display(&part.uri));
        let positions = settings.overrides.covering(&[&result.path, &path]);
        if positions != own {
            let of_part = under(&positions, index, settings);
            switches.included.push((part.uri.clone(), of_part));
        }
    }
    Some(switches)
}

/// The elements of a schema whose lookups are off for every document.
pub(super) fn unused_lookups(index: &RuleIndex, sources: &Sources) -> Vec<Location> {
    let settings = &*sources.settings;
    if !settings.overrides.switch_rules_off() {
        return Vec::new();
    }
    let Ok(files) = sources.documents.files() else {
        return Vec::new();
    };
    let mut kinds: BTreeSet<Vec<usize>> = files
        .iter()
        .filter(|entry| settings.may_be_document(&entry.path))
        .map(|entry| settings.overrides.covering(&[&entry.path]))
        .collect();
    if kinds.is_empty() {
        kinds.insert(settings.overrides.covering(&[]));
    }
    let each = kinds.iter().map(|kind| under(kind, index, settings));
    index.lookups_that_are_off(&each.collect::<Vec<_>>())
}

/// The hint that gives the lines which switch off `rules`.
pub(super) fn hint(rules: &[String], settings: &Settings) -> Option<String> {
    let mut lines = String::new();
    let mut listed = 0;
    for rule in rules {
        let more = Override::lines_to_switch_off(rule);
        if listed > 0 && lines.len() + more.len() > LONGEST_LINES {
            break;
        }
        lines.push('\n');
        lines.push_str(&more);
        listed += 1;
    }
    let which = match rules.len() {
        0 => return None,
        1 => "this rule".to_owned(),
        all if all == listed => "the rules that need this file".to_owned(),
        all => format!("the first {listed} of the {all} rules that need this file"),
    };
    let file = settings.config.text.file();
    Some(format!(
        "To switch off only {which}, add these lines at the end of {file}:{lines}"
    ))
}
