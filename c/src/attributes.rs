//! The calls on attributes in any format: one at a time, or a vertex's position, normal and tangent together.

use std::cell::Cell;
use std::ffi::c_void;

use affinery::VertexFormat;
use affinery_binding::{Blend, MatrixSource, NumberType, Pair, Work};

use crate::choice::{Choice, Extent};
use crate::matrix::{Matrix, transform};
use crate::morph::MorphTargetsHandle;
use crate::numbers::{Column, Numbers, Type};
use crate::options::Options;
use crate::pointers::{Growable, Out, Span};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::{
    AFFINERY_NORMALS, AFFINERY_POINTS, AFFINERY_TANGENTS, Corners, Described, Meaning, Vertices,
    meaning_of,
};

/// How each component of a vertex is stored, under the names that WebGPU has for it. Encoding rounds once, to the
/// nearest. An integer that does not fit is clamped, a NaN becomes the integer 0, and a half that is too large becomes
/// an infinity.
pub type Format = u32;
pub const AFFINERY_FLOAT16: Format = 1;
pub const AFFINERY_FLOAT32: Format = 2;
pub const AFFINERY_FLOAT64: Format = 3;
/// This and the next three are integers that stand for themselves.
pub const AFFINERY_UINT8: Format = 4;
pub const AFFINERY_SINT8: Format = 5;
pub const AFFINERY_UINT16: Format = 6;
pub const AFFINERY_SINT16: Format = 7;
/// This and the next three are integers divided by their largest value. None stands for less than -1.
pub const AFFINERY_UNORM8: Format = 8;
pub const AFFINERY_UNORM16: Format = 9;
pub const AFFINERY_SNORM8: Format = 10;
pub const AFFINERY_SNORM16: Format = 11;
/// The same in one `uint32_t`, with x in the lowest bits. Three components leave the top two bits as they are.
pub const AFFINERY_SNORM10_10_10_2: Format = 12;
/// A normal as two snorm8: its place on an octahedron that is unfolded about +z.
pub const AFFINERY_OCTAHEDRAL8: Format = 13;
pub const AFFINERY_OCTAHEDRAL16: Format = 14;

/// A source and its destination. They share no byte, or are the same and have neither indices nor morph targets.
#[repr(C)]
pub struct Attribute {
    pub struct_size: usize,
    pub meaning: Meaning,
    pub source_format: Format,
    pub destination_format: Format,
    /// That of `indices`: AFFINERY_U8, U16, U32 or I32.
    pub index_type: Type,
    pub source: *const c_void,
    pub source_stride: usize,
    /// For floats as a structure of arrays, as in `affinery_options`.
    pub source_plane_stride: usize,
    /// If this is set, it has an index into the source for each vertex of the call, with no gaps.
    pub indices: *const c_void,
    /// With `indices`: the vertices of the source.
    pub source_count: usize,
    pub destination: *mut c_void,
    pub destination_stride: usize,
    pub destination_plane_stride: usize,
    /// If this is set and there is a destination, it gets the number of vertices that did not fit its format.
    pub clamped: *mut usize,
    /// If this is set, each target times its weight is added to the source as it is read, before any indices pick from
    /// it. That is done in the order of the targets, and one whose weight is 0 is not read.
    pub morph_targets: *const MorphTargetsHandle,
    /// A weight for each target. Set the pointer that has the precision of the targets.
    pub morph_weights_f32: *const f32,
    pub morph_weights_f64: *const f64,
    pub morph_weight_count: usize,
    /// For points: if this is set, it gets six numbers, the low and the high corner of the box around the moved points.
    /// With no box, low is above high. To store no points, leave the destination and its format at 0.
    pub bounds: *mut f64,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for Attribute {
    const NAME: &str = "attributes";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, morph_targets);
}

/// Moves `count` vertices in one pass. `attributes` is an array of one attribute with any meaning; of points and
/// normals; or of points, normals and tangents, in that order. Their destinations may be fields of the same records.
/// It computes in `double` if any format is AFFINERY_FLOAT64 or any morph targets are for `double`, and otherwise in `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_attributes(
    matrix: *const Matrix,
    attributes: *const Attribute,
    attribute_count: usize,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let (matrix, options) =
            (transform(matrix)?, Options::or_default(options)?.without_planes()?);
        with_attributes(attributes, attribute_count, [count; 2], &|work, precision, _| {
            options.run_any(MatrixSource::One(&matrix), work, precision)
        })
    })
}

/// The same with a matrix for each vertex. One blend or one pose serves all attributes. A palette for `double`
/// computes in that, whatever the formats.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_attributes(
    choice: *const Choice,
    attributes: *const Attribute,
    attribute_count: usize,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let (choice, options) =
            (Choice::read(choice)?, Options::or_default(options)?.without_planes()?);
        with_attributes(
            attributes,
            attribute_count,
            [count, choice.results(count)?],
            &|work, precision, written| {
                let precision = if choice.is_for_doubles() { NumberType::F64 } else { precision };
                choice.run(
                    work,
                    precision,
                    Extent { count, written, records_in_place: None },
                    options,
                )
            },
        )
    })
}

