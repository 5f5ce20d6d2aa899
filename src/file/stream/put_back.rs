//! Putting moved vectors back among a block's other bytes, rounded once.

use super::{Motion, Rounding, whole_vectors};
use crate::file::fault::Fault;
use crate::file::format::{
    Content, Found, FoundVectors, Medium, RecordRun, Scalar, VectorColumn, VectorKind, shortening,
};
use crate::file::text::number::{self, Mark};
use crate::file::text::print::{self, Digits};

pub struct PutBack<'a> {
    pub found: &'a Found,
    pub moved: &'a FoundVectors,
    pub motion: &'a Motion,
    pub medium: Medium,
    pub digits: Digits,
    pub rounding: Rounding,
}

/// One component of a vector, before and after.
#[derive(Clone, Copy)]
struct Change<'a> {
    before: &'a [f64; 3],
    axis: usize,
    after: f64,
    scalar: Scalar,
    offset: usize,
}

impl Change<'_> {
    /// The value as its type holds it.
    #[inline(always)]
    fn stored(self, motion: &Motion) -> Result<f64, Fault> {
        let stored = match self.scalar {
            Scalar::F64 => self.after,
            Scalar::F32 => (self.after as f32).into(),
            Scalar::Signed(_) | Scalar::Unsigned(_) => {
                let ([least, most], whole) = (self.scalar.range(), self.after.round());
                return if (least..=most).contains(&whole) {
                    Ok(whole)
                } else {
                    Err(self.overflow())
                };
            }
        };
        if stored.is_finite() || self.may_be_infinite(motion) {
            Ok(stored)
        } else {
            Err(self.overflow())
        }
    }

    /// A vector that was not finite stays so, and a point with w = 0 goes to infinity.
    #[inline(always)]
    fn may_be_infinite(self, motion: &Motion) -> bool {
        self.before.iter().any(|part| !part.is_finite())
            || motion.projects() && !self.after.is_finite()
    }

    #[inline(always)]
    fn overflow(self) -> Fault {
        overflow(self.offset, self.before[self.axis], self.after, self.scalar)
    }

    #[inline(always)]
    fn is_same(self, value: f64) -> bool {
        let before = self.before[self.axis];
        value == before || value.is_nan() && before.is_nan()
    }
}

#[cold]
fn overflow(offset: usize, before: f64, after: f64, scalar: Scalar) -> Fault {
    let [before, after] = [before, after].map(print::to_string);
    let hint =
        if scalar == Scalar::F64 { "" } else { "; --double widens the points of a PLY or PCD" };
    Fault::at(offset, format!("{before} becomes {after}, which overflows its type {scalar}{hint}"))
}

/// One component of a moved vector. A normal that its type cannot hold is shortened until it can.
#[inline(always)]
fn component_of(vector: &[f64; 3], axis: usize, attribute: VectorKind, scalar: Scalar) -> f64 {
    if attribute != VectorKind::WholeNormal {
        return vector[axis];
    }
    vector[axis] * shortening(vector, [scalar.range(); 3], f64::round)
}

