//! The limit laws of the current and of the heights, with proved bounds.
//!
//! | Law | What it is |
//! |---|---|
//! | [`GOE`], [`GUE`], [`GSE`] | Tracy–Widom, on the classical scales |
//! | [`GAUSSIAN`] | The standard normal law |
//! | [`Law`] | The crossovers at the boundary, and Baik–Rains, from Painlevé II |
//! | [`HalfSpace`] | The crossover from those to the laws of the bulk, at a distance from the boundary |
//! | [`Maximum`] | The larger of two independent variables, which is the law at a shock |
//!
//! Each is a [`LimitLaw`]: the bits wanted go in, and certified balls come out. [`FloatLaw`] serves any of them on
//! millions of floats.
//!
//! ```
//! use halfline::Job;
//! use halfline::kpz::{GUE, Law, LimitLaw, Statistic};
//!
//! let job = Job::default();
//! let p = GUE.cdf(&(-2).into(), 100, &job)?;
//! assert!(p.accuracy() >= 100.0 && (p.mid().to_f64() - 0.41322414250512).abs() < 1e-14);
//! assert!(GUE.quantile(&p.into(), 50, &job)?.contains(&(-2).into()));
//! println!("{}", Law::baik_rains(0, 0)?.statistic(Statistic::Variance, 64, &job)?);
//! # Ok::<(), halfline::Error>(())
//! ```

mod cache;
mod deprecated;
mod floats;
mod half_space;
mod limit_law;
mod maximum;
mod moments;
pub mod normal;
mod painleve;
mod panel;
mod point;
mod quantiles;
mod series;
mod tracy_widom;

pub use cache::clear_cache;
#[allow(deprecated)]
pub use deprecated::Family;
pub use floats::FloatLaw;
pub use half_space::HalfSpace;
pub use limit_law::{LimitLaw, Quantity, Statistic};
pub use maximum::Maximum;
pub use normal::Gaussian;
pub use painleve::{Law, Store};
pub use point::{Parameter, Point};
pub use tracy_widom::TracyWidom;

/// Values are found down to about `e^(−RANGE)`, so that their squares stay within MPFR's exponents.
pub const RANGE: f64 = 3e8;

/// The Tracy–Widom law for β = 1.
pub const GOE: TracyWidom = TracyWidom::Goe;
/// The Tracy–Widom law for β = 2.
pub const GUE: TracyWidom = TracyWidom::Gue;
/// The Tracy–Widom law for β = 4.
pub const GSE: TracyWidom = TracyWidom::Gse;
/// The standard normal law.
pub const GAUSSIAN: Gaussian = Gaussian;
