//! `file/no-collection`: TEI files that the rules neither check nor leave out on purpose.

use std::collections::{BTreeMap, HashSet};

use corpus_finding::{Code, Finding, Place};
use corpus_xml::{read_prolog, uri};
use memchr::memmem;
use rayon::prelude::*;

use super::{Checker, DOCUMENT_ROOTS, Evaluation};
use crate::model::{file_name, has_extension, workers};
use crate::settings::Target;

/// Opening every picture would take too long.
const EXTENSIONS: [&str; 3] = ["xml", "tei", "p5"];

impl Checker {
    /// A warning for each folder with such files. `evaluation` must be that of the whole corpus.
    pub fn unclaimed_files(&self, evaluation: &Evaluation) -> Vec<Finding> {
        let (rules, settings) = (self.rules(), &self.rules().settings);
        let others = evaluation
            .results()
            .iter()
            .filter(|it| it.document.is_none());
        let mut paths = Vec::from_iter(others.map(|result| result.path.as_str()));
        paths.retain(|path| {
            EXTENSIONS.iter().any(|it| has_extension(path, it))
                && !settings.may_be_document(path)
                && !settings.is_left_out(path)
                && !rules.pointers.has_keys_in(path)
        });
        // With `--only`, the pointer rules may be gone, and their files would look unclaimed.
        if paths.is_empty() || !settings.options.only.is_empty() {
            return Vec::new();
        }
        let inputs = evaluation
            .results()
            .iter()
            .flat_map(|result| &result.inputs);
        let read: HashSet<&str> = inputs.map(|input| &*input.uri).collect();
        let used = read.into_iter().filter_map(|uri| match rules.locate(uri) {
            Target::Path(path) | Target::HostPath(path) => Some(path),
            _ => None,
        });
        let mut used: HashSet<String> = used.collect();
        used.extend(rules.pins().map(|pin| pin.path.clone()));
        let unclaimed = paths
            .into_par_iter()
            .filter(|path| !used.contains(*path) && self.is_tei(path));
        let unclaimed: Vec<&str> = workers(|| unclaimed.collect());

        let inhabited: HashSet<&str> = evaluation
            .documents()
            .flat_map(|it| folders(&it.path))
            .collect();
        let mut by_folder: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for path in unclaimed {
            let own = &path[..path.len() - file_name(path).len()];
            let folder = folders(path)
                .find(|it| !inhabited.contains(it))
                .unwrap_or(own);
            by_folder.entry(folder).or_default().push(path);
        }
        let warning = |(folder, paths): (&str, Vec<&str>)| {
            let folder = if folder.is_empty() {
                "the top folder"
            } else {
                folder
            };
            let subject = match paths.len() {
                1 => "this TEI file was not checked, because no collection matches it".to_owned(),
                count => format!(
                    "this TEI file and {} more in {folder} were not checked, because no collection matches them",
                    count - 1
                ),
            };
            let advice = if settings.collections.is_empty() {
                "run `corpus init`"
            } else {
                "add a pattern to `files` or `exclude` in corpus.toml"
            };
            let finding = Finding::new(
                Code::NoCollection,
                Place::start_of(paths[0]),
                format!("{subject}; {advice}"),
            );
            settings.apply_severity(finding.with_cause(folder))
        };
        by_folder.into_iter().filter_map(warning).collect()
    }

    /// An ODD, and the specifications that it draws on, describe a schema and are no part of an edition.
    fn is_tei(&self, path: &str) -> bool {
        let content = self.snapshot().read(path, self.rules().limits().file_size);
        content.is_ok_and(|content| {
            let root = read_prolog(&content.bytes, &uri::from_path(path)).root;
            let has = |tag: &str| memmem::find(&content.bytes, tag.as_bytes()).is_some();
            root.is_some_and(|(_, name)| DOCUMENT_ROOTS.contains(&name.as_str()))
                && !has("<schemaSpec")
                && !has("<moduleSpec")
        })
    }
}

fn folders(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(slash, _)| &path[..=slash])
}
