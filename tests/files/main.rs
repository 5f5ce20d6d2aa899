//! Files through the library's public API.

mod api;
mod damage;
mod fields;
mod invariants;
mod seeds;
mod surveys;
