//! The library's calls for C. cbindgen makes `affinery.h` from these modules, with their comments.
//!
//! Each call checks all that can be checked before it writes. What is left to its caller is the same for all of
//! them, and is called *the header's contract* here: a pointer that is not null points to as much as its count
//! and stride say, a handle is one that was made and not yet freed, and no other thread writes what the call
//! uses.

#![allow(clippy::too_many_arguments, reason = "C has no slices")]

mod status;

mod transform;

mod crop;

mod palette;

mod trajectory;

mod pose;

mod attributes;

mod morph;

mod clip;

mod winding;

mod camera;

mod projection;

mod algebra;

mod findings;

mod choice;
mod matrix;
mod numbers;
mod options;
mod pointers;
mod records;
mod vertices;
