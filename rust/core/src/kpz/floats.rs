//! A limit law on floats. Its logarithms are interpolated between certified values, so both tails keep their digits.

use std::iter::successors;
use std::sync::{Arc, OnceLock};

use rug::Rational;

use super::limit_law::{in_range, is_out_of_range};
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

/// The law on one side of about its median. Its intervals are those of `sign·x`, along which its tail falls.
struct Side {
    law: Arc<dyn LimitLaw>,
    bits: u32,
    tail: Quantity,
    sign: f64,
    /// From the median outwards. Beyond them the tail underflows.
    cells: Vec<Cell>,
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
    /// The left and the right one.
    sides: [Side; 2],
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
        let side = |tail: Quantity, sign: f64, end: f64, width: f64| {
            let (start, end) = (sign * median, (sign * end).max(sign * median + width));
            let further = |x: f64| Interval { left: x, right: end.min(x + width.max((x - start) / EVEN_CELLS)) };
            let intervals = successors(Some(further(start)), |last| (last.right < end).then(|| further(last.right)));
            let cells = intervals.map(|interval| Cell { interval, panels: OnceLock::new() }).collect();
            Side { law: law.clone(), bits, tail, sign, cells }
        };
        // The left tail is dear, so a picture should not reach far past what it shows.
        let left = side(Quantity::Cdf, -1.0, first.to_f64(), if is_rough { width / 2.0 } else { width });
        Ok(FloatLaw { sides: [left, side(Quantity::Sf, 1.0, last.to_f64(), width)] })
    }

    /// The quantity at each point. It is NaN at NaN, and 0 where a float underflows.
    ///
    /// # Errors
    /// If the work is past the job's limits.
    pub fn values(&self, quantity: Quantity, points: &[f64], job: &Job) -> Result<Vec<f64>> {
        self.interpolated(quantity, points, Scaled::value, |p| 1.0 - p, job)
    }

    /// Its logarithm. Where the quantity itself underflows, each point costs as much as a certified value.
    /// Below about [`−RANGE`](super::RANGE) it is −∞.
    ///
    /// # Errors
    /// If the work is past the job's limits.
    pub fn logarithms(&self, quantity: Quantity, points: &[f64], job: &Job) -> Result<Vec<f64>> {
        let mut logs = self.interpolated(quantity, points, Scaled::ln, |p| (-p).ln_1p(), job)?;
        let remote = logs.iter_mut().zip(points).filter(|(log, x)| log.is_infinite() && x.is_finite());
        let (remote, places): (Vec<_>, Vec<Point>) = remote.map(|(log, &x)| (log, rational(x).into())).unzip();
        let Side { law, bits, .. } = &self.sides[0];
        let values = law.approximate(&[quantity], &places, *bits, job)?.remove(0);
        for (log, value) in remote.into_iter().zip(values).filter(|(_, value)| !is_out_of_range(value)) {
            *log = Scaled::new(&value, value.exponent()).ln();
        }
        Ok(logs)
    }

    /// The points at which `tail`, which is [`Quantity::Cdf`] or [`Quantity::Sf`], has these levels. They are
    /// infinite at 0 and 1, and NaN outside.
    ///
    /// # Errors
    /// If `tail` is the density, or the work is past the job's limits.
    pub fn quantiles(&self, tail: Quantity, levels: &[f64], job: &Job) -> Result<Vec<f64>> {
        require(tail != Quantity::Pdf, || "a quantile is that of a tail, not of the density".into())?;
        let at_median = self.sides[1].panels_down_to(1.0, job)?[0].log_tails[0].exp();
        // The side of a level's point, and the tail there.
        let nearer = |&level: &f64| {
            let (cdf, sf) = if tail == Quantity::Cdf { (level, 1.0 - level) } else { (1.0 - level, level) };
            if sf > at_median { (0, cdf) } else { (1, sf) }
        };
        let reach = |which: usize| {
            let tails = levels.iter().map(nearer).filter(|&(side, tail)| side == which && tail > 0.0);
            self.sides[which].panels_down_to(tails.map(|(_, tail)| tail).fold(1.0, f64::min), job)
        };
        let by_side = [reach(0)?, reach(1)?];
        Ok(job.map(levels.len(), GRAIN, |k| {
            let (side, tail) = nearer(&levels[k]);
            let (panels, log) = (&by_side[side], tail.ln());
            let panel = panels[panels.partition_point(|panel| panel.log_tails[1] > log).min(panels.len() - 1)];
            Ok(self.sides[side].sign * if log.is_finite() { panel.solve(log) } else { -log })
        })?)
    }

    /// A function of the quantity at each point but NaN, from the quantity itself or from 1 less it.
    fn interpolated(
        &self,
        quantity: Quantity,
        points: &[f64],
        from_itself: impl Fn(Scaled) -> f64 + Sync,
        from_complement: impl Fn(f64) -> f64 + Sync,
        job: &Job,
    ) -> Result<Vec<f64>> {
        for side in &self.sides {
            let mut is_needed = vec![false; side.cells.len() + 1];
            points.iter().filter(|&&x| side.holds(x)).for_each(|&x| is_needed[side.cell_of(x)] = true);
            side.make(side.cells.iter().zip(is_needed).filter_map(|(cell, is_needed)| is_needed.then_some(cell)), job)?;
        }
        let at = |x: f64| match self.sides.iter().find(|side| side.holds(x)) {
            None => f64::NAN,
            Some(side) if quantity == Quantity::Pdf => from_itself(side.at(x)[DENSITY]),
            Some(side) if quantity == side.tail => from_itself(side.at(x)[TAIL]),
            Some(side) => from_complement(side.at(x)[TAIL].value()),
        };
        Ok(job.map(points.len(), GRAIN, |k| Ok(at(points[k])))?)
    }
}

