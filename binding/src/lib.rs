//! What the bindings to Python and C share: the way from addresses, strides and types that are known only at
//! run time to the library's typed calls. It is no public API.

pub mod calls;
mod footprint;
mod memory;
mod numbers;
mod records;
mod run;
pub mod threads;

pub use footprint::Footprint;
pub use memory::{collected, vec_with_room};
pub use numbers::{NumberRows, NumberType, Sampler, Time, select, skin, trajectory};
pub use records::{RecordBuffers, vertex_layout};
pub use run::{ArrayAxis, Layout, Precision, VertexRun};
