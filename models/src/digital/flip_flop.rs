//! One bit of memory.

use cosimo_kernel::{Firing, In, Logic, Out, Ports, Result, Setup, Star};

use super::control::{Action, Control};
use super::driver::{Driver, Timing, buffered, delay_builders, level};
use crate::check;

/// The stored bit, and the drivers of it and of its inverse.
#[derive(Default)]
struct Cell {
    value: Logic,
    drivers: [Driver<Logic>; 2],
}

impl Cell {
    fn setup(
        &mut self,
        setup: &mut Setup<'_>,
        outputs: [&Out<Logic>; 2],
        timing: Timing,
    ) -> Result<()> {
        self.drivers[0].setup(setup, outputs[0], timing)?;
        self.drivers[1].setup(setup, outputs[1], timing)
    }

    fn begin(&mut self, cx: &mut Firing, outputs: [&Out<Logic>; 2]) {
        self.drivers[0].begin(cx, outputs[0], self.value);
        self.drivers[1].begin(cx, outputs[1], !self.value);
    }

    #[inline]
    fn update(&mut self, cx: &mut Firing, outputs: [&Out<Logic>; 2], action: Action, next: Logic) {
        match action {
            Action::Reset => self.value = Logic::Zero,
            Action::Load => self.value = buffered(next),
            Action::Hold => {}
        }
        self.drivers[0].drive(cx, outputs[0], self.value);
        self.drivers[1].drive(cx, outputs[1], !self.value);
    }
}

/// What the stars with a `cell` have in common.
macro_rules! one_bit {
    ($star:ident { $($port:ident),* }) => {
        impl $star {
            /// A star that holds U.
            pub fn new() -> Self {
                Self {
                    $($port: Default::default(),)*
                    output: Out::new(),
                    inverse: Out::new(),
                    timing: Timing::NEXT_MICROSTEP,
                    cell: Cell::default(),
                }
            }

            /// Sets what it holds at time zero.
            #[must_use]
            pub fn initial(mut self, value: Logic) -> Self {
                self.cell.value = buffered(value);
                self
            }

            delay_builders!();
        }

        impl Default for $star {
            fn default() -> Self {
                Self::new()
            }
        }
    };
}

/// The `Star` of a flip-flop, given what it would store at an edge.
macro_rules! edge_triggered {
    ($star:ident) => {
        impl Star for $star {
            fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
                let outputs = [&self.output, &self.inverse];
                self.cell.setup(setup, outputs, self.timing)?;
                self.control.setup(setup, &self.clock, &self.enable)
            }

            fn begin(&mut self, cx: &mut Firing) -> Result<()> {
                self.cell.begin(cx, [&self.output, &self.inverse]);
                Ok(())
            }

            fn go(&mut self, cx: &mut Firing) -> Result<()> {
                let (next, outputs) = (self.next(cx), [&self.output, &self.inverse]);
                let control = &mut self.control;
                let action = control.action(cx, &self.clock, &self.reset, &self.enable);
                self.cell.update(cx, outputs, action, next);
                Ok(())
            }
        }
    };
}

/// A D flip-flop.
#[derive(Ports)]
pub struct FlipFlop {
    /// D.
    input: In<Logic>,
    /// Stores the input as it rises.
    clock: In<Logic>,
    /// Clears at once. Optional.
    reset: In<Logic>,
    /// Lets edges count. Optional.
    enable: In<Logic>,
    /// Q.
    output: Out<Logic>,
    /// Not Q.
    inverse: Out<Logic>,
    timing: Timing,
    control: Control,
    cell: Cell,
}

one_bit!(FlipFlop {
    input,
    clock,
    reset,
    enable,
    control
});

edge_triggered!(FlipFlop);

impl FlipFlop {
    fn next(&self, cx: &mut Firing) -> Logic {
        level(cx, &self.input)
    }
}

/// A JK flip-flop. With one signal at both `j` and `k` it is a T flip-flop.
#[derive(Ports)]
pub struct JkFlipFlop {
    /// Alone it sets, and with `k` it toggles.
    j: In<Logic>,
    /// Alone it clears.
    k: In<Logic>,
    /// Applies `j` and `k` as it rises.
    clock: In<Logic>,
    /// Clears at once. Optional.
    reset: In<Logic>,
    /// Lets edges count. Optional.
    enable: In<Logic>,
    /// Q.
    output: Out<Logic>,
    /// Not Q.
    inverse: Out<Logic>,
    timing: Timing,
    control: Control,
    cell: Cell,
}

one_bit!(JkFlipFlop {
    j,
    k,
    clock,
    reset,
    enable,
    control
});

edge_triggered!(JkFlipFlop);

impl JkFlipFlop {
    fn next(&self, cx: &mut Firing) -> Logic {
        let (j, k, q) = (level(cx, &self.j), level(cx, &self.k), self.cell.value);
        // The last term lets `j` alone set a bit that is unknown.
        (j & !q) | (!k & q) | (j & !k)
    }
}

/// A D latch.
#[derive(Ports)]
pub struct Latch {
    /// D.
    input: In<Logic>,
    /// The output follows the input while this is high.
    enable: In<Logic>,
    /// Clears at once. Optional.
    reset: In<Logic>,
    /// Q.
    output: Out<Logic>,
    /// Not Q.
    inverse: Out<Logic>,
    timing: Timing,
    cell: Cell,
}

one_bit!(Latch {
    input,
    enable,
    reset
});

impl Star for Latch {
    fn setup(&mut self, setup: &mut Setup<'_>) -> Result<()> {
        self.cell
            .setup(setup, [&self.output, &self.inverse], self.timing)?;
        check::connected(setup, "enable", &self.enable)
    }

    fn begin(&mut self, cx: &mut Firing) -> Result<()> {
        self.cell.begin(cx, [&self.output, &self.inverse]);
        Ok(())
    }

    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let next = level(cx, &self.input);
        let action = match (
            level(cx, &self.reset).is_high(),
            level(cx, &self.enable).is_high(),
        ) {
            (true, _) => Action::Reset,
            (false, true) => Action::Load,
            (false, false) => Action::Hold,
        };
        self.cell
            .update(cx, [&self.output, &self.inverse], action, next);
        Ok(())
    }
}
