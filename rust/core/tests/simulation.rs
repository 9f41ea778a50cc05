//! The simulator's front door, against laws that are known in closed form.

use halfline::rug::Rational;
use halfline::simulation::{Survey, jumps, observe, sample};
use halfline::{Error, Job, Process, Start};

#[test]
fn looking_changes_no_history() {
    let crowd = Start::Finite((1..=40).collect());
    for start in [Start::EMPTY, crowd, Start::Periodic { first: 2, period: 3 }, Start::Bernoulli((1, 2).into())] {
        let process = Process::asep(1, (1, 2), (1, 4), 40).starting_from(start);
        let (plain, job) = (Survey::new(&process, 20).at_sites(&[7]), Job::default());
        let times = [40, 3, 0, 20, 3].map(Rational::from);
        let (once, often) = (observe(&plain, 1, &job).unwrap(), observe(&plain.at_times(&times), 1, &job).unwrap());
        assert_eq!(once.jumps, often.jumps);
        for (history, (entered, heights)) in often.entered.chunks(5).zip(often.heights.chunks(5)).enumerate() {
            assert_eq!((entered[0], heights[0]), (once.entered[history], once.heights[history]));
            assert_eq!((entered[2], entered[1], heights[1]), (0, entered[4], heights[4]));
        }
    }
}

#[test]
fn the_stationary_current_is_seen_at_every_time() {
    let process = Process::tasep((1, 2), 24).starting_from(Start::Bernoulli((1, 2).into()));
    let (size, times) = (4000, [(1, 2), (5, 1), (23, 2), (20, 1)].map(Rational::from));
    let seen = observe(&Survey::new(&process, size).at_times(&times), 3, &Job::default()).unwrap();
    for (place, time) in times.iter().enumerate() {
        let mean = seen.entered.iter().skip(place).step_by(times.len()).sum::<i64>() as f64 / size as f64;
        // The variance is below the mean, which is t/4.
        let expected = time.to_f64() / 4.0;
        assert!((mean - expected).abs() < 4.0 * (expected / size as f64).sqrt(), "{mean} at {time}");
    }
}

#[test]
fn bad_questions_are_refused() {
    let (process, job) = (Process::tasep(1, 2).starting_from(Start::FULL), Job::default());
    let survey = Survey::new(&process, 1);
    for times in [vec![], vec![Rational::from(3)], vec![Rational::from(-1)], vec![Rational::from(1) >> 1000u32]] {
        assert!(matches!(observe(&survey.clone().at_times(&times), 0, &job), Err(Error::Invalid(_))));
    }
    assert!(matches!(observe(&survey.at_sites(&[0]), 0, &job), Err(Error::Invalid(_))));
    assert!(matches!(sample(&process, 1, 1, 0, &job), Err(Error::Invalid(_))));
    assert!(matches!(jumps(&process, 0, &job), Err(Error::Invalid(_))));
    assert!(matches!(Survey::new(&process, 1000).operations(&Job::new(1e3, 1e20)), Err(Error::Limit { .. })));
}

#[test]
#[allow(deprecated)]
fn the_deprecated_items_forward() {
    use halfline::markov::{self, InfiniteStart};

    let [alpha, q, gamma, t] = [1, 2, 3, 4].map(Rational::from);
    let (old, job) = (markov::Process { alpha, q, gamma, t, initial: vec![5, 2] }, Job::default());
    let new = Process::asep(1, 2, 3, 4).starting_from(Start::Finite(vec![2, 5]));
    assert_eq!(old.sample(3, 2, 9, &job).unwrap(), sample(&new, 3, 2, 9, &job).unwrap());
    assert_eq!(old.jumps(9, &job).unwrap(), jumps(&new, 9, &job).unwrap());
    let found: markov::Statistics =
        old.statistics(Some(&InfiniteStart::Periodic { first: 1, period: 1 }), 5, &[2], 9, &job).unwrap();
    let seen = observe(&Survey::new(&new.starting_from(Start::FULL), 5).at_sites(&[2]), 9, &job).unwrap();
    assert_eq!((found.entered, found.heights, found.occupied), (seen.entered, seen.heights, seen.occupied));
}
