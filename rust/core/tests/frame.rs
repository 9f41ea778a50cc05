//! What all methods share: the checks of a request, what is settled without a method, windows and the precision loop.

use halfline::ball::{Ball, Enclosure, Mag};
use halfline::field::Field;
use halfline::job::Limit;
use halfline::law::{Extent, Window};
use halfline::precision::{Estimate, Goal, refine};
use halfline::question::{Question, Variable};
use halfline::rug::Rational;
use halfline::{Error, Job, Process, Start, markov, painleve};

const PRECISION: u32 = 200;

/// A lone particle from site 5 at t = 30, whose position is 5 plus a Poisson variable: the values from `first` to
/// `last`, with sharp bounds of the rest.
fn poisson_window(first: i64, last: i64) -> (Window, Extent) {
    let mut weights = vec![Ball::from_int(-30, PRECISION).exp()];
    (1..=last - 5).for_each(|k| weights.push(&weights[k as usize - 1] * 30 / k));
    let above = 1 - weights.iter().sum::<Ball>();
    let below: Ball = weights.drain(..(first - 5) as usize).sum();
    let process = Process::tasep(0, 30).starting_from(Start::Finite(vec![5]));
    (Window::new(first, weights, below.abs_upper(), above.abs_upper()), Extent::of(&process, Variable::position(1)))
}

#[test]
fn cumulants_hold_what_a_window_leaves_out() {
    for (first, last, bits) in [(25, 45, -20.0), (12, 70, -10.0), (5, 90, 5.0), (6, 170, 25.0), (5, 170, 100.0)] {
        let (window, extent) = poisson_window(first, last);
        let cumulants = window.cumulants(&extent, 3, &Job::default()).unwrap();
        for (cumulant, exact) in cumulants.iter().zip([35, 30, 30]) {
            assert!(
                cumulant.contains(&exact.into()) && cumulant.accuracy() > bits - 8.0,
                "{first}..{last}: {cumulant}"
            );
        }
    }
}

#[test]
fn the_cgf_holds_what_a_window_leaves_out() {
    for (first, last, is_tight) in [(25, 45, false), (12, 70, false), (6, 100, false), (5, 200, true)] {
        for s in [(-3, 1), (-1, 100), (1, 100), (1, 4)].map(Rational::from) {
            let (window, extent) = poisson_window(first, last);
            let estimate = window.cgf(&extent, &s, Goal::relative(64).first_effort(), &Job::default()).unwrap();
            let (found, rate) = (estimate.enclosures().remove(0), Ball::from_rational(&s, PRECISION));
            let exact = 5 * &rate + 30 * (rate.exp() - 1);
            assert!((&found - exact).abs_lower().is_zero() && (!is_tight || found.accuracy() > 64.0), "{s}: {found}");
        }
    }
}

#[test]
fn events_in_any_order_hold_what_a_window_leaves_out() {
    let ends = [None, Some(0), Some(19), Some(20), Some(35), Some(60), Some(61), Some(90)];
    let events: Vec<_> = ends.iter().flat_map(|&low| ends.map(|high| (low, high))).collect();
    let whole = poisson_window(5, 200).0;
    for (&(low, high), found) in events.iter().zip(poisson_window(20, 60).0.probabilities(events.clone())) {
        assert!((&found - whole.between(low, high)).abs_lower().is_zero(), "{low:?}..={high:?}: {found}");
        let is_inside = low >= Some(20) && high.is_some_and(|high| high <= 60);
        assert!(!is_inside || found.accuracy() > 150.0, "{low:?}..={high:?}: {found}");
    }
    for (event, exactly) in [((None, None), 1), ((Some(5), None), 1), ((None, Some(4)), 0), ((Some(300), Some(299)), 0)]
    {
        assert!((whole.between(event.0, event.1) - exactly).is_zero());
    }
}

#[test]
fn a_quantile_outside_the_window_is_not_decided() {
    let levels = [(1, 1_000_000), (1, 2), (99, 100), (999_999_999, 1_000_000_000)].map(Rational::from);
    assert_eq!(poisson_window(20, 60).0.quantiles(&levels), [None, Some(35), Some(48), None]);
}

#[test]
fn a_short_tiny_weight_does_not_blur_what_a_window_lacks() {
    let tiny = Ball::from_int(10, 64).pow(-400);
    let window = Window::lacking_the_rest(0, vec![tiny.clone(), 1 - tiny.with_precision(300)], true);
    assert!(window.values() == (0..2) && window.above.log2() < -290.0);
}

#[test]
fn the_loop_jumps_by_what_an_attempt_lacked() {
    let (job, mut attempts) = (Job::default(), 0);
    let estimate = refine(Goal::absolute(100), &job, |effort| {
        attempts += 1;
        let third = Ball::from_ratio(1, 3, effort.working(0.0, &job)?);
        Ok(Estimate::new(vec![third], Mag::pow2(5000 - i64::from(effort.truncation))))
    });
    assert!(estimate.unwrap().enclosures()[0].radius().log2() <= -100.0 && attempts == 2);
}

