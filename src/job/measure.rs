//! From `.meas` cards to recorders.

use cosimo_kernel::{Channel, Demand, Recorder, Sample, SignalKind};
use cosimo_netlist::{self as card, MeasurementKind as Kind};
use cosimo_waves::{Crossing, Measurement, Memory, Moment, Reading, Slope, Statistic, Window};

pub(super) use super::axis::Axis;
use crate::{Cubic, Time};

/// A value, or why there is none.
type Outcome<T> = Result<T, String>;

/// The terms that `.four` gives, with the mean.
const HARMONICS: usize = 10;

/// What a card's result will be made from.
#[derive(Clone)]
pub(super) enum Pending {
    /// Its analysis has not run.
    Absent,
    Failed(String),
    /// A recorder works it out as the run goes.
    Reading(Reading),
    /// Its signals are kept, because it needs earlier results, or because they are few.
    Kept(Memory, Axis),
}

/// The recorder that a card needs in a transient. A formula needs none.
pub(super) fn prepare(
    card: &card::Measurement,
    axis: Axis,
) -> (Pending, Option<Box<dyn Recorder>>) {
    let demand = match (&card.kind, axis) {
        (Kind::Formula(_), _) => return (Pending::Absent, None),
        (Kind::Fourier(_, hertz), Axis::Time { start, stop }) => {
            let period = axis.nearest(hertz.recip());
            // The stop time may be one period, rounded the other way.
            if (stop - start).as_seconds() * hertz < 1.0 - 1e-9 {
                return (
                    Pending::Failed(format!("the run is shorter than one period, {period}")),
                    None,
                );
            }
            Demand::default().between(stop.saturating_sub(period), stop)
        }
        _ => match (Builder { axis, earlier: &[] }).recorder(&card.kind) {
            Ok((reading, recorder)) => return (Pending::Reading(reading), Some(recorder)),
            Err(_) => Demand::default(),
        },
    };
    let memory = Memory::new(demand);
    (Pending::Kept(memory.clone(), axis), Some(Box::new(memory)))
}

/// Keeps straight lines between the points of a sweep, or of the first of nested sweeps.
pub(super) fn keep_points(
    positions: &[f64],
    columns: &[(&str, Vec<f64>)],
) -> crate::Result<Pending> {
    let axis = Axis::Sweep {
        first: positions[0],
        last: positions[positions.len() - 1],
    };
    let times: Vec<Time> = positions
        .iter()
        .map(|&position| axis.nearest(position))
        .collect();
    let channels: Vec<_> = columns
        .iter()
        .map(|(name, _)| Channel::new(*name, SignalKind::Analog))
        .collect();
    let mut memory = Memory::default();
    memory.begin(&channels)?;
    for at in 0..times.len().max(2) - 1 {
        for (channel, (_, values)) in columns.iter().enumerate() {
            let slope = times.get(at + 1).map_or(0.0, |&next| {
                (values[at + 1] - values[at]) / (next - times[at]).as_seconds()
            });
            memory.record(
                times[at],
                channel,
                &Sample::Analog(Cubic::new([values[at], slope, 0.0, 0.0])),
            )?;
        }
    }
    memory.end(times[times.len() - 1])?;
    Ok(Pending::Kept(memory, axis))
}

impl Pending {
    /// A card's figures, each with what to add to the card's name. Only `.four` has several.
    pub fn figures(&self, kind: &Kind, earlier: &[Option<f64>]) -> Outcome<Vec<(String, f64)>> {
        let read = |reading: &Reading| {
            reading
                .get()
                .map(|value| value.as_f64())
                .map_err(|cause| cause.to_string())
        };
        let value = match (self, kind) {
            (_, Kind::Formula(formula)) => evaluate(formula, earlier)?,
            (Self::Absent, _) => return Err("its analysis has not run".to_owned()),
            (Self::Failed(cause), _) => return Err(cause.clone()),
            (Self::Reading(reading), _) => read(reading)?,
            (Self::Kept(memory, _), Kind::Fourier(..)) => return fourier(memory),
            (Self::Kept(memory, axis), _) => {
                let (reading, mut recorder) = Builder {
                    axis: *axis,
                    earlier,
                }
                .recorder(kind)?;
                memory
                    .replay(&mut recorder)
                    .map_err(|cause| cause.to_string())?;
                along(*axis, kind, read(&reading)?)
            }
        };
        Ok(vec![(String::new(), value)])
    }
}

/// Turns a result in seconds into one in the axis's own unit.
fn along(axis: Axis, kind: &Kind, value: f64) -> f64 {
    use card::Statistic::{Integral, TimeOfMaximum, TimeOfMinimum};
    match kind {
        Kind::When(_) | Kind::Statistic(TimeOfMinimum | TimeOfMaximum, ..) => axis.position(value),
        Kind::Interval(..) | Kind::Statistic(Integral, ..) => value * axis.rate(),
        Kind::Slope(..) => value / axis.rate(),
        _ => value,
    }
}

