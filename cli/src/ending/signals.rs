//! Cleans up before a signal ends the command.

use std::process::Command;

/// From here on, a signal that would end the command first undoes all that is pending.
#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::signal::*;
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let ending = [
        SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
    ];
    let watched = ending.into_iter().filter(|signal| !is_ignored(*signal));
    let (sender, receiver) = std::sync::mpsc::channel();
    // Without the thread, the signals keep their usual effect, and only the cleaning is lost.
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new(watched);
        drop(sender);
        // After SIGXFSZ, the write that has passed the limit on a file's size fails as on a full disk.
        let is_fatal = |signal: &i32| *signal != SIGXFSZ;
        if let Some(signal) = signals
            .ok()
            .and_then(|mut all| all.forever().find(is_fatal))
        {
            super::undo_all_for_good();
            let _ = emulate_default_handler(signal);
        }
    });
    // The channel closes once the handlers are in place.
    let _: Result<(), _> = receiver.recv();
}

/// Whether a signal is ignored. `nohup` and a shell's `&` start a program so, and the signal must
/// stay ignored.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// From here on, Ctrl-C first undoes all that is pending.
#[cfg(windows)]
pub fn watch() {
    // Without the handler, Ctrl-C keeps its usual effect, and only the cleaning is lost.
    let _ = ctrlc::set_handler(|| {
        super::undo_all_for_good();
        std::process::exit(super::ENDED_BY_CONTROL_C);
    });
}

/// Has Linux end a program with the thread that starts it, even if SIGKILL leaves no time to clean up.
#[cfg(target_os = "linux")]
pub fn end_with_this_thread(command: &mut Command) {
    use rustix::process::{Signal, set_parent_process_death_signal};
    use std::os::unix::process::CommandExt;
    // SAFETY: the closure makes one system call, and neither allocates nor locks.
    unsafe {
        command.pre_exec(|| {
            // A sandbox may refuse the call, which is no reason not to run the program.
            let _ = set_parent_process_death_signal(Some(Signal::KILL));
            Ok(())
        });
    }
}

/// Does nothing, because only Linux can end a program with the thread that has started it.
#[cfg(not(target_os = "linux"))]
pub fn end_with_this_thread(_: &mut Command) {}
