//! The forms of waveform, and of them PULSE, PWL and SIN, with SPICE's defaults.

use cosimo_solvers::{Femtos, Pulse, Pwl, Sine, Waveform, femtos, seconds};

use super::{Card, modulation};
use crate::Problem;
use crate::diagnostic::Result;
use crate::text::Span;

type Builder = fn(&Form<'_>, &Card<'_>, f64) -> Result<Waveform>;

fn builder(name: &str) -> Option<Builder> {
    match name {
        "pulse" => Some(pulse),
        "pwl" => Some(pwl),
        "sin" | "sine" => Some(sine),
        "exp" => Some(modulation::exponential),
        "am" => Some(modulation::amplitude_modulated),
        "sffm" => Some(modulation::frequency_modulated),
        _ => None,
    }
}

pub fn is_form(name: &str) -> bool {
    builder(name).is_some()
}

/// A waveform as written, not yet evaluated.
pub struct Form<'c> {
    keyword: Span<'c>,
    arguments: Vec<Span<'c>>,
    /// PWL's `r=` and `td=`.
    pub repeat_from: Option<Span<'c>>,
    pub delay: Option<Span<'c>>,
}

impl<'c> Form<'c> {
    pub fn new(keyword: Span<'c>, arguments: Vec<Span<'c>>) -> Self {
        Self {
            keyword,
            arguments,
            repeat_from: None,
            delay: None,
        }
    }

    pub fn push(&mut self, argument: Span<'c>) {
        self.arguments.push(argument);
    }

    pub fn is_pwl(&self) -> bool {
        self.keyword.text() == "pwl"
    }

    /// The waveform, with its levels multiplied by `scale`.
    pub fn waveform(&self, card: &Card<'_>, scale: f64) -> Result<Waveform> {
        let build =
            builder(self.keyword.text()).ok_or_else(|| self.keyword.unsupported("source form"))?;
        build(self, card, scale)
    }

    /// The two levels that every form but PWL starts with, and the `N` values that may follow.
    pub fn levels_and<const N: usize>(
        &self,
        usage: &str,
        card: &Card<'_>,
        scale: f64,
    ) -> Result<(f64, f64, [Option<Span<'c>>; N])> {
        let culprit = match &self.arguments[..] {
            // Schematic editors fill fields that ngspice lacks with zeros.
            [first, second, rest @ ..] if rest.iter().skip(N).all(|extra| extra.text() == "0") => {
                let level = |text| card.scope.number(text).map(|level| level * scale);
                let rest = std::array::from_fn(|index| rest.get(index).copied());
                return Ok((level(*first)?, level(*second)?, rest));
            }
            arguments => arguments.get(N + 2).unwrap_or(&self.keyword),
        };
        let (form, given) = (self.keyword.typed(), self.arguments.len());
        let message = format!("{form} takes 2 to {} values, not {given}", N + 2);
        Err(culprit
            .error(Problem::Syntax, message)
            .with_hint(format!("write {form}({usage})")))
    }
}

/// When a waveform starts. A negative delay means that it is already under way at time 0.
#[derive(Default)]
pub struct Start {
    pub wait: Femtos,
    pub lead: Femtos,
}

pub fn delay(text: Option<Span<'_>>, card: &Card<'_>) -> Result<Start> {
    let (Some(text), value) = (text, number(text, card)?) else {
        return Ok(Start::default());
    };
    let time = femtos(value.abs())
        .ok_or_else(|| text.error(Problem::Limit, "the delay is over the limit of 1e15 s"))?;
    let (wait, lead) = if value < 0.0 { (0, time) } else { (time, 0) };
    Ok(Start { wait, lead })
}

pub fn number(text: Option<Span<'_>>, card: &Card<'_>) -> Result<f64> {
    text.map_or(Ok(0.0), |text| card.scope.number(text))
}

/// If it is 0 or left out, one period lasts the whole run.
pub fn frequency(text: Option<Span<'_>>, form: &Form<'_>, card: &Card<'_>) -> Result<f64> {
    match (number(text, card)?, card.transient) {
        (0.0, Some(transient)) => Ok(1.0 / seconds(transient.stop)),
        (0.0, None) if !card.is_timeless => {
            let message = "a sine needs a frequency, or a `.tran` card to take one from";
            Err(form.keyword.error(Problem::Invalid, message))
        }
        (hertz, _) => Ok(hertz),
    }
}

fn pulse(form: &Form<'_>, card: &Card<'_>, scale: f64) -> Result<Waveform> {
    let usage = "initial pulsed delay rise fall width period count";
    let (initial, pulsed, [start, rise, fall, width, period, count]) =
        form.levels_and(usage, card, scale)?;
    // A time of 0 asks for the default, as leaving it out does.
    let given = |what, text: Option<Span<'_>>| match text {
        Some(text) if card.scope.number(text)? != 0.0 => card.scope.time(what, text).map(Some),
        _ => Ok(None),
    };
    let step = card
        .transient
        .and_then(|transient| transient.step)
        // An operating point sees the level before the first edge.
        .unwrap_or(card.is_timeless.into());
    let start = delay(start, card)?;
    let mut pulse = Pulse::new(initial, pulsed)
        .delay(start.wait)
        .lead(start.lead)
        .rise(given("the rise time", rise)?.unwrap_or(step))
        .fall(given("the fall time", fall)?.unwrap_or(step));
    if let Some(width) = given("the width", width)? {
        pulse = pulse.width(width);
    }
    if let Some(period) = given("the period", period)? {
        pulse = pulse.period(period);
    }
    if let Some(count) = count
        && card.scope.number(count)? != 0.0
    {
        pulse = pulse.count(card.scope.count("the pulse count", count)?.get());
    }
    Ok(pulse.into())
}

