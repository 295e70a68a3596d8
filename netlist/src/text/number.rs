//! Numbers with SPICE's scale suffixes.

use crate::{Diagnostic, Problem};

pub struct Number {
    pub value: f64,
    /// The bytes that it takes up, with its suffix and unit.
    pub length: usize,
    /// What ngspice makes of the same text, where that differs.
    pub in_ngspice: Option<f64>,
}

/// Reads a number as a deck would: `2.5`, `100ps`, `1Meg`, `4k7`. `M` is milli, as in all of SPICE.
///
/// ```
/// assert_eq!(cosimo_netlist::parse_number("100ps").unwrap(), 1e-10);
/// assert!(cosimo_netlist::parse_number("fast").is_err());
/// ```
pub fn parse_number(text: &str) -> Result<f64, Diagnostic> {
    let folded = text.trim().to_ascii_lowercase();
    match scan_number(&folded) {
        Some(number) if number.length == folded.len() && number.value.is_finite() => {
            Ok(number.value)
        }
        _ => Err(
            Diagnostic::new(Problem::Syntax, format!("`{text}` is not a number"))
                .with_hint("write it like 2.5, 1e-9, 100p or 10ms"),
        ),
    }
}

/// The power of ten that `text` starts with, and its length in bytes.
fn scale(text: &str) -> Option<(i32, usize)> {
    let first = text.chars().next()?;
    let power = match first {
        'm' if text.starts_with("meg") => return Some((6, 3)),
        't' => 12,
        'g' => 9,
        'k' => 3,
        'r' => 0,
        'm' => -3,
        'u' | 'µ' | GREEK_MU => -6,
        'n' => -9,
        'p' => -12,
        'f' => -15,
        _ => return None,
    };
    Some((power, first.len_utf8()))
}

const GREEK_MU: char = '\u{3bc}';
const METRES_PER_MIL: f64 = 25.4e-6;

/// Reads the number at the start of lower-case `text`.
pub fn scan_number(text: &str) -> Option<Number> {
    let bytes = text.as_bytes();
    let after_digits = |at: usize| {
        at + bytes[at..]
            .iter()
            .take_while(|b| b.is_ascii_digit())
            .count()
    };
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));

    let whole_end = after_digits(after_sign(0));
    let mut end = match bytes.get(whole_end) {
        Some(b'.') => after_digits(whole_end + 1),
        _ => whole_end,
    };
    let mantissa = &text[..end];
    let plain: f64 = mantissa.parse().ok()?;
    let mut exponent = 0i32;
    if matches!(bytes.get(end), Some(b'e' | b'd')) {
        let digits = after_sign(end + 1);
        if after_digits(digits) > digits {
            exponent = text[end + 1..after_digits(digits)].parse().ok()?;
            end = after_digits(digits);
        }
    }

    let suffix = &text[end..];
    let (power, scale_length) = scale(suffix).unwrap_or((0, 0));
    let unscaled = || shifted(mantissa, plain, exponent);
    let mut value = shifted(mantissa, plain, exponent.saturating_add(power));
    let mut in_ngspice = None;
    let may_have_fraction = scale_length > 0 && end == whole_end;
    end += scale_length;
    if may_have_fraction && after_digits(end) > end {
        let digits = format!("{mantissa}.{}", &text[end..after_digits(end)]);
        end = after_digits(end);
        in_ngspice = Some(value);
        value = shifted(&digits, digits.parse().ok()?, power);
    }
    if suffix.starts_with(GREEK_MU) {
        in_ngspice = Some(unscaled());
    } else if suffix.starts_with("milli") {
        in_ngspice = Some(unscaled() * METRES_PER_MIL);
    } else if suffix.starts_with("mil") {
        value = unscaled() * METRES_PER_MIL;
    }
    let unit = text[end..]
        .chars()
        .take_while(|&c| c.is_alphabetic() || c == '°');
    Some(Number {
        value,
        length: end + unit.map(char::len_utf8).sum::<usize>(),
        in_ngspice: in_ngspice.filter(|&other| other != value),
    })
}

/// `mantissa` times a power of ten, rounded once, so that `100n` and `1e-7` are the same number.
fn shifted(mantissa: &str, plain: f64, power: i32) -> f64 {
    let exact_operands = mantissa.len() <= 15 && plain.fract() == 0.0 && power.unsigned_abs() <= 18;
    match power {
        0 => plain,
        1.. if exact_operands => plain * 10u64.pow(power.unsigned_abs()) as f64,
        _ if exact_operands => plain / 10u64.pow(power.unsigned_abs()) as f64,
        _ => format!("{mantissa}e{power}").parse().unwrap_or(f64::NAN),
    }
}

impl Number {
    /// The warning that this number, typed at `span`, deserves.
    pub fn warning(&self, span: super::Span<'_>) -> Option<Diagnostic> {
        let (typed, value, other) = (span.typed(), self.value, self.in_ngspice?);
        let message =
            format!("`{typed}` is read as {value:e}; ngspice differs, and reads {other:e}");
        let hint = format!("write {value:e} to get the same from both");
        Some(span.error(Problem::Ambiguous, message).with_hint(hint))
    }
}
