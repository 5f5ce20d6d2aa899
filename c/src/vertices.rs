//! One attribute: from a pointer, a stride and a count to checked vertices.

use std::ffi::c_void;

use affinery::{Bounds, Float, VertexFormat};
use affinery_binding::{ArrayAxis, Attribute, NumberType, Pair};

use crate::options::Options;
use crate::pointers::{Out, Span, overflow, overlap};
use crate::status::{Outcome, bad_argument};

/// What vertices stand for, which decides how they move.
pub type Meaning = u32;
/// Positions, of 3 floats.
pub const AFFINERY_POINTS: Meaning = 1;
/// Differences of positions, of 3 floats. They take no translation, and their length scales.
pub const AFFINERY_DIRECTIONS: Meaning = 2;
/// Normals, of 3 floats. They stay perpendicular to their surface under any scale or mirror, and
/// come out at unit length. A zero normal stays zero.
pub const AFFINERY_NORMALS: Meaning = 3;
/// Tangents as glTF has them, of 4 floats: a direction that comes out at unit length, and a sign
/// that a mirror flips.
pub const AFFINERY_TANGENTS: Meaning = 4;
/// Positions of 3 floats, with w = 1, that come out as the 4 floats of the product, with no division.
/// Only one matrix takes this meaning and the next.
pub const AFFINERY_HOMOGENEOUS: Meaning = 5;
/// The same product of 4 floats.
pub const AFFINERY_HOMOGENEOUS_XYZW: Meaning = 6;

/// The checked meaning, and the components of its source and of its destination.
pub fn meaning_of(meaning: Meaning) -> Outcome<(affinery_binding::Meaning, [usize; 2])> {
    use affinery_binding::Meaning::{Directions, Homogeneous, Normals, Points, Tangents};
    Ok(match meaning {
        AFFINERY_POINTS => (Points, [3, 3]),
        AFFINERY_DIRECTIONS => (Directions, [3, 3]),
        AFFINERY_NORMALS => (Normals, [3, 3]),
        AFFINERY_TANGENTS => (Tangents, [4, 4]),
        AFFINERY_HOMOGENEOUS => (Homogeneous, [3, 4]),
        AFFINERY_HOMOGENEOUS_XYZW => (Homogeneous, [4, 4]),
        _ => {
            return Err(bad_argument(format!(
                "the meaning is {meaning}; set it to one such as AFFINERY_POINTS or AFFINERY_NORMALS"
            )));
        }
    })
}

pub const fn precision_of<T: Float>() -> NumberType {
    if size_of::<T>() == size_of::<f32>() { NumberType::F32 } else { NumberType::F64 }
}

/// Vertices as the caller describes them.
#[derive(Clone, Copy)]
pub struct Described {
    pub first: *const c_void,
    pub format: VertexFormat,
    pub stride: usize,
    pub count: usize,
}

/// Vertices of the caller's, whose layout has been found.
pub struct Vertices<'a> {
    pub attribute: Attribute<'a>,
    pub span: Span,
}

impl Described {
    #[inline(always)]
    pub fn floats<T: Float>(first: *const T, stride: usize, count: usize) -> Self {
        let format = if size_of::<T>() == size_of::<f32>() {
            VertexFormat::Float32
        } else {
            VertexFormat::Float64
        };
        Self { first: first.cast(), format, stride, count }
    }

    #[inline(always)]
    pub fn source<'a>(self, components: usize, options: Options) -> Outcome<Vertices<'a>> {
        self.open("source", components, options.source_plane_stride)
    }

    #[inline(always)]
    pub fn destination<'a>(self, components: usize, options: Options) -> Outcome<Vertices<'a>> {
        self.open("destination", components, options.destination_plane_stride)
    }

