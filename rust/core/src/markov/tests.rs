//! The bounds at truncations so rough that no answer would use them.

use super::METHOD;
use super::solver::Solver;
use crate::ball::{Ball, Enclosure};
use crate::method::Request;
use crate::precision::{Effort, Goal};
use crate::question::{Question, Variable};
use crate::{Job, Process, Start};

fn rough(truncation: u32) -> Effort {
    Goal::relative(40).first_truncation(truncation.into()).first_effort()
}

fn request(process: &Process, question: &Question, bits: u32) -> Request {
    Request { process: process.clone(), question: question.clone(), bits }
}

fn overlap(first: &Ball, second: &Ball) -> bool {
    (first - second).abs_lower().is_zero()
}

fn starts() -> [Start; 4] {
    [
        Start::Periodic { first: 2, period: 2 },
        Start::Periodic { first: 1, period: 3 },
        Start::Bernoulli((3, 10).into()),
        Start::Finite(vec![40, 30, 12, 9, 7, 6, 3, 1]),
    ]
}

#[test]
fn rough_cuts_still_hold_the_values() {
    let job = Job::default();
    let models = [Process::asep((7, 10), (1, 2), (2, 5), (1, 10)), Process::asep(3, 2, 0, (1, 10))];
    for process in models.iter().flat_map(|model| starts().map(|start| model.clone().starting_from(start))) {
        let middle = if process.is_finite() { 5 } else { -2 };
        let between = |site, low, high| Question::Between { variable: Variable::height(site), low, high };
        let mut questions = vec![
            Question::Occupation(vec![(1, true)]),
            Question::Occupation(vec![(6, true), (7, false)]),
            Question::Occupation(vec![(1, false), (7, true)]),
            between(7, None, Some(middle - 1)),
            between(7, Some(middle), Some(middle)),
            between(7, Some(middle + 1), None),
            between(1, Some(1), None),
            Question::HeightCovariance { left: 1, right: 7 },
            Question::HeightCovariance { left: 6, right: 7 },
        ];
        if process.is_finite() {
            questions.push(Question::Density { sites: vec![4], count: Some(8) });
        }
        for question in questions {
            let request = request(&process, &question, 40);
            let mut solver = Solver::new(&request, &job);
            let mut value = |truncation| solver.pass(&question, rough(truncation)).unwrap().estimate().enclosures();
            let (sharp, spare) =
                (value(22), if matches!(question, Question::HeightCovariance { .. }) { 16.0 } else { 4.0 });
            for truncation in [1, 8, 14] {
                let found = &value(truncation)[0];
                assert!(overlap(found, &sharp[0]), "{found} is not {} for {question:?} of {process:?}", sharp[0]);
                assert!(found.radius().log2() < spare - f64::from(truncation), "{found} is wide for {question:?}");
            }
        }
    }
}

#[test]
fn the_cut_is_felt_and_its_bound_covers_it() {
    // At t = 1 a stretch of 4 sites is wrong in the fourth digit.
    let (job, question) = (Job::default(), Question::Occupation(vec![(1, true)]));
    for start in [Start::Periodic { first: 2, period: 2 }, Start::Bernoulli((3, 10).into())] {
        let process = Process::asep(1, (1, 2), 0, 1).starting_from(start);
        let sharp = METHOD.number(&process, question.clone(), 24, &job).unwrap();
        let found = || Solver::new(&request(&process, &question, 40), &job).pass(&question, rough(1)).unwrap();
        assert!(!overlap(&found().values[0], &sharp));
        assert!(overlap(&found().estimate().enclosures()[0], &sharp));
    }
}

#[test]
fn a_covariance_that_vanishes_is_a_tiny_ball() {
    // The count is constant here, which the front door would have seen for itself.
    let process = Process::asep(0, (1, 2), 0, 1).starting_from(Start::Finite(vec![3, 1]));
    let question = Question::HeightCovariance { left: 1, right: 3 };
    let found = Solver::new(&request(&process, &question, 10), &Job::default()).numbers(&question).unwrap();
    assert!(found[0].contains(&0.into()) && found[0].abs_upper().log2() < -80.0);
}

#[test]
fn rough_closed_equations_hold_the_values_of_the_master_equation() {
    let job = Job::default();
    let models =
        [Process::asep((7, 10), 1, (2, 5), (1, 2)), Process::asep(0, 1, 3, (1, 3)), Process::asep(5, 1, 0, (1, 4))];
    for process in models.iter().flat_map(|model| starts().map(|start| model.clone().starting_from(start))) {
        let mut questions = vec![
            Question::Occupation(vec![(1, true), (2, false)]),
            Question::Occupation(vec![(2, false), (3, true), (5, true)]),
        ];
        if process.is_finite() {
            questions.extend([(2, 3), (8, 9)].map(|(left, right)| Question::HeightCovariance { left, right }));
        }
        for question in questions {
            let sharp = Solver::new(&request(&process, &question, 12), &job).numbers(&question).unwrap().remove(0);
            for truncation in [1, 4, 10, 20] {
                let found = super::diffusion::Plan::new(&process, &question, truncation).value(&job).unwrap();
                assert!(overlap(&found, &sharp), "{found} is not {sharp} for {question:?} of {process:?}");
                assert!(found.radius().log2() < 1.0 - f64::from(truncation), "{found} is wide for {question:?}");
            }
        }
    }
}
