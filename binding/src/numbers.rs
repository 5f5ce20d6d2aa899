//! Joints, weights, indices and time stamps whose type is known at run time.

use std::borrow::Cow;

use affinery::NumberType::{self, F32, F64, I32, I64, U8, U16, U32, U64};
use affinery::palette::{BoundMatrices, Joint, Select, Skin, Weight};
use affinery::sensor::{Sample, Stamp};
use affinery::{
    Encoded, Error, Float, Indexed, MorphTarget, Palette, PerVertex, Stamps, Trajectory, Transform,
};
use bytemuck::{Pod, pod_read_unaligned, try_cast_slice};

use crate::memory::vec_with_room;

/// `width` numbers for each of `rows` vertices, each row `stride` bytes after the one before.
#[derive(Clone, Copy)]
pub struct NumberRows<'a> {
    pub bytes: &'a [u8],
    pub number_type: NumberType,
    pub rows: usize,
    pub width: usize,
    pub stride: usize,
}

impl<'a> NumberRows<'a> {
    fn joints<J: Joint>(self) -> Result<PerVertex<'a, J>, Error> {
        PerVertex::new(self.bytes, 0, self.stride, self.rows, self.width)
    }

    fn weights<W: Weight>(self) -> Result<PerVertex<'a, W>, Error> {
        PerVertex::new(self.bytes, 0, self.stride, self.rows, self.width)
    }
}

/// Evaluates `$body` with `$name` bound to rows of joints or indices, in their own type. A signed one is read as
/// unsigned, so a negative one is beyond any table.
macro_rules! with_indices {
    ($rows:expr, |$name:ident| $body:expr) => {
        match $rows.number_type {
            U8 => $rows.joints::<u8>().and_then(|$name| $body),
            U16 => $rows.joints::<u16>().and_then(|$name| $body),
            U32 | I32 => $rows.joints::<u32>().and_then(|$name| $body),
            _ => Err(Error::OutOfRange {
                what: "joints or indices",
                must: "be integers of 8, 16 or 32 bits",
            }),
        }
    };
}

/// The same for weights.
macro_rules! with_weights {
    ($rows:expr, |$name:ident| $body:expr) => {
        match $rows.number_type {
            U8 => $rows.weights::<u8>().and_then(|$name| $body),
            U16 => $rows.weights::<u16>().and_then(|$name| $body),
            F32 => $rows.weights::<f32>().and_then(|$name| $body),
            F64 => $rows.weights::<f64>().and_then(|$name| $body),
            _ => Err(Error::OutOfRange {
                what: "weights",
                must: "be floats, or unsigned integers of 8 or 16 bits",
            }),
        }
    };
}

impl<'a> NumberRows<'a> {
    /// The vertices at these indices.
    pub(crate) fn pick_from<T: Float, const N: usize>(
        self,
        vertices: Encoded<'a, T, N>,
    ) -> Result<Encoded<'a, T, N>, Error> {
        with_indices!(self, |indices| Indexed::new(vertices, indices)).map(Indexed::into_encoded)
    }

    /// The morph target that has these indices.
    pub(crate) fn sparse_target<T: Float>(
        self,
        deltas: Encoded<'a, T, 3>,
    ) -> Result<MorphTarget<'a, T>, Error> {
        with_indices!(self, |indices| Ok(MorphTarget::sparse(indices, deltas)))
    }

    pub fn addresses(&self) -> std::ops::Range<usize> {
        self.bytes.as_ptr().addr()..self.bytes.as_ptr().addr() + self.bytes.len()
    }

    /// Rows without gaps, as the numbers of their type. `what` names them.
    pub fn as_slice<E: Pod>(self, what: &'static str) -> Result<&'a [E], Error> {
        let misaligned = Error::OutOfRange { what, must: "be aligned for their type" };
        if self.bytes.is_empty() {
            Ok(&[])
        } else {
            try_cast_slice(self.bytes).map_err(|_| misaligned)
        }
    }

    /// Floats of either precision as one array of `T`, which is a copy unless they are that already.
    pub(crate) fn as_floats<T: Float>(self) -> Result<Cow<'a, [T]>, Error> {
        let Self { bytes, number_type, rows, width, stride } = self;
        if !matches!(number_type, F32 | F64) {
            return Err(Error::OutOfRange { what: "weights for every matrix", must: "be floats" });
        }
        if number_type.bytes() == size_of::<T>()
            && stride == width * size_of::<T>()
            && let Ok(floats) = try_cast_slice(bytes)
        {
            return Ok(Cow::Borrowed(floats));
        }
        let mut floats = vec_with_room(rows.saturating_mul(width))?;
        for row in (0..rows).map(|row| &bytes[row * stride..][..width * number_type.bytes()]) {
            match number_type {
                F32 => floats.extend(
                    row.chunks_exact(4)
                        .map(|number| T::nearest(pod_read_unaligned::<f32>(number).into())),
                ),
                _ => floats.extend(
                    row.chunks_exact(8).map(|number| T::nearest(pod_read_unaligned(number))),
                ),
            }
        }
        Ok(Cow::Owned(floats))
    }
}

