//! What can be asked about a process.

use crate::job::require;
use crate::law::Depths;
use crate::process::{LARGEST, check_configuration, check_sites};
use crate::{Process, Result};

/// A random integer. Where it has a `count`, its law is the one given that there are so many particles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variable {
    /// From a finite start, the number of particles at the site or beyond. From an infinite start, the net number that
    /// have entered, less the particles to the left of the site.
    Height {
        /// From 1 on.
        site: u32,
        /// The count that is given, if one is.
        count: Option<usize>,
    },
    /// The site of a particle, which is 0 while it is absent.
    Position {
        /// Label 1 is the rightmost particle.
        label: usize,
        /// The count that is given, if one is.
        count: Option<usize>,
    },
}

impl Variable {
    /// The height at site 1: the count from a finite start, and the number entered from an infinite one.
    pub const COUNT: Variable = Variable::height(1);

    /// The height at a site, with no condition.
    pub const fn height(site: u32) -> Self {
        Variable::Height { site, count: None }
    }

    /// The site of a particle, with no condition.
    pub const fn position(label: usize) -> Self {
        Variable::Position { label, count: None }
    }

    /// The count that is given, if one is.
    pub fn given_count(self) -> Option<usize> {
        let (Variable::Height { count, .. } | Variable::Position { count, .. }) = self;
        count
    }

    /// The least and the largest value. Each is `None` if there is none.
    pub fn range(self, process: &Process) -> (Option<i64>, Option<i64>) {
        match self {
            Variable::Height { site, count } => process.height_range(site, count),
            Variable::Position { label, count } => {
                let least = Some(process.lowest(label, count));
                let is_always_absent = count.or(process.most()).is_some_and(|most| label > most);
                (least, if process.is_still() || is_always_absent { least } else { None })
            }
        }
    }

    fn check(self, process: &Process) -> Result<()> {
        match self {
            Variable::Height { site, .. } => check_sites(&[site])?,
            Variable::Position { label, .. } => {
                require((1..LARGEST as usize).contains(&label), || "a label must lie between 1 and 2^27".into())?;
                check_finite(process)?;
            }
        }
        check_condition(process, self.given_count())
    }
}

/// A question about the configuration at the time of a process.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// The probability that the occupied sites are exactly these, which decrease.
    Transition(Vec<u32>),
    /// The probability that each of the first labels is at its floor or beyond.
    Survival {
        /// Those of the labels 1, 2, … They decrease weakly.
        floors: Vec<u32>,
        /// The event also says that there are so many particles.
        count: Option<usize>,
        /// Whether that count is a condition instead.
        is_given: bool,
    },
    /// The probability that `low ≤ variable ≤ high`.
    Between {
        /// The variable.
        variable: Variable,
        /// A method sees `None` if this excludes no possible value.
        low: Option<i64>,
        /// Likewise.
        high: Option<i64>,
    },
    /// The probability of each value of a variable.
    Law {
        /// The variable.
        variable: Variable,
        /// How far into the tails the answer must go.
        depths: Depths,
    },
    /// The probability that a site is occupied, for each of some sites.
    Density {
        /// They increase. A method sees only those whose state is not sure.
        sites: Vec<u32>,
        /// The count that is given, if one is.
        count: Option<usize>,
    },
    /// The probability that each of these increasing sites is occupied or empty, as its state says.
    Occupation(Vec<(u32, bool)>),
    /// The covariance of the heights at two sites. If it is 0, the answer is a tiny ball around 0.
    HeightCovariance {
        /// The lower site.
        left: u32,
        /// The higher site.
        right: u32,
    },
    /// The variance of the height at a site, for a method that has it without the whole law.
    HeightVariance(u32),
}

fn check_finite(process: &Process) -> Result<()> {
    Ok(require(process.is_finite(), || "labels and counts have no meaning from an infinite start".into())?)
}

fn check_condition(process: &Process, count: Option<usize>) -> Result<()> {
    let Some(count) = count else { return Ok(()) };
    check_finite(process)?;
    Ok(require(count < LARGEST as usize && process.allows(count), || format!("the count {count} is impossible"))?)
}

fn check_increasing(sites: &[u32]) -> Result<()> {
    require(sites.is_sorted_by(|a, b| a < b), || "the sites must be distinct, and increase".into())?;
    check_sites(sites)
}

impl Question {
    /// The variable, if the question is about one.
    pub fn variable(&self) -> Option<Variable> {
        match self {
            Question::Between { variable, .. } | Question::Law { variable, .. } => Some(*variable),
            _ => None,
        }
    }

    /// If the answer is the probability of each of some states by itself, with no count given: those states.
    pub(crate) fn single_states(&self) -> Option<Vec<(u32, bool)>> {
        match self {
            Question::Density { sites, count: None } => Some(sites.iter().map(|&site| (site, true)).collect()),
            Question::Occupation(states) if states.len() <= 1 => Some(states.clone()),
            _ => None,
        }
    }

    pub(crate) fn check(&self, process: &Process) -> Result<()> {
        match self {
            Question::Transition(sites) => check_finite(process).and(check_configuration(sites)),
            Question::Survival { floors, count, is_given } => {
                require(floors.is_sorted_by(|a, b| a >= b), || "the floors must not increase".into())?;
                require(count.is_none_or(|count| count < LARGEST as usize), || "a count must be below 2^27".into())?;
                check_finite(process)
                    .and(check_sites(floors))
                    .and(check_condition(process, count.filter(|_| *is_given)))
            }
            Question::Between { variable, .. } | Question::Law { variable, .. } => variable.check(process),
            Question::Density { sites, count } => check_increasing(sites).and(check_condition(process, *count)),
            Question::Occupation(states) => check_increasing(&states.iter().map(|state| state.0).collect::<Vec<_>>()),
            Question::HeightCovariance { left, right } => check_increasing(&[*left, *right]),
            Question::HeightVariance(site) => check_sites(&[*site]),
        }
    }
}
