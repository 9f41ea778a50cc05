//! Painlevé II and its linear system on a window of `x`, in three passes: `q` leftwards, the ratios `f`, `g` and
//! `k` rightwards, and the integrals leftwards. Each runs in the direction in which it loses least.

use rug::Rational;

use super::Law;
use super::hastings_mcleod::{State, Step};
use super::origins::Start;
use super::piece::{Mode, Piece, log_tilt};
use super::plan::{Origin, Plan, Window};
use super::relaxation::{Damping, Relaxation};
use crate::ball::{Ball, Enclosure, Mag, ball_bytes};
use crate::field::Field;
use crate::job::{Job, Result};
use crate::kpz::Quantity;
use crate::kpz::series::{Series, ends, hull};

/// With fewer right bits than this, `q` is followed no further to the left.
const LEAST_ACCURACY: f64 = 12.0;

pub struct Trajectory {
    /// The families share their trajectories.
    pub parameters: Vec<Rational>,
    pub window: Window,
    precision: u32,
    /// Piece `i` lies between the nodes `i` and `i + 1`.
    pub nodes: Vec<f64>,
    pub pieces: Vec<Piece>,
}

/// The first pass: `q` between increasing nodes.
struct Grid {
    nodes: Vec<f64>,
    steps: Vec<Step>,
    precision: u32,
}

/// A function on the steps of a grid, from some step on.
type Track = Vec<Option<Series>>;

impl Grid {
    fn new(plan: &Plan, window: &Window, job: &Job) -> Result<Grid> {
        let (precision, start) = (plan.precision, plan.start(window));
        let (mut x, mut state) = (plan.end, State::far_right(&Ball::from_f64(plan.end, precision), job)?);
        let (mut nodes, mut steps) = (vec![x], Vec::new());
        while x > start && state.q.accuracy() >= LEAST_ACCURACY {
            job.report(((plan.end - x) * 500.0 / (plan.end - start)) as usize, 1000)?;
            let width = plan.width(x, state.q.accuracy());
            x -= width;
            let (step, next) =
                state.step_left(&Ball::from_f64(x, precision), &Ball::from_f64(width, precision), job)?;
            if next.q.accuracy() < LEAST_ACCURACY / 2.0 {
                break;
            }
            state = next;
            nodes.push(x);
            steps.push(step);
        }
        nodes.reverse();
        steps.reverse();
        Ok(Grid { nodes, steps, precision })
    }

    fn width(&self, step: usize) -> Ball {
        Ball::from_f64(self.nodes[step + 1] - self.nodes[step], self.precision)
    }

    fn x(&self, step: usize) -> Series {
        Series::line(&Ball::from_f64(self.nodes[step], self.precision), &self.width(step))
    }

    /// The last step that begins at or before `x`, or else the first.
    fn step_at(&self, x: f64) -> usize {
        self.nodes[..self.steps.len()].partition_point(|&node| node <= x).saturating_sub(1)
    }

    /// The solution of `y′ = source − (rate + damping)·y`, whose coefficients are given for each step.
    fn follow(
        &self,
        origin: Origin,
        initial: &dyn Fn(&Start) -> Ball,
        rate: &Rational,
        coefficients: &dyn Fn(usize) -> (Series, Option<Series>),
        job: &Job,
    ) -> Result<Track> {
        let first = self.step_at(origin.x());
        let x = Ball::from_f64(self.nodes[first], self.precision);
        let mut value = initial(&Start { origin, x, q: self.steps[first].q.at_left() });
        let mut track = vec![None; first];
        for step in first..self.steps.len() {
            let (width, (source, damping)) = (self.width(step), coefficients(step));
            let damping = damping.map_or(Damping::Riccati, |damping| Damping::Linear(damping.times(&width)));
            let equation = Relaxation { source: source.times(&width), rate: width.scaled(rate), damping };
            let (solution, end) = equation.solve(&value, job)?;
            track.push(Some(solution));
            value = end;
        }
        Ok(track)
    }

