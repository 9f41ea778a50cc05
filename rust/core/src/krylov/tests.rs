//! The private bounds: sizes that are far too small must give wide balls, and never wrong ones.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rug::Rational;

use super::guesses::{pole_and_dominoes, sizes};
use super::law::enclose;
use super::model::Model;
use super::sizes::Sizes;
use crate::ball::Enclosure;
use crate::current::Current;
use crate::law::Window;
use crate::precision::Goal;
use crate::{Job, Rates};

fn random_model(random: &mut Xoshiro256PlusPlus) -> Model {
    let mut one_of = |values: &[&str]| values[random.random_range(0..values.len())].parse::<Rational>().unwrap();
    let q = one_of(&["1/100", "1/2", "9/10", "1", "1", "101/100", "3", "30"]);
    let (alpha, gamma) = (one_of(&["1/1000", "1/10", "1/2", "1", "40"]), one_of(&["0", "0", "1/5", "1", "7"]));
    let (t, density) = (one_of(&["1/1000", "1/3", "2", "6"]), one_of(&["0", "0", "0", "1/1000", "1/2", "99/100"]));
    Model { t: t / q.clone().max(1.into()), rates: Rates { alpha, q, gamma }, density }
}

fn sharp_law(model: &Model) -> (Sizes, Window) {
    let job = Job::default();
    let sizes = sizes(model, Goal::absolute(60).first_effort(), &job).unwrap();
    let window = enclose(model, &sizes, &job).unwrap().window;
    assert!(window.above.log2() < -50.0, "{model:?}");
    (sizes, window)
}

#[test]
fn loose_sizes_hold_the_sharp_values() {
    let (mut random, mut informative) = (Xoshiro256PlusPlus::seed_from_u64(21), [0; 3]);
    for _ in 0..40 {
        let model = random_model(&mut random);
        let (good, sharp) = sharp_law(&model);
        // Too few pairs, too few dominoes for another pole, and too few bits, each alone.
        for (cause, informative) in informative.iter_mut().enumerate() {
            let Sizes { mut pairs, mut pole, mut dominoes, mut precision, .. } = good.clone();
            match cause {
                0 => pairs = random.random_range(1..=pairs),
                1 => (pole, dominoes) = pole_and_dominoes(&model, random.random_range(1..precision).into()).unwrap(),
                _ => precision = random.random_range(64..precision),
            }
            let loose = Sizes::new(&model, pairs, pole, dominoes, precision);
            let loose = enclose(&model, &loose, &Job::default()).unwrap().window;
            for value in sharp.values().map(Some) {
                let difference = loose.between(value, value) - sharp.between(value, value);
                assert!(difference.abs_lower().is_zero(), "{model:?}, cause {cause}, value {value:?}");
            }
            *informative += usize::from((-55.0..-2.0).contains(&loose.above.log2()));
        }
    }
    assert!(informative.iter().all(|&count| count >= 5), "{informative:?}");
}

#[test]
fn the_bounds_of_the_current_hold_both_tails() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
    for _ in 0..20 {
        let model = random_model(&mut random);
        let (law, [particles, holes]) = (sharp_law(&model).1, Current::both(&model.process()));
        for count in 1..12 {
            let bound = |current: &Current| current.chernoff(count, 0.0, |_| 0.0).1.exp_upper();
            assert!(law.between(Some(count), None).abs_lower() <= bound(&particles), "{model:?}");
            assert!(law.between(None, Some(-count)).abs_lower() <= bound(&holes), "{model:?}");
        }
        assert!(particles.chernoff(40, 0.0, |_| 0.0).1.exp_upper().log2() < -100.0);
    }
}
