//! Tests of the simulator through its public interface.

mod conformance;
mod engine_reference;
mod journeys;
mod movement;
mod plans;
mod rules;
mod spraying;
mod support;
mod traffic;
