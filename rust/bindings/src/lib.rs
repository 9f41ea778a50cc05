//! The extension module `halfline._core`: each function converts, calls the core crate once, and wraps.

mod bethe;
mod convert;
mod entries;
mod entry;
mod errors;
mod floats;
mod kernel;
mod markov;
mod matrices;
mod real;
mod runner;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        bethe::{contour_nodes, contour_sum, eigenfunction, signed_permutation},
        entries::Entries,
        floats::float_pfaffians,
        kernel::{Kernel, admit_pfaffian, phi, residue_sum, theta},
        markov::{Chain, Observable},
        matrices::{Matrix, Skew},
        real::Real,
        runner::{set_limits, set_progress_hook, set_threads, threads},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
