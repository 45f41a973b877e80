//! Tests of the `dtnlab` command, run as a user runs it.

mod bad_input;
mod cache;
mod check;
mod claims;
mod commands;
mod figures;
mod formats;
mod from_the_one;
mod limits;
mod logs_and_feeds;
mod real_data;
mod run;
mod shards;
mod slurm;
mod statistics;
mod stored;
mod support;
mod sweeps;
mod theory;
mod traces;