    #[inline(always)]
    pub fn open<'a>(
        self,
        name: &'static str,
        components: usize,
        plane_stride: usize,
    ) -> Outcome<Vertices<'a>> {
        let Self { first, format, stride, count } = self;
        if plane_stride != 0 && count > 0 {
            return self.open_planes(name, components, plane_stride);
        }
        let vertex = format.size(components);
        if stride != 0 && stride < vertex && count > 0 {
            return Err(stride_too_small(name, stride, vertex));
        }
        let along = ArrayAxis {
            len: count,
            stride: if stride == 0 || count <= 1 { vertex } else { stride },
        };
        let span = Span::of_items(name, first, count, along.stride, vertex)?;
        let floats = self.precision().and_then(|precision| {
            let across = ArrayAxis { len: components, stride: precision.bytes() };
            Attribute::of_floats(span.first, precision, along, across, [])
        });
        Ok(Vertices {
            attribute: floats
                .unwrap_or(Attribute::of_fields(span.first, format, along, components)),
            span,
        })
    }

    fn open_planes<'a>(
        self,
        name: &'static str,
        components: usize,
        plane_stride: usize,
    ) -> Outcome<Vertices<'a>> {
        let Self { first, format, stride, count } = self;
        let Some(precision) = self.precision() else {
            return Err(bad_argument(format!(
                "`{name}` is in the format {format}, which has no planes; leave its plane stride at 0"
            )));
        };
        let float = precision.bytes();
        let plane = count.checked_mul(float).ok_or_else(|| overflow(name, count, float))?;
        if plane_stride < plane || !(stride == 0 || stride == float) {
            return Err(bad_argument(format!(
                "`{name}` has a plane stride of {plane_stride} bytes and a stride of {stride}; for \
                 {count} vertices in planes, the first must be at least {plane} and the second 0"
            )));
        }
        let span = Span::of_items(name, first, components, plane_stride, plane)?;
        let (along, across) = (
            ArrayAxis { len: count, stride: float },
            ArrayAxis { len: components, stride: plane_stride },
        );
        let attribute =
            Attribute::of_floats(span.first, precision, along, across, []).ok_or_else(|| {
                bad_argument(format!("the planes of `{name}` must be aligned to {float} bytes"))
            })?;
        Ok(Vertices { attribute, span })
    }

    /// There is none unless it is `float` or `double`.
    #[inline(always)]
    pub fn precision(self) -> Option<NumberType> {
        match self.format {
            VertexFormat::Float32 => Some(NumberType::F32),
            VertexFormat::Float64 => Some(NumberType::F64),
            _ => None,
        }
    }
}

#[cold]
fn stride_too_small(name: &str, stride: usize, vertex: usize) -> crate::status::Failure {
    bad_argument(format!(
        "`{name}` has a stride of {stride}, but a vertex has {vertex} bytes; give the stride in bytes, or 0 \
         if there are no gaps"
    ))
}

impl<'a> Vertices<'a> {
    /// This source and a destination, if they share no byte or are the same.
    #[inline(always)]
    pub fn paired_with(&self, destination: &Self) -> Outcome<Pair<'a>> {
        let pair = Pair { source: self.attribute, destination: destination.attribute };
        if pair.source.is(&pair.destination) {
            Ok(pair)
        } else {
            self.check_apart_from(destination).map(|()| pair)
        }
    }

    #[inline(always)]
    pub fn check_apart_from(&self, other: &Self) -> Outcome {
        if self.span.meets(other.span) && !self.attribute.is_apart_from(&other.attribute) {
            return Err(overlap(self.span.name, other.span.name));
        }
        Ok(())
    }
}

/// The places for the corners of a bounding box.
pub struct Corners<T>([Out<[T; 3]>; 2]);

impl<T: Float> Corners<T> {
    /// # Safety
    ///
    /// As [`Out::new`], for three floats each.
    pub unsafe fn new(low: *mut T, high: *mut T) -> Outcome<Self> {
        // SAFETY: the two have one contract.
        unsafe { Ok(Self([Out::new("low", low.cast())?, Out::new("high", high.cast())?])) }
    }

    pub fn set(self, bounds: Option<Bounds<f64>>) {
        let Bounds { min, max } =
            bounds.unwrap_or(Bounds { min: [f64::INFINITY; 3], max: [f64::NEG_INFINITY; 3] });
        let [low, high] = self.0;
        low.set(min.map(T::nearest));
        high.set(max.map(T::nearest));
    }
}
