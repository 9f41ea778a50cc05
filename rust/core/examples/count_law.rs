//! The number of particles in TASEP at t = 10⁶. Run it with `cargo run --release --example count_law`.

use halfline::{Job, Process, painleve};

fn main() -> halfline::Result<()> {
    let law = painleve::entered_law(&Process::tasep((7, 10), 1_000_000), 53, &Job::default())?;
    law.iter().step_by(50).for_each(|(count, probability)| println!("{count}  {probability}"));
    println!("mean {}, variance {}", law.mean(), law.variance());
    Ok(())
}
