//! Parameters that are set by name, with their defaults and ranges.

/// Why a model or a part cannot be as it was asked to be.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// No parameter has this name.
    #[error("unknown parameter `{0}`")]
    Unknown(String),
    /// SPICE has this parameter and it would change the answer, but Cosimo lacks it.
    #[error("unsupported parameter `{name}` ({feature})")]
    Unsupported {
        /// The parameter.
        name: String,
        /// What it asks for.
        feature: &'static str,
    },
    /// A value, given or derived, makes no sense.
    #[error("{name} must be {rule}, but is {value:?}")]
    OutOfRange {
        /// The parameter or the derived quantity.
        name: String,
        /// Its value.
        value: f64,
        /// What it must be.
        rule: &'static str,
    },
}

pub(super) type Result<T> = std::result::Result<T, ModelError>;

#[derive(Clone, Copy)]
pub(super) enum Range {
    Any,
    Positive,
    NonNegative,
    Fraction,
    Sign,
    Celsius,
}

impl Range {
    pub fn check(self, name: &str, value: f64) -> Result<f64> {
        let (holds, rule) = match self {
            Self::Any => (true, "a finite number"),
            Self::Positive => (value > 0.0, "above 0"),
            Self::NonNegative => (value >= 0.0, "0 or more"),
            Self::Fraction => ((0.0..=1.0).contains(&value), "from 0 to 1"),
            Self::Sign => ([-1.0, 0.0, 1.0].contains(&value), "-1, 0 or 1"),
            // Much colder, and saturation currents leave the range of a float.
            Self::Celsius => (value >= -200.0, "-200 °C or more"),
        };
        if holds && value.is_finite() {
            return Ok(value);
        }
        let name = name.to_owned();
        Err(ModelError::OutOfRange { name, value, rule })
    }
}

/// What [`parameters!`] implements.
pub(super) trait Parameters {
    fn set(&mut self, name: &str, value: f64) -> Result<()>;
}

/// Declares a struct of parameters, each as `name | alias: type = default, range;`.
///
/// Those under `harmless` cannot change an answer. Those under `refused` must be 0.
macro_rules! parameters {
    (
        $(#[$doc:meta])*
        $table:ident {
            $($field:ident $(| $alias:ident)*: $type:ty = $default:expr, $range:ident;)*
        }
        $(harmless: $harmless:literal;)?
        $(refused $feature:literal: $refused:literal;)*
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub(in crate::devices) struct $table {
            $(pub $field: $type,)*
        }

        impl Default for $table {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::devices::parameters::Parameters for $table {
            fn set(&mut self, name: &str, value: f64) -> $crate::devices::parameters::Result<()> {
                use $crate::devices::parameters::{ModelError, Range};
                match name {
                    $(stringify!($field) $(| stringify!($alias))* => {
                        self.$field = Range::$range.check(name, value)?.into();
                    })*
                    $(_ if $crate::devices::parameters::lists($harmless, name) => {})?
                    $(_ if $crate::devices::parameters::lists($refused, name) => {
                        if value != 0.0 {
                            let (name, feature) = (name.to_owned(), $feature);
                            return Err(ModelError::Unsupported { name, feature });
                        }
                    })*
                    _ => return Err(ModelError::Unknown(name.to_owned())),
                }
                Ok(())
            }
        }
    };
}
pub(super) use parameters;

/// Whether `name` is one of the words of `list`.
pub(super) fn lists(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|word| word == name)
}

/// SPICE writes 0 for a knee or an Early voltage that is infinite.
pub(super) fn reciprocal_or_zero(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.recip() }
}
