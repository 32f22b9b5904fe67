//! Which files differ between two trees. Unlike libgit2's diff, this skips the folders that are equal.

use std::cmp::Ordering;
use std::collections::HashMap;

use corpus_checks::{FileKind, join_path};
use git2::{ObjectType, OdbObject, Oid, Repository, Tree, TreeEntry};

use crate::git::missing::entry_at;
use crate::git::tree::{DEEPEST_FOLDER, MOST_PATHS, kind_of_mode};

/// Up to this many paths, looking up each costs less than comparing whole folders.
pub(super) const FEW_PATHS: usize = 4;

/// A path whose blobs differ. `None` means that a tree has no file there.
pub(super) struct Difference {
    pub path: String,
    pub old: Option<Oid>,
    pub new: Option<Oid>,
}

fn id_if(kind: ObjectType, entry: Option<&TreeEntry<'_>>) -> Option<Oid> {
    entry
        .filter(|entry| entry.kind() == Some(kind))
        .map(TreeEntry::id)
}

pub(super) fn blob_at(tree: &Tree<'_>, path: &str) -> Result<Option<Oid>, git2::Error> {
    Ok(id_if(ObjectType::Blob, entry_at(tree, path)?.as_ref()))
}

/// The blob of each of `paths` in the tree `top`.
pub(super) fn blobs_at(
    repository: &Repository,
    top: Oid,
    paths: &[&str],
) -> Result<Vec<Option<Oid>>, git2::Error> {
    if paths.len() <= FEW_PATHS {
        let tree = repository.find_tree(top)?;
        return paths.iter().map(|path| blob_at(&tree, path)).collect();
    }
    let files = differences(repository, None, top)?.into_iter();
    let files: HashMap<_, _> = files.map(|file| (file.path, file.new)).collect();
    Ok(paths.iter().map(|path| *files.get(*path)?).collect())
}

/// Without an `old` tree, every file of `new` differs.
pub(super) fn differences(
    repository: &Repository,
    old: Option<Oid>,
    new: Oid,
) -> Result<Vec<Difference>, git2::Error> {
    let (objects, id_size) = (repository.odb()?, new.as_bytes().len());
    let (mut found, mut seen) = (Vec::new(), 0);
    let mut pending = vec![(String::new(), 0, [old, Some(new)])];
    while let Some((folder, depth, trees)) = pending.pop() {
        if depth > DEEPEST_FOLDER || seen > MOST_PATHS {
            return Err(git2::Error::from_str(&format!(
                "a commit has more than {MOST_PATHS} paths or {DEEPEST_FOLDER} levels of folders, which is the limit"
            )));
        }
        let read = |id: Oid| {
            let object = objects.read(id)?;
            let is_tree = object.kind() == ObjectType::Tree;
            is_tree.then_some(object).ok_or_else(not_a_tree)
        };
        let [old, new] = trees.map(|id| id.map(read).transpose());
        let (old, new) = (old?, new?);
        let [mut olds, mut news] =
            [&old, &new].map(|tree| tree.as_ref().map_or(&[][..], OdbObject::data));
        loop {
            let old = Item::first_of(olds, id_size)?;
            // Most entries are the same, and then the second need not be parsed.
            if let Some(old) = old.filter(|old| news.starts_with(old.bytes)) {
                (olds, news) = (&olds[old.bytes.len()..], &news[old.bytes.len()..]);
                continue;
            }
            let new = Item::first_of(news, id_size)?;
            let order = match (old, new) {
                (None, None) => break,
                (Some(old), Some(new)) => old.sort_key().cmp(new.sort_key()),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            let pair = [old.filter(|_| order.is_le()), new.filter(|_| order.is_ge())];
            let [old_size, new_size] = pair.map(|item| item.map_or(0, |it| it.bytes.len()));
            (olds, news) = (&olds[old_size..], &news[new_size..]);
            let name = match pair {
                [Some(old), Some(new)] if old.id == new.id => continue,
                [Some(item), _] | [_, Some(item)] => item.name,
                [None, None] => break,
            };
            seen += 1;
            let path = join_path(&folder, &String::from_utf8_lossy(name));
            let ids = |is_it: fn(Option<FileKind>) -> bool| {
                pair.map(|item| Oid::from_bytes(item.filter(|it| is_it(it.kind))?.id).ok())
            };
            let is_blob = |kind| matches!(kind, Some(FileKind::File | FileKind::Link));
            match (ids(|kind| kind.is_none()), ids(is_blob)) {
                ([None, None], [None, None]) => {}
                ([None, None], [old, new]) => found.push(Difference { path, old, new }),
                (trees, _) => pending.push((path, depth + 1, trees)),
            }
        }
    }
    Ok(found)
}

fn not_a_tree() -> git2::Error {
    git2::Error::from_str("a folder of a commit is damaged; run `git fsck` for details")
}

/// An entry of a tree as git stores it: an octal mode, a space, a name, a zero byte and an id.
#[derive(Clone, Copy)]
struct Item<'a> {
    bytes: &'a [u8],
    /// `None` for a folder.
    kind: Option<FileKind>,
    name: &'a [u8],
    id: &'a [u8],
}

impl<'a> Item<'a> {
    fn first_of(tree: &'a [u8], id_size: usize) -> Result<Option<Self>, git2::Error> {
        if tree.is_empty() {
            return Ok(None);
        }
        Self::parse(tree, id_size).map(Some).ok_or_else(not_a_tree)
    }

    fn parse(tree: &'a [u8], id_size: usize) -> Option<Self> {
        let space = tree.iter().position(|byte| *byte == b' ')?;
        let zero = space + memchr::memchr(0, &tree[space..])?;
        let mut digits = tree[..space]
            .iter()
            .map(|digit| char::from(*digit).to_digit(8));
        let mode = digits.try_fold(0_u32, |mode, digit| Some(mode << 3 | digit?))?;
        let bytes = tree.get(..zero + 1 + id_size)?;
        Some(Self {
            bytes,
            kind: kind_of_mode(mode),
            name: &bytes[space + 1..zero],
            id: &bytes[zero + 1..],
        })
    }

    /// In git's order, a file and a folder of the same name are different entries.
    fn sort_key(self) -> impl Iterator<Item = u8> {
        let slash = self.kind.is_none().then_some(b'/');
        self.name.iter().copied().chain(slash)
    }
}
