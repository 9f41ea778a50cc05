//! From a Python object to an entry of a matrix.
//!
//! Python says which types have which layout: see `halfline.inputs.foreign.layouts`. What has no layout, is not finite
//! or is too long goes back to Python, which reads it or words the error.

use std::cell::Cell;
use std::f64::consts::LOG10_2;

use halfline::ball::{Enclosure, Mag};
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyType};
use rug::Integer;
use rug::integer::IntegerExt64;

use crate::convert::{Exact, fraction_parts, integer, word};
use crate::entry::{Entry, Part, Place};
use crate::real::Real;

type Object<'py> = Bound<'py, PyAny>;

/// mpmath's sign, odd mantissa, exponent and number of bits. That number is negative for NaN and the infinities.
type RawMpf<'py> = (u8, Object<'py>, i64, i64);

/// The attributes of `halfline.inputs.foreign.Layout`, which describes them.
#[derive(FromPyObject)]
struct Layout<'py> {
    kind: Bound<'py, PyType>,
    form: String,
    is_complex: bool,
    precision: u64,
}

/// The attributes of `halfline.linalg.reader.Reader`, which describes them.
#[derive(FromPyObject)]
pub struct Reader<'py> {
    layouts: Vec<Layout<'py>>,
    most_bits: u64,
    digits: Cell<u64>,
    certified: Cell<bool>,
    convert: Object<'py>,
    note: Object<'py>,
}

/// `None` in place of an ordinary exception. An interrupt goes on.
fn attempt<T>(py: Python, result: PyResult<Option<T>>) -> PyResult<Option<T>> {
    result.or_else(|error| if error.is_instance_of::<PyException>(py) { Ok(None) } else { Err(error) })
}

/// The mantissa and the exponent of an exact `arb`. It raises an error if it is not finite.
fn man_exp(value: &Object) -> PyResult<(Integer, i64)> {
    let (mantissa, exponent): (Object, i32) = value.call_method0(intern!(value.py(), "man_exp"))?.extract()?;
    Ok((integer(&mantissa)?, exponent.into()))
}

/// The quotient of two integers of any type, if the second is positive.
fn quotient(numerator: &Object, denominator: &Object) -> PyResult<Option<Part>> {
    let (numerator, denominator) = (integer(numerator)?, integer(denominator)?);
    Ok(denominator.is_positive().then(|| Part::dyadic(numerator, 0).over(denominator)))
}

