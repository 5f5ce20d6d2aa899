//! The quick check for everyday edits: `cargo test --test quick`.
//!
//! It holds every kernel against the scalar reference, on every back end of this CPU. Compiling loops is what takes
//! the time, so each kernel runs in one layout only. The tests in `library` cover the others.

#[allow(dead_code, unused_imports, unused_macros, reason = "this uses a part of it")]
#[path = "library/support/mod.rs"]
mod support;

use affinery::VertexFormat::{self, Float32, Float64};
use affinery::meaning::Maps;
use affinery::outcode::DepthRange;
use affinery::palette::{BoundMatrices, MatrixSource};
use affinery::{Backend, Batch, Bounds, MorphTargets, Palette, Transform, VertexLayout};

use support::characters::{deltas, influences, morph_weights, rigid_joints};
use support::formats::{Call, Stored, check_call, gentle, is_octahedral, scrambled};
use support::samples::{affine, hostile, projective};
use support::sensors::{RATIONAL, pose, posed_camera, staged_cameras, winding_path};
use support::{Sample, bits};

/// `results` gets a back end and a number of vertices: less than a vector, a short batch, and several tiles.
#[track_caller]
fn check(name: &str, results: &dyn Fn(Backend, usize) -> Vec<u64>) {
    for len in [3, 37, 1100] {
        let expected = results(Backend::SCALAR, len);
        for backend in Backend::available().filter(|&backend| backend != Backend::SCALAR) {
            let found = results(backend, len);
            let first =
                (0..found.len().max(expected.len())).find(|&at| found.get(at) != expected.get(at));
            assert_eq!(first, None, "{name}: this number differs on {backend}, for {len} vertices");
        }
    }
}

fn words<T: Sample>(numbers: &[T]) -> Vec<u64> {
    numbers.iter().map(|&number| bits(number)).collect()
}

/// Vertices whose format is a run-time value take the loop from planes to planes, as all tiles do.
fn vertices<T: Sample, const N: usize>(len: usize) -> Stored {
    Stored::new(Float64, N, len, [0, 0]).holding(&hostile::<T, N>(len)).0
}

fn words_of<const N: usize>(stored: &Stored) -> Vec<u64> {
    words(stored.vertices::<f64, N>().as_flattened())
}

#[track_caller]
fn check_between<T: Sample, const N: usize>(name: &str, call: Call<T, N>) {
    check(name, &|backend, len| {
        let (from, mut to) = (vertices::<T, N>(len), vertices::<T, N>(len));
        call(backend, from.source(), &mut to.destination()).unwrap();
        words_of::<N>(&to)
    });
}

#[track_caller]
fn check_batch<T: Sample, const N: usize>(name: &str, batch: Batch<impl Maps<N, N>>) {
    check_between::<T, N>(name, &|backend, from, to| batch.backend(backend).apply(from, to));
}

#[test]
fn one_matrix() {
    check_batch::<f32, 3>("affine points", affine().points());
    check_batch::<f64, 3>("affine points in f64", affine().points());
    check_batch::<f32, 3>("projective points", projective().points());
    check_batch::<f64, 3>("projective points in f64", projective().points());
    check_batch::<f32, 3>("directions", affine().directions());
    check_batch::<f32, 3>("normals", affine().normals().unwrap());
    check_batch::<f32, 4>("tangents", affine().tangents().unwrap());
    check_batch::<f32, 4>("homogeneous", projective().homogeneous());
    check_between::<f32, 3>("fused normals", &|backend, from, to| {
        affine().normals()?.fused().backend(backend).apply(from, to)
    });
}

