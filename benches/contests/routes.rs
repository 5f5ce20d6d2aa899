//! A contest of each direct loop with the same job through tiles.

use affinery::VertexFormat::Float32;
use affinery::{Encoded, EncodedMut, SoaBuffer, Strided, StridedMut};
use bytemuck::{cast_slice, cast_slice_mut};

use super::{Arena, Contest, Entries, model, numbers, vertices};

/// The first parts of the contenders' names.
pub const PAIRS: [&str; 4] =
    ["packed to packed", "planes to packed", "packed to planes", "fields to fields"];

/// Each has a source and a destination. A field is the start of a record of 32 bytes.
struct Layouts {
    packed: (Vec<[f32; 3]>, Vec<[f32; 3]>),
    planes: (SoaBuffer<f32>, SoaBuffer<f32>),
    records: (Vec<[f32; 8]>, Vec<[f32; 8]>),
}

impl Arena for Layouts {
    fn new(len: usize) -> Self {
        let records = vertices(len).map(|[x, y, z]| [x, y, z, 0.0, 0.0, 0.0, 0.0, 0.0]).collect();
        Self {
            packed: (vertices(len).collect(), vec![[0.0; 3]; len]),
            planes: (vertices(len).collect(), SoaBuffer::zeroed(len)),
            records: (records, vec![[0.0; 8]; len]),
        }
    }

    fn reset(&mut self, _: &str) {
        *self = Self::new(self.packed.0.len());
    }

    fn results(&self, contender: &str) -> Vec<f64> {
        if contender.contains("to planes") {
            numbers(&self.planes.1)
        } else if contender.contains("to fields") {
            numbers(self.records.1.iter().map(|&[x, y, z, ..]| [x, y, z]))
        } else {
            numbers(self.packed.1.iter().copied())
        }
    }
}

/// A side with a vertex format always goes through tiles, even if that format is `f32`.
fn staged<const WIDTH: usize>(records: &[[f32; WIDTH]]) -> Encoded<'_> {
    Encoded::new(cast_slice(records), 0, 4 * WIDTH, records.len(), Float32).unwrap()
}

fn staged_mut(packed: &mut [[f32; 3]]) -> EncodedMut<'_> {
    let len = packed.len();
    EncodedMut::new(cast_slice_mut(packed), 0, 12, len, Float32).unwrap()
}

fn field(records: &[[f32; 8]]) -> Strided<'_, f32, 3> {
    Strided::new(cast_slice(records), 0, 32, records.len()).unwrap()
}

fn field_mut(records: &mut [[f32; 8]]) -> StridedMut<'_, f32, 3> {
    let len = records.len();
    StridedMut::new(cast_slice_mut(records), 0, 32, len).unwrap()
}

pub fn routes(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Layouts>::new(len);
    macro_rules! add {
        ($pair:expr, $route:literal, |$data:ident| $source:expr, $destination:expr) => {
            entries.add_ours(&format!("{}/*/{}", $pair, $route), |setting| {
                let batch = setting.of(model().directions());
                move |$data| batch.apply($source, $destination).unwrap()
            })
        };
    }
    let [packed, from_planes, to_planes, fields] = PAIRS;
    add!(packed, "direct", |it| &it.packed.0, &mut it.packed.1);
    add!(packed, "tiles", |it| staged(&it.packed.0), staged_mut(&mut it.packed.1));
    add!(from_planes, "direct", |it| &it.planes.0, &mut it.packed.1);
    add!(from_planes, "tiles", |it| &it.planes.0, staged_mut(&mut it.packed.1));
    add!(to_planes, "direct", |it| &it.packed.0, &mut it.planes.1);
    add!(to_planes, "tiles", |it| staged(&it.packed.0), &mut it.planes.1);
    add!(fields, "direct", |it| field(&it.records.0), field_mut(&mut it.records.1));
    add!(fields, "tiles", |it| staged(&it.records.0), field_mut(&mut it.records.1));
    Box::new(entries)
}
