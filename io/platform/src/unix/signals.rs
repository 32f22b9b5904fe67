//! Signals that end the program.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use tokio::signal::unix::{SignalKind, signal};

pub(crate) fn interruption() -> io::Result<impl Future<Output = ()>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

pub(crate) fn closed_terminal() -> io::Result<impl Future<Output = ()>> {
    let mut hangup = signal(SignalKind::hangup())?;
    Ok(async move {
        hangup.recv().await;
    })
}

/// Runs `work` to its end, and only then lets Ctrl-C end the program.
///
/// This is for a command that writes once, and that does not catch signals itself.
pub fn postponed<T>(work: impl FnOnce() -> T) -> T {
    let (is_done, received) = (Arc::<AtomicBool>::default(), Arc::<AtomicUsize>::default());
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers, the work is still done.
        let _ = flag::register_conditional_default(signal, is_done.clone())
            .and_then(|_| flag::register_usize(signal, received.clone(), signal as usize));
    }
    let outcome = work();
    is_done.store(true, Ordering::SeqCst);
    if let signal @ 1.. = received.load(Ordering::SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
    outcome
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::*;

    const MOMENT: &str = "CORPUS_TEST_SIGNAL";

    /// The test starts itself again, because the signal ends the process.
    #[test]
    fn ctrl_c_waits_for_the_work_and_then_ends_the_program() {
        if let Ok(moment) = std::env::var(MOMENT) {
            let interrupt_at = |now| (moment == now).then(|| low_level::raise(SIGINT).unwrap());
            postponed(|| {
                interrupt_at("during");
                println!("finished");
            });
            interrupt_at("after");
            return;
        }
        for moment in ["during", "after"] {
            let output = Command::new(std::env::current_exe().unwrap())
                .args(["ctrl_c_waits_for_the_work", "--nocapture"])
                .env(MOMENT, moment)
                .output()
                .unwrap();
            assert_eq!(output.status.signal(), Some(SIGINT), "{moment}");
            assert!(String::from_utf8_lossy(&output.stdout).contains("finished"));
        }
    }
}
