//! Between single bits and buses.

use cosimo_kernel::{Firing, In, Logic, LogicVec, Out, Ports, Result, Star};

/// Joins bits into a bus. A bit that has had no value yet is U.
#[derive(Ports)]
pub struct BusMerge {
    /// The bits, leftmost first.
    inputs: Vec<In<Logic>>,
    /// The bus, whenever a bit arrives.
    output: Out<LogicVec>,
}

impl BusMerge {
    /// A merge of `width` bits.
    pub fn new(width: usize) -> Self {
        Self {
            inputs: In::bank(width),
            output: Out::new(),
        }
    }
}

impl Star for BusMerge {
    fn go(&mut self, cx: &mut Firing) -> Result<()> {
        let bus = self
            .inputs
            .iter()
            .map(|bit| cx.latest(bit).unwrap_or_default())
            .collect();
        cx.put(&self.output, bus);
        Ok(())
    }
}
