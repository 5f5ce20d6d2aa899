//! The library through its public API. One binary, so that other CPUs need run only this one.

mod algebra;
mod allocation;
mod backends;
mod bounds;
mod cameras;
mod clip;
mod conveniences;
mod equality;
mod flattening;
mod foreign;
mod known_answers;
mod last_row;
mod lent;
mod nodes;
mod padded;
mod palette_answers;
mod palette_bits;
mod properties;
mod refusals;
mod singular;
mod soa;
mod splats;
mod stored;
mod support;
mod threads;
mod whole_vertices;
