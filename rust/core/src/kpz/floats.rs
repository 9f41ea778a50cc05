//! A limit law on floats. Its logarithms are interpolated between certified values, so both tails keep their digits.

use std::sync::{Arc, OnceLock};

use rug::Rational;

use super::panel::{DENSITY, Interval, Panel, Scaled, TAIL};
use super::point::rational;
use super::quantiles::Equation;
use super::{LimitLaw, Point, Quantity};
use crate::job::require;
use crate::{Error, Job, Result};

/// No float is as small as `2^(−this)`.
const FLOAT_RANGE_BITS: u32 = 1100;
/// Cells have one width up to so many from the median. Beyond, their width is this part of their distance.
const EVEN_CELLS: f64 = 8.0;
/// The logarithms are smooth enough for few digits across a cell of this width.
const ROUGH_WIDTH: f64 = 4.0;
/// The points that are worth handing to another thread.
const GRAIN: usize = 4096;

/// An interval whose panels are made when a point first falls in it.
struct Cell {
    interval: Interval,
    panels: OnceLock<Vec<Panel>>,
}

/// A limit law for statistics and for pictures: quick on many floats, and not certified.
///
/// ```
/// use std::sync::Arc;
/// use halfline::{Job, kpz::{FloatLaw, GOE, Quantity}};
///
/// let job = Job::default();
/// let goe = FloatLaw::new(Arc::new(GOE), FloatLaw::MOST_BITS, &job)?;
/// let p_values = goe.values(Quantity::Sf, &[0.0, 20.0], &job)?;
/// assert!((p_values[1] / 1.87590609947703e-28 - 1.0).abs() < 1e-13);
/// # Ok::<(), halfline::Error>(())
/// ```
pub struct FloatLaw {
    law: Arc<dyn LimitLaw>,
    bits: u32,
    /// From left to right. Beyond them every tail underflows.
    cells: Vec<Cell>,
    /// The number of cells to the left of the median, roughly. They hold the distribution function.
    middle: usize,
}

impl FloatLaw {
    /// The accuracy that floats allow. The values are then good to a relative 10⁻¹³.
    pub const MOST_BITS: u32 = 46;

    /// The law to a relative accuracy of about `bits`. Little is computed before the first values are asked for.
    ///
    /// # Errors
    /// If the bits are not from 8 to [`FloatLaw::MOST_BITS`], if the law is narrower than floats can resolve where it
    /// lies, and those of [`LimitLaw::values`].
    pub fn new(law: Arc<dyn LimitLaw>, bits: u32, job: &Job) -> Result<FloatLaw> {
        require((8..=Self::MOST_BITS).contains(&bits), || format!("the bits must be from 8 to {}", Self::MOST_BITS))?;
        let (left, right) = law.bulk(1);
        let (distance, width) = (right.to_f64().abs(), ((right - left).to_f64() / 5.0).log2().round().exp2());
        let is_rough = bits <= Self::MOST_BITS / 2;
        let width = if is_rough { width.max(ROUGH_WIDTH) } else { width };
        if width < 4096.0 * f64::EPSILON * distance {
            return Err(too_narrow());
        }
        let median = Equation::new(&*law, &Rational::from((1, 2)), job).search(8)?.mid().to_f64();
        let (first, last) = law.bulk(FLOAT_RANGE_BITS);
        let outwards = |end: f64| {
            let further = |&x: &f64| {
                // The left tail is dear, so a picture should not reach far past what it shows.
                let width = if is_rough && x < median { width / 2.0 } else { width };
                let step = width.max((x - median).abs() / EVEN_CELLS);
                (x != end).then(|| if (end - x).abs() <= step { end } else { x + step.copysign(end - x) })
            };
            std::iter::successors(Some(median), further).collect::<Vec<_>>()
        };
        let (mut edges, to_the_right) = (outwards(first.to_f64()), outwards(last.to_f64()));
        let middle = edges.len() - 1;
        edges.reverse();
        edges.extend(&to_the_right[1..]);
        let cell = |two: &[f64]| Cell { interval: Interval { left: two[0], right: two[1] }, panels: OnceLock::new() };
        Ok(FloatLaw { law, bits, cells: edges.windows(2).map(cell).collect(), middle })
    }

