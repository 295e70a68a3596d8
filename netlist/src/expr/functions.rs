//! Built-in functions.

#[derive(Debug)]
pub struct Builtin {
    pub name: &'static str,
    rule: Rule,
}

#[derive(Debug)]
enum Rule {
    One(fn(f64) -> f64),
    Two(fn(f64, f64) -> f64),
    Three(fn(f64, f64, f64) -> f64),
}

const fn one(name: &'static str, rule: fn(f64) -> f64) -> Builtin {
    let rule = Rule::One(rule);
    Builtin { name, rule }
}

const fn two(name: &'static str, rule: fn(f64, f64) -> f64) -> Builtin {
    let rule = Rule::Two(rule);
    Builtin { name, rule }
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

static BUILTINS: &[Builtin] = &[
    one("abs", f64::abs),
    one("sqrt", f64::sqrt),
    one("sqr", |x| x * x),
    one("exp", f64::exp),
    one("ln", f64::ln),
    one("log", f64::ln),
    one("log10", f64::log10),
    one("sin", f64::sin),
    one("cos", f64::cos),
    one("tan", f64::tan),
    one("asin", f64::asin),
    one("acos", f64::acos),
    one("atan", f64::atan),
    one("arctan", f64::atan),
    one("sinh", f64::sinh),
    one("cosh", f64::cosh),
    one("tanh", f64::tanh),
    one("asinh", f64::asinh),
    one("acosh", f64::acosh),
    one("atanh", f64::atanh),
    one("floor", f64::floor),
    one("ceil", f64::ceil),
    one("int", f64::trunc),
    one("nint", f64::round_ties_even),
    one("round", f64::round),
    one("sgn", sign),
    one("sign", sign),
    one("u", |x| 0.5 + 0.5 * sign(x)),
    one("u2", |x| x.clamp(0.0, 1.0)),
    one("uramp", |x| x.max(0.0)),
    two("min", f64::min),
    two("max", f64::max),
    two("atan2", f64::atan2),
    two("hypot", f64::hypot),
    two("pow", f64::powf),
    two("pwr", |x, y| x.abs().powf(y)),
    two("pwrs", |x, y| sign(x) * x.abs().powf(y)),
    Builtin {
        name: "limit",
        rule: Rule::Three(|x, a, b| x.max(a.min(b)).min(a.max(b))),
    },
];

impl Builtin {
    /// Functions of other simulators, so that they are refused as such and not as misspellings.
    pub const UNSUPPORTED: [&str; 12] = [
        "agauss", "gauss", "aunif", "unif", "rand", "mc", "flat", "ddt", "idt", "sdt", "table",
        "pwl",
    ];

    pub fn all() -> impl Iterator<Item = &'static Self> {
        BUILTINS.iter()
    }

    pub fn arity(&self) -> usize {
        match self.rule {
            Rule::One(_) => 1,
            Rule::Two(_) => 2,
            Rule::Three(_) => 3,
        }
    }

    /// Uses the first [`Self::arity`] of the arguments.
    pub fn apply(&self, [x, y, z]: [f64; 3]) -> f64 {
        match self.rule {
            Rule::One(rule) => rule(x),
            Rule::Two(rule) => rule(x, y),
            Rule::Three(rule) => rule(x, y, z),
        }
    }
}
