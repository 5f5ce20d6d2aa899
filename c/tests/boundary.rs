//! What no call from C can bring about: a panic, a long message, and a struct that has grown.
//!
//! The two modules are compiled on their own, because the whole crate takes minutes.

#![allow(dead_code, reason = "only a part of each module is tested here")]

#[path = "../src/pointers.rs"]
mod pointers;
#[path = "../src/status.rs"]
mod status;

use std::ffi::CStr;

use pointers::Growable;
use status::{Status, affinery_error_message, bad_argument, report};

fn message() -> String {
    // SAFETY: the message ends with a zero, and this thread makes no call meanwhile.
    unsafe { CStr::from_ptr(affinery_error_message()) }.to_str().unwrap().to_owned()
}

#[test]
fn a_panic_becomes_a_status_and_a_message() {
    assert_eq!(report(|| panic!("a test")), Status::AFFINERY_INTERNAL_ERROR);
    assert_eq!(message(), "a fault in Affinery: a test");
}

#[test]
fn a_long_message_is_cut_between_characters() {
    for lead in ["", "a"] {
        let long = lead.to_owned() + &"×".repeat(1000);
        report(|| Err(bad_argument(&long)));
        assert!(long.starts_with(&message()) && (500..1000).contains(&message().len()));
    }
}

#[repr(C)]
struct Grown {
    struct_size: usize,
    old: usize,
    new: usize,
}

// SAFETY: it is three numbers.
unsafe impl Growable for Grown {
    const NAME: &str = "grown";
    const FIRST_SIZE: usize = size_of::<[usize; 2]>();
}

#[test]
fn a_field_that_an_older_program_lacks_is_zero() {
    let older = [Grown::FIRST_SIZE, 7, usize::MAX];
    // SAFETY: it has the bytes that it claims.
    let grown = unsafe { Grown::read(older.as_ptr().cast()) }.ok().unwrap();
    assert_eq!((grown.old, grown.new), (7, 0));
}
