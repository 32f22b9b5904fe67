//! Names the copies, and writes them with the lock file.

use corpus_checks::sha256_hex;
use corpus_config::{LOCK_FILE, Lock};
use corpus_files::{Destination, Links, Transaction, WriteError};
use corpus_repository::Corpus;
use corpus_snapshot::StoreError;

use super::{PinChange, Pinning};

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
        // A link that came with a clone could lead a download to any file of the user's.
        if folder.is_symlink() {
            return Err(WriteError::Link { path: folder }.into());
        }
        let destination = |path| {
            Destination::file(path)
                .links(Links::Refuse)
                .creating_folders()
        };
        let mut transaction = Transaction::default();
        for (path, bytes) in &self.copies {
            transaction.write(destination(corpus.root().join(path)), bytes)?;
        }
        let has_copies = lock.pins.iter().any(|pin| is_own_copy(&pin.path));
        for (name, text) in GIT_FILES {
            if has_copies && !folder.join(name).exists() {
                transaction.write(destination(folder.join(name)), text.as_bytes())?;
            }
        }
        if self.changes_anything() {
            transaction.write(
                destination(corpus.root().join(LOCK_FILE)),
                lock.to_text().as_bytes(),
            )?;
        }
        for (pin, _) in dropped {
            let path = corpus.root().join(&pin.path);
            let is_used = lock.pins.iter().any(|kept| kept.path == pin.path);
            // The lock file may have been edited to name any file, so only corpus's own copies are deleted.
            if is_own_copy(&pin.path) && !is_used && !path.is_dir() {
                transaction.remove(&path);
            }
        }
        Ok(transaction.commit()?)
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
    const SCHEMA_EXTENSIONS: [&str; 6] = ["rng", "rnc", "xsd", "dtd", "sch", "odd"];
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
