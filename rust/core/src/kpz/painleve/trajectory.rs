//! Painlevé II and its linear system on a window of `x`, in three passes: `q` leftwards, the ratios `f`, `g` and
//! `k` rightwards, and the integrals leftwards. Each runs in the direction in which it loses least.

use rug::Rational;

use super::hastings_mcleod::State;
use super::origins::Start;
use super::plan::{Origin, Plan, Window};
use super::relaxation::{Damping, Relaxation};
use super::{CLOSE, Law};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::series::Series;

/// With fewer right bits than this, `q` is followed no further to the left.
const LEAST_ACCURACY: f64 = 12.0;

/// A function on the steps of a grid, from the right end as far as it is known. On each, `x = left + width·τ`.
type Track = Vec<Series>;

/// The first pass: `q` and `q′` on at least one step.
pub struct Grid {
    /// They decrease. Step `i` has the node `i + 1` on its left, and the node `i` on its right.
    pub nodes: Vec<f64>,
    pub q: Track,
    pub slope: Track,
    pub precision: u32,
}

/// What belongs to one parameter, of modulus `W`.
pub struct Mode {
    /// `f = u/v` at `w = W`.
    pub f: Track,
    /// `−log v = ∫qf` at `w = W`.
    pub depth: Track,
    /// `1 − v` at `w = −W`, if the parameter is negative, on the steps that reach beyond `W²`.
    pub shortfall: Track,
}

/// Each integral runs from `x` to +∞.
pub struct Trajectory {
    /// The families share their trajectories.
    pub parameters: Vec<Rational>,
    pub window: Window,
    pub bytes: f64,
    pub grid: Grid,
    /// `H = ∫q²`.
    pub hazard: Track,
    /// `−log F₂ = ∫H`.
    pub depth: Track,
    /// `Θ = ½∫q`.
    pub theta: Track,
    pub modes: Vec<Mode>,
    /// `g = (f − F)/(W′ − W)` and `k = (1 − fF)/(W + W′)`, each if its denominator is small.
    pub g: Track,
    pub k: Track,
}

/// `Wx − W³/3`, the logarithm of the factor `E` that leads from the parameter `W` to `−W`.
pub fn log_tilt(x: &Series, modulus: &Rational) -> Series {
    (x - modulus.clone().square() / 3u32) * modulus
}

impl Grid {
    fn new(plan: &Plan, job: &Job) -> Result<Grid> {
        let mut grid = Grid { nodes: vec![plan.end], q: Vec::new(), slope: Vec::new(), precision: plan.precision };
        let (mut x, mut state) = (plan.end, State::far_right(&grid.ball(plan.end), job)?);
        loop {
            job.report(((plan.end - x) * 500.0 / (plan.end - plan.start)) as usize, 1000)?;
            let width = plan.width(x, state.q.accuracy());
            x -= width;
            let [q, slope] = state.step_left(&grid.ball(x), &grid.ball(width), job)?;
            state = State { q: q.at_left(), slope: slope.at_left() };
            if state.q.accuracy() >= LEAST_ACCURACY / 2.0 || grid.q.is_empty() {
                grid.nodes.push(x);
                grid.q.push(q);
                grid.slope.push(slope);
            }
            if x <= plan.start || state.q.accuracy() < LEAST_ACCURACY {
                return Ok(grid);
            }
        }
    }

    pub fn ball(&self, x: f64) -> Ball {
        Ball::from_f64(x, self.precision)
    }

    pub fn left(&self, step: usize) -> Ball {
        self.ball(self.nodes[step + 1])
    }

    pub fn width(&self, step: usize) -> Ball {
        self.ball(self.nodes[step] - self.nodes[step + 1])
    }

    pub fn x(&self, step: usize) -> Series {
        Series::line(&self.left(step), &self.width(step))
    }

    /// The first step that reaches down to `x`, or else the last.
    fn step_at(&self, x: f64) -> usize {
        self.nodes[1..self.q.len()].partition_point(|&left| left > x)
    }

    fn start(&self, Origin { x, is_beyond }: Origin) -> Start {
        let step = self.step_at(x);
        Start { step, is_beyond, x: self.left(step), q: self.q[step].at_left() }
    }

    /// The solution of the equations of the steps, given their widths, from its value at the left end of the `first`.
    fn follow(
        &self,
        first: usize,
        mut value: Ball,
        of: impl Fn(usize, &Ball) -> Relaxation,
        job: &Job,
    ) -> Result<Track> {
        let mut track = Track::new();
        for step in (0..=first).rev() {
            let (solution, end) = of(step, &self.width(step)).solve(&value, job)?;
            track.push(solution);
            value = end;
        }
        Ok(track.into_iter().rev().collect())
    }

    /// `f′ = q − Wf − qf²`, which `f = 1` solves at `W = 0`.
    fn f(&self, w: &Rational, start: &Start, job: &Job) -> Result<Track> {
        if w.is_zero() {
            return Ok(vec![Series::integer(1, self.precision); self.q.len()]);
        }
        let equation =
            |k: usize, h: &Ball| Relaxation { source: &self.q[k] * h, rate: h * w, damping: Damping::Riccati };
        self.follow(start.step, start.f(w), equation, job)
    }

