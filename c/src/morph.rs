//! Morph targets: a handle to them, their blend alone, and their deltas under a transform.

use std::ffi::c_void;

use affinery_binding::{
    AnyMorphTargets, Blend, MatrixSource, NumberType, StoredTarget, Work, copy,
};

use crate::attributes::{Attribute, Format, format_of, with_pairs};
use crate::matrix::{Matrix, transform};
use crate::numbers::{Column, Numbers, Type};
use crate::options::Options;
use crate::pointers::{Growable, Out, Span, free, handle};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::{AFFINERY_DIRECTIONS, AFFINERY_NORMALS, AFFINERY_TANGENTS, Described};

/// The morph targets, or blend shapes, of one attribute of a mesh, such as its positions. An `affinery_attribute` adds
/// them to its source.
pub struct MorphTargetsHandle(AnyMorphTargets);

/// The deltas of one morph target, of three components each.
#[repr(C)]
pub struct MorphTarget {
    pub struct_size: usize,
    pub format: Format,
    /// For a sparse target, that of `indices`: AFFINERY_U8, U16, U32 or I32. For a dense one, 0.
    pub index_type: Type,
    pub deltas: *const c_void,
    pub stride: usize,
    /// For floats as a structure of arrays, as in `affinery_options`.
    pub plane_stride: usize,
    /// For a sparse target, the vertex of each delta, with no gaps. They may come in any order, but each only once.
    pub indices: *const c_void,
    /// The number of deltas. A dense target has one for each vertex.
    pub count: usize,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for MorphTarget {
    const NAME: &str = "targets";
}

/// Copies `target_count` targets for a mesh of `vertex_count` vertices, to be blended in `float`. Where most deltas are
/// zero it keeps only the others. Free it when you are done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_morph_targets_new_f32(
    vertex_count: usize,
    targets: *const MorphTarget,
    target_count: usize,
    result: *mut *mut MorphTargetsHandle,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe { make(NumberType::F32, vertex_count, targets, target_count, result) })
}

/// The same, to be blended in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_morph_targets_new_f64(
    vertex_count: usize,
    targets: *const MorphTarget,
    target_count: usize,
    result: *mut *mut MorphTargetsHandle,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe { make(NumberType::F64, vertex_count, targets, target_count, result) })
}

/// Does nothing with NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_morph_targets_free(targets: *mut MorphTargetsHandle) {
    // SAFETY: the header's contract.
    unsafe { free(targets) }
}

/// Stores `count` vertices of one attribute, with its morph targets added, and transforms none. Its meaning says only
/// how many components they have. Blended normals and tangents do not get unit length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_blend_attribute(
    attribute: *const Attribute,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let threads = Options::or_default(options)?.without_planes()?.unfused()?.thread_choice();
        with_pairs(
            &[Some(Attribute::read(attribute)?.without_bounds()?)],
            [count; 2],
            &|pairs, _, clamped| {
                if pairs[0].source.components != pairs[0].destination.components {
                    return Err(bad_argument(
                        "a blend keeps its components, so its meaning cannot be AFFINERY_HOMOGENEOUS",
                    ));
                }
                clamped[0] = copy(&pairs[0], threads)?;
                Ok(())
            },
        )
    })
}

