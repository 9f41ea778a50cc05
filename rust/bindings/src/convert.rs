//! Python's integers and fractions. They move as bytes: Python refuses long decimal strings.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyInt, PyType};
use rug::integer::Order;
use rug::{Integer, Rational};

pub fn fraction_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    FRACTION.import(py, "fractions", "Fraction")
}

pub fn integer(value: &Bound<PyAny>) -> PyResult<Integer> {
    let py = value.py();
    let bits: usize = value.call_method0(intern!(py, "bit_length"))?.extract()?;
    if bits < 64 {
        return Ok(value.extract::<i64>()?.into());
    }
    let bytes = value.abs()?.call_method1(intern!(py, "to_bytes"), (8 * bits.div_ceil(64), intern!(py, "little")))?;
    let limbs = bytes.cast::<PyBytes>()?.as_bytes().as_chunks().0.iter().map(|&limb| u64::from_le_bytes(limb));
    let modulus = Integer::from_digits(&limbs.collect::<Vec<_>>(), Order::Lsf);
    Ok(if value.lt(0)? { -modulus } else { modulus })
}

pub fn python_integer<'py>(py: Python<'py>, value: &Integer) -> PyResult<Bound<'py, PyAny>> {
    if let Some(word) = value.to_i64() {
        return Ok(word.into_pyobject(py)?.into_any());
    }
    let bytes = PyBytes::new(py, &value.to_digits::<u8>(Order::Lsf));
    let modulus = py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), (bytes, intern!(py, "little")))?;
    if value.is_negative() { modulus.neg() } else { Ok(modulus) }
}

/// The numerator and the denominator of an `int` or a `Fraction`, if both fit a word.
pub fn short_fraction(value: &Bound<PyAny>) -> PyResult<Option<(i64, i64)>> {
    let py = value.py();
    if value.is_exact_instance_of::<PyInt>() {
        return Ok(value.extract().ok().map(|word| (word, 1)));
    }
    if !value.get_type().is(fraction_type(py)?) {
        return Ok(None);
    }
    // The slots are several times faster than the properties, which serve if a slot is missing.
    let slot = |name| value.getattr(name).and_then(|part| part.extract::<i64>()).ok();
    let denominator = slot(intern!(py, "_denominator")).filter(|&word| word > 0);
    Ok(denominator.and_then(|denominator| Some((slot(intern!(py, "_numerator"))?, denominator))))
}

/// An `int` or a `Fraction`.
pub struct Exact(pub Rational);

impl Exact {
    pub fn recognize(value: &Bound<PyAny>) -> PyResult<Option<Rational>> {
        let py = value.py();
        if value.is_instance_of::<PyInt>() {
            return Ok(Some(integer(value)?.into()));
        }
        if !value.get_type().is(fraction_type(py)?) {
            return Ok(None);
        }
        let numerator = integer(&value.getattr(intern!(py, "numerator"))?)?;
        let denominator = integer(&value.getattr(intern!(py, "denominator"))?)?;
        // SAFETY: a `Fraction` is in lowest terms, and the sign of its denominator is checked here.
        Ok(denominator.is_positive().then(|| unsafe { Rational::from_canonical(numerator, denominator) }))
    }
}

impl FromPyObject<'_, '_> for Exact {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Exact::recognize(&value)?.map(Exact).ok_or_else(|| PyTypeError::new_err("expected an int or a Fraction"))
    }
}

impl<'py> IntoPyObject<'py> for Exact {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        fraction_type(py)?.call1((python_integer(py, self.0.numer())?, python_integer(py, self.0.denom())?))
    }
}
