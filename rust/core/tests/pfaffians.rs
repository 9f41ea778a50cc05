//! Each fast path against its slow twin, with the thresholds lowered so that small cases take it.

mod common;

use common::{Random, assert_holds, balls, expansion};
use halfline::ball::{Ball, ComplexBall, Enclosure, Mag};
use halfline::field::{Field, Gaussian};
use halfline::job::{Error, Job};
use halfline::matrix::Skew;
use halfline::pfaffian::symmetry::Symmetry;
use halfline::pfaffian::{
    Tuning, exact, float, gradient, inverse, minors, pfaffian, pfaffian_of_measured, relative_change,
};
use halfline::rug::Rational;
use halfline::sparse::Sparse;

const NEVER: usize = usize::MAX;
const PLAIN: Tuning = Tuning {
    residue_size: NEVER,
    cached_bytes: NEVER,
    modular_size: NEVER,
    blocked_size: NEVER,
    panel_rows: 2,
    vectors: false,
};
const FAST: Tuning =
    Tuning { residue_size: 0, cached_bytes: 4000, modular_size: 0, blocked_size: 2, panel_rows: 6, vectors: true };
const TUNINGS: [Tuning; 3] = [PLAIN, FAST, Tuning { vectors: false, ..FAST }];

fn random_matrix(random: &mut Random, size: usize, row_spread: i64) -> Skew<Rational> {
    let scales: Vec<_> = (0..size).map(|_| random.between(-row_spread, row_spread) as i32).collect();
    Skew::from_fn(size, |i, j| random.rational(2) << (scales[i] + scales[j]))
}

fn exact_value(matrix: &Skew<Rational>) -> Rational {
    exact::pfaffian(matrix, None, &Tuning::default(), &Job::default()).unwrap().re
}

#[test]
fn every_route_gives_the_definition() {
    let (mut random, job) = (Random::new(1), Job::default());
    for size in (0..200).map(|k| k % 11) {
        let matrix = random_matrix(&mut random, size, 300);
        let value = expansion(&matrix, &(0..size).collect::<Vec<_>>());
        for tuning in &TUNINGS {
            assert_eq!(exact::pfaffian(&matrix, None, tuning, &job).unwrap().re, value);
            assert_eq!(exact::is_singular(&matrix, None, tuning, &job).unwrap(), value.is_zero());
            assert_holds(&pfaffian(&balls(&matrix, 600), tuning, &job).unwrap(), &value, 350.0);
        }
    }
}

#[test]
fn residues_lose_no_more_than_balls_and_vectors_change_nothing() {
    let (mut random, job) = (Random::new(2), Job::default());
    // Sizes around the chunks of 16, and precisions on both sides of one run of 240 digits.
    for (size, precision, spread) in
        [(16, 64, 0), (18, 200, 500), (34, 130, 9), (50, 1000, 0), (20, 7000, 40), (12, 40_000, 0)]
    {
        let matrix = random_matrix(&mut random, size, spread);
        let [plain, vectors, scalars] =
            TUNINGS.map(|tuning| pfaffian(&balls(&matrix, precision), &tuning, &job).unwrap());
        assert_holds(&plain, &exact_value(&matrix), f64::from(precision) - size as f64 - 16.0);
        assert_holds(&vectors, &exact_value(&matrix), plain.accuracy() - 4.0);
        assert!(vectors.mid() == scalars.mid() && vectors.radius() == scalars.radius());
    }
}

#[test]
fn long_rows_of_residues() {
    let mut random = Random::new(3);
    let matrix = Skew::from_fn(270, |_, _| Rational::from(random.between(-9, 9)));
    assert_holds(&pfaffian(&balls(&matrix, 400), &FAST, &Job::default()).unwrap(), &exact_value(&matrix), 100.0);
}

#[test]
fn complex_entries() {
    let (mut random, job) = (Random::new(4), Job::default());
    for (size, spread) in [(12, 0), (38, 0), (20, 8)] {
        let (re, im) = (random_matrix(&mut random, size, spread), random_matrix(&mut random, size, spread));
        let [slow, fast, scalar] = TUNINGS.map(|tuning| exact::pfaffian(&re, Some(&im), &tuning, &job).unwrap());
        assert!(slow == fast && slow == scalar);
        let entry =
            |i, j| ComplexBall::from_exact(&Gaussian { re: re.upper(i, j).clone(), im: im.upper(i, j).clone() }, 200);
        for tuning in &TUNINGS {
            let ball = pfaffian(&Skew::from_fn(size, entry), tuning, &job).unwrap();
            assert_holds(&ball.re, &slow.re, 172.0 - size as f64);
            assert_holds(&ball.im, &slow.im, 172.0 - size as f64);
        }
    }
}

