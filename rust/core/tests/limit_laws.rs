//! The estimates behind the laws of Painlevé II: coarse balls must hold the sharp values.

use std::sync::Arc;

use halfline::ball::{Ball, Enclosure};
use halfline::kpz::Quantity::{Cdf, Pdf, Sf};
use halfline::kpz::{
    FloatLaw, GAUSSIAN, GOE, GSE, GUE, Law, LimitLaw, Maximum, Parameter, Point, Quantity, Statistic, Store,
};
use halfline::rug::Rational;
use halfline::{Error, Job, Result};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn ratio(numerator: i32, denominator: i32) -> Rational {
    Rational::from((numerator, denominator))
}

fn overlap(first: &Ball, second: &Ball) -> bool {
    (first - second).abs_lower().is_zero()
}

/// One attempt, which no earlier trajectory helps.
fn attempt(law: &Law, quantity: Quantity, x: &Rational, bits: u32) -> Ball {
    let values = law.evaluate(quantity, &[Ball::from_rational(x, 400)], bits, &mut Store::new(), &Job::default());
    values.unwrap().remove(0).unwrap()
}

fn assert_coarse_holds_sharp(law: &Law, quantity: Quantity, x: &Rational, coarse_bits: u32) {
    let [coarse, sharp] = [coarse_bits, 48].map(|bits| attempt(law, quantity, x, bits));
    let is_tight = coarse.accuracy() > f64::from(coarse_bits - 4) && sharp.accuracy() > 44.0;
    assert!(is_tight && overlap(&coarse, &sharp), "{law:?}, {quantity:?} at {x}: {coarse} and {sharp}");
}

/// The Bernoulli and the Baik–Rains law of these parameters, or their limits if some are missing.
fn both_families(parameters: &[Rational]) -> [Law; 2] {
    let at = |k: usize| parameters.get(k).cloned().map_or(Parameter::Infinite, Parameter::Finite);
    [Law::bernoulli(at(0), at(1)).unwrap(), Law::baik_rains(at(0), at(1)).unwrap()]
}

#[test]
fn the_numbers_that_the_proofs_use() -> Result<()> {
    let job = Job::default();
    // q, H, −log F₂ and Θ.
    let functions = |x: i32| -> Result<[f64; 4]> {
        let x = x.into();
        let (gue, goe) = (GUE.cdf(&x, 50, &job)?, GOE.cdf(&x, 50, &job)?);
        let (hazard, depth) = (GUE.pdf(&x, 50, &job)? / &gue, -gue.ln());
        let (q, theta) = (2 * GOE.pdf(&x, 50, &job)? / &goe - &hazard, -goe.ln() - &depth / 2);
        Ok([q, hazard, depth, theta].map(|value| value.mid().to_f64()))
    };
    assert!((0.34..0.37).contains(&functions(0)?[0]));
    let [q, hazard, depth, theta] = functions(-4)?;
    assert!((1.4..1.414).contains(&q) && (3.6..4.04).contains(&hazard) && depth > 5.6 && theta < 2.07);
    Ok(())
}

#[test]
fn few_bits_hold_more() {
    let pool = [(0, 1), (1, 1), (-1, 1), (1, 1000), (-1001, 1000), (5, 2), (-3, 1), (30, 1)].map(Rational::from);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..48 {
        let parameters: Vec<_> =
            (0..random.random_range(0..3)).map(|_| pool.choose(&mut random).unwrap().clone()).collect();
        let (law, x) = (&both_families(&parameters)[round % 2], random.random_range(-9..46));
        assert_coarse_holds_sharp(law, [Cdf, Sf, Pdf][round % 3], &x.into(), 8);
    }
}

/// Just beyond the edges of the bulk, 12 bits come from a tail bound, and 48 from a trajectory.
#[test]
fn the_tail_bounds() {
    let cases: [&[i32]; 9] = [&[], &[0], &[2, 3], &[0, 0], &[-2], &[-2, 2], &[-2, -2], &[-5], &[-5, -4]];
    for parameters in cases {
        for law in both_families(&parameters.iter().map(|&w| w.into()).collect::<Vec<_>>()) {
            let (left, right) = law.bulk(12);
            assert_coarse_holds_sharp(&law, Sf, &(left - ratio(1, 100)), 12);
            assert_coarse_holds_sharp(&law, Cdf, &(right + ratio(1, 100)), 12);
        }
    }
}

/// (L14), at the edges of a bulk whose tails are still in reach.
#[test]
fn the_density_is_bounded_by_the_tails() {
    let cases: [&[i32]; 6] = [&[], &[3], &[0, 0], &[-2, 2], &[-2, -2], &[-5, -4]];
    for parameters in cases {
        let of_w = 500.0 * (1.0 + f64::from(parameters.first().unwrap_or(&0).abs())).powi(2);
        for law in both_families(&parameters.iter().map(|&w| w.into()).collect::<Vec<_>>()) {
            for edge in <[Rational; 2]>::from(law.bulk(40)) {
                let bound = of_w * (edge.to_f64().abs() + 3.0).powi(4) / 2f64.powi(40);
                assert!(attempt(&law, Pdf, &edge, 8).abs_upper().log2() < bound.log2(), "{law:?} at {edge}");
            }
            let remote = law.enclose(&[Pdf], &[(-1_000_000).into(), 1_000_000.into()], 8, &Job::default()).unwrap();
            // The laws know a value out of range by its lying below 2^−360,000,000.
            assert!(remote[0].iter().all(|ball| ball.mid().is_zero() && ball.radius().log2() < -3.6e8));
        }
    }
}

