//! Integer time, and its conversion to and from seconds.

/// An instant or a duration, as a count of femtoseconds.
pub type Femtos = u128;

pub(crate) const FEMTOS_PER_SECOND: f64 = 1e15;

/// The tick nearest to a time in seconds, or `None` if it is negative, NaN or beyond 1e15 s.
pub fn femtos(seconds: f64) -> Option<Femtos> {
    if !(0.0..=1e15).contains(&seconds) {
        return None;
    }
    // Whole seconds go apart, so that the product with 1e15 loses no tick.
    let whole = seconds.trunc();
    let fraction = ((seconds - whole) * FEMTOS_PER_SECOND).round();
    Some(whole as Femtos * 1_000_000_000_000_000 + fraction as Femtos)
}

/// A duration in seconds.
#[inline]
pub fn seconds(duration: Femtos) -> f64 {
    ticks_as_f64(duration) / FEMTOS_PER_SECOND
}

/// Avoids the slow 128-bit conversion for all but huge durations.
#[inline]
pub(crate) fn ticks_as_f64(duration: Femtos) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(duration: Femtos) -> f64 {
        duration as f64
    }
    i64::try_from(duration).map_or_else(|_| wide(duration), |narrow| narrow as f64)
}

/// The length of `2^level` ticks, in ticks.
#[inline]
pub(crate) fn power_of_two(level: i32) -> f64 {
    f64::from_bits(((1023 + level) as u64) << 52)
}