#[test]
fn clip_bounds_and_crop() {
    for depth in [DepthRange::ZeroToOne, DepthRange::MinusOneToOne] {
        check("clip", &|backend, len| {
            let (from, mut to) = (vertices::<f32, 3>(len), vertices::<f32, 4>(len));
            let (batch, mut codes) = (projective().homogeneous().backend(backend), vec![0; len]);
            let all = batch.clip::<f32, 3>(from.source(), to.destination(), &mut codes, depth);
            codes.extend(all.map(|all| [all.and, all.or]).unwrap());
            words_of::<4>(&to).into_iter().chain(codes.into_iter().map(u64::from)).collect()
        });
    }
    check("bounds", &|backend, len| {
        let points = Stored::new(VertexFormat::Sint16, 3, len, [0, 0]);
        let bounds = affine().points().backend(backend).bounds::<f32>(points.source()).unwrap();
        words([bounds.min, bounds.max].as_flattened())
    });
    check("crop", &|backend, len| {
        let bounds = Bounds { min: [-90.0_f32; 3], max: [120.0; 3] };
        let crop = affine().crop(VertexLayout::new(12, 0).unwrap(), bounds).unwrap();
        let (points, mut indices) = (vertices::<f32, 3>(len), vec![0; len]);
        let count = crop
            .distance(50.0, 120.0)
            .unwrap()
            .backend(backend)
            .indices(points.source(), &mut indices)
            .unwrap();
        indices[..count].iter().map(|&index| index.into()).collect()
    });
}

#[test]
fn splats() {
    for transform in [pose(), affine()] {
        check("splats", &|backend, len| {
            let (mut rotations, mut colours) = (hostile::<f32, 4>(len), hostile::<f32, 15>(len));
            let mut scales =
                Vec::from_iter(hostile(len).iter().map(|it| it.map(|x: f32| x / 20.0)));
            let batch = transform.splats().unwrap().backend(backend);
            batch.apply_to_shapes(&mut rotations, &mut scales).unwrap();
            batch.apply_to_harmonics(&mut colours);
            words(&[rotations.concat(), scales.concat(), colours.concat()].concat())
        });
    }
}

fn points_by(
    matrices: BoundMatrices<impl MatrixSource<Float = f32>>,
    backend: Backend,
    len: usize,
) -> Vec<u64> {
    let mut points = vertices::<f32, 3>(len);
    matrices.points().backend(backend).apply_in_place(points.destination::<_, 3>()).unwrap();
    words_of::<3>(&points)
}

fn fractions(len: usize) -> Vec<f32> {
    (0..len).map(|at| (scrambled(at) % 1000) as f32 / 1000.0).collect()
}

#[test]
fn many_matrices() {
    let scaled = |at: i32| affine().then(Transform::scale([0.3 * f64::from(at) - 1.0, 1.0, 0.7]));
    let palette = Palette::<f32>::new(&Vec::from_iter((0..7).map(scaled))).unwrap();
    let joints = |len| Vec::from_iter((0..len).map(|at| (scrambled(len + at) % 7) as u8));
    check("skinning", &|backend, len| {
        let (joints, weights) = (joints(4 * len), fractions(4 * len));
        let skin = palette.skin(joints.as_chunks::<4>().0, weights.as_chunks::<4>().0).unwrap();
        let points = skin.points().backend(backend).apply_to_vec(&hostile(len)).unwrap();
        let (mut normals, mut tangents) = (vertices::<f32, 3>(len), vertices::<f32, 4>(len));
        skin.normals().backend(backend).apply_in_place(normals.destination::<_, 3>()).unwrap();
        skin.tangents().backend(backend).apply_in_place(tangents.destination::<_, 4>()).unwrap();
        [words(points.as_flattened()), words_of::<3>(&normals), words_of::<4>(&tangents)].concat()
    });
    check("dense skinning", &|backend, len| {
        points_by(palette.skin_dense(&fractions(7 * len)).unwrap(), backend, len)
    });
    check("select", &|backend, len| points_by(palette.select(&joints(len)).unwrap(), backend, len));
    for (path, is_sorted) in [(winding_path(20), false), (winding_path(3), true)] {
        check("trajectory", &|backend, len| {
            let mut stamps = fractions(len);
            if is_sorted {
                stamps.sort_by(f32::total_cmp);
            }
            points_by(path.sample(&stamps).unwrap(), backend, len)
        });
    }
}

