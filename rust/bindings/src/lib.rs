//! The extension module `halfline._core`: each function converts, calls the core crate once, and wraps.
//!
//! A module that exports names adds them in its `register`, and has its type stubs in `python/halfline/_core`.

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

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    bethe::register(module)?;
    entries::register(module)?;
    floats::register(module)?;
    kernel::register(module)?;
    kpz::register(module)?;
    law::register(module)?;
    matrices::register(module)?;
    method::register(module)?;
    modulus::register(module)?;
    precision::register(module)?;
    process::register(module)?;
    real::register(module)?;
    runner::register(module)?;
    simulation::register(module)
}
