//! The WebAssembly side of the npm package. It is no public API: only `js/src` calls it.
//!
//! The module keeps nothing from one call to the next, so there is nothing to free. For each call, JavaScript copies
//! its arrays into the [`arena`], describes them there in [`records`], and passes the places of those.
//!
//! # Safety
//!
//! All exported functions have one contract. Each place holds what its type says. What a record describes lies within
//! the arena, and a destination shares no byte with anything else of the call.

#![allow(clippy::missing_safety_doc, reason = "it stands above")]

mod arena;
mod jobs;
mod morph;
mod records;
mod rig;
mod sphere;
mod status;
mod transforms;