    /// The quantity at each point. It is NaN at NaN, and 0 where a float underflows.
    ///
    /// # Errors
    /// If the work is past the job's limits.
    pub fn values(&self, quantity: Quantity, points: &[f64], job: &Job) -> Result<Vec<f64>> {
        self.map(points, job, |x| match self.stored(quantity, x) {
            Stored::Itself(value) => value.value(),
            Stored::Complement(value) => 1.0 - value.value(),
        })
    }

    /// Its logarithm. Where the quantity itself underflows, each point costs as much as a certified value.
    /// Below about [`−RANGE`](super::RANGE) it is −∞.
    ///
    /// # Errors
    /// If the work is past the job's limits.
    pub fn logarithms(&self, quantity: Quantity, points: &[f64], job: &Job) -> Result<Vec<f64>> {
        let mut logs = self.map(points, job, |x| match self.stored(quantity, x) {
            Stored::Itself(value) => value.ln(),
            Stored::Complement(value) => (-value.value()).ln_1p(),
        })?;
        let remote: Vec<_> =
            (0..points.len()).filter(|&k| logs[k] == f64::NEG_INFINITY && points[k].is_finite()).collect();
        self.fill_remote(quantity, points, &remote, &mut logs, job)?;
        Ok(logs)
    }

    fn fill_remote(
        &self,
        quantity: Quantity,
        points: &[f64],
        remote: &[usize],
        logs: &mut [f64],
        job: &Job,
    ) -> Result<()> {
        let places: Vec<Point> = remote.iter().map(|&k| rational(points[k]).into()).collect();
        match self.law.approximate(&[quantity], &places, self.bits, job) {
            Ok(values) => remote.iter().zip(&values[0]).for_each(|(&k, value)| logs[k] = Scaled::of(value).ln()),
            // Some point is below the floor, and keeps its −∞.
            Err(Error::Precision(_)) if remote.len() > 1 => {
                for half in remote.chunks(remote.len().div_ceil(2)) {
                    self.fill_remote(quantity, points, half, logs, job)?;
                }
            }
            Err(Error::Precision(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The points at which `tail`, which is [`Quantity::Cdf`] or [`Quantity::Sf`], has these levels. They are
    /// infinite at 0 and 1, and NaN outside.
    ///
    /// # Errors
    /// If `tail` is the density, or the work is past the job's limits.
    pub fn quantiles(&self, tail: Quantity, levels: &[f64], job: &Job) -> Result<Vec<f64>> {
        require(tail != Quantity::Pdf, || "a quantile is that of a tail, not of the density".into())?;
        self.make(&[self.middle - 1, self.middle], job)?;
        let at_median = self.panels(self.middle)[0].log_tails[0].exp();
        // Whether a level's point is on the left, and the tail there.
        let nearer = |level: f64| {
            let (cdf, sf) = if tail == Quantity::Cdf { (level, 1.0 - level) } else { (1.0 - level, level) };
            if sf > at_median { (true, cdf) } else { (false, sf) }
        };
        let reach = |is_left: bool| {
            let tails = levels.iter().map(|&level| nearer(level)).filter(|&(side, tail)| side == is_left && tail > 0.0);
            self.panels_down_to(is_left, tails.map(|(_, tail)| tail).fold(1.0, f64::min).ln(), job)
        };
        let (left, right) = (reach(true)?, reach(false)?);
        Ok(job.map(levels.len(), GRAIN, |k| {
            let (is_left, tail) = nearer(levels[k]);
            let (panels, outer_end, log) = if is_left { (&left, 0, tail.ln()) } else { (&right, 1, tail.ln()) };
            Ok(if log.is_finite() {
                panels[panels.partition_point(|panel| panel.log_tails[outer_end] > log).min(panels.len() - 1)]
                    .solve(log)
            } else if is_left {
                log
            } else {
                -log
            })
        })?)
    }

    /// The panels of one side, from the median outwards until the tail is down to this logarithm.
    fn panels_down_to(&self, is_left: bool, log_level: f64, job: &Job) -> Result<Vec<&Panel>> {
        let cells: Vec<_> =
            if is_left { (0..self.middle).rev().collect() } else { (self.middle..self.cells.len()).collect() };
        let mut outwards = Vec::new();
        for cell in cells {
            self.make(&[cell], job)?;
            let panels = self.panels(cell).iter();
            if is_left {
                outwards.extend(panels.rev())
            } else {
                outwards.extend(panels)
            }
            if outwards.last().is_some_and(|panel: &&Panel| panel.log_tails[usize::from(!is_left)] <= log_level) {
                break;
            }
        }
        Ok(outwards)
    }

    fn cell_of(&self, x: f64) -> Option<usize> {
        let cell = self.cells.partition_point(|cell| cell.interval.right < x);
        (cell < self.cells.len() && x >= self.cells[0].interval.left).then_some(cell)
    }

    fn panels(&self, cell: usize) -> &[Panel] {
        self.cells[cell].panels.get().expect("a cell is made before it is read")
    }

    /// `f` at each point but NaN, once their cells are made.
    fn map(&self, points: &[f64], job: &Job, f: impl Fn(f64) -> f64 + Sync) -> Result<Vec<f64>> {
        let mut is_needed = vec![false; self.cells.len()];
        points.iter().filter_map(|&x| self.cell_of(x)).for_each(|cell| is_needed[cell] = true);
        self.make(&(0..self.cells.len()).filter(|&cell| is_needed[cell]).collect::<Vec<_>>(), job)?;
        Ok(job.map(points.len(), GRAIN, |k| Ok(if points[k].is_nan() { f64::NAN } else { f(points[k]) }))?)
    }

    fn stored(&self, quantity: Quantity, x: f64) -> Stored {
        let values = self.cell_of(x).map_or([Scaled::ZERO; 2], |cell| {
            let panels = self.panels(cell);
            panels[panels.partition_point(|panel| panel.interval.right < x)].at(x)
        });
        let is_left = x <= self.cells[self.middle].interval.left;
        match (quantity, is_left) {
            (Quantity::Pdf, _) => Stored::Itself(values[DENSITY]),
            (Quantity::Cdf, true) | (Quantity::Sf, false) => Stored::Itself(values[TAIL]),
            _ => Stored::Complement(values[TAIL]),
        }
    }

    /// Makes those of these cells that have no panels yet. All of one side share their calls of the law.
    fn make(&self, cells: &[usize], job: &Job) -> Result<()> {
        // The terms of a series fall by about two bits each.
        let (count, tolerance) = (self.bits as usize / 2 + 3, (-f64::from(self.bits)).exp2());
        for (tail, side) in [(Quantity::Cdf, 0..self.middle), (Quantity::Sf, self.middle..self.cells.len())] {
            let missing = cells.iter().filter(|&cell| side.contains(cell) && self.cells[*cell].panels.get().is_none());
            let missing: Vec<&Cell> = missing.map(|&cell| &self.cells[cell]).collect();
            let mut panels: Vec<Vec<Panel>> = missing.iter().map(|_| Vec::new()).collect();
            let mut pending: Vec<_> = missing.iter().map(|cell| cell.interval).enumerate().collect();
            while !pending.is_empty() {
                let nodes: Vec<_> =
                    pending.iter().flat_map(|(_, interval)| interval.nodes(count)).map(Point::from).collect();
                let values = self.law.approximate(&[tail, Quantity::Pdf], &nodes, self.bits + 4, job)?;
                let by_interval = values[TAIL].chunks(count).zip(values[DENSITY].chunks(count));
                for ((owner, interval), (tails, densities)) in std::mem::take(&mut pending).into_iter().zip(by_interval)
                {
                    match Panel::fit(interval, [tails, densities], tolerance) {
                        Some(panel) => panels[owner].push(panel),
                        None => pending.extend(interval.halves().ok_or_else(too_narrow)?.map(|half| (owner, half))),
                    }
                }
            }
            for (cell, mut panels) in missing.into_iter().zip(panels) {
                panels.sort_by(|a, b| a.interval.left.total_cmp(&b.interval.left));
                // Another thread may have made the same panels meanwhile.
                cell.panels.get_or_init(|| panels);
            }
        }
        Ok(())
    }
}

/// How a panel holds a quantity.
enum Stored {
    Itself(Scaled),
    Complement(Scaled),
}

fn too_narrow() -> Error {
    Error::Precision(
        "the law changes faster than floats can resolve where it lies; its certified functions still work".into(),
    )
}
