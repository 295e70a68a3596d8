//! Taking turns through shared memory. Cosimo and its plug-in both compile this file, and each
//! supplies the `futex` module.

use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::time::Duration;
use std::{hint, thread};

use super::futex;

/// A reply usually comes within a microsecond, sooner than a system call returns.
const SPINS: u32 = 150;
/// Yielding hands a shared core to the peer at a fraction of the cost of sleeping.
const YIELDS: u32 = 50;
/// Waking a core can take longer than those yields. If we slept meanwhile, the peer would have to
/// wake us in turn, and the two would go on like that, thirty times slower.
const YIELDS_AFTER_WAKING: u32 = 4000;

/// Two cache lines, because processors fetch them in pairs.
#[repr(C, align(128))]
pub struct Line([AtomicU64; 16]);

/// The start of the shared memory: what the host may ask at any moment.
#[repr(C, align(128))]
pub struct Status {
    /// The simulator's time when it was last signalled.
    pub time: AtomicU64,
    /// Non-zero while the simulator loads the design, which is no stall.
    pub loading: AtomicU32,
}

/// A short message shares its cache line with the bell that announces it.
#[repr(C)]
struct Head {
    bell: AtomicU32,
    reader_sleeps: AtomicU32,
    kind_and_length: AtomicU64,
    time: AtomicU64,
}

const HEAD_WORDS: usize = size_of::<Head>() / 8;

struct Tray<'a> {
    head: &'a Head,
    body: &'a [AtomicU64],
}

/// Which of the two processes this is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Side {
    /// Whether it is Cosimo, not the plug-in.
    pub is_host: bool,
}

/// One process's end of the conversation. It holds no pointer, so the memory may live elsewhere.
pub struct Mailbox {
    side: Side,
    sent: u32,
    received: u32,
    spins: u32,
    woke_peer: bool,
}

/// The status block of `memory`.
pub fn status(memory: &[Line]) -> &Status {
    // SAFETY: `Status` is no larger than a line and is made of atomics, valid for any bits.
    unsafe { &*std::ptr::from_ref(&memory[0]).cast() }
}

/// The host writes to the first half of what follows the status, and the plug-in to the second.
fn tray(memory: &[Line], from_host: bool) -> Tray<'_> {
    let (first, second) = memory[1..].split_at((memory.len() - 1) / 2);
    let lines = if from_host { first } else { second };
    // SAFETY: lines are arrays of `AtomicU64` with no padding. `Head` is made of atomics too, and
    // covers just the words that the body leaves out.
    unsafe {
        let words =
            std::slice::from_raw_parts(lines.as_ptr().cast::<AtomicU64>(), lines.len() * 16);
        let (head, body) = words.split_at(HEAD_WORDS);
        Tray {
            head: &*head.as_ptr().cast(),
            body,
        }
    }
}

impl Mailbox {
    /// The end for `side`, before any message.
    pub fn new(side: Side) -> Self {
        // On one core the peer cannot answer while we spin.
        let alone = thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
        Self {
            side,
            sent: 0,
            received: 0,
            spins: if alone { 0 } else { SPINS },
            woke_peer: false,
        }
    }

    /// Sends a message. The peer must have answered the last one.
    pub fn send(&mut self, memory: &[Line], kind: u8, time: u64, words: &[u64]) {
        let Tray { head, body } = tray(memory, self.side.is_host);
        body[..words.len()]
            .iter()
            .zip(words)
            .for_each(|(cell, &word)| cell.store(word, Relaxed));
        head.kind_and_length
            .store((words.len() as u64) << 8 | u64::from(kind), Relaxed);
        head.time.store(time, Relaxed);
        self.sent = self.sent.wrapping_add(1);
        // Either this sees that the reader sleeps, or the reader sees the bell before it does.
        head.bell.store(self.sent, SeqCst);
        self.woke_peer = head.reader_sleeps.load(SeqCst) != 0;
        if self.woke_peer {
            futex::wake(&head.bell);
        }
    }

    /// Waits up to about `patience` for a message. Returns its kind and time, and fills `words`.
    pub fn receive(
        &mut self,
        memory: &[Line],
        patience: Duration,
        words: &mut Vec<u64>,
    ) -> Option<(u8, u64)> {
        let Tray { head, body } = tray(memory, !self.side.is_host);
        let yields = if std::mem::take(&mut self.woke_peer) {
            YIELDS_AFTER_WAKING
        } else {
            YIELDS
        };
        let rang = || head.bell.load(Acquire) != self.received;
        let rang_during = |tries: u32, pause: fn()| {
            (0..tries).any(|_| {
                rang() || {
                    pause();
                    false
                }
            })
        };
        if !rang_during(self.spins, hint::spin_loop) && !rang_during(yields, thread::yield_now) {
            head.reader_sleeps.store(1, SeqCst);
            if head.bell.load(SeqCst) == self.received {
                futex::wait(&head.bell, self.received, patience);
            }
            head.reader_sleeps.store(0, Relaxed);
            if !rang() {
                return None;
            }
        }
        self.received = self.received.wrapping_add(1);
        let kind_and_length = head.kind_and_length.load(Relaxed);
        words.clear();
        words.extend(
            body.iter()
                .take((kind_and_length >> 8) as usize)
                .map(|cell| cell.load(Relaxed)),
        );
        Some((kind_and_length as u8, head.time.load(Relaxed)))
    }
}
