//! The one loop that finds the working precision and the truncations behind every result.
//!
//! A computation is a function from an [`Effort`] to an enclosure. The loop looks at what that lacks, and calls the
//! function again with so much more. Nothing here can make a result wrong: it only decides how long a call takes.

use crate::ball::{Ball, Enclosure, LOG2_FLOOR, Mag};
use crate::job::Limit;
use crate::{Error, Job, Result};

/// Added to every guess at a precision, so that one attempt is usually enough.
pub(crate) const GUARD_BITS: u32 = 32;
/// No precision and no truncation is longer.
pub(crate) const MOST_BITS: u32 = 1 << 30;
/// A ball cannot prove that a value is 0. If it still holds 0 at this multiple of the precision, that is the result.
pub(crate) const VANISHING_BOOST: u32 = 8;

const BITS_PER_LIMIT_DIGIT: f64 = 16.0;
const SPARE_TRUNCATION_BITS: u32 = 4;
const MOST_ATTEMPTS: u32 = 40;
/// What so many attempts in a row have lacked was a poor guide. From then on an effort grows by at least half.
const TRUSTED_ATTEMPTS: u32 = 3;

/// The error for a result that is too small for MPFR.
pub fn below_the_floor() -> Error {
    let cause = "the result is below 1e-300000000, the floor of MPFR's range, where no precision gives it a digit";
    Error::Precision(cause.into())
}

/// How accurate a result must be.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    bits: u32,
    /// `log₂` of the size that errors are held against. By default each value is held against itself.
    scale: Option<f64>,
    truncation: u32,
    may_vanish: bool,
}

impl Goal {
    /// Each radius is to be at most `2^(−bits)` times its value.
    pub fn relative(bits: u32) -> Self {
        Goal { bits, scale: None, truncation: bits + 2 * SPARE_TRUNCATION_BITS, may_vanish: false }
    }

    /// Each radius is to be at most `2^(−bits)`.
    pub fn absolute(bits: u32) -> Self {
        Goal { scale: Some(0.0), ..Goal::relative(bits) }
    }

    /// The same goal, with this truncation for the first attempt. The default suits values near 1.
    pub fn first_truncation(self, bits: f64) -> Self {
        Goal { truncation: bits.clamp(1.0, MOST_BITS.into()).ceil() as u32, ..self }
    }

    /// The same goal for values that may be 0 with no way to decide it. A tiny ball around 0 is then accepted.
    pub fn may_vanish(self) -> Self {
        Goal { may_vanish: true, ..self }
    }

    /// The effort of the first attempt, which is what an offer should count on.
    pub fn first_effort(self) -> Effort {
        Effort { bits: self.bits, truncation: self.truncation, boost: 1, attempt: 1 }
    }
}

/// How hard one attempt tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Effort {
    /// The accuracy to aim for.
    pub bits: u32,
    /// Sums are cut where what is left is about `2^(−truncation)`.
    pub truncation: u32,
    /// Doubled after each attempt that had no right bit, and so showed nothing of the loss.
    pub boost: u32,
    /// The number of this attempt, from 1 on.
    pub attempt: u32,
}

impl Effort {
    /// The working precision for a computation that is expected to lose so many bits.
    ///
    /// # Errors
    /// If it is past the job's limit on digits.
    pub fn working(&self, loss: f64, job: &Job) -> Result<u32> {
        let precision =
            (f64::from(self.bits + GUARD_BITS) + loss).max(f64::from(GUARD_BITS)).ceil() * f64::from(self.boost);
        let digits = (precision / BITS_PER_LIMIT_DIGIT).floor();
        if digits <= job.limit(Limit::Digits) && precision <= f64::from(MOST_BITS) {
            return Ok(precision as u32);
        }
        let needed = format!("a working precision of {precision:.3e} bits");
        if self.boost > 1 {
            return Err(Error::Precision(format!(
                "no digit is certain below {needed}, which is past the limit on digits"
            )));
        }
        job.check_limit(Limit::Digits, digits, &format!("{needed}, at {BITS_PER_LIMIT_DIGIT} to a digit,"))?;
        Err(Error::OutOfReach(format!("this needs {needed}")))
    }

