//! Keeps signals from leaving a crash or a temporary file behind.

/// Turns the faults that come as signals into errors.
pub fn prepare() {
    jpxml::Input::guard_against_shrinking();
    // With a handler in place, a write past `ulimit -f` fails like one to a full disk.
    #[cfg(unix)]
    for signal in unless_ignored([signal_hook::consts::SIGXFSZ]) {
        let _ = signal_hook::flag::register(signal, Default::default());
    }
}

/// Whoever started the process with a signal ignored wants it to have no effect.
#[cfg(unix)]
fn unless_ignored(signals: impl IntoIterator<Item = i32>) -> impl Iterator<Item = i32> {
    signals.into_iter().filter(|signal| !jpxml_edit::output::system::is_signal_ignored(*signal))
}

/// From now on, SIGHUP, SIGINT and SIGTERM remove unfinished outputs before they end the process.
///
/// That takes a thread. Without one they end it at once, which leaves nothing where files can be unnamed.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let (sender, receiver) = std::sync::mpsc::channel::<Signals>();
        let wait = move || {
            let Ok(mut signals) = receiver.recv() else { return };
            for signal in &mut signals {
                jpxml_edit::output::remove_pending_files(|| {
                    drop(signal_hook::low_level::emulate_default_handler(signal))
                });
            }
        };
        // A signal that has had a handler never gets its default back, so the thread comes first.
        if crate::spare_thread().is_some_and(|thread| thread.spawn(wait).is_ok())
            && let Ok(signals) = Signals::new(unless_ignored([SIGHUP, SIGINT, SIGTERM]))
        {
            let _ = sender.send(signals);
        }
    });
}

#[cfg(not(unix))]
pub fn clean_up_when_interrupted() {}
