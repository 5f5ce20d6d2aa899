#![no_main]

use std::panic::set_hook;

// The `laz` crate panics on some damage, which we catch and refuse. libFuzzer's hook would abort first.
libfuzzer_sys::fuzz_target!(
    init: set_hook(Box::new(|panic| {
        if !panic.location().is_some_and(|place| place.file().contains("/laz-")) {
            eprintln!("{panic}");
            std::process::abort();
        }
    })),
    |bytes: &[u8]| {
        affinery_fuzz::check_file(affinery::file::Format::Las, bytes);
    }
);
