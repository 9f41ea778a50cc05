//! The routes to one number against each other: sweeps, residues, Pfaffians, contours and the master equation.

mod common;

use common::assert_agree;
use halfline::ball::{Ball, Enclosure};
use halfline::bethe::{Contour, Eigenfunction};
use halfline::field::{Field, Gaussian};
use halfline::job::Job;
use halfline::pfaffian::{Tuning, pfaffian};
use halfline::residue::residue_sum;
use halfline::rug::Rational;
use halfline::tasep::Kernel;
use halfline::{Process, Start, markov};

fn ratio(numerator: i32, denominator: i32) -> Rational {
    Rational::from((numerator, denominator))
}

#[test]
fn p_is_its_sum_of_residues() {
    let (t, alpha, job) = (ratio(7, 2), ratio(5, 3), Job::default());
    let rows: Vec<_> = (-3..6).flat_map(|i| [-4, 0, 1, 9, 300].map(|x| (i, x))).collect();
    let values = Kernel::new(t.clone(), alpha.clone(), 300).unwrap().p(&rows, &job).unwrap();
    for (&(i, x), value) in rows.iter().zip(&values) {
        let factors = [(0.into(), (i - x) as i32), (1.into(), -i as i32), (alpha.clone(), -1)];
        assert_agree(value, &residue_sum(&t, &factors, &factors.clone().map(|(c, _)| c), 5000, &job).unwrap(), 250.0);
    }
}

#[test]
fn a_pole_near_one_costs_p_no_bits() {
    for pole in [ratio(99, 100), ratio(1, 1), ratio(101, 100)] {
        for (t, row, bits) in [(30, (-8, 40), 198.0), (400, (-40, 12_000), 180.0)] {
            let value = Kernel::new(t.into(), pole.clone(), 200).unwrap().p(&[row], &Job::default()).unwrap().remove(0);
            assert!(value.accuracy() >= bits, "{} bits at the pole {pole} and the time {t}", value.accuracy());
        }
    }
}

#[test]
fn each_recurrence_of_q_gives_the_lone_entries() {
    let (job, mut kernel) = (Job::default(), Kernel::new(ratio(3, 1), ratio(1, 2), 300).unwrap());
    let rows = [(2, 1), (3, 1), (4, 1), (5, 3), (5, 4), (5, 5), (5, 6), (6, 6), (7, 6), (1, 9)];
    let block = kernel.q(&rows, &job).unwrap();
    for (i, j) in (0..rows.len()).flat_map(|i| (i + 1..rows.len()).map(move |j| (i, j))) {
        assert_agree(block.upper(i, j), &kernel.q_block(&rows[i..=i], &rows[j..=j], &job).unwrap()[(0, 0)], 250.0);
    }
}

#[test]
fn the_master_equation_in_every_width_gives_the_pfaffian() {
    let (t, alpha, job) = (ratio(1, 2), ratio(7, 10), Job::default());
    let (mut kernel, rows) = (Kernel::new(t.clone(), alpha.clone(), 1200).unwrap(), [(1, 1), (2, 2), (3, 4)]);
    let (columns, corner) = kernel.border(&rows, &[2, 1], 3, true, &job).unwrap();
    let matrix = kernel.q(&rows, &job).unwrap().bordered(&columns, &corner, &job).unwrap();
    let decay = Ball::from_rational(&-(t.clone() * &alpha), 1200).exp();
    let expected = pfaffian(&matrix, &Tuning::default(), &job).unwrap().scaled(&alpha).mul(&decay).neg();
    let process = Process::tasep(alpha, t).starting_from(Start::Finite(vec![2, 1]));
    for bits in [30, 70, 130, 200, 310, 450, 900] {
        assert_agree(&markov::probability(&process, &[4, 2, 1], bits, &job).unwrap(), &expected, bits.into());
    }
}

#[test]
fn the_contour_sum_approaches_the_master_equation() {
    let (t, alpha, q) = (ratio(1, 2), ratio(1, 2), ratio(1, 5));
    let contour = Contour { x: vec![3, 1], y: vec![1], t: t.clone(), alpha: alpha.clone(), q: q.clone() };
    let circle = contour.circle(60, &Job::default()).unwrap();
    let sum = contour.sum(circle.nodes, &circle.radius, 200, &Job::default()).unwrap();
    let process = Process::asep(alpha, q, 0, t).starting_from(Start::Finite(vec![1]));
    let expected = markov::probability(&process, &[3, 1], 80, &Job::default()).unwrap();
    assert!(sum.sub(&expected).abs_upper() <= circle.error && circle.error.log2() <= -60.0);
}

#[test]
fn the_recursion_over_subsets_is_the_literal_sum() {
    let w: Vec<_> = [2, -3, 5, 8, -11, 13].map(|k| Gaussian::real(ratio(k, 17))).into();
    for labels in 0..=w.len() {
        let f =
            Eigenfunction { y: [9, 7, 4, 3, 2, 1][..labels].into(), w: w.clone(), alpha: ratio(3, 5), q: ratio(1, 3) };
        assert_agree(&f.value(300, &Job::default()).unwrap(), &f.literal(300, &Job::default()).unwrap(), 200.0);
    }
}
