//! How a call fails: a status, a message for its thread, and no panic.

use std::cell::Cell;
use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};

use affinery::Error;

/// What became of a call. Later releases may add kinds of failure.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(non_camel_case_types, reason = "these are the names in C")]
pub enum Status {
    AFFINERY_OK = 0,
    AFFINERY_NULL_POINTER = 1,
    /// A count times a stride is beyond the address space.
    AFFINERY_SIZE_OVERFLOW = 2,
    /// Two buffers, or two fields of a record, overlap in part.
    AFFINERY_OVERLAP = 3,
    /// A matrix is not finite, or is not of the kind that the call needs.
    AFFINERY_BAD_MATRIX = 4,
    /// An index is beyond its palette or its source, or a time is outside its trajectory.
    AFFINERY_OUT_OF_RANGE = 5,
    /// Any other mistake in the arguments.
    AFFINERY_BAD_ARGUMENT = 6,
    AFFINERY_OUT_OF_MEMORY = 7,
    /// A fault in Affinery. After this failure alone, the destination may be written in part.
    AFFINERY_INTERNAL_ERROR = 8,
}

pub struct Failure {
    status: Status,
    message: String,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Status {
    #[cold]
    pub fn because(self, message: impl Into<String>) -> Failure {
        Failure { status: self, message: message.into() }
    }
}

#[cold]
pub fn bad_argument(message: impl Into<String>) -> Failure {
    Status::AFFINERY_BAD_ARGUMENT.because(message)
}

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        let status = match error {
            // The library's own advice names a method that C does not have.
            Error::NotAffine => {
                return Status::AFFINERY_BAD_MATRIX.because(
                    "the matrix is a projection, under which a normal or tangent depends on its \
                     vertex's position; move only the points",
                );
            }
            Error::OutOfMemory { .. } => Status::AFFINERY_OUT_OF_MEMORY,
            Error::SizeOverflow { .. } => Status::AFFINERY_SIZE_OVERFLOW,
            Error::FieldsOverlap { .. } => Status::AFFINERY_OVERLAP,
            Error::Singular
            | Error::SingularMatrix { .. }
            | Error::MatrixNotFinite { .. }
            | Error::PoseNotRigid { .. }
            | Error::JointNotRigid { .. } => Status::AFFINERY_BAD_MATRIX,
            Error::IndexOutOfRange { .. }
            | Error::VertexOutOfRange { .. }
            | Error::DeltaOutOfRange { .. }
            | Error::TimeOutOfRange { .. } => Status::AFFINERY_OUT_OF_RANGE,
            _ => Status::AFFINERY_BAD_ARGUMENT,
        };
        status.because(error.to_string())
    }
}

/// Bytes for a message and its terminating zero.
const MESSAGE_ROOM: usize = 640;

thread_local! {
    /// An array needs no destructor, which would keep a plug-in from being unloaded.
    static MESSAGE: Cell<[c_char; MESSAGE_ROOM]> = const { Cell::new([0; MESSAGE_ROOM]) };
}

/// What was wrong with the latest call on this thread that failed, in UTF-8. It is never NULL, and
/// stays as it is until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn affinery_error_message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// Runs the body of a call, and turns its failure or its panic into a status.
pub fn report(body: impl FnOnce() -> Outcome) -> Status {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => Status::AFFINERY_OK,
        Ok(Err(failure)) => failure.record(),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Status::AFFINERY_INTERNAL_ERROR.because(format!("a fault in Affinery: {text}")).record()
        }
    }
}

impl Failure {
    /// The same, with the name of the part of an argument that is at fault.
    #[cold]
    pub fn within(self, part: &str) -> Self {
        self.status.because(format!("in {part}, {}", self.message))
    }

    #[cold]
    fn record(self) -> Status {
        MESSAGE.set(c_string(&self.message));
        self.status
    }
}

/// As much of the text as fits before a terminating zero.
pub fn c_string<const N: usize>(text: &str) -> [c_char; N] {
    let len = (0..N).rev().find(|&len| text.is_char_boundary(len)).unwrap_or(0);
    std::array::from_fn(|at| if at < len { text.as_bytes()[at] as c_char } else { 0 })
}
