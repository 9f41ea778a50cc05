//! What the negative heights of a Bernoulli start add to a covariance. From any other start they add nothing.
//!
//! A height is the number of particles that have entered and reached its site, less the number of those of the start
//! that are *left behind* it. Given the leader's `J` jumps, the start's particles fill each site past `J` with
//! probability `r`, independently. So `(site − 1 − J)⁺` *trials* can leave a particle behind a site.

use rug::Rational;

use super::tree::{Cast, ROOT, Shape, Tree};
use crate::ball::{Ball, Enclosure, Mag, product_cost};
use crate::field::Field;
use crate::tasep::aim::Aim;
use crate::tasep::bond::Bond;
use crate::tasep::exceedances::Exceedances;
use crate::tasep::leader::Leader;
use crate::tasep::series::poisson_chance;
use crate::{Job, Result, poisson};

/// The product of two sites, or of a site and a height, has at most so many bits.
const PRODUCT_BITS: u32 = 56;

/// A site that serves in the place of a far one on the right, and by how much that can change the covariance.
///
/// The particles on the sites between the two are independent of the left height, unless an influence travels too far.
pub(super) fn within_reach(left: Bond, right: i64, aim: Aim) -> (i64, Mag) {
    let t = &left.process.t;
    if left.process.bernoulli().is_none() {
        return (right, Mag::ZERO);
    }
    let (reach, leak) = poisson::reach(t, 2 * (aim.depth as u32 + PRODUCT_BITS));
    let sizes = Mag::new(8.0 * right as f64, 0) * Mag::new(left.site as f64 + t.to_f64() + 3.0, 0);
    let nearer = left.site + 2 * reach + 3;
    if nearer < right { (nearer, sizes * leak.sqrt()) } else { (right, Mag::ZERO) }
}

/// The mean number of trials behind a site, and the mean of its product with that behind a site which is no nearer.
fn trials(bond: Bond, further: i64, density: &Rational, aim: Aim, job: &Job) -> Result<[Ball; 2]> {
    let (jumps, n, m) = ((1u32 - density.clone()) * &bond.process.t, bond.site - 1, further - 1);
    let fewer_than = |count: i64| match count {
        ..=0 => Ok(Ball::zero()),
        _ => poisson_chance(&jumps, count, aim.precision(job)? + PRODUCT_BITS, job).map(|chance| chance.missed),
    };
    // The means of 1, J and J(J − 1) on the event J < n.
    let (zeroth, first, second) = (fewer_than(n)?, fewer_than(n - 1)? * &jumps, fewer_than(n - 2)? * &jumps * &jumps);
    Ok([&zeroth * n - &first, zeroth * (n * m) - first * (n + m - 1) + second])
}

/// How many levels of the left bond, up to `top`, can be reached while a particle is left behind the right one; and a
/// bound of what they add if that is negligible, in which case there is none.
fn mixed_levels(left: Bond, right: Bond, top: i64, density: &Rational, aim: Aim, job: &Job) -> Result<(i64, Mag)> {
    let [behind, _] = trials(right, right.site, density, aim, job)?;
    let most = (behind * density * (right.site - left.site)).abs_upper();
    Ok(if most < aim.negligible() { (0, most) } else { (top.min(right.site - left.site - 1), Mag::ZERO) })
}

/// About the machine operations, if the left bond's bulk ends at the level `top`.
pub(super) fn operations(left: Bond, right: Bond, top: i64, aim: Aim, job: &Job) -> Result<f64> {
    let Some(density) = left.process.bernoulli() else { return Ok(0.0) };
    let (labels, _) = mixed_levels(left, right, top, density, aim, job)?;
    let shape = Shape { trunks: vec![labels], labels, site: right.site, ..Shape::default() };
    let cast = Cast { process: left.process, ranks: 0..0 };
    // The leader's weight has a step on each site between the two, and each step has its Poisson tails and residues.
    let steps = if labels > 0 { (right.site - left.site) as f64 } else { 0.0 };
    let products = steps * (right.site + 32 * labels + 1000) as f64;
    Ok(shape.operations(&cast, aim, job)? + products * product_cost(cast.precision(labels, aim, job)?))
}

/// The mean product of the number that have reached the left site and the number left behind the right one.
fn mixed_moment(found: &Exceedances, right: Bond, density: &Rational, aim: Aim, job: &Job) -> Result<Ball> {
    let (left, distance) = (found.bond, right.site - found.bond.site);
    let (levels, neglected) = mixed_levels(left, right, found.bulk.end - 1, density, aim, job)?;
    // Neither number exceeds the distance, unless the other is 0.
    let rarer = found.at(found.bulk.end).reached.abs_upper() * Mag::new(distance as f64, 0).pow(2);
    let mut moment = Ball::from_int(0, aim.precision(job)?).plus_up_to(neglected + rarer);
    if levels > 0 {
        // With the leader on a site x between the two, the mean number left behind is 1 + r·(right − 1 − x).
        let first = (left.site + 1, density.clone() * (distance - 2) + 1u32);
        let between = (left.site + 2..right.site).map(|site| (site, -density.clone()));
        let steps = [first].into_iter().chain(between).chain([(right.site, Rational::from(-1))]).collect();
        let mut tree = Tree::new(&Cast { process: left.process, ranks: 0..0 });
        tree.continued(ROOT, left.site, levels);
        moment += tree.probabilities(Leader::new(left.process, steps).as_ref(), aim, job)?[1..].iter().sum::<Ball>();
    }
    Ok(moment)
}

/// The three covariances that have a number left behind. Past `last`, level `m` has a probability of at most `2^(1−m)`.
pub(super) fn covariances(left: &Exceedances, right: &Exceedances, last: i64, aim: Aim, job: &Job) -> Result<Ball> {
    let (a, b) = (left.bond, right.bond);
    let Some(r) = a.process.bernoulli() else { return Ok(Ball::zero()) };
    let mean_reached =
        |found: &Exceedances| found.total().plus_up_to(found.beyond() * Mag::new(last as f64, 0) + Mag::pow2(1 - last));
    let ([on_left, product], [on_right, _]) = (trials(a, b.site, r, aim, job)?, trials(b, b.site, r, aim, job)?);
    let both_behind = (&on_left * (1u32 - r.clone()) + (product - &on_left * &on_right) * r) * r;
    // No particle is left behind the left site once one has entered and reached the right one.
    let left_behind = on_left * r * mean_reached(right);
    let right_behind = on_right * r * mean_reached(left) - mixed_moment(left, b, r, aim, job)?;
    Ok(both_behind + left_behind + right_behind)
}
