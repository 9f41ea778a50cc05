//! The extension module `halfline._core`: each function converts, calls the core crate once, and wraps.
//!
//! Each module that exports names has its type stubs in a file of its own name, in `python/halfline/_core`.

mod bethe;
mod convert;
mod entries;
mod entry;
mod errors;
mod floats;
mod kernel;
mod kpz;
mod law;
mod matrices;
mod method;
mod modulus;
mod precision;
mod process;
mod reader;
mod real;
mod runner;
mod simulation;
mod source;

#[pyo3::pymodule]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        bethe::eigenfunction,
        entries::{Entries, square_of_words},
        floats::in_floats,
        kernel::{Kernel, admit_pfaffian, phi, residue_sum, theta},
        kpz::{KpzFloats, KpzLaw, clear_limit_laws},
        law::{Extent, Window},
        matrices::{Matrix, Skew},
        method::{Method, Offer},
        modulus::modular_pfaffian,
        precision::{next_effort, working_precision},
        process::Process,
        real::Real,
        runner::{set_limits, set_progress_hook, set_threads, threads},
        simulation::{jumps, observe, sample},
    };

    #[pymodule_init]
    fn add_constants(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("METHODS", halfline::METHODS.iter().copied().map(Method).collect::<Vec<_>>())
    }
}
