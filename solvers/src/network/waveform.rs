//! What an independent source puts out over time.

use super::element::{Fault, finite, require};
use crate::time::{Femtos, seconds};

/// The value of an independent source, for each analysis.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    waveform: Waveform,
    dc: Option<f64>,
    ac: (f64, f64),
}

impl Source {
    /// Sets a separate value for DC analyses. A transient ignores it.
    #[must_use]
    pub fn with_dc(self, dc: f64) -> Self {
        Self {
            dc: Some(dc),
            ..self
        }
    }

    /// Sets its magnitude and phase for AC analyses, which are otherwise 0.
    #[must_use]
    pub fn with_ac(self, magnitude: f64, phase_degrees: f64) -> Self {
        Self {
            ac: (magnitude, phase_degrees),
            ..self
        }
    }

    /// Its magnitude and its phase in degrees, for AC analyses.
    pub fn ac(&self) -> (f64, f64) {
        self.ac
    }

    /// Its value over time.
    pub fn waveform(&self) -> &Waveform {
        &self.waveform
    }

    /// Its separate value for DC analyses, if it has one.
    pub fn dc(&self) -> Option<f64> {
        self.dc
    }

    pub(super) fn check(&self) -> Result<(), Fault> {
        finite("ac magnitude", self.ac.0)?;
        finite("ac phase", self.ac.1)?;
        finite("dc value", self.dc.unwrap_or(0.0))?;
        match &self.waveform {
            Waveform::Dc(value) => finite("value", *value),
            Waveform::Pulse(pulse) => pulse.check(),
            Waveform::Pwl(pwl) => pwl.check(),
            Waveform::Sine(sine) => sine.check(),
            Waveform::SineSum(sum) => sum.check(),
        }
    }
}

impl<W: Into<Waveform>> From<W> for Source {
    fn from(waveform: W) -> Self {
        Self {
            waveform: waveform.into(),
            dc: None,
            ac: (0.0, 0.0),
        }
    }
}

/// A value over time. At a jump, the tick of the jump has the new value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Waveform {
    /// A constant.
    Dc(f64),
    /// SPICE's PULSE.
    Pulse(Pulse),
    /// SPICE's PWL.
    Pwl(Pwl),
    /// SPICE's SIN.
    Sine(Sine),
    /// Several sines, as which SPICE's EXP, AM and SFFM can be written.
    SineSum(SineSum),
}

impl Waveform {
    /// The oscillations that it has on top of its straight lines.
    pub(crate) fn sines(&self) -> &[Sine] {
        match self {
            Self::Sine(sine) => std::slice::from_ref(sine),
            Self::SineSum(sum) => &sum.terms,
            _ => &[],
        }
    }
}

impl From<SineSum> for Waveform {
    fn from(sum: SineSum) -> Self {
        Self::SineSum(sum)
    }
}

impl From<f64> for Waveform {
    fn from(value: f64) -> Self {
        Self::Dc(value)
    }
}

impl From<Pulse> for Waveform {
    fn from(pulse: Pulse) -> Self {
        Self::Pulse(pulse)
    }
}

impl From<Pwl> for Waveform {
    fn from(pwl: Pwl) -> Self {
        Self::Pwl(pwl)
    }
}

impl From<Sine> for Waveform {
    fn from(sine: Sine) -> Self {
        Self::Sine(sine)
    }
}

/// A trapezoidal pulse, or a train of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    pub(crate) initial: f64,
    pub(crate) pulsed: f64,
    pub(crate) delay: Femtos,
    pub(crate) lead: Femtos,
    pub(crate) rise: Femtos,
    pub(crate) fall: Femtos,
    pub(crate) width: Option<Femtos>,
    pub(crate) period: Option<Femtos>,
    pub(crate) count: Option<u64>,
}

impl Pulse {
    /// A jump from `initial` to `pulsed` at time 0 that stays there.
    pub fn new(initial: f64, pulsed: f64) -> Self {
        Self {
            initial,
            pulsed,
            delay: 0,
            lead: 0,
            rise: 0,
            fall: 0,
            width: None,
            period: None,
            count: None,
        }
    }

    /// Sets when the first rise starts.
    #[must_use]
    pub fn delay(self, delay: Femtos) -> Self {
        Self { delay, ..self }
    }

    /// Shifts it earlier, so that this much of it is over at time 0.
    #[must_use]
    pub fn lead(self, lead: Femtos) -> Self {
        Self { lead, ..self }
    }

    /// Sets the time from `initial` to `pulsed`; 0 is a jump.
    #[must_use]
    pub fn rise(self, rise: Femtos) -> Self {
        Self { rise, ..self }
    }

    /// Sets the time from `pulsed` back to `initial`; 0 is a jump.
    #[must_use]
    pub fn fall(self, fall: Femtos) -> Self {
        Self { fall, ..self }
    }

