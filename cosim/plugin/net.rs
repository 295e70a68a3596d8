//! Converting between a net's value in the simulator and the words of the protocol.

use std::ffi::CStr;

use crate::protocol::{Channel, code_at, set_code};
use crate::vpi::{Handle, Strength};

/// Strong and supply drive. Anything less is a weak value.
const STRONG: i32 = 0xc0;

#[derive(Clone, Copy)]
pub struct Net {
    pub handle: Handle,
    pub channel: Channel,
}

impl Net {
    /// Fills `words` with the present value.
    pub fn read(self, words: &mut [u64]) {
        match self.channel.width as usize {
            0 => words[0] = self.handle.real().to_bits(),
            width => self.handle.with_strengths(width, |bits| {
                bits.iter()
                    .rev()
                    .enumerate()
                    .for_each(|(position, bit)| set_code(words, position, code_of(bit)));
            }),
        }
    }

    /// Sets the value. `text` is scratch space.
    pub fn write(self, words: &[u64], text: &mut Vec<u8>) {
        if self.channel.width == 0 {
            return self.handle.write_real(f64::from_bits(words[0]));
        }
        text.clear();
        text.extend(
            (0..self.channel.width as usize)
                .map(|position| b"xx01zx01x"[code_at(words, position) as usize]),
        );
        text.push(0);
        self.handle
            .write_bits(CStr::from_bytes_with_nul(text).expect("only the last byte is zero"));
    }
}

fn code_of(bit: &Strength) -> u8 {
    let weak = if (bit.zero | bit.one) & STRONG == 0 {
        4
    } else {
        0
    };
    match bit.logic {
        0 => 2 + weak,
        1 => 3 + weak,
        2 => 4,
        _ => 1 + weak,
    }
}
