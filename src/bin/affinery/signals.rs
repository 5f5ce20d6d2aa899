//! Leaving no temporary file behind when a signal ends the program.

#[cfg(unix)]
pub fn clean_up_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use std::io::IsTerminal;

    // Under nohup there is no terminal, and a hang-up must stay ignored.
    let hang_up = std::io::stderr().is_terminal().then_some(SIGHUP);
    let listened =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up));
    let Ok(mut signals) = listened else { return };
    std::thread::spawn(move || {
        // With SIGXFSZ heard, a write past the size limit fails as one to a full disk does.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            abandon();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub fn clean_up_on_signals() {
    let _ = ctrlc::set_handler(|| {
        abandon();
        std::process::exit(130);
    });
}

fn abandon() {
    if affinery::file::abandon_outputs() {
        crate::console::remark("error: interrupted; nothing was written");
    }
}
