//! The choice of a route and of a window, and the bits that they lose. It puts the sizes that the saddles give into
//! the bound of the cut. All of it is guesswork, on which no bound rests.

use std::f64::consts::LOG2_E;

use super::saddles::{Pole, Saddles};

/// How the entry rate and the start come in. Each is valid wherever its bound is finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tasep) enum Route {
    /// The entry rate is part of the series.
    Joined,
    /// The series are those of the rate 1, and the entry rate is a further row.
    Separate,
    /// The same with no window, for a law far below the edge.
    Linear,
    /// A thin Bernoulli start, as a power series in its odds.
    Series,
    /// The same with no window.
    LinearSeries,
}

/// A route, the first row of its window, and the terms of its series.
pub(super) type Choice = (Route, i64, i64);

/// What the choice of a window depends on.
pub(in crate::tasep) struct Chooser {
    pub saddles: Saddles,
    pub alpha: Pole,
    pub density: Option<Pole>,
    /// `−ln` of the error to aim for, with room for the factors that the saddles do not see.
    pub goal: f64,
    pub lowest: i64,
    pub highest: i64,
}

impl Chooser {
    /// Whether the entry rate holds the current down at this site.
    fn is_slow(&self) -> bool {
        self.saddles.is_before_the_fan(self.alpha)
    }

    fn is_thin(&self) -> bool {
        self.density.is_some_and(|density| self.saddles.is_before_the_fan(density))
    }

    /// The route of a window, unless a thin start needs its series.
    fn route(&self) -> Route {
        let is_denser_than_the_entry = self.density.is_some_and(|density| density.ln_c < self.alpha.ln_c);
        if self.is_slow() || (is_denser_than_the_entry && self.alpha.rate < 1.0) {
            Route::Separate
        } else {
            Route::Joined
        }
    }

    pub fn without_cut(&self) -> Choice {
        (if self.density.is_some() { self.route() } else { Route::Joined }, 0, 0)
    }

    /// The terms that the series of a thin start needs to fall by so much, if it converges.
    fn terms(&self, fall: f64) -> Option<i64> {
        let (Saddles { t, s }, density) = (self.saddles, self.density.filter(|_| self.is_thin())?);
        let decay = density.ln_c + if self.is_slow() { -self.alpha.ln_c } else { ((t - s) / (t + s)).ln() };
        (decay > 0.0).then(|| (fall / decay).ceil().min(1e15) as i64)
    }

    fn linear(&self, start: i64) -> Option<Choice> {
        let Chooser { saddles, alpha, goal, highest, .. } = *self;
        let is_far_below_the_edge = |n: i64| (n as f64) < saddles.edge() && saddles.mode(alpha, n) > goal;
        if !self.is_slow() || highest as f64 >= saddles.edge() {
            return None;
        }
        let Some(density) = self.density else {
            return is_far_below_the_edge(highest).then_some((Route::Linear, highest, 0));
        };
        let fit = |&terms: &i64| terms < highest && is_far_below_the_edge(highest + terms);
        if let Some(terms) = self.terms(goal).filter(fit) {
            return Some((Route::LinearSeries, highest + terms, terms));
        }
        let gain = |n: i64| match (saddles.mode(alpha, n), saddles.mode(density, n)) {
            (own, start) if density.ln_c > alpha.ln_c => 2.0 * start - own,
            (own, start) => own + if self.is_thin() { start.min(0.0) } else { start },
        };
        let is_enough = gain(start).min(gain(highest)) > goal && saddles.centre(alpha) < highest as f64;
        is_enough.then_some((Route::Linear, highest, 0))
    }

