//! Events of the console that end the program.

use std::io;
use std::sync::Mutex;

use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};
use windows_sys::core::BOOL;

use super::system_calls::on_console_event;

pub(crate) fn interruption() -> io::Result<impl Future<Output = ()>> {
    let (mut interrupt, mut halt) = (ctrl_c()?, ctrl_break()?);
    let (mut close, mut shutdown) = (ctrl_close()?, ctrl_shutdown()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = halt.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}

/// No program outlives its console, so that is an [`interruption`] here.
pub(crate) fn closed_terminal() -> io::Result<impl Future<Output = ()>> {
    Ok(std::future::pending())
}

pub fn postponed<T>(work: impl FnOnce() -> T) -> T {
    static WORKING: Mutex<()> = Mutex::new(());
    extern "system" fn wait_for_work(_event: u32) -> BOOL {
        drop(WORKING.lock());
        // This passes the event on to the handler that ends the program.
        0
    }
    let _working = WORKING.lock();
    // Without the handler, the work is still done.
    let _ = on_console_event(wait_for_work);
    work()
}
