//! The master equation through its front doors, and through the items that they replace.

mod common;

use common::assert_agree;
use halfline::ball::{Ball, Enclosure};
use halfline::job::Limit;
use halfline::law::Depths;
use halfline::markov::{self, METHOD};
use halfline::method::{Answer, Request};
use halfline::question::{Question, Variable};
use halfline::rug::Rational;
use halfline::{Error, Job, Process, Start};

fn offer(process: &Process, question: Question, job: &Job) -> halfline::Result<f64> {
    Ok(METHOD.offer(Request { process: process.clone(), question, bits: 52 }, job)?.operations())
}

#[test]
fn hopeless_questions_are_out_of_reach_whatever_the_limits() {
    let law = |variable| Question::Law { variable, depths: Depths::both(70) };
    for t in [50, 1000, 100_000, 10_000_000] {
        for start in [Start::EMPTY, Start::Periodic { first: 2, period: 2 }, Start::Bernoulli((1, 2).into())] {
            for q in [0, 1] {
                let process = Process::asep(1, (q, 2), 0, t).starting_from(start.clone());
                for question in [
                    law(Variable::COUNT),
                    law(Variable::height(5)),
                    Question::Density { sites: vec![5], count: None },
                    Question::Occupation(vec![(1, true), (2, false)]),
                    Question::HeightCovariance { left: 1, right: 3 },
                ] {
                    let refusal = offer(&process, question.clone(), &Job::default());
                    assert!(
                        matches!(refusal, Err(Error::OutOfReach(_))),
                        "{refusal:?} for {question:?} of {process:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn few_states_are_cheap_at_long_times() {
    let (job, jam) = (Job::default(), Process::tasep(1, 100).starting_from(Start::Periodic { first: 5, period: 1 }));
    assert!(offer(&jam, Question::Occupation(vec![(1, true), (2, false)]), &job).unwrap() < 5e7);
    assert!(offer(&Process::tasep(1, 1000), Question::Transition(vec![4, 2, 1]), &job).unwrap() < 1e9);
}

#[test]
fn an_offer_announces_no_stage_and_names_the_limit_that_it_passes() {
    let (process, job) = (Process::asep(1, (1, 2), 0, 3), Job::default());
    let question = Question::Density { sites: vec![1, 2], count: None };
    let operations = offer(&process, question.clone(), &job).unwrap();
    assert_eq!(job.longest_stage(), operations);
    for limit in [Limit::Work, Limit::Memory] {
        let refusal = offer(&process, question.clone(), &Job::default().with_limit(limit, 1e4));
        assert!(matches!(refusal, Err(Error::Limit { limit: passed, .. }) if passed == limit));
    }
}

#[test]
fn the_whole_left_tail_has_its_own_bits() {
    let (job, variable) = (Job::default(), Variable::position(1));
    let process = Process::asep(0, (1, 10), 0, (1, 2)).starting_from(Start::Finite(vec![25, 3]));
    let question = Question::Law { variable, depths: Depths { below: None, above: 30 } };
    let Answer::Window(window) = METHOD.answer(&process, question, 20, &job).unwrap() else { panic!() };
    assert_eq!(window.first, 2);
    assert!(window.weights.0[0].abs_upper().log2() < -150.0);
    for site in [2, 3, 12, 25] {
        let alone = METHOD.probability(&process, variable, site, 20, &job).unwrap();
        assert_agree(&window.between(Some(site), Some(site)), &alone, 20.0);
    }
}

#[test]
fn laws_given_the_count_add_up_to_the_law() {
    let (job, process) = (Job::default(), Process::asep(0, (1, 2), 2, 1).starting_from(Start::Finite(vec![4, 2, 1])));
    let (mut height, mut density) = (Ball::from_ratio(0, 1, 64), Ball::from_ratio(0, 1, 64));
    for count in 0..=3 {
        let chance = METHOD.probability(&process, Variable::COUNT, count as i64, 40, &job).unwrap();
        let law = METHOD.law(&process, Variable::Height { site: 3, count: Some(count) }, 40, &job).unwrap();
        let question = Question::Density { sites: vec![3], count: Some(count) };
        let Answer::Numbers(given) = METHOD.answer(&process, question, 40, &job).unwrap() else { panic!() };
        height += &chance * law.mean();
        density += chance * &given[0];
    }
    assert_agree(&height, &markov::height_law(&process, 3, 40, &job).unwrap().mean(), 35.0);
    assert_agree(&density, &markov::densities(&process, &[3], 40, &job).unwrap()[0], 35.0);
}

#[test]
#[allow(deprecated)]
fn the_items_of_the_last_release_give_the_same_values() {
    use markov::{Accuracy, InfiniteStart, Observable, Problem};

    let (job, new) = (Job::default(), Process::asep(2, 1, (1, 2), (1, 3)));
    let old =
        markov::Process { alpha: 2.into(), q: 1.into(), gamma: (1, 2).into(), t: (1, 3).into(), initial: vec![4, 1] };
    let sharp = markov::probability(&new.clone().starting_from(Start::Finite(vec![4, 1])), &[3, 2], 50, &job).unwrap();
    for truncation in [1, 4, 10, 20, 60] {
        let accuracy = Accuracy { truncation, absolute: 70, relative: 70 };
        let solution = old.solve(&Observable::Configuration(vec![3, 2]), accuracy, &job).unwrap();
        assert_agree(
            &solution.values[0].plus_up_to(solution.neglected),
            &sharp,
            f64::from(truncation).min(50.0) - 10.0,
        );
    }

    let sharp = &markov::densities(&new.starting_from(Start::Bernoulli((1, 2).into())), &[1], 50, &job).unwrap()[0];
    let heat = old.symmetric_density(Some(&InfiniteStart::Bernoulli((1, 2).into())), &[1], 80, &job).unwrap();
    assert_agree(&heat[0], sharp, 50.0);
    let random_start = Some(vec![Rational::from((1, 256)); 9]);
    let boxed = Problem { process: old, wall: Some(8), random_start, observable: Observable::Density(vec![1]) };
    let solution = boxed.solve(Accuracy { truncation: 40, absolute: 50, relative: 50 }, &job).unwrap();
    assert!((&solution.values[0] - sharp).abs_upper().log2() < -30.0);
}
