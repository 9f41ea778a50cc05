//! The Chinese remainder theorem, for many integers that share their primes.

use std::sync::atomic::{AtomicUsize, Ordering};

use rug::Integer;
use rug::ops::RemRounding;

use super::Prime;
use crate::job::{Job, Result};

/// Groups of eight primes that are joined to the result at a time, unless there are more threads.
const ROUND: usize = 32;
/// The integers that one thread takes at a time.
const SHARE: usize = 64;

/// The `count` integers of least modulus that have the remainders which `modulo` finds for each group of primes.
pub(crate) fn from_remainders(
    count: usize,
    groups: &[[Prime; 8]],
    job: &Job,
    modulo: impl Fn([Prime; 8]) -> Result<Vec<[u32; 8]>> + Sync,
) -> Result<Vec<Integer>> {
    // The values are right modulo the product of the primes of earlier rounds.
    let (mut values, mut modulus) = (vec![Integer::new(); count], Integer::from(1));
    let started = AtomicUsize::new(0);
    for round in groups.chunks(ROUND.max(job.threads())) {
        let remainders = job.map(round.len(), 1, |g| {
            job.report(started.fetch_add(1, Ordering::Relaxed), groups.len())?;
            modulo(round[g])
        })?;
        let added: Integer = round.iter().flatten().map(|p| p.value).product();
        // The number that is 1 modulo this prime and 0 modulo the other new ones.
        let indicator = |p: &Prime| {
            let others = added.clone().div_exact_u(p.value);
            p.inverse(others.mod_u(p.value)) * others
        };
        let indicators: Vec<Integer> = round.iter().flatten().map(indicator).collect();
        let inverse = Integer::from(&modulus % &added).invert(&added).expect("the primes are new");
        job.for_chunks(&mut values, SHARE, |share, values| {
            for (value, index) in values.iter_mut().zip(share * SHARE..) {
                let terms = (0..indicators.len()).map(|k| &indicators[k] * remainders[k / 8][index][k % 8]);
                let wanted = terms.fold(Integer::new(), |sum, term| sum + term);
                let step = ((wanted - &*value) % &added * &inverse).rem_euc(&added);
                *value += &modulus * &step;
            }
            Ok(())
        })?;
        modulus *= added;
    }
    let half = Integer::from(&modulus >> 1);
    Ok(values.into_iter().map(|value| if value > half { value - &modulus } else { value }).collect())
}
