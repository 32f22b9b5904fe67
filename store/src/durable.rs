//! Files in the state folder that survive a crash, and that each user of a shared repository can write.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

const STICKY: u32 = 0o1000;

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Gives a new file the owner and the permissions of its folder, as far as this user may.
fn share_like_folder(file: &File, path: &Path, mask: u32) {
    // A folder such as /tmp is open to all, but what is in it is not.
    if let Some(folder) = fs::metadata(folder_of(path))
        .ok()
        .filter(|folder| folder.mode() & STICKY == 0)
    {
        // What root leaves behind must not lock the daemon's own user out.
        let _ = fchown(file, Some(folder.uid()), Some(folder.gid()));
        let _ = file.set_permissions(Permissions::from_mode(folder.mode() & mask));
    }
}

fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(folder_of(path))?.sync_all()
}

/// Makes a folder unless it is there.
pub fn create_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(path)?;
    share_like_folder(&File::open(path)?, path, 0o7777);
    sync_folder(path)
}

/// Opens a file for reading and appending. It and its folder are made if need be.
pub fn open(path: &Path) -> io::Result<File> {
    create_folder(folder_of(path))?;
    let mut options = OpenOptions::new();
    options.read(true).append(true);
    match options.clone().create_new(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => options.open(path),
        created => {
            let file = created?;
            share_like_folder(&file, path, 0o666);
            sync_folder(path).map(|()| file)
        }
    }
}

/// Replaces a file whole or not at all, and returns when it is on disk. Writers of one path must take turns.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    create_folder(folder_of(path))?;
    let draft = path.with_file_name(format!(
        ".{}.new",
        path.file_name().unwrap_or_default().display()
    ));
    // A crash may have left one.
    let _ = fs::remove_file(&draft);
    let written = File::create_new(&draft).and_then(|mut file| {
        share_like_folder(&file, path, 0o666);
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written.and_then(|()| sync_folder(path))
}