impl Side {
    fn holds(&self, x: f64) -> bool {
        self.sign * x >= self.cells[0].interval.left
    }

    fn cell_of(&self, x: f64) -> usize {
        self.cells.partition_point(|cell| cell.interval.right < self.sign * x)
    }

    /// The tail and the density at a point whose cell has been made.
    fn at(&self, x: f64) -> [Scaled; 2] {
        let Some(cell) = self.cells.get(self.cell_of(x)) else { return [Scaled::ZERO; 2] };
        let panels = cell.panels.get().expect("a cell is made before it is read");
        let place = self.sign * x;
        panels[panels.partition_point(|panel| panel.interval.right < place)].at(place)
    }

    /// The panels from the median outwards, until the tail is down to this level.
    fn panels_down_to(&self, level: f64, job: &Job) -> Result<Vec<&Panel>> {
        let mut outwards: Vec<&Panel> = Vec::new();
        for cell in &self.cells {
            self.make([cell].into_iter(), job)?;
            outwards.extend(cell.panels.get().into_iter().flatten());
            if outwards.last().is_some_and(|panel| panel.log_tails[1] <= level.ln()) {
                break;
            }
        }
        Ok(outwards)
    }

    /// Makes those of these cells, which are in order, that have no panels yet. They share their calls of the law.
    fn make<'a>(&self, cells: impl Iterator<Item = &'a Cell>, job: &Job) -> Result<()> {
        // The terms of a series fall by about two bits each.
        let (count, tolerance) = (self.bits as usize / 2 + 3, (-f64::from(self.bits)).exp2());
        let missing: Vec<&Cell> = cells.filter(|cell| cell.panels.get().is_none()).collect();
        let mut pending: Vec<Interval> = missing.iter().map(|cell| cell.interval).collect();
        let both = [self.tail, Quantity::Pdf];
        let mut panels = Vec::new();
        while !pending.is_empty() {
            let nodes = pending.iter().flat_map(|interval| interval.nodes(count));
            let points: Vec<Point> = nodes.map(|node| (node * self.sign as i32).into()).collect();
            let values = in_range(&both, self.law.approximate(&both, &points, self.bits + 4, job)?)?;
            let by_interval = values[TAIL].chunks(count).zip(values[DENSITY].chunks(count));
            for (interval, (tails, densities)) in std::mem::take(&mut pending).into_iter().zip(by_interval) {
                match Panel::fit(interval, [tails, densities], tolerance) {
                    Some(panel) => panels.push(panel),
                    None => pending.extend(interval.halves().ok_or_else(too_narrow)?),
                }
            }
        }
        panels.sort_by(|a, b| a.interval.left.total_cmp(&b.interval.left));
        for cell in missing.into_iter().rev() {
            let own = panels.split_off(panels.partition_point(|panel| panel.interval.left < cell.interval.left));
            // Another thread may have made the same panels meanwhile.
            cell.panels.get_or_init(|| own);
        }
        Ok(())
    }
}

fn too_narrow() -> Error {
    let cause = "the law changes faster than floats can resolve where it lies; its certified functions still work";
    Error::Precision(cause.into())
}
