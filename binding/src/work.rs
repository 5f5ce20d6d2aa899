//! What a job does with its attributes.

use affinery::{Bounds, DepthRange, Error, Finding, Float};

use crate::attribute::Attribute;
use crate::numbers::NumberRows;
use crate::pair::{Pair, SharedAxis};
use crate::records::{RecordBuffers, RecordLayout};

/// What the vertices of an attribute stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// 3 components to 3. A camera makes pixels of them.
    Points,
    /// 3 to 3.
    Directions,
    /// 3 to 3.
    Normals,
    /// 4 to 4.
    Tangents,
    /// 3 or 4 to 4.
    Homogeneous,
}

/// What a crop keeps. The corners and the distances are rounded to the precision of the points, so that a face at 0.1 holds an
/// `f32` point at 0.1.
#[derive(Clone, Copy)]
pub struct CropBox {
    pub bounds: Bounds<f64>,
    /// Whether it is the outside of the box that is kept.
    pub invert: bool,
    /// The least and the greatest distance of a point from the origin, before it moves.
    pub distance: Option<[f64; 2]>,
}

/// Evaluates to the crop of a transform or of a trajectory, which have no trait in common.
macro_rules! cropping {
    ($matrices:expr, $region:expr, $layout:expr) => {{
        let $crate::work::CropBox { bounds, invert, distance } = $region;
        let crop = $matrices.crop($layout, $crate::work::rounded(bounds))?.invert(invert);
        distance.map_or(Ok(crop), |[near, far]| crop.distance(near, far))?
    }};
}
pub(crate) use cropping;

/// Each says what its job returns, unless that is 0. Where nothing else is said, attributes have three components
/// of floats in the job's precision, with no blend and no indices.
pub enum Work<'a> {
    /// Moves an attribute of any format, and its further runs along these axes. Only one matrix and a camera take
    /// such axes. Returns how many vertices did not fit the destination.
    Move(Meaning, &'a Pair<'a>, &'a [SharedAxis]),
    /// Moves points and normals, and tangents if there are three pairs, in one pass. They may have any format. Sets
    /// how many vertices of each did not fit.
    MoveTogether(&'a [Pair<'a>], &'a mut [usize; 3]),
    /// As `MoveTogether`, where points alone will do too, and sets the box around the moved points.
    MoveAndBound(&'a [Pair<'a>], &'a mut [usize; 3], &'a mut Option<Bounds<f64>>),
    /// Moves the deltas of these normals, or of tangents if they have four components. All may have any format. Returns
    /// as `Move` does.
    MoveDeltas(&'a Attribute<'a>, &'a Pair<'a>),
    MoveRecords(RecordLayout, RecordBuffers),
    /// Takes points of 3 or 4 components to clip space, with an outcode for each.
    Clip(&'a Pair<'a>, &'a mut [u8], DepthRange),
    /// Sets the box around the moved points.
    Bound(&'a Attribute<'a>, &'a mut Option<Bounds<f64>>),
    /// The same for points of any format.
    BoundAny(&'a Attribute<'a>, &'a mut Option<Bounds<f64>>),
    /// Moves records, keeps those in the box, and sets their indices. Returns how many they are.
    Crop(CropBox, RecordLayout, RecordBuffers, &'a mut [u32]),
    /// As `Crop`, for the indices alone.
    CropIndices(CropBox, &'a Attribute<'a>, &'a mut [u32]),
    /// Projects points into packed pixels, and keeps those in the image as `Crop` does.
    Visible(&'a Pair<'a>, &'a mut [u32]),
    /// Draws points into the bytes of an aligned image of depths, and perhaps into one of their indices.
    DepthImage(&'a Attribute<'a>, &'a mut [u8], Option<&'a mut [u32]>),
    /// Turns u, v and depth into points. Both sides may have either precision.
    UnprojectPixels(&'a Pair<'a>),
    /// Turns an aligned depth image, times a scale, into points.
    Unproject(NumberRows<'a>, f64, &'a Attribute<'a>),
    /// Sets what looks wrong about the stamps or the weights of many matrices.
    Inspect(&'a mut Vec<Finding>),
}

pub const UNSUITED: Error =
    Error::OutOfRange { what: "matrices", must: "be of the kind that this call takes" };

pub fn widened<T: Float>(bounds: Option<Bounds<T>>) -> Option<Bounds<f64>> {
    bounds.map(|Bounds { min, max }| Bounds { min: min.map(T::into), max: max.map(T::into) })
}

pub fn rounded<T: Float>(Bounds { min, max }: Bounds<f64>) -> Bounds<T> {
    Bounds { min: min.map(T::nearest), max: max.map(T::nearest) }
}
