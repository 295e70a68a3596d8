//! The one error type, which says what failed, where and when.

use std::fmt;

use crate::Time;

/// The result of anything that can fail in Cosimo.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model is wrong, or asks for something unsupported.
    Input,
    /// The model was accepted, and its simulation failed.
    Simulation,
}

/// A failure, with the path of the star and the simulated time where they apply.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    path: Option<String>,
    time: Option<Time>,
}

impl Error {
    #[cold]
    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details {
            kind,
            message,
            hint: None,
            path: None,
            time: None,
        }))
    }

    /// The model or one of its parameters is wrong.
    pub fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message.to_string())
    }

    /// The simulation cannot go on.
    pub fn simulation(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Simulation, message.to_string())
    }

    /// Adds what the user might do about it.
    #[must_use]
    pub fn with_hint(mut self, hint: impl fmt::Display) -> Self {
        self.0.hint = Some(hint.to_string());
        self
    }

    /// Names the star or instance at fault, unless one is named already.
    #[must_use]
    pub fn with_path(mut self, path: impl fmt::Display) -> Self {
        if self.0.path.is_none() {
            self.0.path = Some(path.to_string()).filter(|path| !path.is_empty());
        }
        self
    }

    /// Gives the simulated time of the failure, unless one is given already.
    #[must_use]
    pub fn with_time(mut self, time: Time) -> Self {
        self.0.time.get_or_insert(time);
        self
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without path, time or hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What the user might do about it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The dotted path of the star or instance at fault.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The simulated time of the failure.
    pub fn time(&self) -> Option<Time> {
        self.0.time
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.time()) {
            (Some(path), Some(time)) => write!(f, "{path} at {time}: ")?,
            (Some(path), None) => write!(f, "{path}: ")?,
            (None, Some(time)) => write!(f, "at {time}: ")?,
            (None, None) => {}
        }
        f.write_str(self.message())?;
        self.hint()
            .map_or(Ok(()), |hint| write!(f, "\n  hint: {hint}"))
    }
}

/// The same as `Display`, because that is what `main` and `unwrap` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        Self::simulation(cause)
    }
}
