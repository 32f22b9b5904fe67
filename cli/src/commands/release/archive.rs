//! A release as a ZIP file.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, bail};
use corpus_files::{Destination, require_plain_name};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipArchive, ZipWriter};

/// The archive's comment, by which the next run knows that it may replace the file.
const SIGNATURE: &str = "Written by corpus release";

/// A file that is missing, is empty, or is an earlier release.
pub(super) struct Archive {
    path: PathBuf,
    is_new: bool,
}

impl Archive {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let found = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found.with_context(|| format!("cannot read {}", path.display()))?),
        };
        let is_release = || {
            let archive = File::open(path)
                .ok()
                .and_then(|it| ZipArchive::new(it).ok());
            archive.is_some_and(|it| it.comment() == SIGNATURE.as_bytes())
        };
        if let Some(found) = &found
            && !(found.is_file() && (found.len() == 0 || is_release()))
        {
            bail!(
                "{} exists, and is not an earlier release; choose another name",
                path.display()
            );
        }
        Ok(Self {
            path: path.to_owned(),
            is_new: found.is_none(),
        })
    }

    /// Nothing of the time or of the machine goes into it, so the same files give the same bytes.
    pub fn replace(self, files: &[(&str, &[u8])]) -> anyhow::Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .last_modified_time(DateTime::default())
            .system(System::Unix)
            .unix_permissions(0o644);
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        archive.set_comment(SIGNATURE)?;
        for (name, bytes) in files {
            require_plain_name(name)?;
            archive.start_file(name, options)?;
            archive.write_all(bytes)?;
        }
        let mut destination = Destination::file(self.path).creating_folders();
        if self.is_new {
            destination = destination.expecting_no_file();
        }
        Ok(corpus_files::write(
            destination,
            archive.finish()?.get_ref(),
        )?)
    }
}