impl Reader<'_> {
    /// The number that a `Decimal` prints as, such as `-1.25E+7`.
    fn decimal(&self, text: &str) -> Option<Part> {
        let (digits, exponent) = text.split_once(['E', 'e']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
        // A decimal digit has under 4 bits.
        if 4 * exponent.unsigned_abs().max(digits.len() as u64) > self.most_bits {
            return None;
        }
        let mantissa = Integer::from(Integer::parse([whole, fraction].concat()).ok()?);
        let fives = Integer::from(Integer::u_pow_u(5, exponent.unsigned_abs() as u32));
        match exponent {
            ..0 => Some(Part::dyadic(mantissa, exponent).over(fives)),
            0.. => Some(Part::dyadic(mantissa * fives, exponent)),
        }
    }

    fn note_bits(&self, bits: u64) {
        self.digits.update(|most| most.max((bits as f64 * LOG10_2) as u64));
    }

    /// A real number, or one part of a complex one.
    fn part(&self, value: &Object, layout: &Layout) -> PyResult<Option<Part>> {
        let py = value.py();
        let part = match layout.form.as_str() {
            "double" => Some(value.extract::<f64>()?).filter(|double| double.is_finite()).map(Part::of_double),
            "rational" => {
                quotient(&value.getattr(intern!(py, "numerator"))?, &value.getattr(intern!(py, "denominator"))?)?
            }
            "decimal" => self.decimal(value.str()?.to_str()?),
            "mpf" => {
                let (sign, mantissa, exponent, bits): RawMpf = value.getattr(intern!(py, "_mpf_"))?.extract()?;
                let mantissa = integer(&mantissa)?;
                let precision = layout.precision.max(mantissa.significant_bits_64());
                self.note_bits(precision);
                let part = Part::dyadic(if sign == 0 { mantissa } else { -mantissa }, exponent);
                (bits >= 0).then_some(Part { epsilon: (-(precision as f64)).exp2().max(f64::MIN_POSITIVE), ..part })
            }
            "arb" => {
                let (mantissa, exponent) = man_exp(&value.call_method0(intern!(py, "mid"))?)?;
                let (radius, scale) = man_exp(&value.call_method0(intern!(py, "rad"))?)?;
                self.note_bits(layout.precision.max(mantissa.significant_bits_64()));
                // Arb's radii have 30 bits.
                let radius = radius.to_u32().filter(|_| scale.unsigned_abs() <= self.most_bits);
                radius.map(|radius| Part { radius: Mag::new(radius.into(), scale), ..Part::dyadic(mantissa, exponent) })
            }
            "ball" => {
                self.digits.set(self.digits.get().max(value.getattr(intern!(py, "_digits"))?.extract()?));
                self.certified.set(self.certified.get() && value.getattr(intern!(py, "_certified"))?.is_truthy()?);
                let real = value.getattr(intern!(py, "_value"))?;
                let ball = &real.cast::<Real>()?.get().0;
                // Our own balls were within the limits when they were made.
                return Ok(Some(Part { radius: ball.radius(), ..Part::of_float(ball.mid()) }));
            }
            _ => None,
        };
        Ok(part.filter(|part| part.bits() <= self.most_bits))
    }

    fn layout(&self, value: &Object) -> Option<&Layout<'_>> {
        self.layouts.iter().find(|layout| layout.kind.as_type_ptr() == value.get_type_ptr())
    }

    fn by_layout(&self, value: &Object) -> PyResult<Option<Entry>> {
        let Some(layout) = self.layout(value) else { return Ok(None) };
        if !layout.is_complex {
            return Ok(self.part(value, layout)?.map(Entry::real));
        }
        let re = self.part(&value.getattr(intern!(value.py(), "real"))?, layout)?;
        let im = self.part(&value.getattr(intern!(value.py(), "imag"))?, layout)?;
        Ok(re.zip(im).map(|(re, im)| Entry::Long([re, im].into())))
    }

    /// An entry of none of Python's own real types.
    fn long(&self, value: &Object, (i, j): Place) -> PyResult<Entry> {
        if let Some(entry) = attempt(value.py(), self.by_layout(value))? {
            return Ok(entry);
        }
        let parts: [(Exact, PyRef<Real>, f64); 2] = self.convert.call1((value, i, j))?.extract()?;
        let parts =
            parts.map(|(mid, ball, epsilon)| Part { radius: ball.0.radius(), epsilon, ..Part::of_rational(mid.0) });
        Ok(Entry::Long(parts.into()))
    }

    /// The entry at this place.
    #[inline]
    pub fn read(&self, value: &Object, place: Place) -> PyResult<Entry> {
        if value.is_instance_of::<PyInt>() {
            return Ok(match word(value)? {
                Ok(word) => Entry::Short(word, 1),
                Err(_) => Entry::real(Part::dyadic(integer(value)?, 0)),
            });
        }
        if let Some([numerator, denominator]) = fraction_parts(value)? {
            if let Ok(numerator) = word(&numerator)?
                && let Ok(denominator @ 1..) = word(&denominator)?
            {
                return Ok(Entry::Short(numerator, denominator));
            }
            if let Some(part) = quotient(&numerator, &denominator)? {
                return Ok(Entry::real(part));
            }
        }
        value.cast::<PyFloat>().map_or_else(|_| self.long(value, place), |float| Entry::double(float.value(), place))
    }

    /// Whether two numbers of one type have opposite midpoints, if their own library can tell that quickly.
    fn are_opposite(&self, above: &Object, below: &Object) -> PyResult<Option<bool>> {
        let py = above.py();
        if above.is_exact_instance_of::<PyInt>() {
            return above.neg()?.eq(below).map(Some);
        }
        if let Some(([a, b], [c, d])) = fraction_parts(above)?.zip(fraction_parts(below)?) {
            // A numerator of NumPy's could overflow.
            return Ok(Some(a.is_exact_instance_of::<PyInt>() && a.neg()?.eq(c)? && b.eq(d)?));
        }
        Ok(match self.layout(above).map(|layout| (layout.form.as_str(), layout.is_complex)) {
            Some(("rational" | "double", _)) => Some(above.neg()?.eq(below)?),
            // The operator would round to the context's precision.
            Some(("decimal", _)) => Some(above.call_method0(intern!(py, "copy_negate"))?.eq(below)?),
            Some(("mpf", false)) => {
                let a: RawMpf = above.getattr(intern!(py, "_mpf_"))?.extract()?;
                let b: RawMpf = below.getattr(intern!(py, "_mpf_"))?.extract()?;
                Some((a.0 != b.0 || a.3 == 0) && (a.2, a.3) == (b.2, b.3) && a.1.eq(b.1)?)
            }
            Some(("arb", _)) => {
                // The sum is rounded, but never to 0.
                let sum = above.add(below)?;
                let is_finite = sum.call_method0(intern!(py, "is_finite"))?.is_truthy()?;
                Some(is_finite && sum.call_method0(intern!(py, "mid"))?.eq(0)?)
            }
            _ => None,
        })
    }

    /// Whether it is plain, without reading `below`, that its midpoint is minus that of the finite number `above`.
    pub fn cancel(&self, above: &Object, below: &Object) -> PyResult<bool> {
        let has_one_type = above.get_type_ptr() == below.get_type_ptr();
        Ok(has_one_type && attempt(above.py(), self.are_opposite(above, below))? == Some(true))
    }

    /// Tells Python what the entries that it has not seen ask of a result.
    pub fn report(&self) -> PyResult<()> {
        self.note.call1((self.digits.get(), self.certified.get())).map(drop)
    }
}
