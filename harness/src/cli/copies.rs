//! `dtnlab copies`.

use crate::error::BadInput;
use crate::output;
use anyhow::Result;
use dtn_sim_core::limits;
use dtn_sim_core::theory::{self, Method};

#[derive(clap::Args)]
pub(super) struct Copies {
    /// How many nodes the network has
    #[arg(long, value_parser = clap::value_parser!(u32).range(2..=limits::NODES as i64))]
    nodes: u32,
    /// The multiple of the optimal delay that is allowed
    #[arg(long)]
    delay_factor: f64,
}

impl Copies {
    pub(super) fn execute(&self) -> Result<()> {
        let (nodes, factor) = (self.nodes as usize, self.delay_factor);
        let copies = |method: Method| {
            theory::least_copies(nodes, factor, method).filter(|_| factor.is_finite())
        };
        let Some(exact) = copies(Method::Exact) else {
            let least = theory::spray_delay(nodes, nodes - 1) / theory::optimal_delay(nodes);
            return Err(BadInput(format!(
                "among {nodes} nodes, --delay-factor must be a number of at least {least:.3}"
            ))
            .into());
        };
        let [bound, taylor] = [Method::Bound, Method::Taylor]
            .map(|method| copies(method).map_or("none".into(), |copies| copies.to_string()));
        output::print(format_args!(
            "{exact} copies, by the recursion (by the bound: {bound}; by its Taylor series: {taylor})"
        ))
    }
}
