//! A sample of the edits that recent commits made.

use std::sync::Arc;

use git2::{Delta, Repository};

use super::Git;
use crate::error::StoreError;

const MOST_COMMITS: usize = 500;
/// A commit that rewrites every file must not fill the sample.
const MOST_PER_COMMIT: usize = 10;
const MOST_BYTES: usize = 64 << 20;
const LARGEST_FILE: usize = 2 << 20;

/// A path, and its bytes before and after a commit.
type Edit = (String, [Arc<[u8]>; 2]);

impl Git {
    /// Edits of `.xml` files under the folder `prefix`, latest first, with their paths from there.
    pub fn recent_edits(&self, prefix: &str) -> Result<Vec<Edit>, StoreError> {
        let Some(head) = self.head()? else {
            return Ok(Vec::new());
        };
        let folder = if prefix.is_empty() {
            String::new()
        } else {
            format!("{prefix}/")
        };
        self.with(|repository| {
            let (mut edits, mut bytes) = (Vec::new(), 0);
            let mut commit = repository.find_commit(head.oid())?;
            for _ in 0..MOST_COMMITS {
                // The first commit has no parent, and nor has the last that a shallow clone holds.
                let Ok(parent) = commit.parent(0) else { break };
                if bytes >= MOST_BYTES {
                    break;
                }
                let difference = repository.diff_tree_to_tree(
                    Some(&parent.tree()?),
                    Some(&commit.tree()?),
                    None,
                )?;
                let modified = difference
                    .deltas()
                    .filter(|delta| delta.status() == Delta::Modified);
                for edit in modified
                    .filter_map(|delta| read(repository, &delta, &folder))
                    .take(MOST_PER_COMMIT)
                {
                    bytes += edit.1.iter().map(|version| version.len()).sum::<usize>();
                    edits.push(edit);
                }
                commit = parent;
            }
            Ok(edits)
        })
    }
}

fn read(repository: &Repository, delta: &git2::DiffDelta<'_>, folder: &str) -> Option<Edit> {
    let path = delta.new_file().path()?.to_str()?.strip_prefix(folder)?;
    if !path.to_lowercase().ends_with(".xml") {
        return None;
    }
    let objects = repository.odb().ok()?;
    let version = |id| {
        objects
            .read_header(id)
            .ok()
            .filter(|(size, _)| *size <= LARGEST_FILE)?;
        Some(Arc::from(objects.read(id).ok()?.data()))
    };
    Some((
        path.to_owned(),
        [
            version(delta.old_file().id())?,
            version(delta.new_file().id())?,
        ],
    ))
}