/// The bytes of one vertex in a format. `components` is 3, or 4 for tangents and homogeneous coordinates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_format_size(
    format: Format,
    components: usize,
    size: *mut usize,
) -> Status {
    report(|| {
        if !(3..=4).contains(&components) {
            return Err(bad_argument(format!("`components` is {components}; it must be 3 or 4")));
        }
        let bytes = format_of("vertex", format)?.size(components);
        // SAFETY: the header's contract.
        unsafe { Out::new("size", size) }?.set(bytes);
        Ok(())
    })
}

/// Runs work in a precision. It is also told the bytes that the work writes.
type Run<'a> = dyn Fn(Work, NumberType, &[Span]) -> Outcome<usize> + 'a;

/// `counts` are those of the sources and of the destinations.
///
/// # Safety
///
/// The header's contract.
unsafe fn with_attributes(
    first: *const Attribute,
    len: usize,
    counts: [usize; 2],
    run: &Run,
) -> Outcome {
    // SAFETY: the caller vouches for the array and for its pointers.
    unsafe {
        let given = read_all(first, len)?;
        let points = given[0].as_ref().expect("there is one attribute at least");
        let corners = (!points.bounds.is_null())
            .then(|| Corners::new(points.bounds, points.bounds.wrapping_add(3)));
        let (corners, found) = (corners.transpose()?, Cell::new(None));
        if corners.is_some()
            && len == 1
            && points.destination.is_null()
            && points.destination_format == 0
        {
            points.with_source(counts[0], &[], |Vertices { attribute, .. }| {
                let mut bounds = None;
                run(Work::BoundAny(&attribute, &mut bounds), attribute.precision(), &[])
                    .map(|_| found.set(bounds))
            })?;
        } else {
            with_pairs(&given, counts, &|pairs, written, clamped| {
                let is_double = pairs.iter().any(|pair| pair.precision() == NumberType::F64);
                let (precision, mut bounds) =
                    (if is_double { NumberType::F64 } else { NumberType::F32 }, None);
                let work = match pairs {
                    _ if corners.is_some() => Work::MoveAndBound(pairs, clamped, &mut bounds),
                    [only] => Work::Move(meaning_of(points.meaning)?.0, only, &[]),
                    _ => Work::MoveTogether(pairs, clamped),
                };
                let returned = run(work, precision, written)?;
                clamped[0] += returned;
                found.set(bounds);
                Ok(())
            })?;
        }
        corners.into_iter().for_each(|corners| corners.set(found.get()));
    }
    Ok(())
}

/// Moves pairs, of which it is also told the bytes that are written, and sets how many vertices of each did not fit.
type MovePairs<'a> = dyn Fn(&[Pair], &[Span], &mut [usize; 3]) -> Outcome + 'a;

/// Opens one to three attributes, which come before any `None`, checks that they do not overlap, and has them moved.
///
/// # Safety
///
/// The header's contract.
pub unsafe fn with_pairs(
    given: &[Option<Attribute>],
    counts: [usize; 2],
    run: &MovePairs,
) -> Outcome {
    let given = || given.iter().flatten();
    // SAFETY: the caller vouches for the pointers, and no numbers are borrowed from what is written.
    unsafe {
        let (mut destinations, mut written) = ([const { None }; 3], [Span::NOTHING; 3]);
        for (at, attribute) in given().enumerate() {
            written[at] = destinations[at].insert(attribute.open_destination(counts[1])?).span;
        }
        let (mut indices, mut blends) = ([const { None }; 3], [None; 3]);
        for (at, attribute) in given().enumerate() {
            indices[at] = attribute.read_indices(counts[0], &written)?;
            blends[at] = attribute.read_blend(&written)?;
        }
        let indices = indices.each_ref().map(|numbers| numbers.as_ref().map(Numbers::rows));
        let mut pairs: [Option<Pair>; 3] = [None; 3];
        for (at, (attribute, destination)) in given().zip(destinations.iter().flatten()).enumerate()
        {
            let mut source = attribute.open_source(counts[0])?;
            (source.attribute.blend, source.attribute.indices) =
                (blends[at].as_ref(), indices[at].as_ref());
            pairs[at] = Some(source.paired_with(destination)?);
            for (_, other) in
                destinations.iter().flatten().enumerate().filter(|&(other, _)| other != at)
            {
                source.check_apart_from(other).and(destination.check_apart_from(other))?;
            }
        }
        let pairs = pairs.map(|pair| pair.or(pairs[0]).expect("there is one attribute at least"));
        let mut clamped = [0; 3];
        run(&pairs[..given().count()], &written, &mut clamped)?;
        for (attribute, count) in given().zip(clamped).filter(|(it, _)| !it.clamped.is_null()) {
            Out::new("clamped", attribute.clamped)?.set(count);
        }
    }
    Ok(())
}

