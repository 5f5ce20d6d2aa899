//! The vectors of a record beside its coordinates, whose numbers may have a scale of their own.

use crate::file::format::{Endian, Scalar, VectorKind, shortening};
use crate::file::text::print;
use crate::file::{Warning, WarningKind};

pub struct LasVector {
    pub attribute: VectorKind,
    /// As a message has it.
    pub name: String,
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

    /// Whether this marks a whole vector as missing. A no-data value that means zero does not, as it is
    /// also an ordinary component.
    fn voids_vector(&self, stored: f64) -> bool {
        self.no_data == Some(stored) && stored * self.scale + self.shift != 0.0
    }

    pub fn has_sign(&self) -> bool {
        self.range()[0] < 0.0
    }
}

impl LasVector {
    pub fn waveform_direction(first: usize) -> Self {
        let plain = |offset| Component {
            offset,
            scalar: Scalar::F32,
            scale: 1.0,
            shift: 0.0,
            no_data: None,
        };
        Self {
            attribute: VectorKind::Direction,
            name: "the waveform's direction".into(),
            components: [first, first + 4, first + 8].map(plain),
        }
    }

    fn is_absent(&self, stored: [f64; 3]) -> bool {
        self.components.iter().zip(stored).all(|(part, stored)| part.no_data == Some(stored))
    }

    /// Whether it is absent, or lacks a component.
    fn is_missing(&self, stored: [f64; 3]) -> bool {
        self.is_absent(stored)
            || self.components.iter().zip(stored).any(|(part, stored)| part.voids_vector(stored))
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

    /// One that is missing stays as it is. Returns warnings, each with its number of records, or fails
    /// with the index of a record that cannot hold its vector.
    pub fn write(
        &self,
        vectors: &[[f64; 3]],
        stride: usize,
        records: &mut [u8],
    ) -> Result<Vec<(Warning, u64)>, (usize, String)> {
        let (mut partial, mut landed) = (0, 0);
        let (ranges, limits) =
            (self.components.map(|it| it.range()), self.components.map(|it| it.scalar.range()));
        for (index, (record, vector)) in records.chunks_exact_mut(stride).zip(vectors).enumerate() {
            let before = self.components.each_ref().map(|it| it.stored(record));
            if self.is_missing(before) {
                partial += u64::from(!self.is_absent(before));
                continue;
            }
            let factor = if self.attribute == VectorKind::WholeNormal {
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
            let has_landed = |(part, old): (&Component, f64)| {
                part.no_data.is_some_and(|no_data| no_data != old && no_data == part.stored(record))
            };
            landed += u64::from(self.components.iter().zip(before).any(has_landed));
        }
        let warnings = [
            (
                partial,
                WarningKind::Unmoved,
                "stay as they are where only some of them have the no-data value",
            ),
            (
                landed,
                WarningKind::Approximated,
                "have landed on the no-data value, so readers will take a component for missing",
            ),
        ];
        let given = warnings.into_iter().filter(|(count, ..)| *count > 0);
        Ok(given
            .map(|(count, kind, what)| (kind.says(format!("{} {what}", self.name)), count))
            .collect())
    }
}
