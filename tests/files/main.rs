//! Files through the library's public API.

mod api;
mod damage;
mod fields;
mod invariants;
#[cfg(target_os = "linux")]
mod process;
mod scenes;
mod seeds;
mod surveys;
