//! Pfaffians modulo any number.
//!
//! A pivot must divide its row. Modulo a power of a prime one always does. Modulo another number a row without one
//! shows two coprime factors of it, and the Chinese remainder theorem joins the Pfaffians modulo these.

use rug::Integer;
use rug::ops::RemRounding;

use super::elimination::{Elimination, Graph};
use crate::job::{Job, Result, require};
use crate::modular::{Modulo, Residue, Ring, Whole};
use crate::pfaffian::{Tuning, Wanted};
use crate::sparse::Sparse;
use crate::vectors::Vectors;

fn in_ring<E: Residue>(graph: &Graph<Whole>, modulus: &Integer, vectors: Vectors, job: &Job) -> Result<Integer> {
    let (ring, progress) = (&Modulo::<E>::new(modulus), |done| job.report(done, graph.size()));
    let outcome = Elimination::new(graph, ring, &|x| ring.reduce(x), vectors, job).run(Wanted::Value, progress)?;
    let first = match outcome {
        Ok(value) => return Ok(value.into()),
        Err(factor) => factor,
    };
    let second = modulus.clone().div_exact(&first);
    let (x, y) = (modulo(graph, &first, vectors, job)?, modulo(graph, &second, vectors, job)?);
    let inverse = first.clone().invert(&second).expect("the factors are coprime");
    Ok(((y - &x) * inverse).rem_euc(&second) * first + x)
}

fn modulo(graph: &Graph<Whole>, modulus: &Integer, vectors: Vectors, job: &Job) -> Result<Integer> {
    match modulus.significant_digits::<u32>() {
        1 => in_ring::<u32>(graph, modulus, vectors, job),
        2 => in_ring::<u64>(graph, modulus, vectors, job),
        _ => in_ring::<Integer>(graph, modulus, vectors, job),
    }
}

/// The Pfaffian of a matrix of integers modulo a positive number, prime or not, as a number below it.
///
/// # Errors
///
/// If the modulus is not positive, the job is cancelled, or the work is past its limits.
pub fn pfaffian_modulo(matrix: &Sparse<Whole>, modulus: &Integer, tuning: &Tuning, job: &Job) -> Result<Integer> {
    require(modulus.is_positive(), || "the modulus must be positive".into())?;
    if matrix.size() % 2 == 1 {
        return Ok(Integer::new());
    }
    let product_cost = match modulus.significant_digits::<u32>() {
        1 => 0.5,
        2 => 3.0,
        half_words => crate::ball::product_cost(u32::try_from(32 * half_words).unwrap_or(u32::MAX)),
    };
    let graph = Graph::new(matrix);
    job.admit(0.0, graph.products() * product_cost)?;
    modulo(&graph, modulus, Vectors::new(tuning.vectors), job)
}
