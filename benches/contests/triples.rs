//! The buffers of contests from three components to three, and our part in them.

use affinery::meaning::{Fusable, Maps};
use affinery::{Batch, SoaBuffer, Transform};

use super::apart::Apart;
use super::copy::CopyMethod;
use super::plain::Precision;
use super::{Arena, Entries, Standard, camera, model, numbers, vertices};

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Points,
    Projection,
    Directions,
    Normals,
}

impl Meaning {
    pub fn transform(self) -> Transform {
        if self == Self::Projection { camera() } else { model() }
    }
}

/// A layout's buffers are made when a contender first needs them. Work in place is on the output.
pub struct Triples<T> {
    len: usize,
    pub packed: Vec<[T; 3]>,
    pub packed_out: Apart<[T; 3]>,
    pub planes: SoaBuffer<T>,
    pub planes_out: SoaBuffer<T>,
}

impl<T: Precision> Arena for Triples<T> {
    fn new(len: usize) -> Self {
        Self {
            len,
            packed: Vec::new(),
            packed_out: Apart::default(),
            planes: SoaBuffer::new(),
            planes_out: SoaBuffer::new(),
        }
    }

    fn reset(&mut self, contender: &str) {
        let soa = contender.starts_with("soa");
        if soa && self.planes.is_empty() {
            (self.planes, self.planes_out) =
                (vertices(self.len).collect(), SoaBuffer::zeroed(self.len));
        } else if !soa && self.packed.is_empty() {
            self.packed = vertices(self.len).collect();
            self.packed_out = Apart::from(&self.packed, [T::default(); 3]);
        }
        match (soa, contender.contains("in-place")) {
            (true, true) => self.copy_planes(CopyMethod::Memcpy),
            (true, false) => {
                self.planes_out.planes_mut().into_iter().for_each(|plane| plane.fill(T::default()))
            }
            (false, true) => self.packed_out.copy_from_slice(&self.packed),
            (false, false) => self.packed_out.fill([T::default(); 3]),
        }
    }

    fn results(&self, contender: &str) -> Vec<f64> {
        if contender.starts_with("soa") {
            numbers(&self.planes_out)
        } else {
            numbers(self.packed_out.iter().copied())
        }
    }
}

impl<T: Precision> Triples<T> {
    fn copy_planes(&mut self, method: CopyMethod) {
        for (to, from) in self.planes_out.planes_mut().into_iter().zip(self.planes.planes()) {
            method.copy(from, to);
        }
    }
}

/// Our calls, and a copy.
pub fn ours<T: Precision>(meaning: Meaning, len: usize) -> Entries<Triples<T>> {
    let mut entries = Entries::<Triples<T>>::new(len);
    let transform = meaning.transform();
    match meaning {
        Meaning::Points | Meaning::Projection => add_ours(&mut entries, transform.points()),
        Meaning::Directions => add_ours(&mut entries, transform.directions()),
        Meaning::Normals => add_ours(&mut entries, transform.normals().unwrap()),
    }
    if meaning == Meaning::Points {
        entries.add("packed/whole-call", Standard::Exact, move |data| {
            let transform: &Transform = std::hint::black_box(&transform);
            transform.points().apply(&data.packed, &mut *data.packed_out).unwrap();
        });
    }
    entries.add_copies("packed", |data, method| method.copy(&data.packed, &mut data.packed_out));
    entries.add_copies("soa", Triples::copy_planes);
    entries
}

fn add_ours<T: Precision>(
    entries: &mut Entries<Triples<T>>,
    batch: Batch<impl Maps<3, 3> + Fusable + 'static>,
) {
    entries.add_ours("packed/*", |setting| {
        let batch = setting.of(batch);
        move |data| batch.apply(&data.packed, &mut *data.packed_out).unwrap()
    });
    entries.add_ours("soa/*", |setting| {
        let batch = setting.of(batch);
        move |data| batch.apply(&data.planes, &mut data.planes_out).unwrap()
    });
    entries.add_ours("packed/*/in-place", |setting| {
        let batch = setting.of(batch);
        move |data| batch.apply_in_place(&mut *data.packed_out)
    });
    entries.add_ours("soa/*/in-place", |setting| {
        let batch = setting.of(batch);
        move |data| batch.apply_in_place(&mut data.planes_out)
    });
    if const { size_of::<T>() == 4 } {
        entries.add_fused("packed", |setting| {
            let batch = setting.of(batch).fused();
            move |data| batch.apply(&data.packed, &mut *data.packed_out).unwrap()
        });
        entries.add_fused("soa", |setting| {
            let batch = setting.of(batch).fused();
            move |data| batch.apply(&data.planes, &mut data.planes_out).unwrap()
        });
    }
}
