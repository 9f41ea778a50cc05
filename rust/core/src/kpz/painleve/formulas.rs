//! The distribution functions and their derivatives, in the functions of docs/guide/limit-laws.md.
//!
//! The formulas hold in any gauge `ε`: store `q`, `q′` and `sinh Θ` divided by `ε` and `H` by `ε²`, and `u` and `L`
//! multiplied by `ε` and `K` by `ε²`. That keeps factors in range whose product alone is of moderate size.

use super::{Formula, Law};
use crate::kpz::Quantity;
use crate::kpz::series::Series;

/// The solution of `u′ = qv − wu`, `v′ = qu` for one parameter `w`.
pub struct Pair {
    pub u: Series,
    pub v: Series,
    /// `1 − v`, to its own relative accuracy.
    pub shortfall: Series,
}

/// What the formulas are made of, at one point or on one interval.
pub struct Ingredients {
    pub gauge_squared: Series,
    pub q: Series,
    pub slope: Series,
    /// `H = ∫q²`, the derivative of `log F₂`.
    pub hazard: Series,
    /// `√F₂`, and 1 less that.
    pub root: Series,
    pub root_shortfall: Series,
    /// `sinh Θ` and `cosh Θ − 1`.
    pub sinh: Series,
    pub cosh_excess: Series,
    /// One for each parameter of the law.
    pub pairs: Vec<Pair>,
    /// `K` and `L`, if there are two.
    pub quotients: Option<(Series, Series)>,
}

impl Ingredients {
    pub fn value(&self, law: &Law, quantity: Quantity) -> Series {
        let (zero, one) = (self.integer(0), self.integer(1));
        // As w → +∞, (u, v) tends to (0, 1) and wu to q.
        let at_infinity = Pair { u: zero.clone(), v: one, shortfall: zero };
        let pair = self.pairs.first().unwrap_or(&at_infinity);
        match (law.formula, &self.quotients) {
            // With a parameter at +∞, the second of each pair of laws is the first.
            (Formula::Flat, None) => self.flat(pair, quantity),
            (Formula::Flat, Some((k, _))) => self.baik_rains(k, quantity),
            (Formula::Empty, None) => self.empty(law, pair, quantity),
            (Formula::Empty, Some((k, l))) => self.bernoulli(law, k, l, quantity),
        }
    }

    fn integer(&self, value: i64) -> Series {
        Series::integer(value, self.q.precision())
    }

    /// `F₂·v`.
    fn flat(&self, Pair { u, v, shortfall }: &Pair, quantity: Quantity) -> Series {
        let Ingredients { gauge_squared, q, hazard, root, root_shortfall, .. } = self;
        match quantity {
            Quantity::Cdf => root * root * v,
            Quantity::Sf => root_shortfall * (root + self.integer(1)) + root * root * shortfall,
            Quantity::Pdf => root * root * (gauge_squared * hazard * v + q * u),
        }
    }

    /// `(w + w′ + d/dx) F₂·K = F₂·(vV + HK)`.
    fn baik_rains(&self, k: &Series, quantity: Quantity) -> Series {
        let Ingredients { gauge_squared, q, hazard, root, root_shortfall, .. } = self;
        let (Pair { u, v, shortfall }, second) = (&self.pairs[0], &self.pairs[1]);
        let factor = || v * &second.v + hazard * k;
        match quantity {
            Quantity::Cdf => root * root * factor(),
            Quantity::Sf => {
                let of_factor = shortfall + v * &second.shortfall - hazard * k;
                root_shortfall * (root + self.integer(1)) + root * root * of_factor
            }
            Quantity::Pdf => {
                let slope = q * (u * &second.v + v * &second.u - q * k) + hazard * u * &second.u;
                root * root * (gauge_squared * hazard * factor() + slope)
            }
        }
    }

    /// `√F₂·(v cosh Θ + u sinh Θ)`.
    fn empty(&self, law: &Law, Pair { u, v, shortfall }: &Pair, quantity: Quantity) -> Series {
        let Ingredients { gauge_squared, q, hazard, root, root_shortfall, sinh, cosh_excess, .. } = self;
        let cosh = cosh_excess + self.integer(1);
        match quantity {
            Quantity::Cdf => root * (v * cosh + u * sinh),
            Quantity::Sf => root_shortfall + root * (shortfall - v * cosh_excess - u * sinh),
            Quantity::Pdf => {
                let wu = law.parameters.first().map_or_else(|| q.clone(), |w| u.scaled(w));
                let of_root = gauge_squared * hazard * (v * &cosh + u * sinh);
                root * ((of_root + q * (u * cosh + gauge_squared * v * sinh)).halved() - wu * sinh)
            }
        }
    }

    /// `(w + w′ + d/dx) √F₂·A = √F₂·(vV cosh Θ + N sinh Θ + (HA − qB)/2)`, where `A = K cosh Θ + L sinh Θ`,
    /// `B = K sinh Θ + L cosh Θ` and `N = uV + wL`. It follows from `K′ = uU` and `L′ = vU − wL`.
    fn bernoulli(&self, law: &Law, k: &Series, l: &Series, quantity: Quantity) -> Series {
        let Ingredients { gauge_squared, q, slope, hazard, root, root_shortfall, sinh, cosh_excess, .. } = self;
        let (w, cosh) = (&law.parameters[0], cosh_excess + self.integer(1));
        let (Pair { u, v, shortfall }, second) = (&self.pairs[0], &self.pairs[1]);
        let (a, b) = (k * &cosh + gauge_squared * l * sinh, k * sinh + l * &cosh);
        let (n, both_v) = (u * &second.v + l.scaled(w), v * &second.v);
        let rest = &n * sinh + (hazard * &a - q * &b).halved();
        match quantity {
            Quantity::Cdf => root * (both_v * cosh + rest),
            Quantity::Sf => root_shortfall + root * (shortfall + v * &second.shortfall - both_v * cosh_excess - rest),
            Quantity::Pdf => {
                let (dk, dl) = (u * &second.u, v * &second.u - l.scaled(w));
                let dn = (gauge_squared * q * v - u.scaled(w)) * &second.v + q * &dk + dl.scaled(w);
                let da = &dk * &cosh + gauge_squared * (&dl * sinh - (q * &b).halved());
                let db = dk * sinh + dl * &cosh - (q * &a).halved();
                let of_root = gauge_squared * hazard * (&both_v * &cosh + rest);
                let of_theta = q * (gauge_squared * both_v * sinh + n * &cosh);
                let of_last = hazard * da - q * q * a - slope * b - q * db;
                let of_pairs = q * (u * &second.v + v * &second.u) * cosh + dn * sinh;
                root * (of_pairs + (of_root - of_theta + of_last).halved())
            }
        }
    }
}
