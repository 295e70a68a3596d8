//! Bounds on how far one iteration may move a device's voltages.

/// The forward voltage at which a junction's curve bends most sharply.
pub fn critical_voltage(thermal_volts: f64, saturation_amps: f64) -> f64 {
    thermal_volts * (thermal_volts / (std::f64::consts::SQRT_2 * saturation_amps)).ln()
}

/// Beyond the critical voltage, moves a junction only to where it carries the current that its
/// tangent at `old` promised at `new`, or to the critical voltage if that is further.
#[inline]
pub fn limit_junction(new: f64, old: f64, thermal_volts: f64, critical_volts: f64) -> f64 {
    if new <= critical_volts.max(0.0) || new - old <= 2.0 * thermal_volts {
        return new;
    }
    let base = old.max(0.0);
    (base + thermal_volts * ((new - base) / thermal_volts).ln_1p()).max(critical_volts)
}

/// A junction that carries far too much comes down by just one thermal voltage in each iteration.
/// This takes it at once to the current that its tangent promised.
#[inline]
pub(super) fn hasten_junction(new: f64, old: f64, thermal_volts: f64) -> f64 {
    let fall = old - new;
    if fall < 0.5 * thermal_volts || fall > 1.1 * thermal_volts || old < 10.0 * thermal_volts {
        return new;
    }
    old + thermal_volts * (1.0 - fall / thermal_volts).max(1e-3).ln()
}

/// Makes the gate of an n-type FET pause near its threshold, and at most triple its distance
/// from it.
#[inline]
pub fn limit_gate(new: f64, old: f64, threshold: f64) -> f64 {
    let drive = old - threshold;
    let (low, high) = if drive >= 3.5 {
        (2.0, 3.0 * drive + 2.0)
    } else if drive >= 0.0 {
        (-0.5, (drive + 0.5).max(4.0))
    } else {
        (3.0 * drive - 2.0, 0.5)
    };
    new.max(threshold + low).min(threshold + high)
}

/// Keeps the drain of an n-type FET, whose `old` voltage is not negative, from leaping far up or
/// far through zero.
#[inline]
pub fn limit_drain(new: f64, old: f64) -> f64 {
    if old >= 3.5 {
        new.clamp(2.0, 3.0 * old + 2.0)
    } else {
        new.max(old.min(0.0) - 0.5).min((old + 0.5).max(4.0))
    }
}
