//! What the bindings to other languages share. It is no public API.
//!
//! A binding describes its arrays as [`Attribute`]s, says what is to be done with them in a [`Job`], and runs that.
//! This crate turns what is known only at run time into the library's typed calls.

mod attribute;
mod camera;
mod footprint;
mod job;
pub mod loops;
mod many_matrices;
mod memory;
mod morph;
mod numbers;
mod one_matrix;
mod pair;
mod records;
mod winding;
mod work;

pub use affinery::NumberType;
pub use attribute::{ArrayAxis, Attribute, Layout};
pub use footprint::Footprint;
pub use job::{Job, MatrixSource, ThreadLimit, threads};
pub use many_matrices::{Binding, ManyMatrices, SkinMethod};
pub use memory::{collected, vec_with_room};
pub use morph::{AnyMorphTargets, Blend, StoredTarget, copy};
pub use numbers::{NumberRows, Sampler, Time, poses_at, trajectory};
pub use pair::{Pair, SharedAxis, share_runs};
pub use records::{RecordBuffers, RecordLayout};
pub use winding::{reverse_winding, reversed_winding};
pub use work::{CropBox, Meaning, Work};
