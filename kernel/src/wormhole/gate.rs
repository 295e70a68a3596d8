//! Carrying one connection through the wall of a wormhole.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use crate::assembly::PortCell;
use crate::{Firing, In, Out, Particle, Result, Star};

type Buffer<T> = Rc<RefCell<VecDeque<T>>>;

/// Makes a gate for one type of particle: an entry if the argument is true, else an exit.
pub(crate) type GateMaker = fn(bool) -> Gate;

/// The parts of one crossing: a star inside, a port outside, and a buffer between them.
pub(crate) struct Gate {
    pub star: Rc<RefCell<dyn Star>>,
    pub inner_port: PortCell,
    pub outer_port: PortCell,
    pub passage: Rc<dyn Passage>,
}

/// The outer side of a gate. An entry only pulls, and an exit only pushes.
pub(crate) trait Passage {
    /// How many particles are in the buffer.
    fn backlog(&self) -> usize;
    /// Moves up to `most` particles from the outer input to the buffer.
    fn pull(&self, cx: &mut Firing, most: usize);
    fn wait_for(&self, cx: &mut Firing, count: usize);
    /// Moves up to `most` particles from the buffer to the outer output.
    fn push(&self, cx: &mut Firing, most: usize);
    /// Sends `count` copies of the newest particle, and keeps only that one.
    fn push_held(&self, cx: &mut Firing, count: usize);
}

/// One side of a gate. It uses one of its two ports.
struct Side<T> {
    input: In<T>,
    output: Out<T>,
    buffer: Buffer<T>,
}

impl<T: Particle> Side<T> {
    fn new(buffer: Buffer<T>) -> Self {
        Self {
            input: In::new(),
            output: Out::new(),
            buffer,
        }
    }

    fn port(&self, is_input: bool) -> PortCell {
        if is_input {
            PortCell::In(self.input.0.clone())
        } else {
            PortCell::Out(self.output.0.clone())
        }
    }
}

struct Inside<T> {
    side: Side<T>,
    is_entry: bool,
}

impl<T: Particle> Star for Inside<T> {
    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        if self.is_entry {
            self.side.push(cx, 1)
        } else {
            self.side.pull(cx, 1)
        }
        Ok(())
    }
}

impl Gate {
    pub fn new<T: Particle>(is_entry: bool) -> Self {
        let outside = Side::<T>::new(Buffer::default());
        let side = Side::new(outside.buffer.clone());
        Self {
            inner_port: side.port(!is_entry),
            outer_port: outside.port(is_entry),
            star: Rc::new(RefCell::new(Inside { side, is_entry })),
            passage: Rc::new(outside),
        }
    }
}

impl<T: Particle> Passage for Side<T> {
    fn backlog(&self) -> usize {
        self.buffer.borrow().len()
    }

    fn pull(&self, cx: &mut Firing, most: usize) {
        self.buffer
            .borrow_mut()
            .extend(std::iter::from_fn(|| cx.get(&self.input)).take(most));
    }

    fn wait_for(&self, cx: &mut Firing, count: usize) {
        cx.wait_for(&self.input, count);
    }

    fn push(&self, cx: &mut Firing, most: usize) {
        let mut buffer = self.buffer.borrow_mut();
        let count = most.min(buffer.len());
        cx.put_all(&self.output, buffer.drain(..count));
    }

    fn push_held(&self, cx: &mut Firing, count: usize) {
        let mut buffer = self.buffer.borrow_mut();
        let older = buffer.len().saturating_sub(1);
        buffer.drain(..older);
        buffer.iter().for_each(|newest| {
            cx.put_all(&self.output, std::iter::repeat_n(newest.clone(), count))
        });
    }
}
