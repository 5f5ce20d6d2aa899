//! The vectors of a record beside its coordinates, whose numbers may have a scale of their own.

use crate::file::format::{Attribute, Endian, Scalar, shortening};
use crate::file::text::print;

pub struct Vector {
    pub attribute: Attribute,
    pub components: [Component; 3],
}

/// A number that means what is stored, times `scale`, plus `shift`.
#[derive(Clone, Copy)]
pub struct Component {
    pub offset: usize,
    pub scalar: Scalar,
    pub scale: f64,
    pub shift: f64,
    /// What is stored where there is no value.
    pub no_data: Option<f64>,
}

impl Component {
    fn stored(&self, record: &[u8]) -> f64 {
        self.scalar.read(&record[self.offset..], Endian::Little)
    }

    /// The least and the greatest meaning.
    fn range(&self) -> [f64; 2] {
        let [a, b] = self.scalar.range().map(|stored| stored * self.scale + self.shift);
        [a.min(b), a.max(b)]
    }

    pub fn has_sign(&self) -> bool {
        self.range()[0] < 0.0
    }
}

impl Vector {
    pub fn waveform_direction(first: usize) -> Self {
        let plain = |offset| Component {
            offset,
            scalar: Scalar::F32,
            scale: 1.0,
            shift: 0.0,
            no_data: None,
        };
        Self {
            attribute: Attribute::Direction,
            components: [first, first + 4, first + 8].map(plain),
        }
    }

    fn is_missing(&self, stored: [f64; 3]) -> bool {
        self.components
            .iter()
            .zip(stored)
            .all(|(component, stored)| component.no_data == Some(stored))
    }

    /// One that is missing reads as zero.
    pub fn read(&self, records: &[u8], stride: usize, vectors: &mut Vec<[f64; 3]>) {
        vectors.extend(records.chunks_exact(stride).map(|record| {
            let (parts, stored) =
                (&self.components, self.components.each_ref().map(|it| it.stored(record)));
            let meant = [0, 1, 2].map(|axis| stored[axis] * parts[axis].scale + parts[axis].shift);
            if self.is_missing(stored) { [0.0; 3] } else { meant }
        }));
    }

    /// One that is missing stays so. Fails with the index of a record that cannot hold its vector.
    pub fn write(
        &self,
        vectors: &[[f64; 3]],
        stride: usize,
        records: &mut [u8],
    ) -> Result<(), (usize, String)> {
        let (ranges, limits) =
            (self.components.map(|it| it.range()), self.components.map(|it| it.scalar.range()));
        for (index, (record, vector)) in records.chunks_exact_mut(stride).zip(vectors).enumerate() {
            let before = self.components.each_ref().map(|it| it.stored(record));
            if self.is_missing(before) {
                continue;
            }
            let factor = if self.attribute == Attribute::WholeNormal {
                shortening(vector, ranges, |part| part)
            } else {
                1.0
            };
            for (axis, Component { offset, scalar, scale, shift, .. }) in
                self.components.into_iter().enumerate()
            {
                let exact = (factor * vector[axis] - shift) / scale;
                let stored = if scalar.is_integer() { exact.round() } else { exact };
                let may_be_infinite =
                    || !scalar.is_integer() && before.iter().any(|it| !it.is_finite());
                if !(limits[axis][0]..=limits[axis][1]).contains(&stored) && !may_be_infinite() {
                    let value = print::to_string(vector[axis]);
                    return Err((
                        index,
                        format!(
                            "the number at byte {offset} of its record becomes {value}, which overflows its type {scalar}"
                        ),
                    ));
                }
                if stored != before[axis] && !(stored.is_nan() && before[axis].is_nan()) {
                    scalar.write(stored, &mut record[offset..], Endian::Little);
                }
            }
        }
        Ok(())
    }
}
