//! Tests of the `dtnlab` command, run as a user runs it.

mod advice;
mod bad_input;
mod cache;
mod check;
mod claims;
mod commands;
mod containers;
mod figures;
mod formats;
mod from_the_one;
mod limits;
mod logs_and_feeds;
mod maps;
mod pyarrow;
mod real_data;
mod recordings;
mod run;
mod shards;
mod slurm;
mod statistics;
mod stored;
mod support;
mod sweeps;
mod tables;
mod theory;
mod traces;
