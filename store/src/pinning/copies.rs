//! Names the copies, and writes them with the lock file.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use corpus_checks::sha256_hex;
use corpus_config::{LOCK_FILE, Lock};

use super::{PinChange, Pinning};
use crate::corpus::Corpus;
use crate::error::StoreError;
use crate::replacement::Replacement;

/// The folder of the copies, in the corpus root.
pub const PIN_FOLDER: &str = "pinned-schemas";

/// Git must neither convert the copies, whose bytes are hashed, nor ignore them as generated files.
const GIT_FILES: [(&str, &str); 2] = [
    (
        ".gitattributes",
        "# corpus.lock records the SHA-256 of these files, so git must not change their bytes.\n* -text -filter -ident -working-tree-encoding\n",
    ),
    (
        ".gitignore",
        "# A server needs these files, whatever else is ignored.\n!*\n",
    ),
];

impl Pinning {
    /// Writes the copies and `corpus.lock`. After an error the files are as they were.
    pub fn write(&self, corpus: &Corpus) -> Result<(), StoreError> {
        let folder = corpus.root().join(PIN_FOLDER);
        let (dropped, kept): (Vec<_>, Vec<_>) = self
            .pins
            .iter()
            .partition(|(_, change)| *change == PinChange::Dropped);
        let lock = Lock {
            pins: kept.into_iter().map(|(pin, _)| pin.clone()).collect(),
        };
        let mut files: Vec<(String, Arc<[u8]>)> = self.copies.clone();
        if lock.pins.iter().any(|pin| is_own_copy(&pin.path)) {
            let absent = GIT_FILES
                .into_iter()
                .filter(|(name, _)| !folder.join(name).exists());
            files.extend(
                absent.map(|(name, text)| (format!("{PIN_FOLDER}/{name}"), text.as_bytes().into())),
            );
        }
        refuse_link(&folder)?;
        let is_new_folder = !files.is_empty() && !folder.exists();
        if self.changes_anything() {
            files.push((LOCK_FILE.to_owned(), lock.to_text().as_bytes().into()));
        }
        if is_new_folder {
            fs::create_dir(&folder).map_err(StoreError::io(&folder))?;
        }
        replace_all(corpus.root(), &files)
            .inspect_err(|_| drop(is_new_folder.then(|| fs::remove_dir(&folder))))?;
        // The lock file may have been edited to name any file, so only corpus's own copies are deleted.
        let is_unused_copy =
            |path: &&String| is_own_copy(path) && lock.pins.iter().all(|pin| pin.path != **path);
        for path in dropped
            .iter()
            .map(|(pin, _)| &pin.path)
            .filter(is_unused_copy)
        {
            // A copy that stays behind does no harm.
            let _ = fs::remove_file(corpus.root().join(path));
        }
        Ok(())
    }
}

fn replace_all(root: &Path, files: &[(String, Arc<[u8]>)]) -> Result<(), StoreError> {
    let mut replacement = Replacement::default();
    for (path, bytes) in files {
        refuse_link(&root.join(path))?;
        replacement.add(&root.join(path), bytes)?;
    }
    replacement.commit()
}

/// A link that came with a clone could lead a download to any file of the user's.
fn refuse_link(path: &Path) -> Result<(), StoreError> {
    match path.is_symlink() {
        true => Err(StoreError::Other(format!(
            "{} is a symbolic link, and pinning writes through none; remove it",
            path.display()
        ))),
        false => Ok(()),
    }
}

fn is_own_copy(path: &str) -> bool {
    path.split_once('/').is_some_and(|(folder, name)| {
        folder == PIN_FOLDER && !name.contains('/') && !name.starts_with('.')
    })
}

/// A short name that is legal on every system, and that a hash of the URL keeps apart from all others.
pub(super) fn copy_path(url: &str) -> String {
    const LONGEST_STEM: usize = 40;
    const HASH_DIGITS: usize = 12;
    const SCHEMA_EXTENSIONS: [&str; 4] = ["rng", "rnc", "sch", "odd"];
    let name = url
        .split('?')
        .next()
        .and_then(|path| path.trim_end_matches('/').rsplit(['/', '@']).next())
        .unwrap_or_default();
    // Under a name such as p5subset.xml, the copy would be taken for one of the corpus's documents.
    let (stem, extension) = name
        .rsplit_once('.')
        .filter(|(_, extension)| SCHEMA_EXTENSIONS.contains(extension))
        .unwrap_or((name, "pinned"));
    let portable = |character: char| {
        if character.is_ascii_alphanumeric() {
            character
        } else {
            '_'
        }
    };
    let stem: String = stem.chars().take(LONGEST_STEM).map(portable).collect();
    format!(
        "{PIN_FOLDER}/{stem}-{:.HASH_DIGITS$}.{extension}",
        sha256_hex(url.as_bytes())
    )
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn any_url_gets_a_plain_name_of_its_own() {
        let long = format!("http://a.test/{}.rng", "é".repeat(500));
        let urls = [
            "http://a.test/tei.rng",
            "http://a.test/TEI.rng",
            "https://a.test/tei.rng",
            "http://a.test/tei.rng?v=../../2",
            "http://a.test/../../.git/config",
            "http://a.test/%2e%2e%2f.gitattributes",
            "http://a.test/..",
            "http://a.test/c:\\con.xml",
            "http://user:secret@a.test",
            &long,
        ];
        let paths: BTreeSet<String> = urls
            .iter()
            .map(|url| copy_path(url).to_lowercase())
            .collect();
        assert_eq!(paths.len(), urls.len());
        for path in &paths {
            let is_plain = path
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte));
            assert!(is_own_copy(path) && is_plain && path.len() < 80, "{path}");
            assert!(
                !path.ends_with(".xml") && !path.contains("secret"),
                "{path}"
            );
        }
    }
}