#[test]
fn the_relative_change_is_that_of_the_worst_corner_or_is_withheld() {
    let (mut random, job) = (Random::new(9), Job::default());
    for (size, spread) in [(2, 0), (8, 2000), (70, 0)] {
        let scales: Vec<i64> = (0..size).map(|_| random.between(-spread, spread)).collect();
        let centre =
            Skew::from_fn(size, |i, j| Rational::from((random.between(1, 999), 7)) << (scales[i] + scales[j]) as i32);
        let log2_radius = |i: usize, j: usize| scales[i] + scales[j] - 40;
        let (midpoints, radii) = (balls(&centre, 64), Skew::from_fn(size, |i, j| Mag::pow2(log2_radius(i, j))));
        let bound = relative_change(&midpoints, &radii, &FAST, &job).unwrap().unwrap();
        let slopes = gradient(&balls(&centre, 300), &FAST, &job).unwrap();
        let corner = Skew::from_fn(size, |i, j| {
            let direction = if slopes.upper(i, j).is_negative() { -1 } else { 1 };
            (Rational::from(direction) << log2_radius(i, j) as i32) + centre.upper(i, j)
        });
        let change = exact_value(&corner) / exact_value(&centre) - 1;
        assert!(Ball::around_zero(bound, 64).contains(&change));
        assert!(!Ball::around_zero(bound, 64).contains(&(change * Rational::from((101, 100)))));
        let wide = Skew::from_fn(size, |i, j| Mag::pow2(log2_radius(i, j) + 48));
        assert_eq!(relative_change(&midpoints, &wide, &FAST, &job), Ok(None));
    }
    // The entries j − i have the Pfaffian 0, and doubles cannot tell the others from them.
    let radii = Skew::from_fn(4, |_, _| Mag::pow2(-300));
    for last in [1, 0] {
        let near = |i, j| Ball::from_int((j - i) as i64, 200).add(&Ball::from_int(last, 200).shifted(-100));
        assert_eq!(relative_change(&Skew::from_fn(4, near), &radii, &FAST, &job), Ok(None));
    }
}

#[test]
fn minors_share_eliminations() {
    let mut random = Random::new(5);
    let matrix = Skew::from_fn(14, |_, _| Rational::from((random.between(1, 1 << 40), 3)));
    let mut lists: Vec<Vec<_>> = (0..=10).map(|size| (0..size).collect()).collect();
    lists.extend((0..60).map(|k| (0..14).filter(|&i| i < k % 6 || (i > 4 && random.between(0, 2) == 0)).collect()));
    for tuning in &TUNINGS {
        for (list, minor) in lists.iter().zip(minors(&balls(&matrix, 300), &lists, tuning, &Job::default()).unwrap()) {
            assert_holds(&minor, &expansion(&matrix, list), 240.0);
        }
    }
    assert!(matches!(minors(&balls(&matrix, 64), &[vec![3, 2]], &FAST, &Job::default()), Err(Error::Invalid(_))));
}

#[test]
fn the_inverse_follows_cramers_rule() {
    let matrix = random_matrix(&mut Random::new(6), 8, 50);
    for tuning in &TUNINGS {
        let found = inverse(&balls(&matrix, 300), tuning, &Job::default()).unwrap();
        for (i, j) in (0..8).flat_map(|i| (i + 1..8).map(move |j| (i, j))) {
            let minor = expansion(&matrix, &(0..8).filter(|&k| k != i && k != j).collect::<Vec<_>>());
            assert_holds(
                found.upper(i, j),
                &(minor / exact_value(&matrix) * if (i + j) % 2 == 0 { 1 } else { -1 }),
                260.0,
            );
        }
    }
}

