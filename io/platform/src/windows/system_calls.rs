//! The few calls to Windows that the standard library does not offer.

#![expect(unsafe_code, reason = "every call to Windows is unsafe")]

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_BASIC_INFO, FileBasicInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx, LOCKFILE_EXCLUSIVE_LOCK, LOCKFILE_FAIL_IMMEDIATELY, LockFileEx,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::IO::OVERLAPPED;
use windows_sys::core::BOOL;

fn outcome(is_done: BOOL) -> io::Result<()> {
    if is_done == 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}

/// The times of `file`, including that of its last change of any kind.
pub(super) fn times(file: &File) -> io::Result<FILE_BASIC_INFO> {
    let mut times = FILE_BASIC_INFO::default();
    // SAFETY: the handle is open, and the buffer has the type and size that this class needs.
    outcome(unsafe {
        GetFileInformationByHandleEx(
            file.as_raw_handle(),
            FileBasicInfo,
            (&raw mut times).cast(),
            size_of::<FILE_BASIC_INFO>() as u32,
        )
    })?;
    Ok(times)
}

/// The drive and the number of `file`, and how many names it has.
pub(super) fn information(file: &File) -> io::Result<BY_HANDLE_FILE_INFORMATION> {
    let mut information = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the buffer has the type that the call fills.
    outcome(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &raw mut information) })?;
    Ok(information)
}

/// Locks one byte far behind the end of `file`, because nobody else can read bytes that are locked.
pub(super) fn lock(file: &File, waits: bool) -> io::Result<()> {
    let mut place = OVERLAPPED::default();
    place.Anonymous.Anonymous.OffsetHigh = 1 << 30;
    let mut flags = LOCKFILE_EXCLUSIVE_LOCK;
    if !waits {
        flags |= LOCKFILE_FAIL_IMMEDIATELY;
    }
    // SAFETY: the handle is open and not asynchronous, so `place` is not used after the call.
    outcome(unsafe { LockFileEx(file.as_raw_handle(), flags, 0, 1, 0, &raw mut place) })
}

/// Has `handler` called, on a thread of its own, at Ctrl-C and when the console is closed.
pub(super) fn on_console_event(handler: extern "system" fn(u32) -> BOOL) -> io::Result<()> {
    // SAFETY: a function stays valid as long as the program runs.
    outcome(unsafe { SetConsoleCtrlHandler(Some(handler), 1) })
}