fn sine(form: &Form<'_>, card: &Card<'_>, scale: f64) -> Result<Waveform> {
    let usage = "offset amplitude frequency delay damping phase";
    let (offset, amplitude, [hertz, start, damping, phase]) =
        form.levels_and(usage, card, scale)?;
    let (hertz, damping, start) = (
        frequency(hertz, form, card)?,
        number(damping, card)?,
        delay(start, card)?,
    );
    let lead = seconds(start.lead);
    let sine = Sine::new(offset, amplitude * (-damping * lead).exp(), hertz).delay(start.wait);
    Ok(sine
        .damping(damping)
        .phase_degrees(number(phase, card)? + 360.0 * hertz * lead)
        .into())
}

fn pwl(form: &Form<'_>, card: &Card<'_>, scale: f64) -> Result<Waveform> {
    let (pairs @ [_, ..], []) = form.arguments.as_chunks() else {
        let culprit = form.arguments.last().unwrap_or(&form.keyword);
        if culprit.text().starts_with('"') {
            return Err(culprit.unsupported("PWL file"));
        }
        return Err(culprit.error(Problem::Syntax, "PWL takes pairs of a time and a value"));
    };
    let mut points: Vec<(Femtos, f64)> = Vec::with_capacity(pairs.len());
    // Points may start before time 0, so all are counted from the first.
    let early = delay(Some(pairs[0][0]), card)?.lead;
    let shifted = |text| delay(Some(text), card).map(|at| (early + at.wait).checked_sub(at.lead));
    for &[when, value] in pairs {
        let time = shifted(when)?;
        let Some(time) =
            time.filter(|&time| points.last().is_none_or(|&(before, _)| time >= before))
        else {
            let message = "this PWL time is earlier than the one before it";
            return Err(when.error(Problem::Invalid, message));
        };
        points.push((time, card.scope.number(value)? * scale));
    }
    let start = delay(form.delay, card)?;
    let mut pwl = Pwl::new(points).delay(start.wait).lead(start.lead + early);
    // `r=-1` is the way to say "once".
    if let Some(from) = form.repeat_from
        && card.scope.number(from)? != -1.0
    {
        pwl = pwl.repeat_from(early + card.scope.time("the repeat time", from)?);
    }
    Ok(pwl.into())
}
