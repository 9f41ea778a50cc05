//! From a Python object to an entry of a matrix.
//!
//! Python says which types have which layout: see `halfline.inputs.foreign.layouts`. What has no layout, is not finite
//! or is too long goes back to Python, which reads it or words the error.

use std::f64::consts::LOG10_2;

use halfline::ball::{Enclosure, Mag};
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyType};
use rug::Integer;
use rug::integer::IntegerExt64;

use crate::convert::{Exact, fraction_parts, integer, word};
use crate::entry::{Cell, Entry, Part};
use crate::errors::invalid;
use crate::real::Real;

type Object<'py> = Bound<'py, PyAny>;

/// mpmath's sign, odd mantissa, exponent and number of bits. That number is negative for NaN and the infinities.
type RawMpf<'py> = (u8, Object<'py>, i64, i64);

/// How a real number holds its value.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Double,
    Rational,
    Decimal,
    Mpf,
    Arb,
    Ball,
}

impl FromPyObject<'_, '_> for Form {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match &*value.extract::<std::borrow::Cow<str>>()? {
            "double" => Ok(Form::Double),
            "rational" => Ok(Form::Rational),
            "decimal" => Ok(Form::Decimal),
            "mpf" => Ok(Form::Mpf),
            "arb" => Ok(Form::Arb),
            "ball" => Ok(Form::Ball),
            other => Err(invalid(format!("no number has the form {other}"))),
        }
    }
}

/// The attributes of `halfline.inputs.foreign.Layout`, which describes them.
#[derive(FromPyObject)]
struct Layout<'py> {
    kind: Bound<'py, PyType>,
    form: Form,
    is_complex: bool,
    precision: u64,
}

/// Reads the entries of one matrix. But for `seen`, `halfline.linalg.sources.Reader` describes the fields.
pub struct Reader<'py> {
    layouts: Vec<Layout<'py>>,
    most_bits: u64,
    convert: Object<'py>,
    note: Object<'py>,
    seen: Seen,
}

impl<'py> FromPyObject<'_, 'py> for Reader<'py> {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (layouts, most_bits, convert, note) = value.extract()?;
        Ok(Reader { layouts, most_bits, convert, note, seen: Seen::default() })
    }
}

/// The most digits that an entry has carried, and whether a radius was only an estimate.
#[derive(Default)]
struct Seen(std::cell::Cell<(u64, bool)>);

impl Seen {
    fn note(&self, digits: u64, is_estimate: bool) {
        self.0.update(|(most, any_estimate)| (most.max(digits), any_estimate || is_estimate));
    }