#[test]
fn radii_of_entries_hold_the_corners() {
    let (mut random, job) = (Random::new(7), Job::default());
    for (size, bits) in [(4, 1), (6, 8), (30, 40)] {
        let centre = random_matrix(&mut random, size, 0);
        let wide = Skew::from_fn(size, |i, j| Ball::from_rational(centre.upper(i, j), 200).widened(Mag::pow2(-bits)));
        let value = pfaffian_of_measured(&wide, &FAST, &job).unwrap();
        assert!(value.radius() <= value.midpoint().abs_upper().plus(Mag::pow2(0)).shifted(14 - bits));
        for _ in 0..20 {
            let corner = Skew::from_fn(size, |i, j| {
                (Rational::from(2 * random.between(0, 1) - 1) >> bits as u32) + centre.upper(i, j)
            });
            assert!(value.contains(&exact_value(&corner)));
        }
    }
}

#[test]
fn floats_around_every_panel_boundary() {
    let mut random = Random::new(8);
    for size in (0..40).chain([62, 64, 66, 98, 100, 330]) {
        let matrix = Skew::from_fn(size, |_, _| Rational::from(random.between(-99, 99)));
        let entry = |i: usize, j: usize| {
            if i == j { 0.0 } else { matrix.upper(i.min(j), i.max(j)).to_f64() * (j as f64 - i as f64).signum() }
        };
        let dense: Vec<_> = (0..size * size).map(|k| entry(k / size, k % size)).collect();
        let value = Ball::from_rational(&exact_value(&matrix), 64);
        for tuning in TUNINGS.into_iter().chain([Tuning::default()]) {
            let (sign, log) =
                float::pfaffians(&dense, 1, size, &tuning, &Job::default()).unwrap()[0].sign_and_log::<f64>();
            assert_eq!(sign, if value.is_zero() { 0.0 } else { value.mid().to_f64().signum() });
            assert!(value.is_zero() || (log - value.abs_upper().log2() * std::f64::consts::LN_2).abs() < 1e-9);
        }
    }
}

/// Sizes on both sides of the last that goes in lanes, with matrices that cannot go there among the others.
#[test]
fn a_stack_gives_the_bits_of_each_matrix_alone_on_every_instruction_set() {
    let (mut random, job, count) = (Random::new(9), Job::default(), 19);
    for size in [2, 4, 10, 32, 48, 50, 70] {
        let mut stack = vec![0.0; count * size * size];
        for (k, matrix) in stack.chunks_mut(size * size).enumerate() {
            let scale = [0.1, 1.0, 0.0, 1e200, 0.3, 1e-40, f64::NAN][k % 7];
            for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
                matrix[i * size + j] = scale * random.between(-9, 9) as f64;
                matrix[j * size + i] = -matrix[i * size + j];
            }
        }
        let bits = |entries: &[f64], vectors: bool| -> Vec<_> {
            let stack = float::Stack::new(entries, entries.len() / (size * size), size, Symmetry::Check, f64::EPSILON);
            let values = stack.unwrap().check_finite(false).pfaffians(&Tuning { vectors, ..Tuning::default() }, &job);
            let parts = values.unwrap().into_iter().map(|value| value.sign_and_log::<f64>());
            parts.map(|(sign, log)| (!log.is_nan()).then_some((sign, log))).collect()
        };
        let alone: Vec<_> = stack.chunks(size * size).flat_map(|matrix| bits(matrix, true)).collect();
        assert!(alone.iter().enumerate().all(|(k, value)| value.is_none() == (k % 7 == 6)));
        assert_eq!(bits(&stack, true), alone);
        assert_eq!(bits(&stack, false), alone);
    }
}

fn sparse<T>(matrix: &Skew<Rational>, entry: impl Fn(&Rational) -> T) -> Sparse<T> {
    let places = matrix.places().filter(|&(i, j)| !matrix.upper(i, j).is_zero());
    Sparse::from_entries(matrix.size(), places.map(|(i, j)| (i, j, entry(matrix.upper(i, j))))).unwrap()
}

