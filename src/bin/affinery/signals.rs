//! Ending on a signal with the output as it was, and no temporary file left behind.

use std::sync::{Mutex, PoisonError};

pub use system::{clean_up_on_signals, poll};

/// Whether the output is being replaced, or has been.
static IS_TOO_LATE: Mutex<bool> = Mutex::new(false);

/// From here on no signal ends the program, so that the exit status tells whether the output changed.
pub fn ignore_from_now_on() {
    poll();
    *IS_TOO_LATE.lock().unwrap_or_else(PoisonError::into_inner) = true;
}

/// Gives up the output and calls `end`, unless it is too late for that.
fn abandon(end: impl FnOnce()) {
    let is_too_late = IS_TOO_LATE.lock().unwrap_or_else(PoisonError::into_inner);
    if !*is_too_late {
        if affinery::file::abandon_outputs() {
            crate::console::remark("error: interrupted; nothing was written");
        }
        end();
    }
}

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::io::IsTerminal;
    use std::sync::{Mutex, PoisonError};

    use signal_hook::consts::*;
    use signal_hook::iterator::Signals;

    /// They wait here until a thread takes them, or for [`poll`] if the system refuses one.
    static SIGNALS: Mutex<Option<Signals>> = Mutex::new(None);

    pub fn clean_up_on_signals() {
        let ignored = ignored();
        let ending =
            [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];
        let heard = ending.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
        *SIGNALS.lock().unwrap_or_else(PoisonError::into_inner) = Signals::new(heard).ok();
        let _ = std::thread::Builder::new().spawn(|| {
            let signals = SIGNALS.lock().unwrap_or_else(PoisonError::into_inner).take();
            signals.into_iter().for_each(|mut signals| signals.forever().for_each(end_by));
        });
    }

    /// Acts on a signal that has come, where no thread waits for them.
    pub fn poll() {
        if let Some(signals) = &mut *SIGNALS.lock().unwrap_or_else(PoisonError::into_inner) {
            signals.pending().for_each(end_by);
        }
    }

    /// With SIGXFSZ merely heard, a write past the size limit fails as one to a full disk does.
    fn end_by(signal: c_int) {
        if signal != SIGXFSZ {
            super::abandon(|| _ = signal_hook::low_level::emulate_default_handler(signal));
        }
    }

    /// A bit for each signal that was inherited as ignored, from SIGHUP up. Where the system does not
    /// tell, a program without a terminal is taken to be under `nohup`.
    fn ignored() -> u128 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status
            .lines()
            .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        mask.unwrap_or_else(|| (!std::io::stderr().is_terminal()).into())
    }
}

#[cfg(not(unix))]
mod system {
    pub fn clean_up_on_signals() {
        let _ = ctrlc::set_handler(|| super::abandon(|| std::process::exit(130)));
    }

    pub fn poll() {}
}
