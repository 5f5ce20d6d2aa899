//! The calls on vertices. Those that write return how many vertices did not fit their destination.

use std::slice::from_raw_parts_mut;

use affinery::arithmetic::Unfused;
use affinery::{Bounds, Error, NumberType, Threads, Topology, Transform};
use affinery_binding::loops::Smallest;
use affinery_binding::{Binding, Job, ManyMatrices, MatrixSource, Meaning, Pair, SkinMethod, Work};

use crate::arena::Place;
use crate::morph::Source;
use crate::records::{Kind, Matrices, NUMBER_TYPES, Numbers, Vertices};
use crate::status::{NO_DOUBLES, Status, status};

/// Runs work in `f32`. Each kind of matrices makes a job of its own, so that only these kinds are linked.
///
/// # Safety
///
/// The crate's contract holds, and the attributes suit the work.
#[inline(always)]
unsafe fn run(matrices: &Matrices, work: Work) -> Result<usize, Error> {
    let threads = Threads::Single;
    // SAFETY: the caller vouches for the records and the work, and the palette has the job's precision.
    unsafe {
        if matrices.kind == Kind::One {
            let matrices = MatrixSource::One(&matrices.transform(0)?);
            return Job { matrices, work, precision: NumberType::F32, threads }
                .run::<Unfused, Smallest>();
        }
        let set = [matrices.joints.get().rows(), matrices.weights.get().rows()];
        let method = SkinMethod::Linear { normalize: matrices.kind == Kind::NormalizedSkin };
        let skin = ManyMatrices::Palette(&matrices.palette()?, Binding::Skin(set, None, method));
        Job { matrices: MatrixSource::Many(&skin), work, precision: NumberType::F32, threads }
            .run::<Unfused, Smallest>()
    }
}

/// `meaning` counts through points, directions, normals and tangents, and both sides have the components that it needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transform(
    matrices: Place<Matrices>,
    meaning: usize,
    source: Place<Source>,
    destination: Place<Vertices>,
) -> Status {
    // SAFETY: the crate's contract.
    status(unsafe {
        source.get().open(&mut |&source| {
            let pair = Pair { source, destination: destination.get().attribute() };
            let matrices = matrices.get();
            // Each call names its meaning, so that no other is linked.
            match (meaning, pair.precision()) {
                (0, NumberType::F32) => run(matrices, Work::Move(Meaning::Points, &pair, &[])),
                (1, NumberType::F32) => run(matrices, Work::Move(Meaning::Directions, &pair, &[])),
                (2, NumberType::F32) => run(matrices, Work::Move(Meaning::Normals, &pair, &[])),
                (_, NumberType::F32) => run(matrices, Work::Move(Meaning::Tangents, &pair, &[])),
                (0, _) if matrices.kind == Kind::One && source.blend.is_none() => {
                    let (matrices, work) = (
                        MatrixSource::One(&matrices.transform(0)?),
                        Work::Move(Meaning::Points, &pair, &[]),
                    );
                    Job { matrices, work, precision: NumberType::F64, threads: Threads::Single }
                        .run::<Unfused, Smallest>()
                }
                _ => Err(NO_DOUBLES),
            }
        })
    })
}

/// Returns 1 and writes the two corners, or returns 0 if there is no point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bounds(
    matrices: Place<Matrices>,
    source: Place<Source>,
    corners: Place<[[f64; 3]; 2]>,
) -> Status {
    // SAFETY: the crate's contract.
    status(unsafe {
        source.get().open(&mut |points| {
            let mut bounds = None;
            if points.precision() != NumberType::F32 {
                return Err(NO_DOUBLES);
            }
            run(matrices.get(), Work::BoundAny(points, &mut bounds))?;
            Ok(bounds.map(|Bounds { min, max }| corners.write([min, max])).is_some().into())
        })
    })
}

/// For the deltas of normals, or of tangents if the `vectors` have four components. There is one matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transform_deltas(
    matrix: Place<Matrices>,
    vectors: Place<Vertices>,
    deltas: Place<Vertices>,
    destination: Place<Vertices>,
) -> Status {
    // SAFETY: the crate's contract.
    status(unsafe {
        matrix.get().transform(0).and_then(|matrix| {
            let vectors = vectors.get().attribute();
            let pair = Pair {
                source: deltas.get().attribute(),
                destination: destination.get().attribute(),
            };
            let (matrices, work) = (MatrixSource::One(&matrix), Work::MoveDeltas(&vectors, &pair));
            Job { matrices, work, precision: NumberType::F64, threads: Threads::Single }
                .run::<Unfused, Smallest>()
        })
    })
}

/// Stores a source of three components as it is, with its blend.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn copy(source: Place<Source>, destination: Place<Vertices>) -> Status {
    // SAFETY: the crate's contract.
    status(unsafe {
        source.get().open(&mut |&source| {
            let pair = Pair { source, destination: destination.get().attribute() };
            if pair.precision() != NumberType::F32 || source.components != 3 {
                return Err(NO_DOUBLES);
            }
            affinery_binding::copy(&pair, Threads::Single)
        })
    })
}

/// Moves packed positions and normals in place, by the direct loops, and returns 1 if the matrix mirrors. It is the one
/// call that most geometries need, and takes half the time of jobs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transform_packed(
    columns: Place<[f64; 16]>,
    positions: Place<[f32; 3]>,
    position_count: usize,
    normals: Place<[f32; 3]>,
    normal_count: usize,
) -> Status {
    // SAFETY: the crate's contract, where both arrays are destinations.
    let (matrix, positions, normals) = unsafe {
        let packed = |place: Place<[f32; 3]>, count| from_raw_parts_mut(place.pointer(), count);
        (
            Transform::from_cols_array(columns.get()),
            packed(positions, position_count),
            packed(normals, normal_count),
        )
    };
    matrix.points().apply_in_place(positions);
    let moved = if normals.is_empty() {
        Ok(())
    } else {
        matrix.normals().map(|batch| batch.apply_in_place(normals))
    };
    status(moved.map(|()| matrix.mirrors().into()))
}

/// Fails unless these matrices make a palette.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn check_palette(matrices: Place<Matrices>) -> Status {
    // SAFETY: the crate's contract.
    status(unsafe { matrices.get().palette() }.map(|_| 0))
}

/// Turns triangles over in place. The indices are packed, one to a row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn reverse_winding(indices: Place<Numbers>) -> Status {
    // SAFETY: the crate's contract, where the indices are the destination.
    let (bytes, number_type) = unsafe {
        let &Numbers { start, rows, stride, number_type, .. } = indices.get();
        (from_raw_parts_mut(start.pointer(), (rows * stride) as usize), number_type)
    };
    status(affinery_binding::reverse_winding(bytes, NUMBER_TYPES[number_type as usize]).map(|()| 0))
}

/// Writes `count` indices, which turn over the triangles of a mesh that has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn reversed_winding_of_vertices(count: usize, indices: Place<u32>) -> Status {
    status(affinery::reversed_winding_of_vertices(count, Topology::Triangles).map(|reversed| {
        // SAFETY: there is room for `count`, and a list of triangles gains none.
        unsafe { from_raw_parts_mut(indices.pointer(), count) }.copy_from_slice(&reversed);
        0
    }))
}
