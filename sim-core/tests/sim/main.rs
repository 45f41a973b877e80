//! Tests of the simulator through its public interface.

mod conformance;
mod engine_reference;
mod journeys;
mod meed;
mod movement;
mod plans;
mod rivals;
mod rules;
mod scenarios;
mod slotted;
mod spraying;
mod support;
mod theory;
mod traffic;
