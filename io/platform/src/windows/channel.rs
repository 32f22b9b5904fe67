//! Connections between commands and the daemon of a state folder: here, a named pipe.
//!
//! Pipes are not in folders. So each daemon gives its pipe a random name, and writes that name to a
//! file in the state folder. It keeps the file open, and commands ignore a file that nobody holds:
//! another user could take over the name of a dead daemon's pipe. Windows lets only the daemon's
//! own user and administrators write to the pipe, and nobody from another machine.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::windows::named_pipe::{ClientOptions, NamedPipeServer, ServerOptions};
use tokio::runtime::{Builder, Runtime};
use windows_sys::Win32::Foundation::ERROR_PIPE_BUSY;
use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_DELETE, FILE_SHARE_READ};

use super::files::{has_code, is_in_use};

pub const SOCKET_FILE: &str = "daemon.sock";
/// A daemon offers the next pipe a moment after a command has taken one.
const NEXT_PIPE_TIMEOUT: Duration = Duration::from_millis(250);

/// Only an asynchronous pipe can have a time limit, so all pipes belong to this runtime.
fn runtime() -> io::Result<&'static Runtime> {
    static RUNTIME: OnceLock<io::Result<Runtime>> = OnceLock::new();
    let start = || {
        Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
    };
    let runtime = RUNTIME.get_or_init(start).as_ref();
    runtime.map_err(|error| io::Error::other(error.to_string()))
}

trait Pipe: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Pipe for T {}

pub struct Stream {
    pipe: Box<dyn Pipe>,
    read_timeout: Cell<Option<Duration>>,
    write_timeout: Cell<Option<Duration>>,
}

impl Stream {
    fn new(pipe: impl Pipe + 'static) -> Self {
        Self {
            pipe: Box::new(pipe),
            read_timeout: Cell::default(),
            write_timeout: Cell::default(),
        }
    }

    pub fn set_read_timeout(&self, timeout: Option<Duration>) -> io::Result<()> {
        self.read_timeout.set(timeout);
        Ok(())
    }

    pub fn set_write_timeout(&self, timeout: Option<Duration>) -> io::Result<()> {
        self.write_timeout.set(timeout);
        Ok(())
    }
}

fn wait_for<T>(
    timeout: Option<Duration>,
    work: impl Future<Output = io::Result<T>>,
) -> io::Result<T> {
    runtime()?.block_on(async {
        match timeout {
            Some(timeout) => tokio::time::timeout(timeout, work).await?,
            None => work.await,
        }
    })
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        wait_for(self.read_timeout.get(), self.pipe.read(buffer))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        wait_for(self.write_timeout.get(), self.pipe.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        wait_for(self.write_timeout.get(), self.pipe.flush())
    }
}

fn address(number: u128) -> PathBuf {
    PathBuf::from(format!(r"\\.\pipe\corpus-{number}"))
}

pub fn with_address<T>(
    state_folder: &Path,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    let path = state_folder.join(SOCKET_FILE);
    let without_writers = File::options()
        .read(true)
        .share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE)
        .open(&path);
    match without_writers {
        Err(error) if is_in_use(&error) => {}
        Err(error) => return Err(error),
        Ok(_) => return Err(io::ErrorKind::ConnectionRefused.into()),
    }
    let number = fs::read_to_string(&path)?.parse();
    work(&address(number.map_err(io::Error::other)?))
}

pub fn connect(state_folder: &Path) -> io::Result<Stream> {
    with_address(state_folder, |address| {
        let _entered = runtime()?.enter();
        let start = Instant::now();
        loop {
            match ClientOptions::new().open(address) {
                Err(error)
                    if has_code(&error, &[ERROR_PIPE_BUSY])
                        && start.elapsed() < NEXT_PIPE_TIMEOUT =>
                {
                    std::thread::sleep(Duration::from_millis(2));
                }
                opened => return opened.map(Stream::new),
            }
        }
    })
}

pub fn is_listening(state_folder: &Path) -> bool {
    with_address(state_folder, |_| Ok(())).is_ok()
}

pub struct Listener {
    address: PathBuf,
    /// The pipe that the next command gets.
    next: NamedPipeServer,
    _name_file: File,
}

fn create_pipe(address: &Path, is_first: bool) -> io::Result<NamedPipeServer> {
    let _entered = runtime()?.enter();
    ServerOptions::new()
        .first_pipe_instance(is_first)
        .create(address)
}

impl Listener {
    pub fn open(folder: &Path) -> io::Result<Option<Self>> {
        let number = fastrand::u128(..);
        let address = address(number);
        let next = create_pipe(&address, true)?;
        let path = folder.join(SOCKET_FILE);
        let mut file = crate::busy::retry(crate::busy::WRITING, || File::create(&path))?;
        file.write_all(number.to_string().as_bytes())?;
        Ok(Some(Self {
            address,
            next,
            _name_file: file,
        }))
    }

    pub async fn accept(&mut self) -> io::Result<Stream> {
        let connected = self.next.connect().await;
        // A pipe whose command has already left is of no more use either.
        let pipe = std::mem::replace(&mut self.next, create_pipe(&self.address, false)?);
        connected.map(|()| Stream::new(pipe))
    }
}
