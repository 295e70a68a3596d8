//! What goes on beside a run: signals, and the progress bar.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use cosimo::{Monitor, Time};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;

const GLANCE: Duration = Duration::from_millis(50);
/// A shorter run shows no bar.
const QUIET_START: Duration = Duration::from_millis(400);
/// How long a run that has not begun may take to heed a signal.
const GRACE: Duration = Duration::from_secs(1);
const BAR_STEPS: u64 = 10_000;

#[derive(Clone)]
pub struct Signals {
    /// The signal that asked us to stop, or 0.
    caught: Arc<AtomicUsize>,
    /// Time zero is behind us.
    under_way: Arc<AtomicBool>,
}

impl Signals {
    /// The first signal ends the run in order. A second Ctrl-C ends the process at once.
    pub fn catch() -> Self {
        let (caught, impatient) = (
            Arc::new(AtomicUsize::new(0)),
            Arc::new(AtomicBool::new(false)),
        );
        // Without a handler a signal keeps its default, which still ends both processes.
        let _ = flag::register_conditional_default(SIGINT, impatient.clone())
            .and(flag::register(SIGINT, impatient));
        for signal in [SIGINT, SIGTERM, SIGHUP]
            .into_iter()
            .filter(|&signal| !is_ignored(signal))
        {
            let _ = flag::register_usize(signal, caught.clone(), signal as usize);
        }
        let signals = Self {
            caught,
            under_way: Arc::default(),
        };
        let watched = signals.clone();
        thread::spawn(move || watched.end_a_slow_start());
        signals
    }

    /// From here on there are waves to save, and progress to show.
    pub fn note_under_way(&self) {
        self.under_way.store(true, Relaxed);
    }

    /// Reading and compiling cannot be paused, and may never end. They leave nothing behind.
    fn end_a_slow_start(&self) {
        let mut waited = Duration::ZERO;
        while !self.under_way.load(Relaxed) {
            match self.exit_status() {
                Some(status) if waited >= GRACE => std::process::exit(status.into()),
                Some(_) => waited += GLANCE,
                None => {}
            }
            thread::sleep(GLANCE);
        }
    }

    /// What a shell expects of a process that a signal ended.
    pub fn exit_status(&self) -> Option<u8> {
        Some(self.caught.load(Relaxed) as u8)
            .filter(|&signal| signal != 0)
            .map(|signal| 128 + signal)
    }
}

/// Under `nohup`, a hang-up must stay ignored.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    signal == SIGHUP && mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// Does `work`, while another thread passes signals on and shows progress on a terminal.
pub fn supervise<R>(
    signals: &Signals,
    monitor: &Monitor,
    stop: Time,
    work: impl FnOnce() -> R,
) -> R {
    let (_working, done) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let _working = _working;
        scope.spawn(move || {
            let started = Instant::now();
            let style =
                ProgressStyle::with_template("{wide_bar} {percent:>3}% of {msg}, {eta} left");
            let bar = ProgressBar::new(BAR_STEPS).with_style(style.expect("the template is valid"));
            let bar = bar.with_message(stop.to_string());
            while done.recv_timeout(GLANCE) == Err(RecvTimeoutError::Timeout) {
                if signals.exit_status().is_some() {
                    monitor.interrupt();
                }
                if started.elapsed() > QUIET_START && signals.under_way.load(Relaxed) {
                    bar.set_position(
                        (monitor.seconds() / stop.as_seconds() * BAR_STEPS as f64) as u64,
                    );
                }
            }
            bar.finish_and_clear();
        });
        work()
    })
}
