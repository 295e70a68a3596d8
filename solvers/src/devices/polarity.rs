//! Declaring a p-type device with the equations of an n-type one.

use crate::{Layout, Pin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polarity {
    N,
    P,
}

impl Polarity {
    pub fn sign(self) -> f64 {
        match self {
            Self::N => 1.0,
            Self::P => -1.0,
        }
    }

    /// Two pins as given for the n type, and swapped for the p type.
    pub fn orient(self, first: Pin, second: Pin) -> (Pin, Pin) {
        match self {
            Self::N => (first, second),
            Self::P => (second, first),
        }
    }

    /// An `ic=` value, as the n-type equations see it.
    pub fn initial(self, volts: Option<f64>) -> Option<f64> {
        volts.map(|volts| self.sign() * volts)
    }
}

/// How an input starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    /// The first guess towards an operating point, unless the device is `off`.
    guess: Option<f64>,
    initial: Option<f64>,
}

impl Start {
    pub fn new(guess: f64, off: bool, initial: Option<f64>) -> Self {
        let guess = (!off).then_some(if guess.is_finite() { guess } else { 0.0 });
        Self { guess, initial }
    }

    /// Declares an input that starts in this way.
    pub fn input(self, layout: &mut Layout, (pos, neg): (Pin, Pin)) -> usize {
        let input = layout.input(pos, neg);
        match self.guess {
            Some(guess) => layout.guess(input, guess),
            None => layout.off(input),
        }
        if let Some(volts) = self.initial {
            layout.initial(input, volts);
        }
        input
    }
}
