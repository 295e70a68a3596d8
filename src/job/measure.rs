//! From `.meas` cards to recorders.

use cosimo_netlist as card;
use cosimo_waves::{Crossing, Measurement, Moment, Reading, Statistic, Window};

use super::signals::Signals;
use crate::{Result, Time, Universe};

/// Adds the recorder for a card. A formula needs none.
pub(super) fn take(
    universe: &mut Universe,
    signals: &Signals<'_>,
    card: &card::Measurement,
    start: Time,
) -> Result<Option<Reading>> {
    use card::MeasurementKind as Kind;
    let measurement = match &card.kind {
        Kind::Find(_, instant) => Measurement::value_at(moment(instant, start)),
        Kind::When(passage) => Measurement::time_of(crossing(passage, start)),
        Kind::Interval(trigger, target) => {
            Measurement::interval(moment(trigger, start), moment(target, start))
        }
        Kind::Statistic(figure, _, times) => {
            Measurement::over(statistic(*figure), window(times, start))
        }
        Kind::Formula(_) => return Ok(None),
    };
    let reading = measurement.reading();
    let recording = universe.record(measurement);
    signals_of(card)
        .into_iter()
        .try_for_each(|signal| signals.watch_analog(universe, &recording, signal))?;
    Ok(Some(reading))
}

/// In the order that the recorder expects them.
pub(super) fn signals_of(card: &card::Measurement) -> Vec<&card::Signal> {
    use card::MeasurementKind as Kind;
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
        Kind::Find(signal, instant) => [vec![signal], of_instant(instant)].concat(),
        Kind::When(crossing) => of_crossing(crossing),
        Kind::Interval(trigger, target) => [of_instant(trigger), of_instant(target)].concat(),
        Kind::Statistic(_, signal, _) => vec![signal],
        Kind::Formula(_) => Vec::new(),
    }
}

fn moment(instant: &card::Instant, start: Time) -> Moment {
    match instant {
        card::Instant::At(time) => Time::from_fs(*time).into(),
        card::Instant::Crossing(passage) => crossing(passage, start).into(),
    }
}

fn crossing(card: &card::Crossing, start: Time) -> Crossing {
    let crossing = match card.level {
        card::Level::Value(level) => Crossing::level(level),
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
    crossing.within(window(&card.window, start))
}

fn window(card: &card::Window, start: Time) -> Window {
    let window = Window::whole().from(card.from.map_or(start, Time::from_fs));
    card.to
        .map(Time::from_fs)
        .into_iter()
        .fold(window, Window::to)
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
