//! Stops the tap on Ctrl-C and similar signals. A second signal ends it at once, without waiting
//! for a slow consumer.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

/// A flag that is set when the tap is to stop.
#[cfg(unix)]
pub fn stop_flag() -> Result<Arc<AtomicBool>> {
    use signal_hook::consts;
    let is_stopping = Arc::new(AtomicBool::new(false));
    for signal in [consts::SIGINT, consts::SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, is_stopping.clone())?;
        signal_hook::flag::register(signal, is_stopping.clone())?;
    }
    // Under nohup the tap has no terminal, and must go on ignoring SIGHUP.
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        signal_hook::flag::register(consts::SIGHUP, is_stopping.clone())?;
    }
    Ok(is_stopping)
}

/// A flag that is set when the tap is to stop.
#[cfg(windows)]
pub fn stop_flag() -> Result<Arc<AtomicBool>> {
    use std::sync::atomic::Ordering;
    let is_stopping = Arc::new(AtomicBool::new(false));
    let flag = is_stopping.clone();
    ctrlc::set_handler(move || {
        let is_second = flag.swap(true, Ordering::Relaxed);
        if is_second {
            std::process::exit(crate::ending::ENDED_BY_CONTROL_C);
        }
    })?;
    Ok(is_stopping)
}
