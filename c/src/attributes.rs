//! The calls on attributes in any format: one at a time, or a vertex's position, normal and tangent together.

use std::ffi::c_void;

use affinery::VertexFormat;
use affinery_binding::{MatrixSource, NumberType, Pair, Work};

use crate::choice::{Choice, Extent};
use crate::matrix::{Matrix, transform};
use crate::numbers::{Column, Numbers, Type};
use crate::options::Options;
use crate::pointers::{Growable, Out, Span};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::{
    AFFINERY_NORMALS, AFFINERY_POINTS, AFFINERY_TANGENTS, Described, Meaning, Vertices, meaning_of,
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

/// A source and its destination. They are the same, or share no byte.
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
    /// If this is set, it gets the number of vertices that did not fit the destination's format.
    pub clamped: *mut usize,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for Attribute {
    const NAME: &str = "attributes";
}

/// Moves `count` vertices in one pass. `attributes` is an array of one attribute with any meaning; of points and
/// normals; or of points, normals and tangents, in that order. Their destinations may be fields of the same records.
/// It computes in `double` if any format is AFFINERY_FLOAT64, and otherwise in `float`.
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
    // SAFETY: the caller vouches for the array and for its pointers, and no numbers are borrowed from what is written.
    unsafe {
        let given = read_all(first, len)?;
        let given = || given.iter().flatten();
        let (mut destinations, mut written) = ([const { None }; 3], [Span::NOTHING; 3]);
        for (at, attribute) in given().enumerate() {
            written[at] = destinations[at].insert(attribute.open_destination(counts[1])?).span;
        }
        let mut indices = [const { None }; 3];
        for (at, attribute) in given().enumerate() {
            indices[at] = attribute.read_indices(counts[0], &written)?;
        }
        let indices = indices.each_ref().map(|numbers| numbers.as_ref().map(Numbers::rows));
        let mut pairs: [Option<Pair>; 3] = [None; 3];
        for (at, (attribute, destination)) in given().zip(destinations.iter().flatten()).enumerate()
        {
            let mut source = attribute.open_source(counts[0])?;
            source.attribute.indices = indices[at].as_ref();
            pairs[at] = Some(source.paired_with(destination)?);
            for (_, other) in
                destinations.iter().flatten().enumerate().filter(|&(other, _)| other != at)
            {
                source.check_apart_from(other).and(destination.check_apart_from(other))?;
            }
        }
        let pairs = pairs.map(|pair| pair.or(pairs[0]).expect("there is one attribute at least"));
        let is_double = given().any(|it| {
            it.source_format == AFFINERY_FLOAT64 || it.destination_format == AFFINERY_FLOAT64
        });
        let (precision, mut clamped) =
            (if is_double { NumberType::F64 } else { NumberType::F32 }, [0; 3]);
        if let (1, Some(only)) = (len, given().next()) {
            clamped[0] =
                run(Work::Move(meaning_of(only.meaning)?.0, &pairs[0], &[]), precision, &written)?;
        } else {
            run(Work::MoveTogether(&pairs[..len], &mut clamped), precision, &written)?;
        }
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
        let attribute = place.insert(unsafe { Attribute::read(next) }?);
        next = next.wrapping_byte_add(attribute.struct_size);
        if len > 1 && attribute.meaning != meaning {
            return Err(wrong());
        }
    }
    Ok(all)
}

impl Attribute {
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

    fn open_destination<'a>(&self, count: usize) -> Outcome<Vertices<'a>> {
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

fn format_of(name: &str, format: Format) -> Outcome<VertexFormat> {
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