#[test]
fn a_value_without_digits_stops_at_the_limit() {
    let job = Job::default().with_limit(Limit::Digits, 100.0);
    let zero = |effort: halfline::precision::Effort| Ok(Ball::from_ratio(1, 3, effort.working(0.0, &job)?) * 3 - 1);
    assert!(matches!(refine(Goal::relative(50), &job, zero), Err(Error::Precision(_))));
    assert!(refine(Goal::relative(50).may_vanish(), &job, zero).unwrap().abs_upper().log2() < -400.0);
}

#[test]
fn what_is_sure_or_impossible_is_exact() {
    let (job, two) = (Job::default(), Process::tasep(0, 1).starting_from(Start::Finite(vec![3, 7])));
    let exactly = |question: Question, value: i32| {
        let number = markov::METHOD.number(&two, question, 50, &job).unwrap();
        assert!(number.contains(&value.into()) && number.radius().is_zero());
    };
    exactly(Question::Transition(vec![7, 2]), 0);
    exactly(Question::Survival { floors: vec![1, 1, 1], count: None, is_given: false }, 0);
    exactly(Question::Survival { floors: vec![], count: None, is_given: false }, 1);
    exactly(Question::Survival { floors: vec![], count: Some(2), is_given: false }, 1);
    exactly(Question::Survival { floors: vec![8], count: Some(3), is_given: false }, 0);
    exactly(Question::Occupation(vec![(3, true), (4, true)]), 0);
    exactly(Question::Occupation(vec![(2, false)]), 1);
    exactly(Question::Between { variable: Variable::position(1), low: Some(7), high: None }, 1);
    exactly(Question::HeightCovariance { left: 2, right: 5 }, 0);
}

#[test]
fn a_method_is_asked_only_what_is_open() {
    // Nothing can reach the first two sites, so this is a question about one site.
    let (job, lone) = (Job::default(), Process::tasep(0, 1).starting_from(Start::Finite(vec![3])));
    let question = Question::Occupation(vec![(1, false), (2, false), (3, true)]);
    assert_eq!(halfline::tasep::METHOD.obstacle(&lone, &question), None);
    let stays = halfline::tasep::METHOD.number(&lone, question, 50, &job).unwrap();
    assert!((stays.mid().to_f64() - (-1f64).exp()).abs() < 1e-15);
}

#[test]
fn a_sure_site_is_no_obstacle_to_a_law_of_the_count() {
    let (job, at_start) = (Job::default(), Process::asep(1, (1, 2), 0, 0));
    for method in [halfline::laguerre::METHOD, halfline::krylov::METHOD] {
        assert!(method.densities(&at_start, &[1], 50, &job).unwrap()[0].is_zero());
        assert!(method.number(&at_start, Question::Occupation(vec![(1, true)]), 50, &job).unwrap().is_zero());
    }
}

#[test]
fn a_question_that_is_not_valid_may_be_put_to_any_method() {
    let (job, process) = (Job::default(), Process::tasep(1, 1).starting_from(Start::Finite(vec![3])));
    for count in [Some(usize::MAX), Some(usize::MAX / 2)] {
        let between = |variable| Question::Between { variable, low: Some(1), high: None };
        let questions = [
            between(Variable::Height { site: 2, count }),
            between(Variable::Position { label: 1, count }),
            Question::Density { sites: vec![2], count },
            Question::Survival { floors: vec![], count, is_given: false },
        ];
        for (method, question) in halfline::METHODS.iter().flat_map(|method| questions.iter().map(move |q| (method, q)))
        {
            method.obstacle(&process, question);
            assert!(matches!(method.answer(&process, question.clone(), 50, &job), Err(Error::Invalid(_))));
        }
    }
}

#[test]
fn a_bad_request_is_an_error_that_names_the_cause() {
    let cause =
        |process: Process, bits| painleve::entered_law(&process, bits, &Job::default()).unwrap_err().to_string();
    let from = |start| Process::tasep(1, 1).starting_from(start);
    assert!(cause(Process::tasep(-1, 1), 50).contains("negative"));
    assert!(cause(Process::asep(1, 1, 0, 1), 50).contains("needs q = 0"));
    assert!(cause(from(Start::Finite(vec![2, 2])), 50).contains("distinct"));
    assert!(cause(from(Start::Periodic { first: 1, period: 0 }), 50).contains("between 1 and"));
    assert!(cause(from(Start::Bernoulli(2.into())), 50).contains("density"));
    assert!(cause(Process::tasep(1, 1), u32::MAX).contains("bits"));
}
