//! Containment and tightness against exact fractions.

mod common;

use common::{Random, assert_agree, assert_holds};
use halfline::ball::{Ball, ComplexBall, Enclosure, Mag};
use halfline::field::{Field, Gaussian};
use halfline::rug::{Float, Rational};

/// A ball, perhaps with a radius of its own, and one of its ends.
fn sample(random: &mut Random, spread: i64, precision: u32) -> (Ball, Rational) {
    let value = random.rational(spread);
    let ball = Ball::from_rational(&value, precision);
    if random.between(0, 1) == 0 || value.is_zero() {
        return (ball, value);
    }
    let exponent = ball.abs_upper().exponent() - random.between(8, precision.into());
    let end = value + (Rational::from(2 * random.between(0, 1) - 1) << exponent as i32);
    (ball.widened(Mag::pow2(exponent)), end)
}

#[test]
fn field_operations() {
    let mut random = Random::new(1);
    for _ in 0..20_000 {
        let precision = random.between(64, 400) as u32;
        let ((a, x), (b, y)) = (sample(&mut random, 200, precision), sample(&mut random, 200, precision));
        let bits = a.accuracy().min(b.accuracy()).min(precision.into()) - 2.0;
        assert_holds(&a.mul(&b), &(x.clone() * &y), bits);
        assert_holds(&a.scaled(&y), &(x.clone() * &y), bits);
        assert_holds(&a.pow(3), &(x.clone().square() * &x), bits - 2.0);
        if !y.is_zero() {
            assert_holds(&a.div(&b), &(x.clone() / &y), bits - 1.0);
        }
        let mut total = a.clone();
        total.accumulate(&b);
        let allowed =
            a.radius().plus(b.radius()).plus(a.abs_upper().plus(b.abs_upper()).shifted(-i64::from(precision)));
        for (sum, exact) in [(total, x.clone() + &y), (a.add(&b), x.clone() + &y), (a.sub(&b), x.clone() - &y)] {
            assert!(sum.contains(&exact) && sum.radius() <= allowed.shifted(1));
        }
    }
}

#[test]
fn dot_products() {
    let mut random = Random::new(2);
    for _ in 0..5_000 {
        let (precision, spread) = (random.between(64, 700) as u32, [0, 40, 900][random.between(0, 2) as usize]);
        let mut draw = || sample(&mut random, spread, precision);
        let terms: Vec<_> = (0..12).map(|k| (draw(), draw(), k % 3 == 0)).collect();
        let terms = &terms[..random.between(0, 12) as usize];
        let dot = Ball::dot(terms.iter().map(|(a, b, negated)| (&a.0, &b.0, *negated)), precision);
        let exact = terms.iter().map(|(a, b, negated)| a.1.clone() * &b.1 * if *negated { -1 } else { 1 }).sum();
        let products = terms.iter().map(|(a, b, _)| a.0.mul(&b.0));
        let allowed =
            products.fold(Mag::ZERO, |sum, p| sum.plus(p.radius()).plus(p.abs_upper().shifted(-i64::from(precision))));
        assert!(dot.contains(&exact) && dot.radius() <= allowed.shifted(2));
    }
}

/// Exact operands leave no radius for a wrong rounding to hide in.
#[test]
fn midpoints_are_rounded_to_nearest() {
    let mut random = Random::new(5);
    for _ in 0..30_000 {
        let limbs = random.between(1, 10);
        let (precision, spread) = (64 * limbs as u32, [2, 130, 900][random.between(0, 2) as usize]);
        let [x, y] = [(); 2].map(|()| Rational::from(random.integer(limbs)) << random.between(-spread, spread) as i32);
        let (a, b) = (Ball::from_rational(&x, precision), Ball::from_rational(&y, precision));
        let ratio = Rational::from((random.integer(1) >> 1, random.integer(1).abs().max(1.into())));
        let mut total = a.clone();
        total.accumulate(&b);
        for (ball, exact) in [
            (a.add(&b), x.clone() + &y),
            (total, x.clone() + &y),
            (a.sub(&b), x.clone() - &y),
            (a.mul(&b), x.clone() * &y),
            (a.scaled(&ratio), x.clone() * &ratio),
            (Ball::from_rational(&ratio, precision), ratio.clone()),
        ] {
            assert_holds(&ball, &exact, f64::from(precision) - 0.1);
            assert_eq!(ball.radius().is_zero(), Float::with_val(precision, &exact) == exact);
        }
    }
}

