//! Whole LAZ files, whose chunks get runs of 0x00 and 0xFF. The input says which file, and where.

#![no_main]

#[allow(dead_code, reason = "only the LAZ files are needed")]
#[path = "../../tests/files/seeds.rs"]
mod seeds;
#[path = "../../tests/files/surveys.rs"]
mod surveys;

use std::sync::LazyLock;

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(seeds::laz);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [choice, recipe @ ..] = bytes {
        let mut file = FILES[usize::from(*choice) % FILES.len()].clone();
        let points = surveys::whole(&file, 96, 4);
        affinery_fuzz::erase(&mut file[points..], recipe);
        affinery_fuzz::check_file(affinery::file::Format::Las, &file);
    }
});
