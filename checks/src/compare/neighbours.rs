//! Unchanged files, which show what all the documents of a folder have in common.

use std::sync::Arc;

use corpus_xml::SourceText;

use super::Version;
use crate::model::file_name;

const NEIGHBOURS: usize = 3;

/// The texts of a few files that both versions have alike, and whose names are nearest to `path`.
pub(super) fn find(old: &Version, new: &Version, path: &str) -> Vec<Arc<SourceText>> {
    let Some((then, now)) = old.files.as_ref().zip(new.files.as_ref()) else {
        return Vec::new();
    };
    let folder = &path[..path.len() - file_name(path).len()];
    let names = then.snapshot().names_in(folder.trim_end_matches('/'));
    let mut paths = Vec::from_iter(
        names
            .unwrap_or_default()
            .iter()
            .map(|name| format!("{folder}{name}")),
    );
    paths.retain(|other| other.rsplit('.').next() == path.rsplit('.').next());
    paths.sort();
    let own = paths.partition_point(|other| other.as_str() < path);
    let mut nearest: Vec<_> = paths.iter().enumerate().collect();
    nearest.sort_by_key(|(index, _)| index.abs_diff(own));
    let unchanged = nearest
        .into_iter()
        .filter(|(_, path)| then.has_same(path, now, path));
    unchanged
        .filter_map(|(_, path)| then.text(path))
        .take(NEIGHBOURS)
        .collect()
}
