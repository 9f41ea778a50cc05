//! The core's errors as Python exceptions.

use halfline::job::Error;
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::{PyErr, import_exception};

import_exception!(halfline.errors, LimitError);

pub fn to_python(error: Error) -> PyErr {
    let refusal = |needed: f64, limit: f64, unit: &str, name: &str| {
        LimitError::new_err(format!(
            "this needs at least {needed:.1e} {unit}, and the limit is {limit:.1e}; ask for less, \
             or raise it with halfline.set_limits({name}=...)"
        ))
    };
    match error {
        Error::Invalid(cause) => PyValueError::new_err(cause),
        Error::Memory { needed, limit } => refusal(needed, limit, "bytes of memory", "memory"),
        Error::Work { needed, limit } => refusal(needed, limit, "machine operations", "work"),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
    }
}

pub fn invalid(cause: impl Into<String>) -> PyErr {
    to_python(Error::Invalid(cause.into()))
}