/// Moves `count` deltas that a morph target adds to normals or to tangents, so that every blend of the results is right.
/// With N the matrix for normals, the delta d of the normal n becomes N d / |N n|, and likewise for tangents.
///
/// Of `vectors`, only the source is used: the normals or the tangents before they move, as its meaning says. For a
/// sparse target, give it the target's indices. `deltas` has the meaning AFFINERY_DIRECTIONS. The deltas of positions
/// are plain directions, and need no such call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_deltas(
    matrix: *const Matrix,
    vectors: *const Attribute,
    deltas: *const Attribute,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let (matrix, options) =
            (transform(matrix)?, Options::or_default(options)?.without_planes()?.unfused()?);
        let (vectors, deltas) =
            (Attribute::read(vectors)?, Attribute::read(deltas)?.without_bounds()?);
        if !matches!(vectors.meaning, AFFINERY_NORMALS | AFFINERY_TANGENTS)
            || deltas.meaning != AFFINERY_DIRECTIONS
        {
            return Err(bad_argument(
                "`vectors` must have the meaning AFFINERY_NORMALS or AFFINERY_TANGENTS, and `deltas` AFFINERY_DIRECTIONS",
            ));
        }
        let destination = deltas.open_destination(count)?;
        with_pairs(&[Some(deltas)], [count; 2], &|pairs, written, clamped| {
            vectors.with_source(count, written, |vectors| {
                vectors.check_apart_from(&destination)?;
                let work = Work::MoveDeltas(&vectors.attribute, &pairs[0]);
                clamped[0] = options.run(MatrixSource::One(&matrix), work, NumberType::F64)?;
                Ok(())
            })
        })
    })
}

impl MorphTargetsHandle {
    /// `weights` are those for `float` and for `double`, of which one is to be set.
    ///
    /// # Safety
    ///
    /// The header's contract.
    pub unsafe fn blend<'a>(
        targets: *const Self,
        (singles, doubles): (*const f32, *const f64),
        count: usize,
        written: &[Span],
    ) -> Outcome<Blend<'a>> {
        // SAFETY: the caller vouches for the handle and for the weights, and those are not written.
        unsafe {
            Ok(match &handle("morph_targets", targets)?.0 {
                AnyMorphTargets::Single(targets) if doubles.is_null() => {
                    let weights = Span::of_array("morph_weights_f32", singles, count)?;
                    Blend::Single(targets, weights.apart_from(written)?.slice())
                }
                AnyMorphTargets::Double(targets) if singles.is_null() => {
                    let weights = Span::of_array("morph_weights_f64", doubles, count)?;
                    Blend::Double(targets, weights.apart_from(written)?.slice())
                }
                _ => {
                    return Err(bad_argument(
                        "the morph weights must have the precision that their targets were made for",
                    ));
                }
            })
        }
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn make(
    precision: NumberType,
    vertex_count: usize,
    mut next: *const MorphTarget,
    count: usize,
    result: *mut *mut MorphTargetsHandle,
) -> Outcome {
    let mut opened = Vec::new();
    // SAFETY: the caller vouches for the array and for its pointers, and the call writes none of them.
    unsafe {
        let out = Out::new("result", result)?;
        for number in 0..count {
            let target = MorphTarget::read(next)?;
            next = next.wrapping_byte_add(target.struct_size);
            opened.push(target.open().map_err(|it| it.within(&format!("morph target {number}")))?);
        }
        let stored = opened.iter().map(|(deltas, indices)| StoredTarget {
            deltas: *deltas,
            indices: indices.as_ref().map(Numbers::rows),
        });
        let targets = AnyMorphTargets::new(precision, vertex_count, &Vec::from_iter(stored))?;
        out.set_to_new(MorphTargetsHandle(targets));
    }
    Ok(())
}

impl MorphTarget {
    /// # Safety
    ///
    /// As [`Column::read`].
    unsafe fn open<'a>(&self) -> Outcome<(affinery_binding::Attribute<'a>, Option<Numbers<'a>>)> {
        let Self { deltas: first, stride, count, indices, index_type, .. } = *self;
        let deltas = Described { first, format: format_of("deltas'", self.format)?, stride, count };
        let deltas = deltas.open("deltas", 3, self.plane_stride)?.attribute;
        if indices.is_null() && index_type == 0 {
            return Ok((deltas, None));
        }
        // SAFETY: the two have one contract.
        Ok((
            deltas,
            Some(unsafe { Column::new("indices", indices, index_type, 0, count, 1)?.read(&[]) }?),
        ))
    }
}
