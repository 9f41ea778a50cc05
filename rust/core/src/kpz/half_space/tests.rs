//! The bounds of the half-space series, which only poor sizes put to the test.

use rug::Rational;

use super::contour::Rule;
use super::evaluation::Group;
use super::far::Far;
use super::form::{Form, Rectangle, Sizes};
use super::near::Near;
use super::{Parameters, envelope, gauss, heat, integration};
use crate::ball::{Ball, ComplexBall, Enclosure};
use crate::field::Field;
use crate::kpz::point::rational;
use crate::kpz::{Law, LimitLaw, Parameter, Quantity};
use crate::{Job, Result};

const INF: f64 = f64::INFINITY;

fn law(u: f64, w: f64, w2: f64) -> Parameters {
    Parameters { u: rational(u), w: Rational::from_f64(w), w2: Rational::from_f64(w2), is_far: u >= 3.0 }
}

fn overlap(first: &Ball, second: &Ball) -> bool {
    (first - second).abs_lower().is_zero()
}

/// The distribution function and the density.
fn with_sizes(law: &Parameters, form: &dyn Form, x: f64, sizes: &Sizes) -> Result<Vec<Ball>> {
    let group = Group { quantities: &[Quantity::Cdf, Quantity::Pdf], points: &[rational(x)], bits: 0 };
    Ok(group.with_sizes(law, form, sizes, &Job::default())?.remove(0))
}

#[test]
fn the_two_forms_agree() -> Result<()> {
    // No pole, an atom, a node, two nodes, a narrow strip, and the crossed layout without and with a second node.
    let cases = [
        (1.5, INF, INF),
        (1.75, -0.25, 3.0),
        (2.0, -1.75, INF),
        (1.25, -1.5, 1.75),
        (2.0, 3.0, 1.75),
        (2.25, 1.0, 0.25),
        (2.0, -2.25, 0.0),
    ];
    for (u, w, w2) in cases {
        let law = law(u, w, w2);
        let (x, far) = (law.drift().square().to_f64() - 0.5, Far::new(&law).unwrap());
        let values = |form: &dyn Form| with_sizes(&law, form, x, &Sizes::new(form, &rational(x), 45.0 + form.loss(x))?);
        for (near, far) in values(&Near::new(&law))?.iter().zip(&values(&far)?) {
            assert!(near.accuracy() > 30.0 && far.accuracy() > 30.0 && overlap(near, far), "{law:?}: {near}, {far}");
        }
    }
    Ok(())
}

#[test]
fn the_stationary_far_form_agrees_with_interpolation() -> Result<()> {
    for (u, w, x) in [(1.25, -1.25, 2.0), (1.25, -1.5, 2.0), (2.25, 0.25, 6.0), (2.0, 0.0, 5.0)] {
        let law = law(u, w, -w);
        let far = Far::new(&law).unwrap();
        let direct = with_sizes(&law, &far, x, &Sizes::new(&far, &rational(x), 50.0)?)?;
        let group = Group { quantities: &[Quantity::Cdf, Quantity::Pdf], points: &[rational(x)], bits: 16 };
        for (near, far) in super::interpolation::values(&law, &group, &Job::default())?[0].iter().zip(&direct) {
            assert!(far.accuracy() > 16.0 && overlap(near, far), "{law:?}: {near}, {far}");
        }
    }
    Ok(())
}

