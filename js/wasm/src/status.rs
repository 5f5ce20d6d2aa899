//! The outcome of a call, as a number and a message.

use std::cell::RefCell;

use affinery::Error;

/// What a call has counted, or minus the length of its [`message`].
pub type Status = i32;

/// Loops for doubles would make the module much larger.
pub const NO_DOUBLES: Error = Error::OutOfRange {
    what: "vertices",
    must: "be float32 or narrower; float64 is only for the points of one Transform, with no morph targets",
};

thread_local! {
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

pub fn status(outcome: Result<usize, Error>) -> Status {
    outcome.map_or_else(fail, |count| count as Status)
}

#[cold]
fn fail(error: Error) -> Status {
    let message = error.to_string();
    let status = -(message.len() as Status);
    MESSAGE.set(message);
    status
}

/// The address of the latest error's text, in UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn message() -> *const u8 {
    MESSAGE.with_borrow(|message| message.as_ptr())
}
