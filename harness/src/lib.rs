//! Compare routing protocols for delay-tolerant networks: one TOML file in, tables and figures out.
//!
//! This library is the whole `dtnlab` command. A crate of your own gets that command, with its
//! sweeps, figures and checks, for the routers that it adds to a [`sim::Registry`]:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     dtnlab::main(dtnlab::sim::Registry::default() /* .with::<MyProtocol>() */)
//! }
//! ```

// In the order in which data flows. A module uses only those above it, and the shared ones.
mod input;

mod experiment;

mod import_one;
mod sweep;

mod results;

mod claims;
mod figure;

mod report;

mod cli;

// Shared.
mod error;
mod limits;
mod output;
mod panics;
mod statistics;
mod table;
mod text;

pub use cli::main;
pub use dtn_sim_core as sim;
