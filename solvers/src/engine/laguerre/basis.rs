//! Laguerre polynomials over one step, and the sources as series of them.

use num_complex::Complex64;

use crate::engine::Oscillator;
use crate::numeric::Polynomial;
use crate::time::{FEMTOS_PER_SECOND, power_of_two};

/// Solves per step, and the order of the method.
pub(super) const ORDER: usize = 8;

/// The step over the pole's time constant. It is the fourth root of the eighth Laguerre
/// polynomial, the one at which the method is L-stable.
const STRETCH: f64 = 4.266_700_170_287_659;

pub(super) type Series = [f64; ORDER + 1];

pub(super) fn pole_seconds(level: i32) -> f64 {
    power_of_two(level) / (STRETCH * FEMTOS_PER_SECOND)
}

/// Each polynomial at a fraction of the step.
pub(super) fn values_at(fraction: f64) -> Series {
    let x = STRETCH * fraction;
    let mut values = [1.0; ORDER + 1];
    values[1] = 1.0 - x;
    for degree in 2..=ORDER {
        let n = degree as f64;
        values[degree] =
            ((2.0 * n - 1.0 - x) * values[degree - 1] - (n - 1.0) * values[degree - 2]) / n;
    }
    values
}

/// A series in powers of the fraction of the step.
pub(super) fn to_powers(mut series: Series) -> Polynomial {
    let (mut powers, mut scale) = (Polynomial::default(), 1.0);
    for power in 0..=ORDER {
        // Repeated running sums apply the binomial coefficients.
        for degree in (power..ORDER).rev() {
            series[degree] += series[degree + 1];
        }
        powers.0[power] = scale * series[power];
        scale *= -STRETCH / (power + 1) as f64;
    }
    powers
}

impl Oscillator {
    pub(super) fn exponent(&self, seconds: f64) -> Complex64 {
        Complex64::new(-self.damping, self.radians_per_second) * seconds
    }

    /// Adds the sine that starts from `pair` to a series, and returns the share left out.
    pub(super) fn expand(&self, pair: [f64; 2], pole: f64, series: &mut Series) -> f64 {
        let exponent = self.exponent(pole);
        let ratio = exponent / (exponent - 1.0);
        let mut rest = Complex64::new(pair[1], pair[0]);
        for term in &mut series[..ORDER] {
            *term += (rest * (1.0 - ratio)).im;
            rest *= ratio;
        }
        series[ORDER] += rest.im;
        ratio.norm_sqr().powi(ORDER as i32 / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_method_is_l_stable() {
        let end = values_at(1.0);
        let gain = |exponent: Complex64| {
            let ratio = exponent / (exponent - 1.0);
            let terms = end[..ORDER]
                .iter()
                .zip(0..)
                .map(|(value, j)| ratio.powi(j) * value);
            (terms.sum::<Complex64>() * (1.0 - ratio)).norm()
        };
        assert!(end[ORDER].abs() < 1e-14);
        assert!((-300..300).all(|k| gain(Complex64::new(0.0, 1.03f64.powi(k))) <= 1.0 + 1e-14));
        assert!(gain(Complex64::new(-1e9, 0.0)) < 1e-8);
    }

    #[test]
    fn powers_agree_with_the_recurrence() {
        let series: Series = std::array::from_fn(|degree| 1.0 / (degree as f64 - 2.5));
        let direct: f64 = series
            .iter()
            .zip(values_at(0.7))
            .map(|(term, value)| term * value)
            .sum();
        assert!((to_powers(series).at(0.7) - direct).abs() < 1e-12);
    }
}
