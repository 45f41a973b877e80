//! Tests of the `dtnlab` command, run as a user runs it.

mod bad_input;
mod check;
mod claims;
mod figures;
mod logs_and_feeds;
mod real_data;
mod run;
mod support;
mod theory;
mod traces;