    /// The effort that should make up for what this one lacked; `None` if it lacked nothing.
    ///
    /// # Errors
    /// If the attempts have run out, or the next one would be past every limit.
    pub fn after(self, lack: Shortfall) -> Result<Option<Effort>> {
        if lack.bits <= 0.0 && lack.truncation <= 0.0 && !lack.is_swamped {
            return Ok(None);
        }
        if self.attempt >= MOST_ATTEMPTS {
            return Err(Error::Precision(format!("the accuracy was not reached in {MOST_ATTEMPTS} attempts")));
        }
        let raised = |now: u32, missing: f64, spare: u32| {
            let least_jump = if self.attempt >= TRUSTED_ATTEMPTS { f64::from(now / 2) } else { 0.0 };
            let next =
                f64::from(now) + if missing > 0.0 { (missing.ceil() + f64::from(spare)).max(least_jump) } else { 0.0 };
            if next > f64::from(MOST_BITS) {
                return Err(Error::OutOfReach(format!("this rests on terms that are {next:.1e} bits down")));
            }
            Ok(next as u32)
        };
        // An attempt that roundings have swamped says nothing of the truncation.
        let further = if lack.is_swamped { 0.0 } else { lack.truncation };
        Ok(Some(Effort {
            bits: raised(self.bits, lack.bits, GUARD_BITS)?,
            truncation: raised(self.truncation, further, SPARE_TRUNCATION_BITS)?,
            boost: if lack.is_swamped { self.boost.saturating_mul(2) } else { self.boost },
            attempt: self.attempt + 1,
        }))
    }
}

/// What an attempt lacks. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shortfall {
    /// The bits by which roundings are too large.
    pub bits: f64,
    /// The bits by which truncations are too large.
    pub truncation: f64,
    /// Whether roundings have left a value without a right bit, so that it is not known how many were lost.
    pub is_swamped: bool,
}

impl Shortfall {
    /// What two results lack together.
    pub fn and(self, other: Shortfall) -> Shortfall {
        let (bits, truncation) = (self.bits.max(other.bits), self.truncation.max(other.truncation));
        Shortfall { bits, truncation, is_swamped: self.is_swamped || other.is_swamped }
    }

    /// That of a value whose true size lies in the ball, or above it by at most `neglected`.
    fn of(value: &Ball, neglected: Mag, goal: Goal, effort: Effort) -> Result<Shortfall> {
        let swamped = Shortfall { is_swamped: true, ..Shortfall::default() };
        if !neglected.is_finite() {
            return Ok(swamped);
        }
        let log2_size = goal.scale.unwrap_or_else(|| value.mid_upper().log2());
        let (log2_radius, log2_neglected) = (value.radius().log2(), neglected.log2());
        let has_underflowed = value.abs_upper().exponent() < LOG2_FLOOR;
        // A negative value that is no larger than what was neglected may be nothing but that error.
        let is_hidden = goal.scale.is_none()
            && value.mid_is_negative()
            && (log2_size - 2.0..=log2_size + 2.0).contains(&log2_neglected);
        let is_size_known = log2_size > f64::NEG_INFINITY && log2_radius <= log2_size - 2.0 && !is_hidden;
        if is_size_known {
            // Each of the two errors may take half of the radius. What is neglected enters it halved.
            let log2_allowed = log2_size - f64::from(goal.bits) - 1.0;
            let (bits, truncation) = (log2_radius - log2_allowed, log2_neglected - 1.0 - log2_allowed);
            if bits > 0.0 && has_underflowed {
                return Err(below_the_floor());
            }
            return Ok(Shortfall { bits, truncation, is_swamped: false });
        }
        let log2_tiny = -f64::from(VANISHING_BOOST) * f64::from(goal.bits);
        let is_tiny = goal.may_vanish && value.abs_upper().plus(neglected).log2() < log2_tiny;
        let has_tried_hard = effort.boost >= VANISHING_BOOST || effort.truncation / VANISHING_BOOST >= goal.truncation;
        if (is_tiny && has_tried_hard) || (value.abs_upper().is_zero() && neglected.is_zero()) {
            Ok(Shortfall::default())
        } else if log2_neglected > log2_radius - 1.0 {
            // The truncation hides the value, however far down that is: double it.
            Ok(Shortfall { truncation: effort.truncation.into(), ..Shortfall::default() })
        } else if has_underflowed {
            Err(below_the_floor())
        } else {
            Ok(swamped)
        }
    }
}