#[test]
fn primes_that_divide_a_pivot() {
    // The first, second and ninth of the primes in use.
    let factors = [1, 268_435_399, 268_435_367, 268_435_243, 0];
    let (mut random, job) = (Random::new(10), Job::default());
    for _ in 0..40 {
        let matrix =
            Skew::from_fn(8, |_, _| Rational::from(factors[random.between(0, 4) as usize] * random.between(1, 3)));
        let value = expansion(&matrix, &(0..8).collect::<Vec<_>>());
        for tuning in &TUNINGS[1..] {
            assert_eq!(exact::pfaffian(&matrix, None, tuning, &job).unwrap().re, value);
            let slopes = exact::gradient(&sparse(&matrix, |x| Gaussian::real(x)), tuning, &job).unwrap();
            assert_eq!((1..8).map(|j| slopes.upper(0, j).re.clone() * matrix.upper(0, j)).sum::<Rational>(), value);
        }
    }
}

#[test]
fn gradients_are_minors() {
    let (mut random, job) = (Random::new(11), Job::default());
    for size in (0..60).map(|k| 2 + k % 5 * 2) {
        // So many entries are 0 that the rank is often short.
        let matrix = Skew::from_fn(size, |_, _| Rational::from(random.between(-9, 9) * (random.between(0, 2) / 2)));
        let dense: Vec<_> =
            (0..size * size).map(|k| balls(&matrix, 64).get(k / size, k % size).mid().to_f64()).collect();
        let stack = float::Stack::new(&dense, 1, size, Symmetry::Check, f64::EPSILON).unwrap();
        for tuning in &TUNINGS {
            let exact = exact::gradient(&sparse(&matrix, |x| Gaussian::real(x)), tuning, &job).unwrap();
            let (certified, floats) = (gradient(&balls(&matrix, 200), tuning, &job), stack.gradients(tuning, &job));
            let (certified, (floats, _)) = (certified.unwrap(), floats.unwrap());
            for (i, j) in matrix.places() {
                let minor = expansion(&matrix, &(0..size).filter(|&k| k != i && k != j).collect::<Vec<_>>());
                let slope = if (i + j) % 2 == 0 { -minor } else { minor };
                assert_eq!(exact.upper(i, j).re, slope);
                assert_holds(certified.upper(i, j), &slope, 160.0);
                assert!((floats[i * size + j] - slope.to_f64()).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn bands_in_any_order_give_the_dense_value() {
    let (mut random, job) = (Random::new(12), Job::default());
    for (size, width) in (0..100).map(|k| (2 * (k % 13), 1 + k % 7)) {
        let matrix = Skew::from_fn(size, |i, j| Rational::from(if j - i <= width { random.between(-3, 3) } else { 0 }));
        let value = exact::pfaffian(&matrix, None, &PLAIN, &job).unwrap().re;
        let mut order: Vec<_> = (0..size).collect();
        (1..size).for_each(|k| order.swap(k, k - random.between(0, 1) as usize));
        let floats = sparse(&matrix, Rational::to_f64).reordered(&order, |x| -x).unwrap();
        let integers = sparse(&matrix, |x| exact::Whole::from(x.numer().clone())).reordered(&order, |x| -x).unwrap();
        for tuning in &TUNINGS {
            let found: f64 = float::sparse_pfaffian(&floats, tuning, &job).unwrap().value();
            assert!((found - value.to_f64()).abs() < 1e-7 + 1e-10 * found.abs());
            assert_eq!(exact::pfaffian_modulo(&integers, &360.into(), tuning, &job).unwrap(), value.numer().mod_u(360));
        }
    }
}

#[test]
fn a_job_refuses_and_cancels() {
    let matrix = balls(&random_matrix(&mut Random::new(9), 30, 0), 200);
    assert!(matches!(pfaffian(&matrix, &FAST, &Job::new(1e3, 1e18)), Err(Error::Memory { .. })));
    assert!(matches!(pfaffian(&matrix, &FAST, &Job::new(1e18, 1e3)), Err(Error::Work { .. })));
    let job = Job::default();
    job.cancel();
    assert_eq!(pfaffian(&matrix, &FAST, &job).err(), Some(Error::Cancelled));
}

#[test]
fn the_progress_of_a_bordered_elimination_nears_its_end() {
    let matrix = balls(&random_matrix(&mut Random::new(1), 20, 1), 200);
    for eliminate in [gradient::<Ball>, inverse::<Ball>] {
        let job = Job::default();
        eliminate(&matrix, &Tuning::default(), &job).unwrap();
        assert!(job.progress() > 0.9);
    }
}
