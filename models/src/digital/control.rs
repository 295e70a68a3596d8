//! Clocks, resets and enables.

use cosimo_kernel::{Firing, In, Logic, Result, Setup};

use super::driver::level;
use crate::check;

/// VHDL's `rising_edge`.
#[derive(Default)]
pub(crate) struct RisingEdge {
    last: Logic,
}

impl RisingEdge {
    #[inline]
    pub fn rises(&mut self, cx: &mut Firing, clock: &In<Logic>) -> bool {
        let last = std::mem::replace(&mut self.last, level(cx, clock));
        last.is_low() && self.last.is_high()
    }
}

pub(super) enum Action {
    Reset,
    Load,
    Hold,
}

#[derive(Default)]
pub(super) struct Control {
    edge: RisingEdge,
    has_enable: bool,
}

impl Control {
    pub fn setup(
        &mut self,
        setup: &mut Setup<'_>,
        clock: &In<Logic>,
        enable: &In<Logic>,
    ) -> Result<()> {
        self.has_enable = setup.is_connected(enable);
        check::connected(setup, "clock", clock)
    }

    #[inline]
    pub fn action(
        &mut self,
        cx: &mut Firing,
        clock: &In<Logic>,
        reset: &In<Logic>,
        enable: &In<Logic>,
    ) -> Action {
        let rises = self.edge.rises(cx, clock);
        let enabled = !self.has_enable || level(cx, enable).is_high();
        match level(cx, reset).is_high() {
            true => Action::Reset,
            false if rises && enabled => Action::Load,
            false => Action::Hold,
        }
    }
}