/// # Safety
///
/// `first` is null, or points to `len` structs, each as long as the `struct_size` of the first says.
unsafe fn read_all(first: *const Attribute, len: usize) -> Outcome<[Option<Attribute>; 3]> {
    let wrong = || {
        bad_argument(
            "`attributes` must be one attribute; points and normals; or points, normals and tangents",
        )
    };
    if !(1..=3).contains(&len) {
        return Err(wrong());
    }
    let (mut all, mut next) = ([const { None }; 3], first);
    for (place, meaning) in
        all.iter_mut().zip([AFFINERY_POINTS, AFFINERY_NORMALS, AFFINERY_TANGENTS]).take(len)
    {
        // SAFETY: the caller vouches for the array.
        let attribute = unsafe { Attribute::read(next) }?;
        let is_points = attribute.meaning == AFFINERY_POINTS;
        let attribute =
            place.insert(if is_points { attribute } else { attribute.without_bounds()? });
        next = next.wrapping_byte_add(attribute.struct_size);
        if len > 1 && attribute.meaning != meaning {
            return Err(wrong());
        }
    }
    Ok(all)
}

impl Attribute {
    pub fn without_bounds(self) -> Outcome<Self> {
        if self.bounds.is_null() {
            Ok(self)
        } else {
            Err(bad_argument("only points that are transformed have `bounds`"))
        }
    }

    /// Gives `work` its source alone.
    ///
    /// # Safety
    ///
    /// The header's contract. `work` writes no more than `written`.
    pub unsafe fn with_source(
        &self,
        count: usize,
        written: &[Span],
        work: impl FnOnce(Vertices) -> Outcome,
    ) -> Outcome {
        // SAFETY: all three have one contract.
        let (indices, blend) =
            unsafe { (self.read_indices(count, written)?, self.read_blend(written)?) };
        let (indices, mut source) = (indices.as_ref().map(Numbers::rows), self.open_source(count)?);
        (source.attribute.blend, source.attribute.indices) = (blend.as_ref(), indices.as_ref());
        work(source)
    }

    /// # Safety
    ///
    /// The header's contract.
    unsafe fn read_blend<'a>(&self, written: &[Span]) -> Outcome<Option<Blend<'a>>> {
        if self.morph_targets.is_null() && self.morph_weight_count == 0 {
            return Ok(None);
        }
        let weights = (self.morph_weights_f32, self.morph_weights_f64);
        // SAFETY: the two have one contract.
        unsafe {
            MorphTargetsHandle::blend(self.morph_targets, weights, self.morph_weight_count, written)
        }
        .map(Some)
    }

    fn open_source<'a>(&self, count: usize) -> Outcome<Vertices<'a>> {
        let (format, [components, _]) =
            (format_of("source", self.source_format)?, meaning_of(self.meaning)?.1);
        let count = if self.indices.is_null() { count } else { self.source_count };
        Described { first: self.source, format, stride: self.source_stride, count }.open(
            "source",
            components,
            self.source_plane_stride,
        )
    }

    pub fn open_destination<'a>(&self, count: usize) -> Outcome<Vertices<'a>> {
        let (format, [_, components]) =
            (format_of("destination", self.destination_format)?, meaning_of(self.meaning)?.1);
        let described =
            Described { first: self.destination, format, stride: self.destination_stride, count };
        described.open("destination", components, self.destination_plane_stride)
    }

    /// # Safety
    ///
    /// As [`Column::read`].
    unsafe fn read_indices<'a>(
        &self,
        count: usize,
        written: &[Span],
    ) -> Outcome<Option<Numbers<'a>>> {
        if self.indices.is_null() && (self.index_type == 0 || count == 0) {
            return Ok(None);
        }
        // SAFETY: the two have one contract.
        unsafe {
            Column::new("indices", self.indices, self.index_type, 0, count, 1)?
                .read(written)
                .map(Some)
        }
    }
}

pub fn format_of(name: &str, format: Format) -> Outcome<VertexFormat> {
    Ok(match format {
        AFFINERY_FLOAT16 => VertexFormat::Float16,
        AFFINERY_FLOAT32 => VertexFormat::Float32,
        AFFINERY_FLOAT64 => VertexFormat::Float64,
        AFFINERY_UINT8 => VertexFormat::Uint8,
        AFFINERY_SINT8 => VertexFormat::Sint8,
        AFFINERY_UINT16 => VertexFormat::Uint16,
        AFFINERY_SINT16 => VertexFormat::Sint16,
        AFFINERY_UNORM8 => VertexFormat::Unorm8,
        AFFINERY_UNORM16 => VertexFormat::Unorm16,
        AFFINERY_SNORM8 => VertexFormat::Snorm8,
        AFFINERY_SNORM16 => VertexFormat::Snorm16,
        AFFINERY_SNORM10_10_10_2 => VertexFormat::Snorm10_10_10_2,
        AFFINERY_OCTAHEDRAL8 => VertexFormat::Octahedral8,
        AFFINERY_OCTAHEDRAL16 => VertexFormat::Octahedral16,
        _ => {
            return Err(bad_argument(format!(
                "the {name} format is {format}; set it to one such as AFFINERY_FLOAT32"
            )));
        }
    })
}
