#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    affinery_fuzz::check_file(affinery::file::Format::Glb, bytes);
});
