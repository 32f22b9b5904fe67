//! Connections between commands and the daemon of a state folder: here, a Unix socket.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown, symlink};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use super::files::is_unsupported;

/// Either end of one connection. Reading and writing block.
pub type Stream = UnixStream;

/// The socket's name in the state folder, whose permissions thereby guard it.
pub const SOCKET_FILE: &str = "daemon.sock";
/// The shortest limit among Unix systems.
const LONGEST_ADDRESS: usize = 100;

/// Calls `bind` or `connect` with an address of the socket that is short enough, however deep its folder.
pub fn with_address<T>(
    state_folder: &Path,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    let direct = state_folder.join(SOCKET_FILE);
    if is_short(&direct) {
        return work(&direct);
    }
    let folder = File::open(state_folder)?;
    let by_number = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
    if by_number.is_dir() {
        return work(&by_number.join(SOCKET_FILE));
    }
    through_link(state_folder, work)
}

fn is_short(address: &Path) -> bool {
    address.as_os_str().len() <= LONGEST_ADDRESS
}

/// Without `/proc`, as on macOS, a link in a private temporary folder leads to the state folder.
fn through_link<T>(
    state_folder: &Path,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    const LINK: &str = "state";
    let address = |folder: &Path| folder.join(LINK).join(SOCKET_FILE);
    let mut builder = tempfile::Builder::new();
    builder.permissions(Permissions::from_mode(0o700));
    let folder = match builder.tempdir() {
        Ok(folder) if is_short(&address(folder.path())) => folder,
        _ => builder.tempdir_in("/tmp")?,
    };
    symlink(std::path::absolute(state_folder)?, folder.path().join(LINK))?;
    work(&address(folder.path()))
}

/// Does not wait, as it would for a stopped daemon whose queue of connections is full.
pub fn connect(state_folder: &Path) -> io::Result<Stream> {
    use rustix::net::{AddressFamily, SocketAddrUnix, SocketType};
    // Most commands find no daemon, and should not make a link for that.
    fs::symlink_metadata(state_folder.join(SOCKET_FILE))?;
    with_address(state_folder, |address| {
        let stream = UnixStream::from(rustix::net::socket(
            AddressFamily::UNIX,
            SocketType::STREAM,
            None,
        )?);
        stream.set_nonblocking(true)?;
        rustix::net::connect(&stream, &SocketAddrUnix::new(address)?)?;
        stream.set_nonblocking(false)?;
        Ok(stream)
    })
}

/// Whether some process has the socket open, answering or not.
pub fn is_listening(state_folder: &Path) -> bool {
    connect(state_folder).map_or_else(|error| error.kind() == io::ErrorKind::WouldBlock, |_| true)
}

/// The daemon's end. It waits for connections without holding a thread.
pub struct Listener(tokio::net::UnixListener);

impl Listener {
    /// Creates the socket in a state folder, unless its file system cannot hold one.
    ///
    /// The caller must hold the daemon's lock file, and have a runtime.
    pub fn open(folder: &Path) -> io::Result<Option<Self>> {
        let path = folder.join(SOCKET_FILE);
        // Under the lock, a socket that is there can only be a dead daemon's.
        let _ = fs::remove_file(&path);
        let listener = match with_address(folder, |address| UnixListener::bind(address)) {
            Err(error) if has_no_sockets(&error) => return Ok(None),
            bound => bound?,
        };
        listener.set_nonblocking(true)?;
        // To connect takes write permission. Whoever may read the folder gets it, since questions change nothing.
        let model = fs::metadata(folder)?;
        let give = |user| lchown(&path, user, Some(model.gid()));
        let _ = give(Some(model.uid())).or_else(|_| give(None));
        let readers = model.mode() & 0o444;
        fs::set_permissions(&path, Permissions::from_mode(readers | readers >> 1))?;
        Ok(Some(Self(tokio::net::UnixListener::from_std(listener)?)))
    }

    /// The next connection.
    pub async fn accept(&mut self) -> io::Result<Stream> {
        let stream = self.0.accept().await?.0.into_std()?;
        stream.set_nonblocking(false)?;
        Ok(stream)
    }
}

/// Network folders and FAT drives answer in these ways. A missing permission is another error.
fn has_no_sockets(error: &io::Error) -> bool {
    use rustix::io::Errno;
    is_unsupported(error) || Errno::from_io_error(error) == Some(Errno::PERM)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_proc_a_socket_in_a_deep_folder_is_reached_through_a_link_that_is_then_removed() {
        let top = tempfile::tempdir().unwrap();
        let folder = top.path().join("deep ".repeat(40));
        fs::create_dir(&folder).unwrap();
        let listener = through_link(&folder, |address| UnixListener::bind(address)).unwrap();
        let mut used = PathBuf::new();
        through_link(&folder, |address| {
            address.clone_into(&mut used);
            UnixStream::connect(address)
        })
        .unwrap();
        listener.accept().unwrap();
        assert!(folder.join(SOCKET_FILE).exists());
        assert!(is_short(&used));
        assert!(!used.ancestors().nth(2).unwrap().exists());
    }
}
