//! Joints, weights, indices and time stamps whose type is known at run time.

use affinery::palette::{Choice, Joint, Select, Skin, Weight};
use affinery::sensor::{Sample, Stamp};
use affinery::{Error, Float, Palette, PerVertex, Stamps, Trajectory, Transform};

use NumberType::{F32, F64, I32, I64, U8, U16, U32, U64};

#[derive(Clone, Copy, PartialEq)]
pub enum NumberType {
    U8,
    U16,
    U32,
    U64,
    I32,
    I64,
    F32,
    F64,
}

impl NumberType {
    #[inline]
    pub const fn bytes(self) -> usize {
        match self {
            U8 => 1,
            U16 => 2,
            U32 | I32 | F32 => 4,
            U64 | I64 | F64 => 8,
        }
    }
}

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

const BAD_INDICES: Error =
    Error::OutOfRange { what: "joints or indices", must: "be integers of 8, 16 or 32 bits" };

/// A signed index is read as unsigned, so a negative one is beyond any palette.
pub fn select<'a, T: Float>(
    palette: &'a Palette<T>,
    indices: NumberRows<'a>,
) -> Result<Choice<Select<'a, T>>, Error> {
    match indices.number_type {
        U8 => palette.select(indices.joints::<u8>()?),
        U16 => palette.select(indices.joints::<u16>()?),
        U32 | I32 => palette.select(indices.joints::<u32>()?),
        _ => Err(BAD_INDICES),
    }
}

/// Joints are read as [`select`] reads indices.
pub fn skin<'a, T: Float>(
    palette: &'a Palette<T>,
    joints: NumberRows<'a>,
    weights: NumberRows<'a>,
) -> Result<Choice<Skin<'a, T>>, Error> {
    match joints.number_type {
        U8 => weighted(palette, joints.joints::<u8>()?, weights),
        U16 => weighted(palette, joints.joints::<u16>()?, weights),
        U32 | I32 => weighted(palette, joints.joints::<u32>()?, weights),
        _ => Err(BAD_INDICES),
    }
}

fn weighted<'a, T: Float, J: Joint>(
    palette: &'a Palette<T>,
    joints: PerVertex<'a, J>,
    weights: NumberRows<'a>,
) -> Result<Choice<Skin<'a, T>>, Error> {
    match weights.number_type {
        U8 => palette.skin(joints, weights.weights::<u8>()?),
        U16 => palette.skin(joints, weights.weights::<u16>()?),
        F32 => palette.skin(joints, weights.weights::<f32>()?),
        F64 => palette.skin(joints, weights.weights::<f64>()?),
        _ => Err(Error::OutOfRange {
            what: "weights",
            must: "be floats, or unsigned integers of 8 or 16 bits",
        }),
    }
}

const BAD_STAMPS: Error =
    Error::OutOfRange { what: "times or stamps", must: "have 16 bits or more" };

/// The times are one aligned array.
pub fn trajectory(times: NumberRows, poses: &[Transform]) -> Result<Trajectory, Error> {
    fn with<S: Stamp>(times: &[u8], poses: &[Transform]) -> Result<Trajectory, Error> {
        // SAFETY: any bytes are a stamp.
        match unsafe { times.align_to::<S>() } {
            ([], times, []) => Trajectory::from_times(times, poses),
            _ => Err(Error::OutOfRange { what: "times", must: "be aligned for their type" }),
        }
    }
    match times.number_type {
        F32 => with::<f32>(times.bytes, poses),
        F64 => with::<f64>(times.bytes, poses),
        U16 => with::<u16>(times.bytes, poses),
        U32 => with::<u32>(times.bytes, poses),
        U64 => with::<u64>(times.bytes, poses),
        I32 => with::<i32>(times.bytes, poses),
        I64 => with::<i64>(times.bytes, poses),
        U8 => Err(BAD_STAMPS),
    }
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
}

impl<'a> Sampler<'a> {
    /// With `in_records`, the stamps are at that offset in the records that move, and only their type counts.
    pub fn sample<T: Float>(
        self,
        stamps: NumberRows<'a>,
        in_records: Option<usize>,
    ) -> Result<Choice<Sample<'a, T>>, Error> {
        match stamps.number_type {
            F32 => self.sample_as::<T, f32>(stamps, in_records),
            F64 => self.sample_as::<T, f64>(stamps, in_records),
            U16 => self.sample_as::<T, u16>(stamps, in_records),
            U32 => self.sample_as::<T, u32>(stamps, in_records),
            U64 => self.sample_as::<T, u64>(stamps, in_records),
            I32 => self.sample_as::<T, i32>(stamps, in_records),
            I64 => self.sample_as::<T, i64>(stamps, in_records),
            U8 => Err(BAD_STAMPS),
        }
    }

    fn sample_as<T: Float, S: Stamp>(
        self,
        NumberRows { bytes, rows, stride, .. }: NumberRows<'a>,
        in_records: Option<usize>,
    ) -> Result<Choice<Sample<'a, T>>, Error> {
        let stamps = match in_records {
            Some(offset) => Stamps::<S>::in_records(offset),
            None => Stamps::strided(bytes, 0, stride, rows)?,
        };
        let stamps = match self.origin {
            Time::Float(origin) => stamps.origin(origin),
            Time::Integer(origin) => stamps.integer_origin(origin),
        };
        self.path.sample(stamps.unit(self.unit).extrapolate(self.extrapolate))
    }
}
