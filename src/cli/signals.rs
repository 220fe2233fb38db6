//! Lets a run that is stopped leave no draft of its output behind.

use std::ffi::c_int;
use std::sync::{Mutex, Once};
use std::{fs, io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;
use tokio::sync::oneshot::Sender;

use crate::files::draft::Draft;
use crate::http::lock;

static ON_STOP: Mutex<Option<Sender<()>>> = Mutex::new(None);

/// The next SIGTERM or Ctrl-C only tells `stop`. One more ends the process.
pub(super) fn tell_once(stop: Sender<()>) {
    *lock(&ON_STOP) = Some(stop);
}

/// From now on, a signal that would end the process removes the drafts and then ends it.
pub(super) fn watch() {
    static STARTED: Once = Once::new();
    // If this fails, the signals do what they did before.
    STARTED.call_once(|| _ = start());
}

fn start() -> io::Result<()> {
    let mut signals = Signals::new([0; 0])?;
    let handle = signals.handle();
    thread::Builder::new().spawn(move || {
        // With SIGXFSZ caught, the write that is too long fails, and is reported like any other.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let stop = lock(&ON_STOP).take().filter(|_| matches!(signal, SIGINT | SIGTERM));
            if stop.is_none_or(|stop| stop.send(()).is_err()) {
                Draft::remove_all_and(|| _ = emulate_default_handler(signal));
            }
        }
    })?;
    // Where the system does not tell, `nohup` may be in force.
    let taken = ignored_or_handled().unwrap_or(bit(SIGHUP));
    for signal in [SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ] {
        if taken & bit(signal) == 0 {
            handle.add_signal(signal)?;
        }
    }
    Ok(())
}

fn bit(signal: c_int) -> u64 {
    1 << (signal - 1)
}

/// The signals that are not ours to take: `nohup` ignores one, and a host such as Python handles its own.
fn ignored_or_handled() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = |name: &str| {
        let digits = status.lines().find_map(|line| line.strip_prefix(name))?;
        u64::from_str_radix(digits.trim(), 16).ok()
    };
    Some(mask("SigIgn:")? | mask("SigCgt:")?)
}
