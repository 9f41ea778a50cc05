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
    pub quotients: Option<[Series; 2]>,
}

impl Ingredients {
    pub fn value(&self, law: &Law, quantity: Quantity) -> Series {
        // A parameter that the law lacks is +∞. On the way there (u, v) tends to (0, 1), and K and L to 0.
        let zero = Series::integer(0, self.q.precision());
        let at_infinity = Pair { u: zero.clone(), v: &zero + 1, shortfall: zero.clone() };
        let pairs = [0, 1].map(|which| self.pairs.get(which).unwrap_or(&at_infinity));
        let [k, l] = self.quotients.as_ref().map_or([&zero, &zero], |[k, l]| [k, l]);
        match law.formula {
            Formula::Flat => self.baik_rains(pairs, k, quantity),
            Formula::Empty => self.bernoulli(law, pairs, [k, l], quantity),
        }
    }

    /// `(w + w′ + d/dx) F₂·K = F₂·(vV + HK)`, which from the flat start is `F₂·v`.
    fn baik_rains(&self, [Pair { u, v, shortfall }, second]: [&Pair; 2], k: &Series, quantity: Quantity) -> Series {
        let Ingredients { gauge_squared, q, hazard, root, root_shortfall, .. } = self;
        let factor = || v * &second.v + hazard * k;
        match quantity {
            Quantity::Cdf => root * root * factor(),
            Quantity::Sf => {
                let of_factor = shortfall + v * &second.shortfall - hazard * k;
                root_shortfall * (root + 1) + root * root * of_factor
            }
            Quantity::Pdf => {
                let slope = q * (u * &second.v + v * &second.u - q * k) + hazard * u * &second.u;
                root * root * (gauge_squared * hazard * factor() + slope)
            }
        }
    }

    /// `(w + w′ + d/dx) √F₂·A = √F₂·(vV cosh Θ + N sinh Θ + (HA − qB)/2)`, where `A = K cosh Θ + L sinh Θ`,
    /// `B = K sinh Θ + L cosh Θ` and `N = uV + wL`. It follows from `K′ = uU` and `L′ = vU − wL`.
    /// From the empty line it is `√F₂·(v cosh Θ + u sinh Θ)`.
    fn bernoulli(&self, law: &Law, [first, second]: [&Pair; 2], [k, l]: [&Series; 2], quantity: Quantity) -> Series {
        let Ingredients { gauge_squared, q, slope, hazard, root, root_shortfall, sinh, cosh_excess, .. } = self;
        let Pair { u, v, shortfall } = first;
        // With no finite parameter, 0 may stand for w: its products all vanish in the limit, but for wu below.
        let w = &law.parameters.first().cloned().unwrap_or_default();
        let cosh = cosh_excess + 1;
        let (a, b) = (k * &cosh + gauge_squared * l * sinh, k * sinh + l * &cosh);
        let (n, both_v) = (u * &second.v + l * w, v * &second.v);
        let rest = &n * sinh + (hazard * &a - q * &b).halved();
        match quantity {
            Quantity::Cdf => root * (both_v * cosh + rest),
            Quantity::Sf => root_shortfall + root * (shortfall + v * &second.shortfall - both_v * cosh_excess - rest),
            Quantity::Pdf => {
                let (dk, dl) = (u * &second.u, v * &second.u - l * w);
                // As w → +∞, wu tends to q.
                let wu = if law.parameters.is_empty() { q.clone() } else { u * w };
                let dn = (gauge_squared * q * v - wu) * &second.v + q * &dk + &dl * w;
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