/// What one effort gives.
pub trait Attempt {
    /// What it lacks of the goal.
    ///
    /// # Errors
    /// If no effort can make up for that.
    fn shortfall(&self, goal: Goal, effort: Effort) -> Result<Shortfall>;
}

impl Attempt for Ball {
    fn shortfall(&self, goal: Goal, effort: Effort) -> Result<Shortfall> {
        Shortfall::of(self, Mag::ZERO, goal, effort)
    }
}

impl<T: Attempt> Attempt for Vec<T> {
    fn shortfall(&self, goal: Goal, effort: Effort) -> Result<Shortfall> {
        self.iter().try_fold(Shortfall::default(), |lack, value| Ok(lack.and(value.shortfall(goal, effort)?)))
    }
}

/// Values from truncated sums. Each true value lies in its ball, or above it by at most `neglected`.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// Their radii hold the roundings.
    pub values: Vec<Ball>,
    /// The error of the truncation.
    pub neglected: Mag,
    /// `log₂` of a size to hold all errors against, such as the modulus for the parts of a complex number.
    pub scale: Option<f64>,
}

impl Estimate {
    /// Values that are too small by at most `neglected`.
    pub fn new(values: Vec<Ball>, neglected: Mag) -> Self {
        Estimate { values, neglected, scale: None }
    }

    /// Values that are off by at most `error`, in either direction.
    pub fn within(values: Vec<Ball>, error: Mag) -> Self {
        let error = Ball::from_bound(error, 0);
        Estimate::new(values.into_iter().map(|value| value - &error).collect(), error.abs_upper().shifted(1))
    }

    /// Balls that hold the true values.
    pub fn enclosures(&self) -> Vec<Ball> {
        self.values.iter().map(|value| value.plus_up_to(self.neglected)).collect()
    }
}

impl Attempt for Estimate {
    fn shortfall(&self, goal: Goal, effort: Effort) -> Result<Shortfall> {
        let goal = Goal { scale: self.scale.or(goal.scale), ..goal };
        let each = |lack: Shortfall, value| Ok(lack.and(Shortfall::of(value, self.neglected, goal, effort)?));
        self.values.iter().try_fold(Shortfall::default(), each)
    }
}

/// The first result of `compute` that meets the goal.
///
/// # Errors
/// Those of `compute`, and [`Error::Precision`] if no effort gives the bits.
///
/// ```
/// use halfline::{Job, ball::Ball, field::Field, precision::{Goal, refine}};
///
/// let job = Job::default();
/// let tiny = refine(Goal::relative(100), &job, |effort| {
///     let x = Ball::from_int(10, effort.working(0.0, &job)?).pow(-200);
///     Ok(x.exp() - 1)
/// })?;
/// assert!(tiny.accuracy() >= 100.0);
/// # Ok::<(), halfline::Error>(())
/// ```
pub fn refine<T: Attempt>(goal: Goal, job: &Job, mut compute: impl FnMut(Effort) -> Result<T>) -> Result<T> {
    let mut effort = goal.first_effort();
    loop {
        job.check()?;
        let attempt = compute(effort)?;
        match effort.after(attempt.shortfall(goal, effort)?)? {
            Some(harder) => effort = harder,
            None => return Ok(attempt),
        }
    }
}