    /// `f′ = q − Wf − qf²`, which `f = 1` solves at `W = 0`.
    fn f(&self, w: &Rational, origin: Origin, job: &Job) -> Result<Track> {
        if w.is_zero() {
            return Ok(vec![Some(Series::integer(1, self.precision)); self.steps.len()]);
        }
        self.follow(origin, &|start| start.f(w), w, &|step| (self.steps[step].q.clone(), None), job)
    }

    /// `g′ = f − (W′ + q(f + F))·g` and `k′ = fF − q(f + F)·k`, each where its quotient would cancel.
    fn g_and_k(&self, law: &Law, origin: Origin, tracks: &[Track], job: &Job) -> Result<[Option<Track>; 2]> {
        let [w, other] = &law.moduli()[..] else { unreachable!("close moduli are two") };
        let (smaller, larger) = (w.min(other), w.max(other));
        let f = |which: usize, step: usize| tracks[which][step].as_ref().expect("the tracks share their origin");
        let damping = |step: usize| Some(&self.steps[step].q * (f(0, step) + f(1, step)));
        let of_g = |step| (f(0, step).clone(), damping(step));
        let g = self.follow(origin, &|start| start.g(smaller, larger), other, &of_g, job)?;
        if Rational::from(w + other) >= Law::close() {
            return Ok([Some(g), None]);
        }
        let of_k = |step| (f(0, step) * f(1, step), damping(step));
        Ok([Some(g), Some(self.follow(origin, &|start| start.k(smaller, larger), &Rational::new(), &of_k, job)?)])
    }
}

/// The integrals from one node to +∞.
struct Integrals {
    hazard: Ball,
    depth: Ball,
    theta: Ball,
    mode_depths: Vec<Ball>,
    shortfalls: Vec<Ball>,
}

impl Integrals {
    /// Bounds at the right end `x ≥ 4`, beyond which `q` falls at least at the rate `√x ≥ 2`.
    fn at_end(law: &Law, grid: &Grid, tracks: &[Track]) -> Integrals {
        let last = grid.steps.len() - 1;
        let (x, q) = (Series::constant(&grid.x(last).at_right()), grid.steps[last].q.at_right().abs_upper());
        let up_to = |bound: Mag| Ball::around_zero(bound, grid.precision);
        // As f′ ≤ q, f never exceeds its value here by more than ∫q.
        let mode_depth = |track: &Track| track[last].as_ref().map(|f| f.at_right().abs_upper().plus(q).times(q));
        // 1 − v ≤ ∫qE, and qE falls at least at the rate √x − W.
        let shortfall = |w: &Rational| {
            let gap = x.at_left().sqrt() - w;
            let bound = || q.times(log_tilt(&x, w).exp().bound()).over(gap.abs_lower());
            up_to(if gap.mid().is_sign_positive() { bound() } else { Mag::INFINITY })
        };
        Integrals {
            hazard: up_to(q.pow(2)),
            depth: up_to(q.pow(2)),
            theta: up_to(q),
            mode_depths: tracks.iter().map(|track| up_to(mode_depth(track).unwrap_or(q))).collect(),
            shortfalls: law.moduli().iter().map(shortfall).collect(),
        }
    }
}

/// `∫ integrand` up to +∞, given that from the right end. Leaves in `carried` that from the left end.
fn integrate(integrand: &Series, width: &Ball, carried: &mut Ball) -> Series {
    let integral = integrand.integral_to_the_right(width, carried);
    *carried = integral.at_left();
    integral
}

