//! How logic values and voltages stand for each other.

use super::Logic;
use crate::{Error, Result, Time, TimeUnits};

/// The electrical side of a digital port: its levels, thresholds, edges and drive strength.
///
/// Start from [`Family::cmos`] and change what differs. The fields carry the names and
/// meanings of a deck's `logic` model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Family {
    /// Volts driven for 0 and L.
    pub vol: f64,
    /// Volts driven for 1 and H.
    pub voh: f64,
    /// An input reads 0 at or below this.
    pub vil: f64,
    /// An input reads 1 at or above this, and X between the two.
    pub vih: f64,
    /// Whether an input keeps its last value between the thresholds, as a Schmitt trigger does.
    pub hold: bool,
    /// How long an input stays between the thresholds before it reads X.
    pub tx: Time,
    /// The time for a full rising swing, and for any rising step of a real output.
    pub trise: Time,
    /// The time for a full falling swing.
    pub tfall: Time,
    /// Ohms behind a strong value; 0 is ideal.
    pub rout: f64,
    /// Ohms behind L, H and W.
    pub rweak: f64,
    /// Ohms behind Z.
    pub roff: f64,
    /// A real input is updated whenever it has moved this many volts.
    pub vdelta: f64,
}

impl Family {
    /// Swings from 0 to `supply` in 10 ps through 1 ohm, with one threshold half way.
    pub fn cmos(supply: f64) -> Self {
        Self {
            vol: 0.0,
            voh: supply,
            vil: supply / 2.0,
            vih: supply / 2.0,
            hold: false,
            tx: Time::ZERO,
            trise: 10.ps(),
            tfall: 10.ps(),
            rout: 1.0,
            rweak: 10e3,
            roff: 1e12,
            vdelta: 1e-3,
        }
    }

    /// Sets the driven levels.
    #[must_use]
    pub fn levels(self, vol: f64, voh: f64) -> Self {
        Self { vol, voh, ..self }
    }

    /// Sets the input thresholds.
    #[must_use]
    pub fn thresholds(self, vil: f64, vih: f64) -> Self {
        Self { vil, vih, ..self }
    }

    /// Sets whether an input keeps its last value between the thresholds.
    #[must_use]
    pub fn hold(self, hold: bool) -> Self {
        Self { hold, ..self }
    }

    /// Sets how long an input stays between the thresholds before it reads X.
    #[must_use]
    pub fn tx(self, tx: Time) -> Self {
        Self { tx, ..self }
    }

    /// Sets the times for a full swing.
    #[must_use]
    pub fn edges(self, trise: Time, tfall: Time) -> Self {
        Self {
            trise,
            tfall,
            ..self
        }
    }

    /// Sets the resistance behind strong values.
    #[must_use]
    pub fn rout(self, rout: f64) -> Self {
        Self { rout, ..self }
    }

    /// Sets the resistance behind weak values.
    #[must_use]
    pub fn rweak(self, rweak: f64) -> Self {
        Self { rweak, ..self }
    }

    /// Sets the resistance behind Z.
    #[must_use]
    pub fn roff(self, roff: f64) -> Self {
        Self { roff, ..self }
    }

    /// Sets how far a real input moves between updates.
    #[must_use]
    pub fn vdelta(self, vdelta: f64) -> Self {
        Self { vdelta, ..self }
    }

    /// The volts that `value` drives. Z has none: its source stays where it was.
    pub fn level(&self, value: Logic) -> Option<f64> {
        (value != Logic::Z).then(|| match value.to_bool() {
            Some(false) => self.vol,
            Some(true) => self.voh,
            None => self.vol.midpoint(self.voh),
        })
    }

    /// The ohms behind `value`.
    pub fn resistance(&self, value: Logic) -> f64 {
        match value {
            Logic::Z => self.roff,
            Logic::L | Logic::H | Logic::W => self.rweak,
            _ => self.rout,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self {
            vol,
            voh,
            vil,
            vih,
            rout,
            rweak,
            roff,
            vdelta,
            ..
        } = *self;
        let fault = if ![vol, voh, vil, vih, rout, rweak, roff, vdelta]
            .iter()
            .all(|v| v.is_finite())
        {
            "a value is not finite"
        } else if vil > vih {
            "vil is above vih"
        } else if rout.min(rweak).min(roff) < 0.0 {
            "a resistance is negative"
        } else if vdelta <= 0.0 {
            "vdelta is not positive"
        } else {
            return Ok(());
        };
        Err(Error::input(format!(
            "the logic family is unusable: {fault}"
        )))
    }
}

/// 3.3 V CMOS.
impl Default for Family {
    fn default() -> Self {
        Self::cmos(3.3)
    }
}
