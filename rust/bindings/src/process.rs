//! The process, and the variables and questions of `halfline.routes.questions`.

use halfline::law::Depths;
use halfline::question::{Question, Variable};
use halfline::{Rates, Start};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::convert::{Exact, word};
use crate::real::Real;

#[pyclass(frozen, module = "halfline._core")]
pub struct Process(pub halfline::Process);

/// A start, as `halfline.routes.process.Process` holds it.
#[derive(FromPyObject)]
enum GivenStart {
    Periodic { first: u32, period: u32 },
    Finite(Vec<u32>),
    Bernoulli(Exact),
}

#[pymethods]
impl Process {
    #[new]
    fn new(alpha: Exact, q: Exact, gamma: Exact, t: Exact, start: GivenStart) -> Self {
        let start = match start {
            GivenStart::Periodic { first, period } => Start::Periodic { first, period },
            GivenStart::Finite(sites) => Start::Finite(sites),
            GivenStart::Bernoulli(density) => Start::Bernoulli(density.0),
        };
        Process(halfline::Process { rates: Rates { alpha: alpha.0, q: q.0, gamma: gamma.0 }, t: t.0, start })
    }

    #[getter]
    fn fewest(&self) -> usize {
        self.0.fewest()
    }

    #[getter]
    fn most(&self) -> Option<usize> {
        self.0.most()
    }

    fn lowest(&self, label: usize, count: Option<usize>) -> i64 {
        self.0.lowest(label, count)
    }

    fn sure_state(&self, site: u32, count: Option<usize>) -> Option<bool> {
        self.0.sure_state(site, count)
    }

    fn allows(&self, count: usize) -> bool {
        self.0.allows(count)
    }

    fn no_entry(&self, precision: u32) -> Real {
        Real(self.0.no_entry(precision))
    }
}

fn field<'py, T: FromPyObjectOwned<'py>>(object: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    object.getattr(name)?.extract().map_err(Into::into)
}

/// An end of a range. No law has a probability within MPFR's range as far out as it is cut.
fn end(question: &Bound<PyAny>, name: &str) -> PyResult<Option<i64>> {
    const FAR: i64 = 1 << 61;
    let given: Option<Bound<PyAny>> = field(question, name)?;
    let value = given.as_ref().map(word).transpose()?;
    Ok(value.map(|value| value.unwrap_or_else(|is_negative| if is_negative { -FAR } else { FAR }).clamp(-FAR, FAR)))
}

pub fn variable(given: &Bound<PyAny>) -> PyResult<Variable> {
    let count = field(given, "count")?;
    Ok(match given.get_type().name()?.to_cow()?.as_ref() {
        "Height" => Variable::Height { site: field(given, "site")?, count },
        _ => Variable::Position { label: field(given, "label")?, count },
    })
}

pub fn question(given: &Bound<PyAny>) -> PyResult<Question> {
    let its_variable = || variable(&given.getattr("variable")?);
    Ok(match given.get_type().name()?.to_cow()?.as_ref() {
        "Transition" => Question::Transition(field(given, "sites")?),
        "Survival" => Question::Survival {
            floors: field(given, "floors")?,
            count: field(given, "count")?,
            is_given: field(given, "is_given")?,
        },
        "Between" => {
            Question::Between { variable: its_variable()?, low: end(given, "low")?, high: end(given, "high")? }
        }
        "Tabulation" => {
            let (below, above) = field(given, "depths")?;
            Question::Law { variable: its_variable()?, depths: Depths { below, above } }
        }
        "Density" => Question::Density { sites: field(given, "sites")?, count: field(given, "count")? },
        "Occupation" => Question::Occupation(field(given, "states")?),
        "HeightCovariance" => Question::HeightCovariance { left: field(given, "left")?, right: field(given, "right")? },
        "HeightVariance" => Question::HeightVariance(field(given, "site")?),
        other => return Err(PyTypeError::new_err(format!("{other} is no question"))),
    })
}
