//! The files of a folder, as `collection()` asks for them.
//!
//! A listing is read like a file. It has a line for each member, with the id of that member's content. So
//! one input of a result stands for the whole collection, and changes when a member is added, removed
//! or changed.

use std::fmt::Write;

use corpus_xml::uri;
use corpus_xpath::FolderQuery;

use super::Sources;
use crate::model::{Content, FileKind, Purpose, ReadError, Snapshot, SnapshotError, join_path};
use crate::settings::Target;

/// How many files and folders are looked at for one listing.
const MOST_ENTRIES: usize = 200_000;

impl Sources {
    /// `None` unless `uri` is that of a listing.
    pub(super) fn fetch_listing(&self, uri: &str) -> Option<Result<Content, ReadError>> {
        let (base, query) = FolderQuery::of_listing(uri, self.settings.limits())?;
        let Target::Path(path) = self.settings.locator.locate(base) else {
            let reason = "only folders of the repository can be listed; name a local copy under [urls] in corpus.toml";
            return Some(Err(ReadError::Failed(reason.to_owned())));
        };
        let snapshots = self.snapshots(Purpose::Lookup);
        let mut outcomes = snapshots.map(|snapshot| read(&**snapshot, &path, base, &query));
        let found = outcomes.find(|outcome| !matches!(outcome, Err(ReadError::NotFound)));
        Some(found.unwrap_or(Err(ReadError::NotFound)))
    }
}

/// Lists the folder at `path`, which has the URI `base`. Git has no empty folders, so one is not found.
fn read(
    snapshot: &dyn Snapshot,
    path: &str,
    base: &str,
    query: &FolderQuery,
) -> Result<Content, ReadError> {
    let failed = |error: SnapshotError| ReadError::Failed(error.0);
    let top = path.trim_end_matches('/');
    let (mut folders, mut members, mut seen) = (vec![top.to_owned()], Vec::new(), 0);
    while let Some(folder) = folders.pop() {
        let names = snapshot.names_in(&folder).map_err(failed)?;
        seen += names.len();
        if seen > MOST_ENTRIES {
            return Err(ReadError::Failed(format!(
                "it has too many files (fixed limit `collection-files` = {MOST_ENTRIES})"
            )));
        }
        // Hidden files belong to git and to editors, and differ from one clone to the next.
        for name in names.iter().filter(|name| !name.starts_with('.')) {
            let path = join_path(&folder, name);
            match snapshot.kind(&path).map_err(failed)? {
                None if query.recurses() => folders.push(path),
                Some(FileKind::Submodule) if query.recurses() => {
                    return Err(ReadError::Failed(format!(
                        "{path} is a submodule, whose files are not in this repository"
                    )));
                }
                Some(FileKind::File) if query.selects(name) => members.push(path),
                // A link to a folder has no id, and is not followed.
                Some(FileKind::Link) if query.selects(name) && snapshot.id(&path).is_some() => {
                    members.push(path)
                }
                _ => {}
            }
        }
    }
    if seen == 0 {
        return Err(ReadError::NotFound);
    }
    members.sort_unstable();
    let mut listing = String::new();
    for member in members {
        let escaped = uri::from_path(&member[top.len()..]);
        let relative = escaped.trim_start_matches("file:///");
        let id = snapshot.id(&member).into_iter().flat_map(|id| id.0);
        let id: String = id.map(|byte| format!("{byte:02x}")).collect();
        let _ = writeln!(listing, "{base}{relative} {id}");
    }
    Ok(listing.into_bytes().into())
}

/// The URIs in a listing.
pub(super) fn members(listing: &[u8]) -> Vec<String> {
    let listing = String::from_utf8_lossy(listing);
    let each = listing.lines().filter_map(|line| line.rsplit_once(' '));
    each.map(|(uri, _)| uri.to_owned()).collect()
}
