#![allow(clippy::all)]
use halfline::ball::Enclosure;
use halfline::method::{Answer, Request};
use halfline::question::{Question, Variable};
use halfline::rug::Rational;
use halfline::{Job, Process, Start, painleve};
fn cpu() -> f64 {
    std::fs::read_to_string("/proc/thread-self/schedstat").unwrap().split(' ').next().unwrap().parse::<f64>().unwrap()
        / 1e9
}
fn main() {
    let job = Job::default().without_global_pool();
    for line in std::io::stdin().lines() {
        let line = line.unwrap();
        let w: Vec<_> = line.split_whitespace().collect();
        let r = |s: &str| s.parse::<Rational>().unwrap();
        let start = match w[3] {
            "-" => Start::EMPTY,
            "even" => Start::Periodic { first: 2, period: 2 },
            s if s.contains('/') => Start::Bernoulli(r(s)),
            s => Start::Finite(s.split(',').map(|x| x.parse().unwrap()).collect()),
        };
        let p = Process::tasep(r(w[1]), r(w[2])).starting_from(start);
        let n = |k: usize| w[k].parse::<u32>().unwrap();
        let t0 = cpu();
        let out = match w[0] {
            "law" => painleve::entered_law(&p, 57, &job).map(|l| format!("{:?} {}", l.window.values(), l.mean())),
            "p" => painleve::entered_probability(&p, n(4), 57, &job).map(|b| format!("{b}")),
            "loss" => painleve::entered_probability(&p, n(4), n(5), &job)
                .map(|b| format!("{} {}", b.precision() as f64 - b.accuracy(), -b.abs_upper().log2())),
            kind => {
                let question = match kind {
                    "occ" => Question::Occupation(vec![(n(4), true), (n(5), true)]),
                    "den" => Question::Density { sites: vec![n(4)], count: None },
                    "cov" => Question::HeightCovariance { left: n(4), right: n(5) },
                    _ => Question::Between { variable: Variable::COUNT, low: Some(n(4).into()), high: None },
                };
                painleve::METHOD.offer(Request { process: p, question, bits: 57 }, &job).and_then(|o| o.run(&job)).map(
                    |a| match a {
                        Answer::Number(b) => format!("{b}"),
                        Answer::Numbers(b) => format!("{}", b[0]),
                        _ => unreachable!(),
                    },
                )
            }
        };
        println!("{} => {} [{:.4}s]", &line, out.unwrap_or_else(|e| e.to_string()), cpu() - t0);
    }
}