    fn note_bits(&self, bits: u64) {
        self.note((bits as f64 * LOG10_2) as u64, false);
    }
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
        Some(if exponent < 0 {
            Part::dyadic(mantissa, exponent).over(fives)
        } else {
            Part::dyadic(mantissa * fives, exponent)
        })
    }

    /// A real number, and the relative spacing of its type.
    fn part(&self, value: &Object, layout: &Layout) -> PyResult<Option<(Part, f64)>> {
        let py = value.py();
        let (part, epsilon) = match layout.form {
            Form::Double => {
                let double = value.extract::<f64>()?;
                (double.is_finite().then(|| Part::of_double(double)), f64::EPSILON)
            }
            Form::Rational => {
                let numerator = value.getattr(intern!(py, "numerator"))?;
                (quotient(&numerator, &value.getattr(intern!(py, "denominator"))?)?, 0.0)
            }
            Form::Decimal => (self.decimal(value.str()?.to_str()?), 0.0),
            Form::Mpf => {
                let (sign, mantissa, exponent, bits): RawMpf = value.getattr(intern!(py, "_mpf_"))?.extract()?;
                let mantissa = integer(&mantissa)?;
                let precision = layout.precision.max(mantissa.significant_bits_64());
                self.seen.note_bits(precision);
                let part = Part::dyadic(if sign == 0 { mantissa } else { -mantissa }, exponent);
                ((bits >= 0).then_some(part), (-(precision as f64)).exp2().max(f64::MIN_POSITIVE))
            }
            Form::Arb => {
                let (mantissa, exponent) = man_exp(&value.call_method0(intern!(py, "mid"))?)?;
                let (radius, scale) = man_exp(&value.call_method0(intern!(py, "rad"))?)?;
                self.seen.note_bits(layout.precision.max(mantissa.significant_bits_64()));
                // Arb's radii have 30 bits.
                let radius = radius.to_u32().filter(|_| scale.unsigned_abs() <= self.most_bits);
                (radius.map(|radius| Part::dyadic(mantissa, exponent).with_radius(Mag::new(radius.into(), scale))), 0.0)
            }
            Form::Ball => {
                let is_certified = value.getattr(intern!(py, "_certified"))?.is_truthy()?;
                self.seen.note(value.getattr(intern!(py, "_digits"))?.extract()?, !is_certified);
                let real = value.getattr(intern!(py, "_value"))?;
                let ball = &real.cast::<Real>()?.get().0;
                // Our own balls were within the limits when they were made.
                return Ok(Some((Part::of_float(ball.mid()).with_radius(ball.radius()), 0.0)));
            }
        };
        Ok(part.filter(|part| part.bits() <= self.most_bits).map(|part| (part, epsilon)))
    }

    fn layout(&self, value: &Object) -> Option<&Layout<'_>> {
        self.layouts.iter().find(|layout| layout.kind.as_type_ptr() == value.get_type_ptr())
    }

    fn by_layout(&self, value: &Object) -> PyResult<Option<Entry>> {
        let Some(layout) = self.layout(value) else { return Ok(None) };
        if !layout.is_complex {
            return Ok(self.part(value, layout)?.map(|(part, epsilon)| Entry::real(part, epsilon)));
        }
        let re = self.part(&value.getattr(intern!(value.py(), "real"))?, layout)?;
        let im = self.part(&value.getattr(intern!(value.py(), "imag"))?, layout)?;
        Ok(re.zip(im).map(|(re, im)| Entry { parts: [re.0, im.0], epsilon: re.1.max(im.1) }))
    }

    /// An entry of none of Python's own real types.
    fn long(&self, value: &Object, (i, j): (usize, usize)) -> PyResult<Entry> {
        if let Some(entry) = attempt(value.py(), self.by_layout(value))? {
            return Ok(entry);
        }
        let (re, im, radii, epsilon): (Exact, Exact, [PyRef<Real>; 2], f64) =
            self.convert.call1((value, i, j))?.extract()?;
        let part = |mid: Exact, k: usize| Part::of_rational(mid.0).with_radius(radii[k].0.radius());
        Ok(Entry { parts: [part(re, 0), part(im, 1)], epsilon })
    }

    /// The entry at this place.
    #[inline]
    pub fn read(&self, value: &Object, place: (usize, usize)) -> PyResult<Cell> {
        if value.is_instance_of::<PyInt>() {
            return Ok(match word(value)? {
                Ok(word) => Cell::Short(word, 1),
                Err(_) => Cell::Long(Entry::real(Part::dyadic(integer(value)?, 0), 0.0).into()),
            });
        }
        if let Some([numerator, denominator]) = fraction_parts(value)? {
            if let Ok(numerator) = word(&numerator)?
                && let Ok(denominator @ 1..) = word(&denominator)?
            {
                return Ok(Cell::Short(numerator, denominator));
            }
            if let Some(part) = quotient(&numerator, &denominator)? {
                return Ok(Cell::Long(Entry::real(part, 0.0).into()));
            }
        }
        if let Ok(float) = value.cast::<PyFloat>() {
            return Cell::double(float.value(), place);
        }
        Ok(Cell::Long(self.long(value, place)?.into()))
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
        Ok(match self.layout(above).map(|layout| (layout.form, layout.is_complex)) {
            Some((Form::Rational | Form::Double, _)) => Some(above.neg()?.eq(below)?),
            // The operator would round to the context's precision.
            Some((Form::Decimal, _)) => Some(above.call_method0(intern!(py, "copy_negate"))?.eq(below)?),
            Some((Form::Mpf, false)) => {
                let a: RawMpf = above.getattr(intern!(py, "_mpf_"))?.extract()?;
                let b: RawMpf = below.getattr(intern!(py, "_mpf_"))?.extract()?;
                Some((a.0 != b.0 || a.3 == 0) && (a.2, a.3) == (b.2, b.3) && a.1.eq(b.1)?)
            }
            Some((Form::Arb, _)) => {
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
        let (digits, has_estimate) = self.seen.0.get();
        self.note.call1((digits, !has_estimate)).map(drop)
    }
}
