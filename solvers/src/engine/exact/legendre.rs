//! Series of Legendre polynomials on `[0, 1]`.

use std::sync::LazyLock;

use crate::numeric::{Polynomial, TERMS};

/// Coefficients of Legendre polynomials, held in the same array type as powers.
pub(super) type Series = Polynomial;

/// `(-1)^degree`, which is each polynomial's value at 0.
pub(super) fn parity(degree: usize) -> f64 {
    if degree.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Each Legendre polynomial in powers.
static POWERS: [Polynomial; TERMS] = {
    let mut table = [Polynomial([0.0; TERMS]); TERMS];
    let mut degree = 0;
    while degree < TERMS {
        let mut coefficient = if degree % 2 == 0 { 1.0 } else { -1.0 };
        let mut power = 0;
        while power <= degree {
            table[degree].0[power] = coefficient;
            coefficient *= -(((degree - power) * (degree + power + 1)) as f64);
            coefficient /= ((power + 1) * (power + 1)) as f64;
            power += 1;
        }
        degree += 1;
    }
    table
};

/// What each Legendre polynomial, squeezed into the second half of the interval, adds to the
/// series for the whole.
static SECOND_HALF: LazyLock<[Series; TERMS]> = LazyLock::new(|| {
    // `whole[j]` is polynomial j of the whole interval, as a series on its second half.
    let mut whole = [Series::default(); TERMS];
    whole[0].0[0] = 1.0;
    for degree in 1..TERMS {
        let mut next = Series::default();
        next.add_multiple(
            (2 * degree - 1) as f64 / degree as f64,
            &times_argument(&whole[degree - 1]),
        );
        next.add_multiple(
            -((degree - 1) as f64) / degree as f64,
            &whole[degree.saturating_sub(2)],
        );
        whole[degree] = next;
    }
    std::array::from_fn(|half| {
        let share = |degree: usize| (2 * degree + 1) as f64 / (4 * half + 2) as f64;
        Polynomial(std::array::from_fn(|degree| {
            whole[degree].0[half] * share(degree)
        }))
    })
});

fn times_argument(series: &Series) -> Series {
    let mut product = Series::default();
    for (degree, &coefficient) in series.0.iter().enumerate() {
        let share = coefficient / (4 * degree + 2) as f64;
        product.0[degree] += 0.5 * coefficient;
        product.0[degree.saturating_sub(1)] += share * degree as f64;
        if let Some(higher) = product.0.get_mut(degree + 1) {
            *higher += share * (degree + 1) as f64;
        }
    }
    product
}

pub(super) fn from_powers(powers: &Polynomial) -> Series {
    powers
        .0
        .iter()
        .rev()
        .fold(Series::default(), |series, coefficient| {
            let mut series = times_argument(&series);
            series.0[0] += coefficient;
            series
        })
}

/// Trailing terms no larger than `noise` are dropped, since powers would magnify them.
#[inline]
pub(super) fn to_powers(series: &Series, noise: f64) -> Polynomial {
    let kept = series
        .0
        .iter()
        .rposition(|term| term.abs() > noise)
        .map_or(0, |last| last + 1);
    let mut powers = Polynomial::default();
    for (&coefficient, basis) in series.0[..kept].iter().zip(&POWERS) {
        powers.add_multiple(coefficient, basis);
    }
    powers
}

/// The best fit over an interval, from the best fits over its halves. Nothing is sampled, so no
/// oscillation can be aliased.
pub(super) fn join(first: &Series, second: &Series) -> Series {
    let (mut mirrored, mut joined) = (Series::default(), Series::default());
    for (degree, share) in SECOND_HALF.iter().enumerate() {
        mirrored.add_multiple(parity(degree) * first.0[degree], share);
        joined.add_multiple(second.0[degree], share);
    }
    Polynomial(std::array::from_fn(|degree| {
        joined.0[degree] + parity(degree) * mirrored.0[degree]
    }))
}
