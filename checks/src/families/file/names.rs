//! File names that Windows or macOS cannot check out.

use std::collections::{HashMap, HashSet};

use corpus_finding::{Code, Family, Finding, Place, TextRange};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::model::{Snapshot, SnapshotError, join_path, workers};
use crate::settings::Settings;

/// The findings for `paths` and the folders above them, when `paths` are all that there are.
pub(crate) fn check_all<'a>(
    paths: impl Iterator<Item = &'a str>,
    settings: &Settings,
) -> Vec<Finding> {
    if !settings.runs(Family::File) {
        return Vec::new();
    }
    let folders = by_folder(paths);
    let each = folders
        .par_iter()
        .flat_map_iter(|(folder, names)| check_folder(folder, names.iter().copied(), |_| true));
    let findings = each.filter_map(|finding| settings.apply_severity(finding));
    workers(|| findings.collect())
}

/// The findings that `paths` and the folders above them have a part in.
pub(crate) fn check_some<'a>(
    paths: impl Iterator<Item = &'a str>,
    snapshot: &dyn Snapshot,
    settings: &Settings,
) -> Result<Vec<Finding>, SnapshotError> {
    let mut findings = Vec::new();
    if !settings.runs(Family::File) {
        return Ok(findings);
    }
    for (folder, names) in by_folder(paths) {
        let wanted: HashSet<String> = names.into_iter().map(folded).collect();
        let present = snapshot.names_in(folder)?;
        findings.extend(check_folder(
            folder,
            present.iter().map(String::as_str),
            |name| wanted.contains(name),
        ));
    }
    Ok(findings
        .into_iter()
        .filter_map(|finding| settings.apply_severity(finding))
        .collect())
}

fn by_folder<'a>(paths: impl Iterator<Item = &'a str>) -> FxHashMap<&'a str, FxHashSet<&'a str>> {
    let mut folders: FxHashMap<&str, FxHashSet<&str>> = FxHashMap::default();
    for mut path in paths.filter(|path| !path.starts_with("../") && !path.starts_with('/')) {
        while !path.is_empty() {
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
            if !folders.entry(folder).or_default().insert(name) {
                break;
            }
            path = folder;
        }
    }
    folders
}

fn folded(name: &str) -> String {
    if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.to_lowercase().nfc().collect()
    }
}

fn check_folder<'a>(
    folder: &str,
    names: impl Iterator<Item = &'a str>,
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Finding> {
    let place = |name: &str| Place::start_of(&join_path(folder, name));
    let mut groups: HashMap<String, Vec<&str>> = HashMap::new();
    for name in names {
        let folded = folded(name);
        if is_wanted(&folded) {
            groups.entry(folded).or_default().push(name);
        }
    }
    let mut findings = Vec::new();
    for (folded, mut spellings) in groups {
        spellings.sort_unstable();
        for name in &spellings {
            if let Some(fault) = windows_fault(name) {
                let message = format!(
                    "Windows cannot create a file or folder with this name, because it {fault}; rename it"
                );
                findings
                    .push(Finding::new(Code::ReservedName, place(name), message).with_cause(name));
            }
            if let Some(other) = spellings.iter().find(|other| *other != name) {
                let difference = if name.nfc().eq(other.nfc()) {
                    "how its accents are encoded"
                } else {
                    "letter case"
                };
                let message = format!(
                    "this name differs from {other} only in {difference}, so Windows or macOS treats them as the same name; rename one of them"
                );
                let finding = Finding::new(Code::NameCollision, place(name), message)
                    .with_cause((&folded, name));
                findings.push(finding.with_related(
                    place(other),
                    TextRange::default(),
                    "the other name",
                ));
            }
        }
    }
    findings
}

fn windows_fault(name: &str) -> Option<String> {
    let is_forbidden =
        |it: &char| matches!(it, ..' ' | '<' | '>' | ':' | '"' | '\\' | '|' | '?' | '*');
    if let Some(character) = name.chars().find(is_forbidden) {
        return Some(format!("contains {character:?}"));
    }
    if name.ends_with(['.', ' ']) {
        return Some("ends in a dot or a space".to_owned());
    }
    let stem = name.split('.').next().unwrap_or(name).trim_end();
    let is_device = stem.len() <= 4
        && matches!(
            stem.to_ascii_uppercase().as_bytes(),
            b"CON"
                | b"PRN"
                | b"AUX"
                | b"NUL"
                | [b'C', b'O', b'M', b'1'..=b'9']
                | [b'L', b'P', b'T', b'1'..=b'9']
        );
    is_device.then(|| format!("is the name of the device {}", stem.to_ascii_uppercase()))
}