impl PutBack<'_> {
    /// Rewrites `bytes`, with the help of `spare`. The edits are in order.
    pub fn run(&mut self, bytes: &mut Vec<u8>, spare: &mut Vec<u8>) -> Result<(), Fault> {
        for &(table, first) in &self.found.tables {
            if self.motion.moves(table.attribute) {
                self.store_table(table, first, bytes)?;
            }
        }
        self.found.splats.write(bytes)?;
        if !self.found.edits.is_empty() {
            spare.clear();
            self.splice(bytes, spare)?;
            std::mem::swap(bytes, spare);
        }
        Ok(())
    }

    #[inline(always)]
    fn note_rounding(&mut self, attribute: VectorKind, change: Change, stored: f64) {
        let Rounding { to_float, to_integer } = &mut self.rounding;
        let most = if change.scalar.is_integer() { to_integer } else { to_float };
        let error = (stored - change.after).abs();
        if attribute.is_point() && error > *most {
            *most = error;
        }
    }

    fn store_table(
        &mut self,
        table: VectorColumn,
        first: usize,
        bytes: &mut [u8],
    ) -> Result<(), Fault> {
        let RecordRun { start, stride, records: count } = table.run;
        let [before, after] = [&self.found.vectors, self.moved]
            .map(|vectors| &vectors.of(table.attribute)[first..][..count]);
        if let Some(rounding) =
            whole_vectors::store(table, before, after, &mut bytes[table.run.range()])
        {
            self.rounding.to_float = self.rounding.to_float.max(rounding);
            return Ok(());
        }
        for (index, (before, after)) in before.iter().zip(after).enumerate() {
            for axis in 0..3 {
                let (scalar, offset) =
                    (table.scalars[axis], start + index * stride + table.offsets[axis]);
                let after = component_of(after, axis, table.attribute, scalar);
                let change = Change { before, axis, after, scalar, offset };
                let stored = change.stored(self.motion)?;
                self.note_rounding(table.attribute, change, stored);
                if !change.is_same(stored) {
                    scalar.write(stored, &mut bytes[offset..], table.endian);
                }
            }
        }
        Ok(())
    }

    fn splice(&mut self, bytes: &[u8], out: &mut Vec<u8>) -> Result<(), Fault> {
        let mut kept_from = 0;
        for edit in &self.found.edits {
            out.extend_from_slice(&bytes[kept_from..edit.target.start()]);
            kept_from = edit.target.end();
            match edit.content {
                Content::Copy(source) => out.extend_from_slice(source.of(bytes)),
                Content::Literal(literal) => {
                    out.extend_from_slice(literal.of(&self.found.literals))
                }
                Content::Component { source, attribute, vector, axis, scalar } => {
                    let (vector, axis) = (vector as usize, axis.into());
                    let before = &self.found.vectors.of(attribute)[vector];
                    let after = if self.motion.moves(attribute) {
                        component_of(&self.moved.of(attribute)[vector], axis, attribute, scalar)
                    } else {
                        before[axis]
                    };
                    let change = Change { before, axis, after, scalar, offset: source.start() };
                    self.component(change, attribute, source.of(bytes), out)?;
                }
                Content::OfSplat { part, index, scalar } => {
                    let (after, spelling) =
                        (self.found.splats.of(part)[index as usize], edit.target.of(bytes));
                    let old = match self.medium {
                        Medium::Text { .. } => number::read(bytes, edit.target)?,
                        Medium::Binary(endian) => scalar.read(spelling, endian),
                    };
                    // Here an infinity is no overflow: it is the logarithm of no length.
                    let (before, offset) = (&[old, after, after], edit.target.start());
                    let change = Change { before, axis: 0, after, scalar, offset };
                    self.component(change, VectorKind::Direction, spelling, out)?;
                }
            }
        }
        out.extend_from_slice(&bytes[kept_from..]);
        Ok(())
    }

    /// Appends a number: as it was spelled if its value stays, and else anew.
    fn component(
        &mut self,
        change: Change,
        attribute: VectorKind,
        spelling: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let widened =
            matches!(self.medium, Medium::Binary(_)) && spelling.len() != change.scalar.size();
        if change.is_same(change.after) && !widened {
            out.extend_from_slice(spelling);
            return Ok(());
        }
        let stored = change.stored(self.motion)?;
        self.note_rounding(attribute, change, stored);
        let start = out.len();
        let same = match self.medium {
            Medium::Binary(endian) => {
                change.scalar.append(stored, out, endian);
                change.is_same(stored) && !widened
            }
            Medium::Text { .. } if change.scalar.is_integer() => {
                print::append(out, stored, Digits::Decimals(0));
                change.is_same(stored)
            }
            Medium::Text { mark, quote } => {
                print::append(out, change.after, self.digits);
                let same =
                    self.digits == Digits::Significant && reads_the_same(change, &out[start..]);
                if mark == Mark::Comma {
                    use_comma(out, start, quote);
                }
                same
            }
        };
        if same {
            out.truncate(start);
            out.extend_from_slice(spelling);
        }
        Ok(())
    }
}

/// Whether a change is too small to show in `printed`.
fn reads_the_same(change: Change, printed: &[u8]) -> bool {
    let before = change.before[change.axis];
    (change.after - before).abs() <= 1e-14 * before.abs()
        && number::parse(printed, Mark::Point) == Some(before)
}

/// Gives the number from `start` on a decimal comma, and quotes if it needs and lacks them.
fn use_comma(out: &mut Vec<u8>, start: usize, quote: bool) {
    let Some(point) = out[start..].iter_mut().find(|byte| **byte == b'.') else { return };
    *point = b',';
    let opening = out[..start].iter().rfind(|byte| !matches!(byte, b' ' | b'\t'));
    if quote && opening != Some(&b'"') {
        out.insert(start, b'"');
        out.push(b'"');
    }
}
