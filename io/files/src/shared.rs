//! Files and folders of stored state, which each user of a shared repository can write.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::Path;

use corpus_platform::files;

pub(crate) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder.as_os_str().is_empty() => Path::new("."),
        Some(folder) => folder,
        None => path,
    }
}

/// Creates a folder unless it exists. It gets the owner and permissions of the folder around it.
pub fn create_shared_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(path)?;
    files::share_folder(path, folder_of(path))?;
    files::sync_folder(folder_of(path))
}

/// Opens a file for reading and appending. The file and its folder are created if necessary.
pub fn open_shared(path: &Path) -> io::Result<File> {
    let folder = folder_of(path);
    create_shared_folder(folder)?;
    let mut options = OpenOptions::new();
    options.read(true).append(true);
    match options.clone().create_new(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => options.open(path),
        created => {
            let file = created?;
            files::share_file(&file, folder);
            files::sync_folder(folder).map(|()| file)
        }
    }
}
