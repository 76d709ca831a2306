//! Ctrl-C, which must not lose what a program has printed.

use super::output::Output;

/// On SIGINT or SIGTERM, ends `output` and then dies of that signal, as the shell expects. If that cannot be arranged,
/// the signal ends the process at once.
#[cfg(unix)]
pub fn finish_on_signal(output: Output) {
    use std::sync::mpsc;
    use std::thread;
    use std::time::Duration;

    use serde_json::Map;
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// How long to wait for a reader that has stopped reading.
    const PATIENCE: Duration = Duration::from_secs(1);

    let small_thread = || thread::Builder::new().stack_size(128 << 10);
    let Ok(mut signals) = Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    let waiting = small_thread().spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        let (done, finished) = mpsc::channel();
        let _ = small_thread().spawn(move || {
            let mut printer = output.lock();
            let _ = printer.finish(None, &Map::from_iter([("signal".to_string(), signal.into())]));
            // It stays locked, so that the program prints nothing more and reports no failure.
            std::mem::forget(printer);
            done.send(())
        });
        let _ = finished.recv_timeout(PATIENCE);
        let _ = emulate_default_handler(signal);
    });
    let ignored = ignored_signals();
    for signal in [SIGINT, SIGTERM].into_iter().filter(|signal| waiting.is_ok() && ignored >> (signal - 1) & 1 == 0) {
        let _ = handle.add_signal(signal);
    }
}

/// A bit for each signal that the process was started to ignore, as a background job is. Only Linux tells.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}

#[cfg(not(unix))]
pub fn finish_on_signal(_: Output) {}