    /// Sets the time spent at `pulsed`, which is otherwise endless.
    #[must_use]
    pub fn width(self, width: Femtos) -> Self {
        Self {
            width: Some(width),
            ..self
        }
    }

    /// Repeats the pulse. A period shorter than the pulse cuts it off.
    #[must_use]
    pub fn period(self, period: Femtos) -> Self {
        Self {
            period: Some(period),
            ..self
        }
    }

    /// Stays at `initial` after this many periods.
    #[must_use]
    pub fn count(self, count: u64) -> Self {
        Self {
            count: Some(count),
            ..self
        }
    }

    fn check(&self) -> Result<(), Fault> {
        finite("initial value", self.initial)?;
        finite("pulsed value", self.pulsed)?;
        require(self.period != Some(0), "period", 0.0, "at least 1 fs")
    }
}

/// Straight lines between points. It holds its first value before them and its last after.
#[derive(Clone, Debug, PartialEq)]
pub struct Pwl {
    pub(crate) points: Vec<(Femtos, f64)>,
    pub(crate) delay: Femtos,
    pub(crate) lead: Femtos,
    pub(crate) repeat_from: Option<Femtos>,
}

impl Pwl {
    /// Takes (time, value) points in time order. Two points at one time make a jump.
    pub fn new(points: impl IntoIterator<Item = (Femtos, f64)>) -> Self {
        Self {
            points: points.into_iter().collect(),
            delay: 0,
            lead: 0,
            repeat_from: None,
        }
    }

    /// Shifts every point later.
    #[must_use]
    pub fn delay(self, delay: Femtos) -> Self {
        Self { delay, ..self }
    }

    /// Shifts it earlier, so that this much of it is over at time 0.
    #[must_use]
    pub fn lead(self, lead: Femtos) -> Self {
        Self { lead, ..self }
    }

    /// After the last point, repeats the part from this time (before the delay) for ever.
    #[must_use]
    pub fn repeat_from(self, time: Femtos) -> Self {
        Self {
            repeat_from: Some(time),
            ..self
        }
    }

    fn check(&self) -> Result<(), Fault> {
        require(
            !self.points.is_empty(),
            "number of PWL points",
            0.0,
            "at least 1",
        )?;
        let mut last = 0;
        for &(time, value) in &self.points {
            finite("PWL value", value)?;
            require(
                time >= last,
                "PWL time",
                seconds(time),
                "no earlier than the one before",
            )?;
            last = time;
        }
        self.repeat_from.map_or(Ok(()), |from| {
            require(
                from < last,
                "PWL repeat time",
                seconds(from),
                "before the last point",
            )
        })
    }
}

/// `offset + amplitude * exp(-damping * s) * sin(2 pi hertz s + phase)`, where `s` is the time
/// since the delay, or 0 before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sine {
    pub(crate) offset: f64,
    pub(crate) amplitude: f64,
    pub(crate) hertz: f64,
    pub(crate) delay: Femtos,
    pub(crate) damping: f64,
    pub(crate) phase_degrees: f64,
}

impl Sine {
    /// An undamped sine that starts at time 0 with phase 0.
    pub fn new(offset: f64, amplitude: f64, hertz: f64) -> Self {
        Self {
            offset,
            amplitude,
            hertz,
            delay: 0,
            damping: 0.0,
            phase_degrees: 0.0,
        }
    }

    /// Sets when it starts to move.
    #[must_use]
    pub fn delay(self, delay: Femtos) -> Self {
        Self { delay, ..self }
    }

    /// Sets its rate of decay, per second.
    #[must_use]
    pub fn damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// Sets its phase at the start.
    #[must_use]
    pub fn phase_degrees(self, phase_degrees: f64) -> Self {
        Self {
            phase_degrees,
            ..self
        }
    }

    fn check(&self) -> Result<(), Fault> {
        finite("offset", self.offset)?;
        finite("amplitude", self.amplitude)?;
        require(
            self.hertz.abs() <= 1e14,
            "frequency",
            self.hertz,
            "at most 1e14 Hz",
        )?;
        finite("damping", self.damping)?;
        finite("phase", self.phase_degrees)
    }
}

/// A level plus several sines. Each adds nothing, not even its offset, until its delay is over.
#[derive(Clone, Debug, PartialEq)]
pub struct SineSum {
    pub(crate) level: f64,
    pub(crate) terms: Vec<Sine>,
}

impl SineSum {
    /// The sum of `level` and `terms`.
    pub fn new(level: f64, terms: impl IntoIterator<Item = Sine>) -> Self {
        let terms = terms.into_iter().collect();
        Self { level, terms }
    }

    fn check(&self) -> Result<(), Fault> {
        finite("level", self.level)?;
        self.terms.iter().try_for_each(Sine::check)
    }
}
