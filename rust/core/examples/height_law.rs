//! The law of TASEP's height at site 10⁴ and time 10⁶, with entries at the rate 7/10.

use halfline::{Job, Process, window};

fn main() -> halfline::Result<()> {
    let law = window::height_law(&Process::tasep((7, 10), 1_000_000), 10_000, 53, &Job::default())?;
    for (height, probability) in law.iter().filter(|(_, probability)| *probability.mid() > 1e-3) {
        println!("P(h = {height}) = {probability}");
    }
    println!("mean {}\nvariance {}", law.mean(), law.variance());
    Ok(())
}