pub fn select<'a, T: Float>(
    palette: &'a Palette<T>,
    indices: NumberRows<'a>,
) -> Result<BoundMatrices<Select<'a, T>>, Error> {
    with_indices!(indices, |indices| palette.select(indices))
}

pub fn skin<'a, T: Float>(
    palette: &'a Palette<T>,
    [joints, weights]: [NumberRows<'a>; 2],
) -> Result<BoundMatrices<Skin<'a, T>>, Error> {
    with_indices!(joints, |joints| with_weights!(weights, |weights| palette.skin(joints, weights)))
}

pub fn with_second_set<'a, T: Float>(
    skin: BoundMatrices<Skin<'a, T>>,
    [joints, weights]: [NumberRows<'a>; 2],
) -> Result<BoundMatrices<Skin<'a, T, 2>>, Error> {
    with_indices!(joints, |joints| with_weights!(weights, |weights| skin
        .with_second_set(joints, weights)))
}

/// Evaluates `$body` with `$stamp` as the type of these stamps or times.
macro_rules! with_stamp_type {
    ($rows:expr, $stamp:ident => $body:expr) => {
        with_stamp_type!($rows, $stamp => $body, F32: f32, F64: f64, U16: u16, U32: u32, U64: u64, I32: i32, I64: i64)
    };
    ($rows:expr, $stamp:ident => $body:expr, $($name:ident: $number:ty),*) => {
        match $rows.number_type {
            $($name => {
                type $stamp = $number;
                $body
            })*
            U8 => Err(Error::OutOfRange { what: "times or stamps", must: "have 16 bits or more" }),
        }
    };
}

/// The times are one aligned array.
pub fn trajectory(times: NumberRows, poses: &[Transform]) -> Result<Trajectory, Error> {
    with_stamp_type!(times, S => Trajectory::from_times(times.as_slice::<S>("times")?, poses))
}

pub fn poses_at<T: Float>(path: &Trajectory, times: NumberRows) -> Result<Palette<T>, Error> {
    with_stamp_type!(times, S => path.at_times(Stamps::<S>::strided(times.bytes, 0, times.stride, times.rows)?))
}

/// A time on a trajectory, with all the digits that it was given with.
#[derive(Clone, Copy)]
pub enum Time {
    Float(f64),
    Integer(i128),
}

/// A trajectory, and the clock of the stamps that it is sampled at.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub path: &'a Trajectory,
    pub unit: f64,
    pub origin: Time,
    pub extrapolate: bool,
    pub nan_outside: bool,
}

impl<'a> Sampler<'a> {
    /// With `in_records`, the stamps are at that offset in the records that move, and only their type counts.
    pub(crate) fn sample<T: Float>(
        self,
        stamps: NumberRows<'a>,
        in_records: Option<usize>,
    ) -> Result<BoundMatrices<Sample<'a, T>>, Error> {
        with_stamp_type!(stamps, S => self.sample_as::<T, S>(stamps, in_records))
    }

    fn sample_as<T: Float, S: Stamp>(
        self,
        NumberRows { bytes, rows, stride, .. }: NumberRows<'a>,
        in_records: Option<usize>,
    ) -> Result<BoundMatrices<Sample<'a, T>>, Error> {
        let stamps = match in_records {
            Some(offset) => Stamps::<S>::in_records(offset),
            None => Stamps::strided(bytes, 0, stride, rows)?,
        };
        let stamps = match self.origin {
            Time::Float(origin) => stamps.origin(origin),
            Time::Integer(origin) => stamps.integer_origin(origin),
        };
        self.path.sample(
            stamps.unit(self.unit).extrapolate(self.extrapolate).nan_outside(self.nan_outside),
        )
    }
}