/// At w = −7 the first serve for 8 bits, and the second takes over for 48.
#[test]
fn the_airy_forms_against_a_trajectory() -> Result<()> {
    let (points, job) = ([48, 52, 70].map(|x| Ball::from_ratio(x, 1, 400)), Job::default());
    for other in [None, Some(-70), Some(-69), Some(-50), Some(0), Some(70)] {
        let parameters: Vec<_> = [-70].into_iter().chain(other).map(|tenths| ratio(tenths, 10)).collect();
        let mut store = Store::new();
        for (law, quantity) in both_families(&parameters).iter().flat_map(|law| [(law, Cdf), (law, Sf), (law, Pdf)]) {
            let sharp = law.evaluate(quantity, &points, 48, &mut store, &job)?;
            let coarse = law.evaluate(quantity, &points, 8, &mut Store::new(), &job)?;
            for (coarse, sharp) in coarse.iter().flatten().zip(sharp.iter().flatten()) {
                assert!(
                    coarse.accuracy() > 8.0 && overlap(coarse, sharp),
                    "{law:?}, {quantity:?}: {coarse} and {sharp}"
                );
            }
        }
    }
    Ok(())
}

fn shock() -> Result<Maximum> {
    Maximum::new(Arc::new(GAUSSIAN), Arc::new(GOE), ratio(1, 2), ratio(1, 5))
}

#[test]
fn the_three_functions_and_the_quantiles_fit_together() -> Result<()> {
    let (job, step) = (Job::default(), ratio(1, 100_000_000));
    let laws: [&dyn LimitLaw; 8] = [
        &GSE,
        &Law::flat(-1)?,
        &Law::empty(2)?,
        &Law::bernoulli(-1, 1)?,
        &Law::bernoulli(-30, -29)?,
        &Law::baik_rains(-1, 2)?,
        &Law::baik_rains(-30, -29)?,
        &shock()?,
    ];
    for (law, level) in laws.iter().flat_map(|law| [(law, ratio(1, 1_000_000)), (law, ratio(9, 10))]) {
        let quantile = law.quantile(&level.clone().into(), 20, &job)?;
        assert!(quantile.accuracy() >= 20.0 && law.cdf(&quantile.clone().into(), 20, &job)?.contains(&level));
        let x = quantile.mid().to_rational().unwrap();
        let around = [x.clone() - &step, x.clone() + &step].map(Point::from);
        let cdf = law.values(Cdf, &around, 84, &job)?;
        let slope_over_density = (&cdf[1] - &cdf[0]) / &step / 2 / law.pdf(&x.into(), 54, &job)?;
        assert!((slope_over_density - 1).abs_upper().log2() < -43.0);
        assert!((&cdf[0] + law.sf(&around[0], 54, &job)?).contains(&1.into()));
    }
    Ok(())
}

#[test]
fn coarse_moments_hold_the_sharp_ones() -> Result<()> {
    let job = Job::default();
    for law in [&Law::baik_rains(0, 0)? as &dyn LimitLaw, &Law::empty(-20)?, &shock()?] {
        let (coarse, sharp) = (law.enclose_moments(8, &job)?, law.enclose_moments(48, &job)?);
        assert!(coarse.iter().zip(&sharp).all(|(coarse, sharp)| overlap(coarse, sharp)));
        assert!(coarse[1].accuracy() > 4.0 && sharp[1].accuracy() > 44.0);
    }
    let variance = Law::baik_rains(0, 0)?.statistic(Statistic::Variance, 50, &job)?;
    assert!((variance.mid().to_f64() - 1.150_394_478_259_471).abs() < 1e-15);
    Ok(())
}

#[test]
fn bad_arguments_are_errors() {
    let job = Job::default();
    let around_one = Ball::from_ratio(1, 1, 64).widened(halfline::ball::Mag::pow2(-20));
    assert!(matches!(GOE.quantile(&around_one.into(), 20, &job), Err(Error::Invalid(_))));
    assert!(matches!(GOE.cdf(&(-1_000_000).into(), 20, &job), Err(Error::Precision(_))));
    assert!(matches!(GOE.cdf(&(-900).into(), 20, &Job::new(1e9, 1e9)), Err(Error::Limit { .. })));
    assert!(FloatLaw::new(Arc::new(GOE), 53, &job).is_err());
    assert!(Maximum::new(Arc::new(GOE), Arc::new(GOE), 0.into(), 0.into()).is_err());
}
