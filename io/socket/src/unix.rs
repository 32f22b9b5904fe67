//! The Unix socket that carries the messages.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

/// The daemon's end, which accepts connections.
pub type Listener = UnixListener;
/// Either end of one connection.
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
    if direct.as_os_str().len() <= LONGEST_ADDRESS {
        return work(&direct);
    }
    let folder = File::open(state_folder)?;
    work(&PathBuf::from(format!(
        "/proc/self/fd/{}/{SOCKET_FILE}",
        folder.as_raw_fd()
    )))
}

/// Does not wait, as it would for a stopped daemon whose queue of connections is full.
pub(crate) fn connect(state_folder: &Path) -> io::Result<Stream> {
    use rustix::net::{AddressFamily, SocketAddrUnix, SocketType};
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

/// Creates the socket in a state folder. The caller must hold the daemon's lock file.
pub fn listen(folder: &Path) -> io::Result<Listener> {
    let path = folder.join(SOCKET_FILE);
    // Under the lock, a socket that is there can only be a dead daemon's.
    let _ = fs::remove_file(&path);
    let listener = with_address(folder, |address| UnixListener::bind(address))?;
    listener.set_nonblocking(true)?;
    // To connect takes write permission. Whoever may read the folder gets it, since questions change nothing.
    let readers = fs::metadata(folder)?.mode() & 0o444;
    fs::set_permissions(&path, Permissions::from_mode(readers | readers >> 1))?;
    Ok(listener)
}
