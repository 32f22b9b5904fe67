//! Files of a cache, which any number of processes may write at once.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use corpus_platform::files;

use crate::shared::folder_of;

/// Replaces a file in one step, with the owner and permissions of its folder.
///
/// It waits neither for the disk nor for a reader, so the file must be able to show its own damage.
pub fn write_cache_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = folder_of(path);
    let create = |path: &Path| files::create_new(path, false);
    let (file, hidden) = tempfile::Builder::new()
        .make_in(folder, create)?
        .into_parts();
    files::share_file(&file, folder);
    let mut out = BufWriter::with_capacity(1 << 16, file);
    fill(&mut out)?;
    drop(out.into_inner()?);
    Ok(hidden.persist(path)?)
}
