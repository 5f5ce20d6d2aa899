//! The time stamp of each vertex, as a user describes it.

use std::marker::PhantomData;

use bytemuck::{Pod, cast_slice};

use super::clock::Time;
use super::column::{StampColumn, TypedStamp};
use crate::Error;

/// The type of a time stamp: `f32`, `f64`, `u16`, `u32`, `i32`, `u64` or `i64`. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a type of time stamp",
    note = "stamps are `f32`, `f64`, `u16`, `u32`, `i32`, `u64` or `i64`; for a field of records, use `Stamps::<u32>::field` or `Stamps::<u32>::in_records`"
)]
pub trait Stamp: TypedStamp {}

/// The time stamps of a sweep, in any order: each vertex's time is `origin + unit * stamp`.
///
/// A slice, `Vec` or array of stamps converts to it, with a unit of 1 and an origin of 0. Name it to set
/// those, or for a field of records:
///
/// ```
/// use affinery::{Stamps, Trajectory, VertexLayout};
///
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Point {
///     position: [f32; 3],
///     nanoseconds: u32,
/// }
///
/// let mut sweep = [Point { position: [0.0; 3], nanoseconds: 500_000_000 }];
/// let stamps = Stamps::<u32>::in_records(std::mem::offset_of!(Point, nanoseconds)).unit(1e-9);
/// let path = Trajectory::from_velocity([8.0, 0.0, 0.0], [0.0; 3])?;
/// path.sample(stamps)?.vertices(VertexLayout::<f32>::new(16, 0)?).apply_in_place(&mut sweep)?;
/// assert_eq!(sweep[0].position, [4.0, 0.0, 0.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Stamps<'a, S> {
    pub(super) place: StampPlace<'a>,
    pub(super) unit: f64,
    pub(super) origin: Time,
    pub(super) extrapolate: bool,
    pub(super) nan_outside: bool,
    number: PhantomData<S>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum StampPlace<'a> {
    Apart(StampColumn<'a>),
    /// At this offset in each of the records that move. The column holds no stamps, and gives their type.
    InRecords(usize, StampColumn<'a>),
}

impl<'a, S: Stamp> Stamps<'a, S> {
    /// One stamp for each vertex.
    pub fn new(stamps: &'a [S]) -> Self {
        Self::at(StampPlace::Apart(StampColumn::of(stamps)))
    }

    /// The stamp at `offset`, as `offset_of!` gives it, in each of your own structs.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`] if it does not end within the struct.
    pub fn field<R: Pod>(records: &'a [R], offset: usize) -> Result<Self, Error> {
        let (stride, needed) = (size_of::<R>(), offset.saturating_add(size_of::<S>()));
        if stride < needed {
            return Err(Error::StrideTooSmall { stride, needed });
        }
        Self::strided(cast_slice(records), offset, stride, records.len())
    }

    /// `count` stamps in native byte order, the first at `offset` and each `stride` bytes after the one
    /// before. The buffer may end with the last stamp.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`], [`Error::BufferTooShort`] or [`Error::SizeOverflow`].
    pub fn strided(
        bytes: &'a [u8],
        offset: usize,
        stride: usize,
        count: usize,
    ) -> Result<Self, Error> {
        let column = StampColumn::of::<S>(&[]).placed(bytes, offset, stride, count)?;
        Ok(Self::at(StampPlace::Apart(column)))
    }

    /// The stamp at `offset` in each of the very records that move, which lets them move in place. It works
    /// only with [`vertices`](crate::palette::BoundMatrices::vertices), whose calls then check the times.
    pub fn in_records(offset: usize) -> Self {
        Self::at(StampPlace::InRecords(offset, StampColumn::of::<S>(&[])))
    }

    /// Sets the time from one stamp to the next: `1e-9` for nanoseconds, if the trajectory has seconds.
    pub fn unit(self, unit: f64) -> Self {
        Self { unit, ..self }
    }

    /// Sets the trajectory's time at the stamp 0, such as the start of the sweep. A constant velocity begins at
    /// time 0, so for that, stamps from the start need no origin, and epoch stamps need minus the start.
    pub fn origin(self, origin: f64) -> Self {
        Self { origin: Time::float(origin), ..self }
    }

    /// As [`origin`](Self::origin), for an integer that an `f64` would round, such as a Unix time in nanoseconds.
    pub fn integer_origin(self, origin: impl Into<i128>) -> Self {
        Self { origin: Time::integer(origin.into()), ..self }
    }

    /// With `true`, a time outside the trajectory is no error: the motion at each end goes on.
    pub fn extrapolate(self, extrapolate: bool) -> Self {
        Self { extrapolate, ..self }
    }

    /// With `true`, a time outside the trajectory is no error either: its vertex becomes NaN, and a
    /// [crop](crate::palette::BoundMatrices::crop) drops it.
    pub fn nan_outside(self, nan_outside: bool) -> Self {
        Self { nan_outside, ..self }
    }

    fn at(place: StampPlace<'a>) -> Self {
        Self {
            place,
            unit: 1.0,
            origin: Time::float(0.0),
            extrapolate: false,
            nan_outside: false,
            number: PhantomData,
        }
    }
}

macro_rules! containers {
    ($($container:ty $(, const $len:ident)*;)*) => {$(
        impl<'a, S: Stamp $(, const $len: usize)*> From<&'a $container> for Stamps<'a, S> {
            fn from(stamps: &'a $container) -> Self {
                Self::new(&stamps[..])
            }
        }
    )*};
}

containers! {
    [S];
    &[S];
    Box<[S]>;
    Vec<S>;
    [S; L], const L;
}