#[test]
fn complex_quotients() {
    let mut random = Random::new(3);
    for _ in 0..2_000 {
        let [x, y] =
            [(); 2].map(|()| Gaussian { re: random.rational(30), im: random.rational(30) + Rational::from((1, 11)) });
        let (ball, exact) = (ComplexBall::from_exact(&x, 128).div(&ComplexBall::from_exact(&y, 128)), x.div(&y));
        assert!(ball.re.contains(&exact.re) && ball.im.contains(&exact.im));
        assert!(ball.radius() <= ball.abs_upper().shifted(-120));
    }
}

#[test]
fn functions_hold_their_values_at_the_ends() {
    let mut random = Random::new(4);
    let functions: [fn(&Ball) -> Ball; 4] = [Ball::exp, |x| x.mul(x).ln(), |x| x.mul(x).sqrt(), |x| x.cos_sin().1];
    for _ in 0..1_000 {
        let (ball, end) = sample(&mut random, 3, 200);
        for function in functions.iter().filter(|_| !end.is_zero()) {
            let (value, sharp) = (function(&ball), function(&Ball::from_rational(&end, 1000)));
            assert!(value.contains(&sharp.mid().to_rational().unwrap()));
            assert!(value.radius() <= ball.radius().plus(Mag::pow2(-200)).shifted(16));
        }
    }
    assert_agree(&Ball::pi(200).shifted(-2).cos_sin().0.pow(2), &Ball::from_f64(0.5, 64), 190.0);
}

#[test]
fn leaving_the_exponent_range_widens_the_ball() {
    let (tiny, huge) = (Ball::from_int(3, 64).shifted(-(1 << 29) - 9), Ball::from_int(3, 64).shifted(1 << 29));
    assert!(!tiny.mul(&tiny).is_zero() && !Ball::dot([(&tiny, &tiny, false)].into_iter(), 64).is_zero());
    assert!(!huge.mul(&huge).radius().is_finite() && !Ball::zero().recip().radius().is_finite());
}

#[test]
fn wide_balls_are_taken_by_their_ends() {
    let between = |low: i64, high: i64| Ball::from_int(low, 100).union(&Ball::from_int(high, 100));
    let assert_is_range = |ball: Ball, low: Rational, high: Rational| {
        assert!(ball.contains(&low) && ball.contains(&high), "{ball} misses an end");
        let margin = Rational::from(&high - &low) >> 30u32;
        assert!(!ball.contains(&(low - &margin)) && !ball.contains(&(high + margin)), "{ball} is too wide");
    };
    assert_is_range(between(1, 3).recip(), (1, 3).into(), 1.into());
    assert_is_range(between(-8, -2).recip(), (-1, 2).into(), (-1, 8).into());
    assert_is_range(between(1, 49).sqrt(), 1.into(), 7.into());
    assert_is_range(between(-2, 3).exp().ln(), (-2).into(), 3.into());
    assert_is_range(between(-1, 3).mul_by_ends(&between(2, 5)), (-5).into(), 15.into());
    assert_is_range(between(-1, 3).pow_by_ends(3), (-1).into(), 27.into());
    assert!(between(-1, 3).pow_by_ends(2).contains(&0.into()));
    for unbounded in [between(-1, 3).recip(), between(-1, 3).ln(), between(-3, -1).sqrt()] {
        assert!(!unbounded.radius().is_finite());
    }
}
