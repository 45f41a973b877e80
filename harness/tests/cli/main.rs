//! Tests of the `dtnlab` command, run as a user runs it.

mod bad_input;
mod check;
mod figures;
mod real_data;
mod run;
mod support;
mod traces;
