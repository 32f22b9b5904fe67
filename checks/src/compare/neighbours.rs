//! Unchanged files, which show what all the documents of a folder have in common.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use corpus_xml::SourceText;

use super::Version;
use super::files::Files;
use crate::model::file_name;

const NEIGHBOURS: usize = 3;

/// Finds them in two versions. Each folder is listed once, however many of its files were renamed.
#[derive(Default)]
pub(super) struct Neighbours {
    /// By folder and extension.
    folders: RefCell<HashMap<(String, String), Folder>>,
}

/// The files of a folder that have one extension.
struct Folder {
    /// Sorted.
    paths: Vec<String>,
    /// The numbers of those that both versions have alike.
    unchanged: Vec<usize>,
}

fn extension(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

impl Folder {
    /// `folder` is empty or ends with a slash.
    fn new(then: &Files, now: &Files, folder: &str, wanted_extension: &str) -> Self {
        let names = then.snapshot().names_in(folder.trim_end_matches('/'));
        let names = names.unwrap_or_default().into_iter();
        let mut paths = Vec::from_iter(names.map(|name| format!("{folder}{name}")));
        paths.retain(|path| extension(path) == wanted_extension);
        paths.sort();
        let is_unchanged = |number: &usize| then.has_same(&paths[*number], now, &paths[*number]);
        let unchanged = (0..paths.len()).filter(is_unchanged).collect();
        Self { paths, unchanged }
    }
}

impl Neighbours {
    /// The texts of a few files that both versions have alike, and whose names are nearest to `path`.
    pub fn of(&self, old: &Version, new: &Version, path: &str) -> Vec<Arc<SourceText>> {
        let Some((then, now)) = old.files.as_ref().zip(new.files.as_ref()) else {
            return Vec::new();
        };
        let (name, extension) = (&path[..path.len() - file_name(path).len()], extension(path));
        let mut folders = self.folders.borrow_mut();
        let Folder { paths, unchanged } = folders
            .entry((name.to_owned(), extension.to_owned()))
            .or_insert_with(|| Folder::new(then, now, name, extension));
        let own = paths.partition_point(|other| other.as_str() < path);
        let (before, after) = unchanged.split_at(unchanged.partition_point(|it| *it < own));
        let (mut before, mut after) = (before.iter().rev().peekable(), after.iter().peekable());
        let nearest_first = std::iter::from_fn(|| {
            let is_nearer =
                |it: &&usize| after.peek().is_none_or(|next| own - **it <= **next - own);
            before.next_if(is_nearer).or_else(|| after.next())
        });
        let texts = nearest_first.filter_map(|number| then.text(&paths[*number]));
        texts.take(NEIGHBOURS).collect()
    }
}
