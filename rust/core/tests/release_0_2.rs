//! The example and the doc examples of release 0.2.0, as they were written. A program like these must keep working.

#![allow(deprecated)]

#[test]
fn doc_example_of_kpz() -> halfline::job::Result<()> {
    use halfline::ball::Ball;
    use halfline::job::Job;
    use halfline::kpz::{Family, Law, Quantity, Store};

    let gue = Law::new(Family::Flat, vec![])?;
    let values = gue.evaluate(Quantity::Cdf, &[Ball::from_f64(-2.0, 64)], 60, &mut Store::new(), &Job::default())?;
    assert!(values[0].as_ref().is_some_and(|p| (p.mid().to_f64() - 0.41322414250512).abs() < 1e-14));
    Ok::<(), halfline::job::Error>(())
}

#[test]
fn doc_example_of_laguerre() -> halfline::job::Result<()> {
    use halfline::{job::Job, laguerre::Laguerre, rug::Rational};

    let (alpha, q, gamma) = (Rational::from(1), Rational::from((1, 2)), Rational::new());
    let formula = Laguerre { alpha, q, gamma, t: Rational::from(100) };
    let sizes = formula.sizes(20, 60)?.expect("these sizes are small");
    let law = formula.probabilities(&sizes, &Job::default())?;
    assert!((law[19].mid().to_f64() - 0.223270270041007).abs() < 1e-15 && law[19].accuracy() > 50.0);
    Ok::<(), halfline::job::Error>(())
}

#[test]
fn doc_example_of_lib() -> halfline::job::Result<()> {
    use halfline::ball::Ball;
    use halfline::field::Field;
    use halfline::job::Job;
    use halfline::matrix::Skew;
    use halfline::pfaffian::{Tuning, pfaffian};

    let matrix = Skew::from_fn(4, |i, j| Ball::from_int(1, 200).div(&Ball::from_int((i + j) as i64, 200)));
    let value = pfaffian(&matrix, &Tuning::default(), &Job::default())?;
    assert!(value.contains(&halfline::rug::Rational::from((67, 360))) && value.accuracy() > 190.0);
    Ok::<(), halfline::job::Error>(())
}

#[test]
fn doc_example_of_painleve() -> halfline::job::Result<()> {
    use halfline::job::Job;
    use halfline::painleve::{Entries, Plan, Start};

    let law = Entries { t: 100.into(), alpha: 1.into(), start: Start::Empty };
    let plan = Plan { last: 28, precision: 192, descents: [0..0, 0..0] };
    let at_most_27 = law.between(0, Some(27), &plan, &Job::default())?;
    assert!(at_most_27.accuracy() > 150.0 && (0.1..0.9).contains(&at_most_27.mid().to_f64()));
    Ok::<(), halfline::job::Error>(())
}

mod example_count_law {
    use halfline::ball::Ball;
    use halfline::field::Field;
    use halfline::job::{Error, Job};
    use halfline::pfaffian::{Tuning, minors};
    use halfline::rug::Rational;
    use halfline::tasep::Kernel;

    #[test]
    fn main() -> Result<(), Error> {
        let (t, alpha) = (Rational::from(100), Rational::from((7, 10)));
        // The elimination loses about 12 bits for each particle at this time.
        let (most, precision, job) = (44, 640, Job::default());

        let mut kernel = Kernel::new(t.clone(), alpha.clone(), precision)?;
        let rows: Vec<_> = (2..most as i64 + 2).map(|index| (index, 1)).collect();
        let (column_p, corner) = kernel.border(&rows, &[], 1, true, &job)?;
        let matrix = kernel.q(&rows, &job)?.bordered(&column_p, &corner, &job)?;
        let lists: Vec<Vec<_>> = (0..=most).map(|n| (0..n).chain((n % 2 == 1).then_some(most)).collect()).collect();

        let mut factor = Ball::from_rational(&-(t * &alpha), precision).exp();
        for (count, minor) in minors(&matrix, &lists, &Tuning::default(), &job)?.iter().enumerate() {
            println!("{count:3}  {}", minor.mul(&factor).negated_if(count % 4 > 1).with_precision(64));
            factor = factor.scaled(&alpha);
        }
        Ok(())
    }
}
