//! Files through the library's public API.

mod damage;
mod invariants;
