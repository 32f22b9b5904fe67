//! Hidden files beside a target: its new content, and a backup of the old.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use corpus_platform::{busy, files};
use tempfile::{Builder, NamedTempFile, TempPath};

use crate::destination::{Access, Destination};
use crate::shared::folder_of;

/// What is at `path`, without following a link. A folder or a device is an error.
pub(crate) fn existing(path: &Path) -> io::Result<Option<Metadata>> {
    match path.symlink_metadata() {
        Ok(found) if found.is_file() || found.is_symlink() => Ok(Some(found)),
        Ok(_) => Err(io::Error::other("this is not an ordinary file")),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Calls `create` with a free name beside `target`. A recorded transaction gives the `name`.
fn beside<T>(
    target: &Path,
    access: Access,
    name: Option<&str>,
    suffix: &str,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    let folder = folder_of(target);
    if access != Access::LikeFolder && name.is_none() {
        return Builder::new()
            .prefix(".corpus-")
            .suffix(suffix)
            .make_in(folder, create);
    }
    // State is written for years. With a fixed name, what a crash leaves behind does not pile up.
    let of_state = || format!(".{}", target.file_name().unwrap_or_default().display());
    let name = name.map_or_else(of_state, str::to_owned) + suffix;
    let _ = fs::remove_file(folder.join(&name));
    Builder::new()
        .prefix(&name)
        .rand_bytes(0)
        .make_in(folder, create)
}

/// A file with `bytes` that is ready to be renamed to `target`. It takes the place of the file `model`.
/// If it must be durable, it is on disk.
pub(crate) fn draft(
    target: &Path,
    model: &Path,
    bytes: &[u8],
    destination: &Destination,
    name: Option<&str>,
) -> io::Result<TempPath> {
    let access = destination.access;
    let old = existing(model)?.filter(Metadata::is_file);
    // The old file may be secret, so nobody else may open the new one before it has the same mode.
    let is_private = old.is_some() && access == Access::Unchanged;
    let create = |path: &Path| files::create_new(path, is_private);
    let (mut file, path) = beside(target, access, name, ".new", create)?.into_parts();
    file.write_all(bytes)?;
    match (access, old) {
        (Access::Unchanged, Some(old)) => files::copy_access(&file, &old)?,
        (Access::Unchanged, None) => {}
        (Access::LikeFolder, _) => files::share_file(&file, folder_of(target)),
        (Access::Executable, _) => {
            files::give_to_owner_of(folder_of(target), &file);
            files::make_executable(&file)?;
        }
    }
    if destination.is_durable {
        files::sync_file(&file)?;
    }
    Ok(path)
}

/// The file or link `source` once more, ready to be renamed to `target`.
pub(crate) fn duplicate(
    source: &Path,
    target: &Path,
    access: Access,
    name: Option<&str>,
    suffix: &str,
) -> io::Result<TempPath> {
    // Some file systems have no hard links, and Linux may refuse one to another user's file.
    let create =
        |path: &Path| files::create_hard_link(source, path).or_else(|_| copy(source, path));
    Ok(beside(target, access, name, suffix, create)?.into_temp_path())
}

/// As [`duplicate`], but always the very file or always a copy of it.
pub(crate) fn made_from(
    create: fn(&Path, &Path) -> io::Result<()>,
    (source, target): (&Path, &Path),
    name: Option<&str>,
    suffix: &str,
) -> io::Result<TempPath> {
    let create = |path: &Path| create(source, path);
    Ok(beside(target, Access::Unchanged, name, suffix, create)?.into_temp_path())
}

pub(crate) fn copy(source: &Path, path: &Path) -> io::Result<()> {
    if source.is_symlink() {
        return files::create_link(&fs::read_link(source)?, path);
    }
    let mut old = busy::retry(busy::WRITING, || File::open(source))?;
    let mut new = files::create_new(path, true)?;
    let copied = io::copy(&mut old, &mut new)
        .and_then(|_| files::copy_access(&new, &old.metadata()?))
        .and_then(|()| files::sync_file(&new));
    if copied.is_err() {
        let _ = fs::remove_file(path);
    }
    copied
}

/// Renames `hidden` to `target`, and replaces what is there. After a failure, `hidden` is given back.
pub(crate) fn move_into_place(
    mut hidden: TempPath,
    target: &Path,
) -> Result<(), (io::Error, TempPath)> {
    let renamed = busy::retry(busy::WRITING, || {
        fs::rename(&hidden, target).map_err(|error| files::explain_refusal(target, error))
    });
    if let Err(error) = renamed {
        return Err((error, hidden));
    }
    hidden.disable_cleanup(true);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_hard_links_a_backup_keeps_content_permissions_and_links() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::write(path("file"), "text").unwrap();
        files::make_executable(&File::open(path("file")).unwrap()).unwrap();
        files::create_link(Path::new("file"), &path("link")).unwrap();

        copy(&path("file"), &path("file copy")).unwrap();
        copy(&path("link"), &path("link copy")).unwrap();
        let permissions = |name| fs::metadata(path(name)).unwrap().permissions();
        assert_eq!(fs::read(path("file copy")).unwrap(), b"text");
        assert_eq!(permissions("file copy"), permissions("file"));
        assert_eq!(fs::read_link(path("link copy")).unwrap(), Path::new("file"));
    }
}
