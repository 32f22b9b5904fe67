//! Other programs that run with nobody to answer their questions.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process_group};

/// Starts the program without a terminal, so that neither it nor its children can prompt there.
pub fn detach(command: &mut Command) {
    let leave_terminal = || {
        rustix::process::setsid()?;
        // Ctrl-C no longer reaches the program, so it should end with this one.
        #[cfg(target_os = "linux")]
        rustix::process::set_parent_process_death_signal(Some(Signal::TERM))?;
        Ok(())
    };
    // SAFETY: the closure only makes system calls. It takes no lock and allocates nothing.
    #[expect(unsafe_code, reason = "the standard library cannot start a session")]
    unsafe {
        command.pre_exec(leave_terminal);
    }
}

/// Asks a detached program and its children to end. Call this before its exit status is taken.
pub fn ask_to_end(child: &Child) {
    let _ = kill_process_group(Pid::from_child(child), Signal::TERM);
}

/// Ends a detached program and its children at once.
pub fn end(child: &mut Child) {
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    let _ = child.kill();
}
