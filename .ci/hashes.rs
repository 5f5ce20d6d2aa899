//! The library's test modules that hold recorded hashes, as a program that builds sooner than all of them,
//! and for WebAssembly too.

#![allow(dead_code, unused_imports, unused_macros, reason = "they use a part of `support`")]

#[path = "../tests/library/backends.rs"]
mod backends;
#[path = "../tests/library/character_hashes.rs"]
mod character_hashes;
#[path = "../tests/library/format_hashes.rs"]
mod format_hashes;
#[path = "../tests/library/fused.rs"]
mod fused;
#[path = "../tests/library/sensor_hashes.rs"]
mod sensor_hashes;
#[path = "../tests/library/skin_hashes.rs"]
mod skin_hashes;
#[path = "../tests/library/splats.rs"]
mod splats;
#[path = "../tests/library/support/mod.rs"]
mod support;

#[cfg(target_family = "wasm")]
#[link(wasm_import_module = "node")]
unsafe extern "C" {
    safe fn report_the_end();
}

/// The harness has no output in WebAssembly. It runs the tests in the order of their names, and stops at a failure.
#[cfg(target_family = "wasm")]
#[test]
fn the_last_test_reports_the_end() {
    report_the_end();
}
