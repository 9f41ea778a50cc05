//! Why a question has no answer.

use std::fmt;

use crate::job::{self, Limit};

/// Why a question has no answer. The building blocks, such as [`crate::pfaffian`], give the narrower [`job::Error`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The arguments have no answer, or the method does not apply to them. The text names the cause.
    Invalid(String),
    /// The work is past one of the job's limits.
    Limit {
        /// Which one.
        limit: Limit,
        /// What would pass it, such as "the number of particles that matter".
        subject: String,
        /// How much of it is needed.
        needed: f64,
        /// How much is allowed.
        most: f64,
    },
    /// The work is past what any limit could allow. The text says what makes it so large.
    OutOfReach(String),
    /// No working precision gives the bits asked for. The text says why.
    Precision(String),
    /// [`job::Job::cancel`] was called.
    Cancelled,
}

/// An answer, or why there is none.
pub type Result<T> = std::result::Result<T, Error>;

impl From<job::Error> for Error {
    fn from(error: job::Error) -> Self {
        let past = |limit, unit: &str, needed: f64, most| {
            let subject = format!("a stage that needs at least {:.1e} {unit}", needed.min(f64::MAX));
            Error::Limit { limit, subject, needed, most }
        };
        match error {
            job::Error::Invalid(cause) => Error::Invalid(cause),
            job::Error::Memory { needed, limit } => past(Limit::Memory, "bytes of memory", needed, limit),
            job::Error::Work { needed, limit } => past(Limit::Work, "machine operations", needed, limit),
            job::Error::Cancelled => Error::Cancelled,
        }
    }
}

impl Error {
    /// The nearest of the narrower errors, for deprecated items that forward to their successors.
    pub(crate) fn narrowed(self) -> job::Error {
        match self {
            Error::Limit { limit: Limit::Memory, needed, most, .. } => job::Error::Memory { needed, limit: most },
            Error::Limit { limit: Limit::Work, needed, most, .. } => job::Error::Work { needed, limit: most },
            Error::Cancelled => job::Error::Cancelled,
            other => job::Error::Invalid(other.to_string()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(cause) | Error::OutOfReach(cause) | Error::Precision(cause) => f.write_str(cause),
            Error::Limit { limit, subject, most, .. } if *most < 1e9 => {
                write!(f, "{subject} is past the limit of {most} on {}", limit.name())
            }
            Error::Limit { limit, subject, most, .. } => {
                write!(f, "{subject} is past the limit of {most:.1e} on {}", limit.name())
            }
            Error::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for Error {}
