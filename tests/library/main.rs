//! The library through its public API. One binary, so that other CPUs need run only this one.

mod algebra;
mod allocation;
mod backends;
mod bounds;
mod clip;
mod equality;
mod foreign;
mod known_answers;
mod padded;
mod properties;
mod refusals;
mod soa;
mod support;
mod threads;
mod whole_vertices;