#[test]
fn characters() {
    check("morph targets", &|backend, len| {
        let (targets, weights) = (MorphTargets::new(&deltas(12, len)).unwrap(), morph_weights(12));
        let (rest, mut to) = (hostile::<f32, 3>(len), vertices::<f32, 3>(len));
        let blend = targets.blend(&rest, &weights).unwrap();
        affine().points().backend(backend).apply(blend, to.destination::<_, 3>()).unwrap();
        words_of::<3>(&to)
    });
    check("deltas of normals", &|backend, len| {
        let (batch, mut deltas) = (affine().normal_deltas().unwrap(), vertices::<f64, 3>(len));
        batch
            .backend(backend)
            .apply_in_place(&hostile::<f64, 3>(len), deltas.destination())
            .unwrap();
        words_of::<3>(&deltas)
    });
    let palette = Palette::<f32>::new(&rigid_joints()).unwrap();
    check("normalised weights and dual quaternions", &|backend, len| {
        let (joints, weights) = influences::<4>(1, len);
        let skin = palette.skin(&joints, &weights).unwrap();
        let dual = points_by(skin.dual_quaternion().unwrap(), backend, len);
        [points_by(skin.normalize(true), backend, len), dual].concat()
    });
}

#[test]
fn cameras() {
    for distortion in [&[][..], &RATIONAL] {
        check_batch::<f32, 3>("project", posed_camera([64, 48], distortion).project());
        check("unproject", &|backend, len| {
            let (camera, mut points) = (posed_camera([len, 2], distortion), hostile(2 * len));
            let batch = camera.unproject::<f32>(10.0).unwrap().backend(backend);
            batch.apply(&fractions(2 * len), &mut points[..]).unwrap();
            words(points.as_flattened())
        });
    }
}

#[test]
fn lenses_and_depth_images() {
    for camera in staged_cameras([16, 12]).into_iter().chain([posed_camera([16, 12], &[])]) {
        check_batch::<f32, 3>("project through a lens", camera.project());
        check_batch::<f32, 3>("unproject pixels", camera.unproject_pixels());
        check("depth image", &|backend, len| {
            let (points, mut depths) = (vertices::<f32, 3>(len), [0.0_f32; 16 * 12]);
            camera.depth_image().backend(backend).apply(points.source(), &mut depths).unwrap();
            words(&depths)
        });
    }
}

/// Each format is read into floats and written from them. The kernels have their own tests above, so here what
/// they make of floats is taken as right, and the model of the format gives the rest.
fn check_format<T: Sample, const N: usize>(format: VertexFormat, call: Call<T, N>) {
    for (len, [from, to]) in [(3, [format; 2]), (600, [format, Float32]), (600, [Float32, format])]
    {
        let from = Stored::new(from, N, len, [1, 1]).suited_to(to);
        let floats = Stored::new(Float64, N, len, [0, 0]).holding(&from.vertices::<T, N>()).0;
        let mut moved = floats.clone();
        call(Backend::SCALAR, floats.source(), &mut moved.destination()).unwrap();
        check_call([&from, &Stored::new(to, N, len, [0, 3])], true, &moved.vertices(), call);
    }
}

#[test]
fn formats() {
    for &format in VertexFormat::ALL {
        if is_octahedral(format) {
            check_format::<f32, 3>(format, &|backend, from, to| {
                gentle().normals()?.backend(backend).apply(from, to)
            });
            continue;
        }
        let (points, homogeneous) = (gentle().points(), gentle().homogeneous());
        check_format::<f32, 3>(format, &|it, from, to| points.backend(it).apply(from, to));
        check_format::<f64, 3>(format, &|it, from, to| points.backend(it).apply(from, to));
        check_format::<f32, 4>(format, &|it, from, to| homogeneous.backend(it).apply(from, to));
    }
}