fn fourier(memory: &Memory) -> Outcome<Vec<(String, f64)>> {
    let terms = memory
        .harmonics(HARMONICS)
        .ok_or("the run did not reach its stop time")?;
    let mut figures = vec![(".dc".to_owned(), terms[0].amplitude)];
    for (order, term) in terms.iter().enumerate().skip(1) {
        figures.extend([
            (format!(".h{order}"), term.amplitude),
            (format!(".phase{order}"), term.phase),
        ]);
    }
    let distortion = terms[2..]
        .iter()
        .fold(0.0, |sum: f64, term| sum.hypot(term.amplitude));
    figures.push((".thd".to_owned(), 100.0 * distortion / terms[1].amplitude));
    Ok(figures)
}

fn evaluate(formula: &card::Formula, earlier: &[Option<f64>]) -> Outcome<f64> {
    formula
        .evaluate(earlier)
        .map_err(|cause| cause.message().to_owned())
}

/// In the order that the recorder expects them.
pub(super) fn signals_of(card: &card::Measurement) -> Vec<&card::Signal> {
    fn of_crossing(crossing: &card::Crossing) -> Vec<&card::Signal> {
        match &crossing.level {
            card::Level::Signal(level) => vec![&crossing.signal, level],
            card::Level::Value(_) => vec![&crossing.signal],
        }
    }
    fn of_instant(instant: &card::Instant) -> Vec<&card::Signal> {
        match instant {
            card::Instant::Crossing(crossing) => of_crossing(crossing),
            card::Instant::At(_) => Vec::new(),
        }
    }
    match &card.kind {
        Kind::Find(signal, instant) | Kind::Slope(signal, instant) => {
            [vec![signal], of_instant(instant)].concat()
        }
        Kind::When(crossing) => of_crossing(crossing),
        Kind::Interval(trigger, target) => [of_instant(trigger), of_instant(target)].concat(),
        Kind::Statistic(_, signal, _) | Kind::Value(signal) | Kind::Fourier(signal, _) => {
            vec![signal]
        }
        Kind::Formula(_) => Vec::new(),
    }
}

struct Builder<'b> {
    axis: Axis,
    earlier: &'b [Option<f64>],
}

impl Builder<'_> {
    fn recorder(&self, kind: &Kind) -> Outcome<(Reading, Box<dyn Recorder>)> {
        let measurement = match kind {
            Kind::Find(_, instant) | Kind::Slope(_, instant) => {
                Measurement::value_at(self.moment(instant)?)
            }
            Kind::When(passage) => Measurement::time_of(self.crossing(passage)?),
            Kind::Interval(trigger, target) => {
                Measurement::interval(self.moment(trigger)?, self.moment(target)?)
            }
            Kind::Statistic(figure, _, span) => {
                Measurement::over(statistic(*figure), self.window(span)?)
            }
            Kind::Value(_) | Kind::Fourier(..) | Kind::Formula(_) => {
                Measurement::value_at(Time::ZERO)
            }
        };
        let reading = measurement.reading();
        Ok(match kind {
            Kind::Slope(..) => (reading, Box::new(Slope(measurement))),
            _ => (reading, Box::new(measurement)),
        })
    }

    fn moment(&self, instant: &card::Instant) -> Outcome<Moment> {
        Ok(match instant {
            card::Instant::At(position) => {
                self.axis.time(evaluate(position, self.earlier)?)?.into()
            }
            card::Instant::Crossing(passage) => self.crossing(passage)?.into(),
        })
    }

    fn crossing(&self, card: &card::Crossing) -> Outcome<Crossing> {
        let crossing = match &card.level {
            card::Level::Value(level) => Crossing::level(evaluate(level, self.earlier)?),
            card::Level::Signal(_) => Crossing::signals(),
        };
        let crossing = match card.edge {
            card::Edge::Rise => crossing.rising(),
            card::Edge::Fall => crossing.falling(),
            card::Edge::Either => crossing,
        };
        let crossing = match card.occurrence {
            card::Occurrence::Nth(ordinal) => crossing.nth(ordinal),
            card::Occurrence::Last => crossing.last(),
        };
        Ok(crossing.within(self.window(&card.window)?))
    }

    fn window(&self, card: &card::Window) -> Outcome<Window> {
        let time = |end: &Option<card::Formula>| -> Outcome<Option<Time>> {
            let position = end
                .as_ref()
                .map(|end| evaluate(end, self.earlier))
                .transpose()?;
            Ok(position.map(|position| self.axis.nearest(position)))
        };
        let (from, to) = match (time(&card.from)?, time(&card.to)?) {
            (Some(from), Some(to)) if to < from && self.axis.rate() < 0.0 => (Some(to), Some(from)),
            ends => ends,
        };
        let window = Window::whole().from(from.unwrap_or(self.axis.start()));
        Ok(to.into_iter().fold(window, Window::to))
    }
}

fn statistic(card: card::Statistic) -> Statistic {
    match card {
        card::Statistic::Average => Statistic::Average,
        card::Statistic::Rms => Statistic::Rms,
        card::Statistic::Minimum => Statistic::Minimum,
        card::Statistic::Maximum => Statistic::Maximum,
        card::Statistic::TimeOfMinimum => Statistic::TimeOfMinimum,
        card::Statistic::TimeOfMaximum => Statistic::TimeOfMaximum,
        card::Statistic::PeakToPeak => Statistic::PeakToPeak,
        card::Statistic::Integral => Statistic::Integral,
    }
}