    /// `g′ = f − (W′ + q(f + F))·g` and `k′ = fF − q(f + F)·k`, each where its quotient would cancel.
    fn g_and_k(&self, law: &Law, origins: &[Origin], ratios: &[Track], job: &Job) -> Result<[Track; 2]> {
        if !law.has_close_moduli() {
            return Ok([Track::new(), Track::new()]);
        }
        let ([w, other], [f, second]) = (&law.moduli()[..], ratios) else { unreachable!("close moduli are two") };
        let (start, smaller, larger) = (self.start(origins[0]), w.min(other), w.max(other));
        let damping = |k: usize, h: &Ball| Damping::Linear(&self.q[k] * (&f[k] + &second[k]) * h);
        let of_g = |k: usize, h: &Ball| Relaxation { source: &f[k] * h, rate: h * other, damping: damping(k, h) };
        let g = self.follow(start.step, start.g(smaller, larger), of_g, job)?;
        if Rational::from(w + other) >= CLOSE {
            return Ok([g, Track::new()]);
        }
        let of_k = |k: usize, h: &Ball| Relaxation {
            source: &f[k] * &second[k] * h,
            rate: Ball::zero(),
            damping: damping(k, h),
        };
        Ok([g, self.follow(start.step, start.k(smaller, larger), of_k, job)?])
    }

    /// The integral up to +∞ on so many steps, given a bound of what lies `beyond` the right end.
    fn integral(&self, steps: usize, beyond: Mag, integrand: impl Fn(usize) -> Series, job: &Job) -> Result<Track> {
        let mut track = Track::new();
        for step in 0..steps {
            job.check()?;
            let end = track.last().map_or(Ball::around_zero(beyond, self.precision), Series::at_left);
            track.push(integrand(step).integral_to_the_right(&self.width(step), &end));
        }
        Ok(track)
    }

    /// The integrals of one parameter across the window.
    fn mode(&self, parameter: &Rational, f: Track, window: &Window, job: &Job) -> Result<Mode> {
        let (w, q) = (&parameter.clone().abs(), &self.q);
        let steps = self.step_at(window.from) + 1;
        let (end, q_at_end) = (self.ball(self.nodes[0]), q[0].at_right().abs_upper());
        // As f′ ≤ q, f never exceeds its value at the end by more than ∫q.
        let largest_f = f[0].at_right().abs_upper() + q_at_end;
        let depth = self.integral(steps, largest_f * q_at_end, |k| &q[k] * &f[k], job)?;
        // Below W², v at −W is not near 1.
        let is_near_one = |&right: &f64| parameter.is_negative() && window.to.min(right) >= w.clone().square();
        let steps = self.nodes[..steps].partition_point(is_near_one);
        // 1 − v ≤ ∫qE, and qE falls at least at the rate √x − W.
        let (tilt, gap) = (log_tilt(&Series::constant(&end), w).exp(), end.sqrt() - w);
        let beyond = if gap.is_positive() { q_at_end * tilt.bound() / gap.abs_lower() } else { Mag::INFINITY };
        let shortfall = self.integral(steps, beyond, |k| &q[k] * (log_tilt(&self.x(k), w) - &depth[k]).exp(), job)?;
        Ok(Mode { f, depth, shortfall })
    }
}

impl Trajectory {
    pub fn new(law: &Law, window: Window, job: &Job) -> Result<Trajectory> {
        let plan = Plan::new(law, &window, job)?;
        let (mut grid, moduli) = (Grid::new(&plan, job)?, law.moduli());
        let ratios = job.map(moduli.len(), 1, |which| grid.f(&moduli[which], &grid.start(plan.origins[which]), job))?;
        let [mut g, mut k] = grid.g_and_k(law, &plan.origins, &ratios, job)?;
        job.report(3, 4)?;

        let steps = grid.step_at(window.from) + 1;
        // Beyond the right end, which is at least 4, q falls at least at the rate 2.
        let q_at_end = grid.q[0].at_right().abs_upper();
        let mut hazard = grid.integral(steps, q_at_end.pow(2), |k| &grid.q[k] * &grid.q[k], job)?;
        let mut depth = grid.integral(steps, q_at_end.pow(2), |k| hazard[k].clone(), job)?;
        let mut theta = grid.integral(steps, q_at_end, |k| grid.q[k].clone().halved(), job)?;
        let modes = law.parameters.iter().zip(ratios).map(|(parameter, f)| grid.mode(parameter, f, &window, job));
        let mut modes = modes.collect::<Result<Vec<_>>>()?;

        // Only the steps of the window are kept.
        let first = grid.step_at(window.reach);
        grid.nodes = grid.nodes[first..=steps].to_vec();
        let shared = [&mut grid.q, &mut grid.slope, &mut hazard, &mut depth, &mut theta, &mut g, &mut k];
        let mut bytes = 0.0;
        for track in modes.iter_mut().flat_map(|Mode { f, depth, shortfall }| [f, depth, shortfall]).chain(shared) {
            *track = track.drain(..).take(steps).skip(first).collect();
            bytes += track.iter().map(|series| series.terms().len() as f64).sum::<f64>() * ball_bytes(plan.precision);
        }
        Ok(Trajectory { parameters: law.parameters.clone(), window, bytes, grid, hazard, depth, theta, modes, g, k })
    }
}
