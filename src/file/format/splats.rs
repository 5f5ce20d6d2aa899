//! The numbers of a block's Gaussian splats, in the rows that the library takes.

use super::{Endian, RecordRun, Scalar};
use crate::file::fault::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Rotation,
    Scales,
    Harmonics,
}

#[derive(Default)]
pub struct SplatBlock {
    numbers: [Vec<f64>; 3],
    count: usize,
    /// Of each of the three colours.
    pub coefficients: usize,
    pub slabs: Vec<Slab>,
}

/// Floats that are neighbours both in each binary record of a run and in a splat's row.
#[derive(Clone, Copy)]
pub struct Slab {
    pub part: Part,
    /// The place of the first among all the numbers of that part.
    pub first: usize,
    pub len: usize,
    pub offset: usize,
    pub scalar: Scalar,
    pub endian: Endian,
    pub run: RecordRun,
}

impl SplatBlock {
    pub fn clear(&mut self) {
        self.numbers.iter_mut().for_each(Vec::clear);
        self.slabs.clear();
        self.count = 0;
    }

    /// Numbers for each splat.
    pub fn width(&self, part: Part) -> usize {
        [4, 3, 3 * self.coefficients][part as usize]
    }

    /// Makes room for more, and returns the index of the first. A scale that stays unset is of no
    /// length, as in a 2D splat.
    pub fn add(&mut self, count: usize, coefficients: usize) -> usize {
        (self.count, self.coefficients) = (self.count + count, coefficients);
        for part in [Part::Rotation, Part::Scales, Part::Harmonics] {
            let len = self.count * self.width(part);
            self.numbers[part as usize].resize(len, f64::NEG_INFINITY);
        }
        self.count - count
    }

    pub fn of(&self, part: Part) -> &[f64] {
        &self.numbers[part as usize]
    }

    pub fn of_mut(&mut self, part: Part) -> &mut [f64] {
        &mut self.numbers[part as usize]
    }

    pub fn shapes_mut(&mut self) -> (&mut [[f64; 4]], &mut [[f64; 3]]) {
        let [rotations, scales, _] = &mut self.numbers;
        (rotations.as_chunks_mut().0, scales.as_chunks_mut().0)
    }

    pub fn read(&mut self, bytes: &[u8], slab: Slab) {
        self.slabs.push(slab);
        let (width, size) = (self.width(slab.part), slab.scalar.size());
        let rows = self.of_mut(slab.part)[slab.first..].chunks_mut(width);
        for (record, row) in bytes[slab.run.range()].chunks_exact(slab.run.stride).zip(rows) {
            let (fields, row) = (&record[slab.offset..], &mut row[..slab.len]);
            if slab.is_usual() {
                for (number, field) in row.iter_mut().zip(fields.as_chunks().0) {
                    *number = f32::from_le_bytes(*field).into();
                }
            } else {
                for (number, field) in row.iter_mut().zip(fields.chunks(size)) {
                    *number = slab.scalar.read(field, slab.endian);
                }
            }
        }
    }

    /// Puts back what was [`read`](Self::read).
    pub fn write(&self, bytes: &mut [u8]) -> Result<(), Fault> {
        for slab in &self.slabs {
            let (RecordRun { start, stride, .. }, size) = (slab.run, slab.scalar.size());
            let rows = self.of(slab.part)[slab.first..].chunks(self.width(slab.part));
            let records = bytes[slab.run.range()].chunks_exact_mut(stride);
            for (index, (record, row)) in records.zip(rows).enumerate() {
                let (fields, row) = (&mut record[slab.offset..], &row[..slab.len]);
                let mut is_infinite = false;
                if slab.is_usual() {
                    for (&number, field) in row.iter().zip(fields.as_chunks_mut().0) {
                        *field = (number as f32).to_le_bytes();
                        is_infinite |= (number as f32).is_infinite();
                    }
                } else {
                    for (&number, field) in row.iter().zip(fields.chunks_mut(size)) {
                        slab.scalar.write(number, field, slab.endian);
                        is_infinite |= slab.scalar.read(field, slab.endian).is_infinite();
                    }
                }
                let overflows = |number: &f64| number.is_finite() && (*number as f32).is_infinite();
                if is_infinite && slab.scalar == Scalar::F32 && row.iter().any(overflows) {
                    let message = "a number of this splat overflows its type float32";
                    return Err(Fault::at(start + index * stride, message));
                }
            }
        }
        Ok(())
    }
}

impl Slab {
    /// A loop that knows the type has no choice to make for each number.
    fn is_usual(&self) -> bool {
        (self.scalar, self.endian) == (Scalar::F32, Endian::Little)
    }
}
