//! The core's errors as Python exceptions.

use halfline::Error;
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::{PyErr, import_exception};

import_exception!(halfline.errors, LimitError);
import_exception!(halfline.errors, PrecisionError);

pub fn to_python(error: impl Into<Error>) -> PyErr {
    match error.into() {
        error @ Error::Limit { limit, .. } => LimitError::new_err(format!(
            "{error}; ask for less, or raise it with halfline.set_limits({}=...)",
            limit.name()
        )),
        Error::OutOfReach(cause) => LimitError::new_err(cause),
        Error::Precision(cause) => PrecisionError::new_err(cause),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        error => invalid(error.to_string()),
    }
}

pub fn invalid(cause: impl Into<String>) -> PyErr {
    PyValueError::new_err(cause.into())
}
