//! Passing on what a simulator prints, and remembering the end of it for error messages.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::ChildStdout;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};

const REMEMBERED_LINES: usize = 64;
const LONGEST_LINE: u64 = 1 << 16;

pub(super) struct Console {
    thread: Option<JoinHandle<VecDeque<Vec<u8>>>>,
    writing: Arc<AtomicBool>,
}

impl Console {
    pub fn forward(source: ChildStdout) -> io::Result<Self> {
        let writing = Arc::new(AtomicBool::new(false));
        let flag = writing.clone();
        let thread = thread::Builder::new()
            .name("hdl console".into())
            .spawn(move || copy(source, &flag))?;
        Ok(Self {
            thread: Some(thread),
            writing,
        })
    }

    /// Whether our own reader, a pager perhaps, may be holding the simulator up.
    pub fn is_writing(&self) -> bool {
        self.writing.load(Relaxed)
    }

    /// Waits until everything is passed on, and returns the last lines. The child must be dead.
    pub fn close(&mut self) -> Vec<String> {
        let lines = self
            .thread
            .take()
            .and_then(|thread| thread.join().ok())
            .unwrap_or_default();
        lines
            .iter()
            .map(|line| String::from_utf8_lossy(line).trim_end().to_owned())
            .collect()
    }
}

fn copy(source: ChildStdout, writing: &AtomicBool) -> VecDeque<Vec<u8>> {
    let mut source = BufReader::new(source);
    let mut recent = VecDeque::new();
    let mut line = Vec::new();
    while source
        .by_ref()
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut line)
        .is_ok_and(|count| count > 0)
    {
        writing.store(true, Relaxed);
        // A closed stdout must not stop the simulation, whose waves may still be wanted.
        let _ = io::stdout().write_all(&line);
        writing.store(false, Relaxed);
        if !line.ends_with(b"\n") && (line.len() as u64) < LONGEST_LINE {
            // Whatever is printed next starts on a line of its own.
            let _ = io::stdout().write_all(b"\n");
        }
        if recent.len() == REMEMBERED_LINES {
            recent.pop_front();
        }
        recent.push_back(std::mem::take(&mut line));
    }
    recent
}