    /// The route that reaches the goal with a window from this row on, if one does.
    fn window_from(&self, first: i64) -> Option<Choice> {
        let Chooser { saddles, alpha, highest, .. } = *self;
        let (tau, last_tau) = (saddles.tau(first), saddles.tau(highest));
        let kappa = if self.is_slow() { saddles.mode(alpha, first).max(0.0) } else { 0.0 };
        let holes = ((highest - first) as f64 + 2.0 * saddles.t.cbrt()).min(1.0 + highest as f64 / saddles.s);
        let goal = self.goal + if last_tau > -1.0 { (1.5 * holes).sqrt() } else { 0.0 };
        let whole = (self.route(), first, 0);
        let is_enough =
            |epsilon: f64, size: f64, gain: f64| epsilon + (kappa + epsilon.max(size)).max(0.0) + goal < gain;
        let Some(density) = self.density else { return is_enough(tau, last_tau, 0.0).then_some(whole) };
        let mode = saddles.mode(density, first);
        let epsilon = if self.is_thin() && first as f64 > saddles.centre(density) { -mode } else { tau };
        let row = if self.is_thin() { mode.max(0.0) } else { 0.0 };
        if is_enough(epsilon, tau, mode - row) && is_enough(epsilon, last_tau, saddles.mode(density, highest) - row) {
            return Some(whole);
        }
        let swell = if self.is_slow() { (kappa - saddles.mode(alpha, highest)).max(0.0) } else { 0.0 };
        let converges = 2.0 * density.ln_c > ((first as f64 + saddles.s) / (first + 1) as f64).ln();
        let terms = self.terms(goal + swell).filter(|&terms| terms < highest - first + saddles.t.cbrt() as i64)?;
        (converges && tau + swell + goal < 0.0).then_some((Route::Series, first, terms))
    }

    pub fn with_cut(&self) -> Choice {
        let top = if self.is_slow() { self.saddles.centre(self.alpha) } else { self.saddles.edge() };
        let start = self.lowest.min(top as i64);
        let mut firsts = std::iter::successors(Some(start), |first| Some(first - 1 - (start - first) / 64));
        let window = || firsts.by_ref().take_while(|&first| first > 0).find_map(|first| self.window_from(first));
        self.linear(start).or_else(window).unwrap_or_else(|| self.without_cut())
    }

    /// About the bits that the elimination loses. They cancel in `Y`, where `τ` at the end of the window meets the
    /// largest terms of the sums.
    pub fn loss(&self, route: Route, first: i64, last: i64) -> f64 {
        let Chooser { saddles, alpha, .. } = *self;
        let Saddles { t, s } = saddles;
        if matches!(route, Route::Linear | Route::LinearSeries) {
            return 2.0 * (t + 2.0).log2();
        }
        let peak = first.max(((t - 2.0 * s) / 4.0) as i64).min(last);
        let (tau, psi) = (-saddles.levels(last)[usize::from(s < t)], saddles.psi(peak).0);
        let mut sums = 2.0 * psi;
        let is_geometric = saddles.is_geometric(alpha, first);
        if is_geometric && route != Route::Separate {
            sums = sums.max(2.0 * saddles.pole_level(alpha, first));
        } else if is_geometric {
            let peak = first.max(((1.0 - alpha.rate) * (alpha.rate * t - s)) as i64);
            sums = sums.max(saddles.psi(peak).0 + saddles.pole_level(alpha, peak));
        }
        let mut lost = 2.0 * tau + sums;
        if let Some(density) = self.density.filter(|_| route != Route::Series) {
            lost = lost.max((last - first) as f64 * density.ln_c);
            let beside = if is_geometric { saddles.pole_level(alpha, first) } else { psi };
            lost = lost
                .max(tau + sums.max(saddles.pole_level(density, first) + beside) - saddles.pole_level(density, last));
        }
        // Each row past the edge loses a little more than the one before, and beyond the front they all do. This is a
        // fit, in which `far` goes from 0 at the end of a table to 1 in a tail of some hundred digits.
        let rows = (last as f64 - saddles.edge()).max(0.0);
        let scale = (t * (1.0 - (s / t).powi(2)).max(0.0).powi(2)).max(t.min(16.0));
        let far = ((rows / ((scale + 60.0) / 16.0).cbrt() - 12.0) / 5.0).clamp(0.0, 1.0);
        let beyond_the_front = if s > t { 1.5 * (s * s / t).ln() } else { 0.0 };
        let per_row = (3.0 + 2.5 * far) * (2.0 * (rows / scale).sqrt()).asinh() + beyond_the_front;
        (lost.max(0.0) + rows * per_row + 2.0 * (t + 2.0).ln()) * LOG2_E
    }
}
