//! One attribute: from a pointer, a stride and a count to a run of vertices.

use affinery::{Bounds, Float};
use affinery_binding::{ArrayAxis, Footprint, Layout, Precision, VertexRun};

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

/// A [`Meaning`] that has been checked.
#[derive(Clone, Copy)]
pub enum Attribute {
    Points,
    Directions,
    Normals,
    Tangents,
}

impl Attribute {
    pub fn of(meaning: Meaning) -> Outcome<Self> {
        Ok(match meaning {
            AFFINERY_POINTS => Self::Points,
            AFFINERY_DIRECTIONS => Self::Directions,
            AFFINERY_NORMALS => Self::Normals,
            AFFINERY_TANGENTS => Self::Tangents,
            _ => {
                return Err(bad_argument(format!(
                    "the meaning is {meaning}; it must be AFFINERY_POINTS, AFFINERY_DIRECTIONS, \
                     AFFINERY_NORMALS or AFFINERY_TANGENTS"
                )));
            }
        })
    }

    pub fn components(self) -> usize {
        if matches!(self, Self::Tangents) { 4 } else { 3 }
    }
}

/// Vertices as the caller describes them.
#[derive(Clone, Copy)]
pub struct Strided<T> {
    pub first: *const T,
    pub stride: usize,
    pub count: usize,
}

/// Vertices of the caller's, whose layout has been found.
pub struct Vertices {
    pub run: VertexRun,
    pub span: Span,
    footprint: Footprint,
}

impl<T: Float> Strided<T> {
    pub fn new(first: *const T, stride: usize, count: usize) -> Self {
        Self { first, stride, count }
    }

    pub fn source(self, components: usize, options: Options) -> Outcome<Vertices> {
        self.open("source", components, options.source_plane_stride)
    }

    pub fn destination(self, components: usize, options: Options) -> Outcome<Vertices> {
        self.open("destination", components, options.destination_plane_stride)
    }

    pub fn open(
        self,
        name: &'static str,
        components: usize,
        plane_stride: usize,
    ) -> Outcome<Vertices> {
        let Self { first, stride, count } = self;
        Vertices::new(
            name,
            Strided { first: first.cast(), stride, count },
            Precision::of::<T>(),
            components,
            plane_stride,
        )
    }
}

impl Vertices {
    /// The bytes are pieces at even steps: vertices, or with a `plane_stride`, planes.
    fn new(
        name: &'static str,
        Strided { first, stride, count }: Strided<u8>,
        precision: Precision,
        components: usize,
        plane_stride: usize,
    ) -> Outcome<Self> {
        let (float, has_planes) = (precision.bytes(), plane_stride != 0 && count > 0);
        let (pieces, piece_bytes, step) = if has_planes {
            let plane = count.checked_mul(float).ok_or_else(|| overflow(name, count, float))?;
            if plane_stride < plane || !(stride == 0 || stride == float) {
                return Err(bad_argument(format!(
                    "`{name}` has a plane stride of {plane_stride} bytes and a stride of {stride}; for \
                     {count} vertices in planes, the first must be at least {plane} and the second 0"
                )));
            }
            (components, plane, plane_stride)
        } else {
            let vertex = components * float;
            if stride != 0 && stride < vertex && count > 0 {
                return Err(bad_argument(format!(
                    "`{name}` has a stride of {stride}, but a vertex has {vertex} bytes; give the stride \
                     in bytes, or 0 if there are no gaps"
                )));
            }
            (count, vertex, if stride == 0 || count <= 1 { vertex } else { stride })
        };
        let span = Span::of_items(name, first, pieces, step, piece_bytes)?;
        let [stride, component_stride] = if has_planes { [float, step] } else { [step, float] };
        let along = ArrayAxis { len: count, stride };
        let across = ArrayAxis { len: components, stride: component_stride };
        let run = VertexRun::find(span.first, precision, along, across, []).ok_or_else(|| {
            bad_argument(format!("the planes of `{name}` must be aligned to {float} bytes"))
        })?;
        Ok(Self { run, span, footprint: Footprint::new(span.addresses(), piece_bytes, [step]) })
    }

    pub fn is_apart_from(&self, other: &Self) -> bool {
        self.span.len == 0 || self.footprint.is_apart_from(&other.footprint)
    }
}

/// A source and a destination that share no byte, and are both planes or both not; or one buffer for both.
#[derive(Clone, Copy)]
pub struct Runs {
    /// There is none in place.
    pub from: Option<VertexRun>,
    pub to: VertexRun,
}

impl Runs {
    pub fn new(source: &Vertices, destination: &Vertices) -> Outcome<Self> {
        let (mut from, mut to) = (source.run, destination.run);
        if from == to {
            return Ok(Self { from: None, to });
        }
        if !source.is_apart_from(destination) {
            return Err(overlap(source.span.name, destination.span.name));
        }
        let has_planes = |run: VertexRun| run.layout == Layout::Planes;
        if has_planes(from) != has_planes(to) {
            // One packed vertex is also a plane for each of its components.
            let other = if has_planes(from) { &mut to } else { &mut from };
            if other.len() > 1 || other.layout != Layout::Packed {
                return Err(bad_argument(
                    "only one of `source` and `destination` is a structure of arrays, with a plane for \
                     each component; both must be, or neither",
                ));
            }
            other.layout = Layout::Planes;
        }
        Ok(Self { from: Some(from), to })
    }

    /// The bytes that are written.
    pub fn bytes(self) -> usize {
        self.to.len().saturating_mul(3 * self.to.precision.bytes())
    }
}

/// A float of C's and of the library's.
pub trait Number: Float {
    fn rounded(value: f64) -> Self;
}

impl Number for f32 {
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

impl Number for f64 {
    fn rounded(value: f64) -> Self {
        value
    }
}

/// The places for the corners of a bounding box.
pub struct Corners<T>([Out<[T; 3]>; 2]);

impl<T: Number> Corners<T> {
    /// # Safety
    ///
    /// As [`Out::new`], for three floats each.
    pub unsafe fn new(low: *mut T, high: *mut T) -> Outcome<Self> {
        // SAFETY: the two have one contract.
        unsafe { Ok(Self([Out::new("low", low.cast())?, Out::new("high", high.cast())?])) }
    }

    pub fn set(self, bounds: Option<Bounds<T>>) {
        let (infinite, [low, high]) = (T::rounded(f64::INFINITY), self.0);
        let Bounds { min, max } =
            bounds.unwrap_or(Bounds { min: [infinite; 3], max: [-infinite; 3] });
        low.set(min);
        high.set(max);
    }
}