/// Each way to be too small makes another bound the one that counts.
#[test]
fn loose_sizes_hold_the_sharp_values() -> Result<()> {
    let cases = [
        (0.5, 0.0, INF, -2.0),
        (1.0, 1.5, 2.0, -1.0),
        (0.5, -0.5, -0.25, 1.0),
        (4.0, INF, INF, -2.0),
        (4.0, -2.5, 3.75, 0.0),
        (4.0, -3.75, 3.75, 0.0),
        (3.0, 0.5, 0.25, 7.0),
    ];
    for (u, w, w2, x) in cases {
        let law = law(u, w, w2);
        let form = super::sizes::form_of(&law);
        let sizes = Sizes::new(&*form, &rational(x), 30.0 + form.loss(x))?;
        let sharp = with_sizes(&law, &*form, x, &sizes)?;
        let with_rules = |change: &dyn Fn(Rule) -> Rule| Sizes {
            rules: sizes.rules.iter().copied().map(change).collect(),
            ..sizes.clone()
        };
        let scaled = |count: usize, share: f64| (count as f64 * share).ceil() as usize;
        let ways: [&dyn Fn(f64) -> Sizes; 3] = [
            &|share| Sizes { pairs: scaled(sizes.pairs, share * share), ..sizes.clone() },
            &|share| with_rules(&|rule| Rule { step: rule.step / share, ..rule }),
            &|share| with_rules(&|rule| Rule { count: scaled(rule.count, share), ..rule }),
        ];
        for loosened in ways {
            let mut least_accuracy = f64::INFINITY;
            for share in [0.9, 0.8, 0.7, 0.6, 0.5] {
                let coarse = with_sizes(&law, &*form, x, &loosened(share))?;
                assert!(coarse.iter().zip(&sharp).all(|(coarse, sharp)| overlap(coarse, sharp)), "{law:?}, {share}");
                if coarse[0].accuracy() < 2.0 {
                    break;
                }
                least_accuracy = coarse[0].accuracy();
            }
            assert!(least_accuracy < sharp[0].accuracy() - 4.0, "{law:?}: {least_accuracy} bits, {}", sharp[0]);
        }
    }
    Ok(())
}

#[test]
fn the_envelope_bounds_the_right_tail() -> Result<()> {
    for (u, w, w2, x) in [(0.5, 0.0, INF, 9.0), (1.0, -2.0, 1.5, 22.0), (5.0, -5.5, INF, 12.0), (5.0, -4.5, 5.25, 14.0)]
    {
        let (law, point) = (law(u, w, w2), rational(x));
        let tail = Group { quantities: &[Quantity::Sf], points: std::slice::from_ref(&point), bits: 8 }
            .values(&law, &Job::default())?;
        let (tail, bound) = (tail[0][0].abs_lower(), envelope::at(&law, &point));
        assert!(tail < bound && bound.log2() < -2.0, "{law:?}: {tail:?}, {bound:?}");
        assert!(bound <= envelope::on(&law, &Rectangle { left: point, length: 2.into(), height: 2.0 }));
    }
    Ok(())
}

/// At `u = 2⁻²⁰⁰` the series is the law of Painlevé II to all the bits that matter.
#[test]
fn coarse_moments_hold_those_of_the_boundary() -> Result<()> {
    let job = Job::default();
    for (w, w2) in [(1.0, INF), (1.5, 1.5)] {
        let coarse = integration::moments(&law(0.5f64.powi(200), w, w2), 8, &job)?;
        let sharp = Law::bernoulli(rational(w), Rational::from_f64(w2).map_or(Parameter::Infinite, Parameter::Finite))?
            .enclose_moments(48, &job)?;
        assert!(coarse.iter().zip(&sharp).all(|(coarse, sharp)| overlap(coarse, sharp)) && coarse[1].accuracy() > 6.0);
    }
    Ok(())
}

#[test]
fn the_heat_function_has_one_value_by_two_routes() -> Result<()> {
    for (u, c) in [(1e-30, 1.0), (0.25, 0.5), (2.0, 9.0), (3.0, 20.0)] {
        let (u, c) = (rational(u), rational(c));
        let point = ComplexBall::from_real(Ball::from_rational(&c, 128));
        let (on_line, on_axis) = (heat::on_line(&u, &[point], &Job::default())?.remove(0), heat::on_axis(&u, &c, 128));
        assert!(overlap(&on_line.re, &on_axis) && on_line.re.accuracy() > 100.0, "{on_line:?}");
        // E(Z) + E(−Z) = e^(2uZ²), where the second may come from the asymptotic series.
        let [rough, sharp] = [128, 8192].map(|precision| heat::on_axis(&u, &-c.clone(), precision));
        let growth = Ball::from_rational(&(c.clone().square() * &u * 2), 8192).exp();
        assert!(rough.accuracy() > 120.0 && overlap(&rough, &sharp) && overlap(&(sharp + on_axis), &growth));
    }
    Ok(())
}

#[test]
fn a_gauss_rule_is_exact_for_its_degree() -> Result<()> {
    for half in [2, 7, 40] {
        let (nodes, power) = (gauss::rule(half, 100, &Job::default())?, 4 * half as i64 - 2);
        let sum: Ball = nodes.iter().map(|node| node.place.pow(power) * &node.weight).sum();
        assert!(sum.contains(&Rational::from((2, power + 1))) && sum.accuracy() > 90.0);
    }
    Ok(())
}