impl Trajectory {
    pub fn new(law: &Law, window: Window, job: &Job) -> Result<Trajectory> {
        let plan = Plan::new(law, &window, job)?;
        let (grid, moduli) = (Grid::new(&plan, &window, job)?, law.moduli());
        let mut trajectory = Trajectory {
            parameters: law.parameters.clone(),
            window,
            precision: plan.precision,
            nodes: Vec::new(),
            pieces: Vec::new(),
        };
        if grid.steps.is_empty() {
            return Ok(trajectory);
        }
        let mut tracks = job.map(moduli.len(), 1, |which| grid.f(&moduli[which], plan.origins[which], job))?;
        let [mut g, mut k] =
            if law.has_close_moduli() { grid.g_and_k(law, plan.origins[0], &tracks, job)? } else { [None, None] };

        let mut carried = Integrals::at_end(law, &grid, &tracks);
        let (first, last) = (grid.step_at(window.from), grid.step_at(window.reach));
        for step in (first..grid.steps.len()).rev() {
            job.report(2 * grid.steps.len() - first - step, 2 * (grid.steps.len() - first))?;
            let (x, width, Step { q, slope }) = (grid.x(step), grid.width(step), &grid.steps[step]);
            let hazard = integrate(&(q * q), &width, &mut carried.hazard);
            let depth = integrate(&hazard, &width, &mut carried.depth);
            let theta = integrate(&q.clone().halved(), &width, &mut carried.theta);
            let mut modes = Vec::new();
            for (which, w) in moduli.iter().enumerate() {
                let f = tracks[which][step].take().expect("each origin is at or before the window");
                let depth = integrate(&(q * &f), &width, &mut carried.mode_depths[which]);
                // Below W², v at −W is not near 1.
                let is_near_one = window.to.min(grid.nodes[step + 1]) >= w.clone().square();
                let shortfall = (law.parameters[which].is_negative() && is_near_one).then(|| {
                    integrate(&(q * (log_tilt(&x, w) - &depth).exp()), &width, &mut carried.shortfalls[which])
                });
                modes.push(Mode { f, depth, shortfall });
            }
            if step <= last {
                let [g, k] = [&mut g, &mut k].map(|track| track.as_mut().and_then(|track| track[step].take()));
                let (q, slope) = (q.clone(), slope.clone());
                trajectory.pieces.push(Piece { x, q, slope, hazard, depth, theta, modes, g, k });
            }
        }
        trajectory.pieces.reverse();
        trajectory.nodes = grid.nodes[first..=last + 1].to_vec();
        Ok(trajectory)
    }

    pub fn bytes(&self) -> f64 {
        self.pieces.iter().map(Piece::terms).sum::<usize>() as f64 * ball_bytes(self.precision)
    }

    /// A ball that holds the quantity at every point of `x`. If that is wide, the formulas take the functions on all
    /// of it, so that what cancels between them does not add to the radius.
    pub fn evaluate(&self, law: &Law, quantity: Quantity, x: &Ball, is_wide: bool) -> Ball {
        let x = x.with_precision(self.precision);
        let past = |node: f64| &x - Ball::from_f64(node, self.precision);
        // The pieces that x may touch lie between these two nodes.
        let (below, above) = (
            self.nodes.partition_point(|&node| past(node).is_positive()),
            self.nodes.partition_point(|&node| !past(node).is_negative()),
        );
        if below == 0 || above == self.nodes.len() {
            return Ball::around_zero(Mag::INFINITY, self.precision);
        }
        let on_piece = |piece: usize| {
            let [left, right] = [piece, piece + 1].map(|node| Ball::from_f64(self.nodes[node], self.precision));
            let tau = (&x - &left) / (right - left);
            let part = if is_wide { self.pieces[piece].on(&clipped(&tau)) } else { self.pieces[piece].at(&tau) };
            part.ingredients(law).value(law, quantity).range()
        };
        (below..above).map(on_piece).fold(on_piece(below - 1), |all, value| hull(&all, &value))
    }
}

/// A line that runs through all points of this ball that lie in [0, 1].
fn clipped(tau: &Ball) -> Series {
    let ((low, high), end) = (ends(tau), |value| Ball::from_int(value, tau.precision()));
    let low = if *low.mid() <= 0 { end(0) } else { low };
    let high = if *high.mid() >= 1 { end(1) } else { high };
    Series::line(&low, &(high - &low))
}
