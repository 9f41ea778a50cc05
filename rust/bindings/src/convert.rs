//! Python's integers and fractions. They move as bytes: Python refuses long decimal strings.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyInt, PyType};
use pyo3::{ffi, intern};
use rug::integer::Order;
use rug::{Integer, Rational};

pub fn fraction_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    FRACTION.import(py, "fractions", "Fraction")
}

/// An integer of any type as a machine word, or if it is too long, whether it is negative.
#[inline]
pub fn word(value: &Bound<PyAny>) -> PyResult<Result<i64, bool>> {
    let mut overflow = 0;
    // SAFETY: the object is alive, and the thread is attached. Unlike `extract`, this raises nothing for a long integer.
    let word = unsafe { ffi::PyLong_AsLongLongAndOverflow(value.as_ptr(), &mut overflow) };
    match (word == -1).then(|| PyErr::take(value.py())).flatten() {
        Some(error) => Err(error),
        None => Ok(if overflow == 0 { Ok(word) } else { Err(overflow < 0) }),
    }
}

/// `value.to_bytes(len, "little")`. The safe call would make a bound method and a tuple, and take twice as long.
fn to_bytes<'py>(value: &Bound<'py, PyAny>, len: usize) -> PyResult<Bound<'py, PyAny>> {
    let py = value.py();
    let (name, len, order) = (intern!(py, "to_bytes"), len.into_pyobject(py)?, intern!(py, "little"));
    let end = std::ptr::null_mut::<ffi::PyObject>();
    // SAFETY: the objects are alive, a null ends the arguments, and the call gives a new reference or sets an error.
    unsafe {
        let bytes = ffi::PyObject_CallMethodObjArgs(value.as_ptr(), name.as_ptr(), len.as_ptr(), order.as_ptr(), end);
        Bound::from_owned_ptr_or_err(py, bytes)
    }
}

/// An `int`, or any other library's integer.
pub fn integer(value: &Bound<PyAny>) -> PyResult<Integer> {
    let py = value.py();
    // SAFETY: the object is alive, and the call gives a new reference or sets an error.
    let value = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyNumber_Index(value.as_ptr()))? };
    let is_negative = match word(&value)? {
        Ok(word) => return Ok(word.into()),
        Err(is_negative) => is_negative,
    };
    let modulus = if is_negative { value.neg()? } else { value };
    let bits: usize = modulus.call_method0(intern!(py, "bit_length"))?.extract()?;
    let bytes = to_bytes(&modulus, 8 * bits.div_ceil(64))?;
    let (bytes, mut modulus) = (bytes.cast::<PyBytes>()?.as_bytes(), Integer::new());
    // SAFETY: these are whole words within the bytes, and they need no alignment.
    unsafe { modulus.assign_digits_unaligned(bytes.as_ptr().cast::<u64>(), bytes.len() / 8, Order::LsfLe) };
    Ok(if is_negative { -modulus } else { modulus })
}

pub fn python_integer<'py>(py: Python<'py>, value: &Integer) -> PyResult<Bound<'py, PyAny>> {
    if let Some(word) = value.to_i64() {
        return Ok(word.into_pyobject(py)?.into_any());
    }
    let bytes = PyBytes::new(py, &value.to_digits::<u8>(Order::Lsf));
    let modulus = py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), (bytes, intern!(py, "little")))?;
    if value.is_negative() { modulus.neg() } else { Ok(modulus) }
}

/// The numerator and the denominator, if this is a `Fraction`.
#[inline]
pub fn fraction_parts<'py>(value: &Bound<'py, PyAny>) -> PyResult<Option<[Bound<'py, PyAny>; 2]>> {
    let py = value.py();
    if !value.get_type().is(fraction_type(py)?) {
        return Ok(None);
    }
    // The slots are several times faster than the properties, which serve if a slot is missing.
    let numerator = value.getattr(intern!(py, "_numerator")).or_else(|_| value.getattr("numerator"))?;
    let denominator = value.getattr(intern!(py, "_denominator")).or_else(|_| value.getattr("denominator"))?;
    Ok(Some([numerator, denominator]))
}

/// An `int` or a `Fraction`.
pub struct Exact(pub Rational);

impl FromPyObject<'_, '_> for Exact {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if value.is_instance_of::<PyInt>() {
            return Ok(Exact(integer(&value)?.into()));
        }
        let inexact = || PyTypeError::new_err("expected an int or a Fraction");
        let [numerator, denominator] = fraction_parts(&value)?.ok_or_else(inexact)?;
        let (numerator, denominator) = (integer(&numerator)?, integer(&denominator)?);
        // SAFETY: a `Fraction` is in lowest terms, and the sign of its denominator is checked here.
        let canonical = denominator.is_positive().then(|| unsafe { Rational::from_canonical(numerator, denominator) });
        canonical.map(Exact).ok_or_else(inexact)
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
