//! Vertex formats on every back end: the model of each format around the scalar reference of each kernel.

use std::num::NonZero;

use affinery::VertexFormat::{self, *};
use affinery::meaning::Maps;
use affinery::outcode::DepthRange;
use affinery::palette::{BoundMatrices, MatrixSource};
use affinery::{
    Backend, Batch, Bounds, EncodedMut, Error, Indexed, InterleavedMut, Palette, PerVertex,
    Threads, Transform, VertexLayout,
};

use crate::support::buffer::{Buffer, Fenced, LAYOUTS, Place, with_destination, with_source};
use crate::support::compare::{backends, reference};
use crate::support::formats::{Call, Stored, check_call, gentle, is_octahedral, scrambled};
use crate::support::samples::{hostile, projective};
use crate::support::sensors::{RATIONAL, guarded, posed_camera, winding_path};
use crate::support::{Sample, assert_same_bits};
use crate::threads::with_threads;

/// Around each width of vector, and around a tile, which has 512 vertices of `f64` or 1,024 of `f32`.
const LENGTHS: [usize; 22] =
    [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 63, 64, 129, 511, 512, 513, 1024, 1031];

/// The offset and the gap between fields, and whether the buffer ends at an inaccessible page or begins at one.
const PLACES: [([usize; 2], bool); 5] =
    [([0, 0], true), ([0, 1], false), ([3, 5], true), ([1, 0], false), ([0, 4], true)];

/// The formats that normals and tangents can be written in.
const SIGNED: [VertexFormat; 8] =
    [Float16, Float32, Float64, Snorm8, Snorm16, Snorm10_10_10_2, Octahedral8, Octahedral16];

fn not_octahedral(formats: &[VertexFormat]) -> Vec<VertexFormat> {
    formats.iter().copied().filter(|&format| !is_octahedral(format)).collect()
}

fn source(format: VertexFormat, components: usize, len: usize) -> Stored {
    Stored::new(format, components, len, [1, 3]).suited_to(Snorm8)
}

type OnFloats<'a, T, const N: usize> = &'a dyn Fn(&[[T; N]]) -> Vec<[T; N]>;

/// Each source goes into `Float64`, which shows every bit that was read. Each destination is written from
/// `Float64`, from another format and in place. The places take turns.
fn sweep<T: Sample, const N: usize>(
    [sources, destinations]: [&[VertexFormat]; 2],
    reference: OnFloats<T, N>,
    [between, in_place]: [Call<T, N>; 2],
) {
    for (round, len) in LENGTHS.into_iter().enumerate() {
        let other = sources[round % sources.len()];
        let read = sources.iter().map(|&from| (Some(from), Float64));
        let written = destinations.iter().flat_map(|&to| {
            [Some(Float64), Some(other), None].map(|from: Option<VertexFormat>| (from, to))
        });
        for (turn, (from, to)) in read.chain(written).enumerate() {
            let (place, at_end) = PLACES[(round + turn) % PLACES.len()];
            let input = Stored::new(from.unwrap_or(to), N, len, place).suited_to(to);
            let moved = reference(&input.vertices());
            match from {
                None => check_call([&input, &input], at_end, &moved, in_place),
                _ => check_call([&input, &Stored::new(to, N, len, place)], at_end, &moved, between),
            }
        }
    }
}

fn sweep_batch<M: Maps<N, N>, T: Sample, const N: usize>(
    batch: Batch<M>,
    formats: [&[VertexFormat]; 2],
) {
    let between: Call<T, N> = &|backend, from, to| batch.backend(backend).apply(from, to);
    let in_place: Call<T, N> = &|backend, _, data| batch.backend(backend).try_apply_in_place(data);
    sweep(formats, &|input| reference(batch, input), [between, in_place]);
}

#[test]
fn points_and_directions_are_read_and_written_in_every_format() {
    let formats = &not_octahedral(VertexFormat::ALL)[..];
    sweep_batch::<_, f32, 3>(gentle().points(), [formats; 2]);
    sweep_batch::<_, f64, 3>(gentle().points(), [formats; 2]);
    sweep_batch::<_, f32, 3>(projective().points(), [&[Sint16], &[Float16]]);
    sweep_batch::<_, f32, 3>(gentle().directions(), [&[Octahedral8, Octahedral16], &[Snorm16]]);
}

#[test]
fn four_components_are_read_and_written_in_every_format() {
    let formats = &not_octahedral(VertexFormat::ALL)[..];
    sweep_batch::<_, f32, 4>(gentle().homogeneous(), [formats; 2]);
    sweep_batch::<_, f64, 4>(gentle().homogeneous(), [formats; 2]);
}

#[test]
fn normals_and_tangents_are_read_and_written_in_every_format_that_suits_them() {
    let sources = [&SIGNED[..], &[Sint8, Sint16]].concat();
    sweep_batch::<_, f32, 3>(gentle().normals().unwrap(), [&sources, &SIGNED]);
    sweep_batch::<_, f64, 3>(gentle().normals().unwrap(), [&sources, &SIGNED]);
    let formats = [&not_octahedral(&sources)[..], &not_octahedral(&SIGNED)];
    sweep_batch::<_, f32, 4>(gentle().tangents().unwrap(), formats);
}

fn check_strides<M: Maps<N, N>, const N: usize>(batch: Batch<M>, formats: &[VertexFormat]) {
    let between: Call<f32, N> = &|backend, from, to| batch.backend(backend).apply(from, to);
    for (&format, gap) in formats.iter().flat_map(|format| (0..32).map(move |gap| (format, gap))) {
        // Whole blocks of fields may be copied at once, and the last of those ends the buffer.
        for (len, at_end) in [(80, true), (70, false)] {
            let input = Stored::new(format, N, len, [gap % 3, gap]).suited_to(format);
            let moved = reference::<_, f32, f32, N, N>(batch, &input.vertices());
            check_call([&input, &input], at_end, &moved, between);
        }
    }
}

#[test]
fn fields_of_each_size_are_read_and_written_at_every_stride() {
    check_strides::<_, 3>(
        gentle().normals().unwrap(),
        &[Octahedral8, Snorm8, Snorm10_10_10_2, Float16],
    );
    check_strides::<_, 4>(gentle().homogeneous(), &[Uint8, Sint16]);
}

/// So many indices below `bound`.
fn drawn(len: usize, bound: usize) -> Vec<u32> {
    (0..len).map(|at| (scrambled(at) % bound as u64) as u32).collect()
}

fn picked<E: Copy>(items: &[E], indices: &[u32]) -> Vec<E> {
    indices.iter().map(|&index| items[index as usize]).collect()
}

#[test]
fn formats_and_indices_pair_with_every_layout_of_floats() {
    let batch = gentle().points();
    for (len, layout) in [1, 17, 515].into_iter().flat_map(|len| LAYOUTS.map(|it| (len, it))) {
        let (small, floats) = (source(Sint16, 3, len), hostile::<f32, 3>(len));
        let (decoded, mut buffer) = (small.vertices::<f32, 3>(), Buffer::with_capacity(len));
        for backend in backends() {
            buffer.lay_out(layout, Place::Last, len);
            let from = small.source::<f32, 3>();
            with_destination!(buffer, |to| batch.backend(backend).apply(from, to)).unwrap();
            let expected: Vec<[f32; 3]> = reference(batch, &decoded);
            assert_same_bits(&buffer.drain(), &expected, (backend, layout, len));
        }
        let (moved, indices) = (reference::<_, _, f32, 3, 3>(batch, &floats), drawn(len, len));
        for (moved, is_indexed) in [(picked(&moved, &indices), true), (moved, false)] {
            check_call([&small; 2], true, &moved, &|backend, _, to| {
                let (batch, mut buffer) = (batch.backend(backend), Buffer::with_capacity(len));
                buffer.fill(layout, Place::Last, &floats);
                with_source!(buffer, |from| match is_indexed {
                    true => batch.apply(Indexed::new(from, &indices)?, to),
                    false => batch.apply(from, to),
                })
            });
        }
    }
}

fn check_indexed<M: Maps<N, N>, T: Sample, const N: usize>(
    batch: Batch<M>,
    formats: &[VertexFormat],
) {
    for (turn, &format) in formats.iter().enumerate() {
        for (round, len) in [0, 1, 18, 513, 1029].into_iter().enumerate() {
            let (from, to) = (source(format, N, 200), Stored::new(Float64, N, len, [0, 0]));
            let wide = drawn(len, 200);
            let bytes = Vec::from_iter(wide.iter().map(|&index| index as u8));
            let records = Vec::from_iter(wide.iter().map(|&index| [u16::MAX, index as u16]));
            let mut memory = Fenced::new(4 * len + 1);
            let triangles = guarded(&mut memory, &wide, true).as_chunks::<3>().0;
            let moved = picked(&reference::<_, T, T, N, N>(batch, &from.vertices()), &wide);
            check_call([&from, &to], true, &moved, &|backend, from, to| {
                let from = match (turn + round) % 3 {
                    0 => Indexed::new(from, &bytes),
                    1 => Indexed::new(from, PerVertex::<u16>::field(&records, 2, 1)?),
                    _ if len % 3 == 0 => Indexed::new(from, triangles),
                    _ => Indexed::new(from, &wide),
                };
                batch.backend(backend).apply(from?, to)
            });
        }
    }
}

#[test]
fn indices_of_each_type_pick_vertices_in_every_format() {
    check_indexed::<_, f32, 3>(gentle().directions(), VertexFormat::ALL);
    check_indexed::<_, f64, 4>(gentle().homogeneous(), &not_octahedral(VertexFormat::ALL));
}

/// Points, normals and tangents.
type Three<'a> = (EncodedMut<'a, f32, 3>, EncodedMut<'a, f32, 3>, EncodedMut<'a, f32, 4>);
type Moved = (Vec<[f32; 3]>, Vec<[f32; 3]>, Vec<[f32; 4]>);

fn mesh(len: usize) -> [Stored; 3] {
    [source(Uint16, 3, len), source(Octahedral16, 3, len), source(Snorm8, 4, len)]
}

/// `call` writes three fields of one buffer, which touch each other. Each record has two more bytes.
fn check_interleaved(moved: &Moved, call: &dyn Fn(Backend, &mut Three) -> Result<(), Error>) {
    for formats in [[Float16, Snorm10_10_10_2, Snorm8], [Float32, Float32, Float64]] {
        let sizes = [formats[0].size(3), formats[1].size(3), formats[2].size(4)];
        let offsets = [1, 1 + sizes[0], 1 + sizes[0] + sizes[1]];
        let (stride, count) = (offsets[2] + sizes[2] + 1, moved.0.len());
        let before = Stored::new(formats[2], 4, count, [offsets[2], stride - sizes[2]]);
        let field = |buffer: &Stored, at: usize| {
            let (format, components) = (formats[at], [3, 3, 4][at]);
            Stored { format, components, offset: offsets[at], ..buffer.clone() }
        };
        let (expected, first) = field(&before, 0).holding(&moved.0);
        let (expected, second) = field(&expected, 1).holding(&moved.1);
        let (expected, third) = field(&expected, 2).holding(&moved.2);
        let settled = |it: &Stored| (0..3).fold(it.clone(), |it, at| field(&it, at).settled());
        let mut memory = Fenced::new(before.bytes.len() + 1);
        for backend in backends() {
            let bytes = guarded(&mut memory, &before.bytes, true);
            let mut buffer = InterleavedMut::new(bytes, stride, count);
            let mut fields = (
                buffer.field(offsets[0], formats[0]).unwrap(),
                buffer.field(offsets[1], formats[1]).unwrap(),
                buffer.field(offsets[2], formats[2]).unwrap(),
            );
            call(backend, &mut fields).unwrap();
            let clamped = [fields.0.clamped(), fields.1.clamped(), fields.2.clamped()];
            let found = Stored { bytes: bytes.to_vec(), ..before.clone() };
            settled(&found).assert_is(&settled(&expected), &backend);
            assert_eq!(clamped, [first, second, third], "{formats:?} on {backend}");
        }
    }
}

fn moved_by(transform: Transform, [points, normals, tangents]: &[Stored; 3]) -> Moved {
    (
        reference::<_, f32, _, 3, 3>(transform.points(), &points.vertices()),
        reference::<_, f32, _, 3, 3>(transform.normals().unwrap(), &normals.vertices()),
        reference::<_, f32, _, 4, 4>(transform.tangents().unwrap(), &tangents.vertices()),
    )
}

#[test]
fn one_call_fills_several_fields_of_an_interleaved_buffer() {
    let (two, three) = (gentle().points_and_normals(), gentle().points_normals_and_tangents());
    let (two, three) = (two.unwrap(), three.unwrap());
    for len in [0, 1, 17, 512, 513, 1100] {
        let mesh = mesh(len);
        let (from, moved) = ((mesh[0].source(), mesh[1].source()), moved_by(gentle(), &mesh));
        check_interleaved(&moved, &|backend, (points, normals, tangents)| {
            let from = (from.0, from.1, mesh[2].source());
            three.backend(backend).apply(from, (points, normals, tangents))
        });
        check_interleaved(&moved, &|backend, (points, normals, tangents)| {
            gentle().tangents()?.backend(backend).apply(mesh[2].source::<_, 4>(), tangents)?;
            two.backend(backend).apply(from, (points, normals))
        });
    }
}

#[test]
fn several_attributes_move_in_place_in_one_call() {
    let before = mesh(1100);
    let (points, normals, tangents) = moved_by(gentle(), &before);
    let expected =
        [before[0].holding(&points), before[1].holding(&normals), before[2].holding(&tangents)];
    for backend in backends() {
        let ([mut a, mut b, mut c], [mut d, mut e, _]) = (before.clone(), before.clone());
        let three = gentle().points_normals_and_tangents().unwrap().backend(backend);
        let data = (a.destination(), b.destination(), c.destination());
        three.apply_in_place::<f32>(data).unwrap();
        let two = gentle().points_and_normals().unwrap().backend(backend);
        two.apply_in_place::<f32>((d.destination(), e.destination())).unwrap();
        for (found, expected) in [a, b, c, d, e].iter().zip(expected.iter().cycle()) {
            found.assert_is(&expected.0, &backend);
        }
    }
}

/// The matrices must be for meshes of `len` vertices.
fn check_matrices(matrices: BoundMatrices<impl MatrixSource<Float = f32>>, len: usize) {
    let (mesh, scalar) = (mesh(len), Backend::SCALAR);
    let moved = (
        matrices.points().backend(scalar).apply_to_vec(&mesh[0].vertices()).unwrap(),
        matrices.normals().backend(scalar).apply_to_vec(&mesh[1].vertices()).unwrap(),
        matrices.tangents().backend(scalar).apply_to_vec(&mesh[2].vertices()).unwrap(),
    );
    check_interleaved(&moved, &|backend, (points, normals, tangents)| {
        let from = (mesh[0].source(), mesh[1].source(), mesh[2].source());
        let batch = matrices.points_normals_and_tangents().backend(backend);
        batch.apply(from, (points, normals, tangents))
    });
    let to = Stored::new(Sint16, 3, moved.0.len(), [1, 1]);
    check_call([&mesh[0], &to], true, &moved.0, &|backend, from, to| {
        matrices.points().backend(backend).apply(from, to)
    });
    let indices = drawn(len, len);
    let corners = picked(&mesh[0].vertices(), &indices);
    let moved_corners = matrices.points().backend(scalar).apply_to_vec(&corners).unwrap();
    check_call([&mesh[0], &to], true, &moved_corners, &|backend, from, to| {
        matrices.points().backend(backend).apply(Indexed::new(from, &indices)?, to)
    });
    if moved.0.len() == len {
        check_call([&mesh[0]; 2], true, &moved.0, &|backend, _, data| {
            matrices.points().backend(backend).apply_in_place(data)
        });
    }
}

fn palette() -> Palette<f32> {
    let scaled = |at: i32| gentle().then(Transform::scale([0.3 * f64::from(at) - 1.0, 1.0, 0.7]));
    Palette::new(&Vec::from_iter((0..7).map(scaled))).unwrap()
}

/// From 1,024 vertices on, floats with four joints are skinned by another loop.
#[test]
fn formats_move_by_the_matrices_of_a_palette() {
    let palette = palette();
    for len in [0, 1, 3, 17, 100, 257, 513, 1100] {
        let joints = drawn(4 * len, 7);
        let weights = Vec::from_iter(drawn(7 * len, 60).into_iter().map(|it| it as f32 / 128.0));
        let skin = palette.skin(joints.as_chunks::<4>().0, weights[..4 * len].as_chunks::<4>().0);
        check_matrices(skin.unwrap(), len);
        check_matrices(palette.skin_dense(&weights).unwrap(), len);
        check_matrices(palette.select(&joints[..len]).unwrap(), len);
        let lengths = [len / 50, 0, len / 9, len - len / 50 - len / 9 - len / 7, 0, len / 7, 0];
        check_matrices(palette.runs(&lengths).unwrap(), len);
        check_matrices(palette.instances(), len);
    }
}

#[test]
fn formats_move_along_a_trajectory() {
    let path = winding_path(20);
    for len in [0, 1, 17, 257, 1100] {
        let mut stamps = Vec::from_iter(drawn(len, 1000).into_iter().map(|it| it as f32 / 1000.0));
        check_matrices(path.sample(&stamps).unwrap(), len);
        stamps.sort_by(f32::total_cmp);
        check_matrices(path.sample(&stamps).unwrap(), len);
    }
}

#[test]
fn bounds_outcodes_and_crops_take_formats() {
    let (from, to) = (source(Sint8, 3, 1100), Stored::new(Float16, 4, 1100, [1, 1]));
    let (points, depth) = (from.vertices::<f32, 3>(), DepthRange::ZeroToOne);
    let (mut clip, mut codes) = (vec![[0.0; 4]; 1100], vec![0; 1100]);
    let camera = projective().homogeneous().backend(Backend::SCALAR);
    let summary = camera.clip(&points[..], &mut clip[..], &mut codes, depth).unwrap();
    check_call([&to; 2], true, &clip, &|backend, _, to| {
        let mut found = vec![0; 1100];
        let all = camera.backend(backend).clip(from.source::<_, 3>(), to, &mut found, depth)?;
        assert_eq!((all, &found), (summary, &codes), "{backend}");
        Ok(())
    });

    let moved: Vec<[f32; 3]> = reference(gentle().points(), &points);
    let side = |pick: fn(f32, f32) -> f32| {
        [0, 1, 2].map(|axis| moved.iter().map(|point| point[axis]).reduce(pick).unwrap())
    };
    let bounds = Bounds { min: side(f32::min), max: side(f32::max) };
    let right_half = Bounds { min: [0.0, bounds.min[1], bounds.min[2]], ..bounds };
    let crop = gentle().crop(VertexLayout::new(12, 0).unwrap(), right_half).unwrap();
    let inside = Vec::from_iter((0..1100).filter(|&at| moved[at as usize][0] >= 0.0));
    for backend in backends() {
        assert_eq!(gentle().points().backend(backend).bounds(from.source()), Some(bounds));
        let mut indices = vec![0; 1100];
        let count = crop.backend(backend).indices(from.source(), &mut indices).unwrap();
        assert_eq!(indices[..count], inside, "{backend}");
    }
}

#[test]
fn cameras_take_formats() {
    for distortion in [&[][..], &RATIONAL] {
        let camera = posed_camera([550, 2], distortion);
        let (from, to) = (source(Sint8, 3, 1100), Stored::new(Float16, 3, 1100, [1, 1]));
        let pixels = reference::<_, f32, f32, 3, 3>(camera.project(), &from.vertices());
        check_call([&from, &to], true, &pixels, &|backend, from, to| {
            camera.project().backend(backend).apply(from, to)
        });
        let is_seen = |[u, v, _]: [f32; 3]| (-0.5..549.5).contains(&u) && (-0.5..1.5).contains(&v);
        let seen = Vec::from_iter((0..1100).filter(|&at| is_seen(pixels[at as usize])));
        assert!(seen.iter().any(|&at| at < 512) && seen.iter().any(|&at| at > 512));
        for backend in backends() {
            let (mut found, mut indices) = (pixels.clone(), vec![0; 1100]);
            let visible = camera.visible().backend(backend);
            let count = visible.apply(from.source(), &mut found, &mut indices).unwrap();
            assert_eq!((&indices[..count], &found[..count]), (&*seen, &*picked(&pixels, &seen)));
        }

        let depths = Vec::from_iter(drawn(1100, 5000).into_iter().map(|depth| depth as u16));
        let (unproject, mut points) = (camera.unproject(0.001).unwrap(), pixels.clone());
        unproject.backend(Backend::SCALAR).apply(&depths, &mut points[..]).unwrap();
        check_call([&from, &to], true, &points, &|backend, _, to| {
            unproject.backend(backend).apply(&depths, to)
        });
    }
}

/// The batch is worth several threads of each kind, and is too large for any cache.
#[test]
fn threads_of_each_kind_give_the_bits_and_the_count_of_one() {
    const LEN: usize = 7 * 100_003;
    let (mesh, palette) = (source(Uint16, 3, LEN / 7), palette());
    let (points, indices) = (mesh.vertices::<f32, 3>(), drawn(LEN, LEN / 7));
    let corners = picked(&reference::<_, f32, f32, 3, 3>(gentle().points(), &points), &indices);
    let instances = palette.instances().points();
    let copies = instances.backend(Backend::SCALAR).apply_to_vec(&points).unwrap();
    let spread = Stored::new(Sint16, 3, LEN, [1, 35]).holding(&corners);
    let again = reference::<_, f32, f32, 3, 3>(gentle().points(), &spread.0.vertices());
    let [mut wide, mut floats] = [(Sint16, [1, 35]), (Float32, [4, 0])]
        .map(|(format, place)| Stored::new(format, 3, LEN, place));
    let expected = [floats.holding(&again).0, wide.holding(&copies).0];
    assert!(spread.1 > 0);

    for threads in [Threads::Single, Threads::Auto, Threads::Scoped(NonZero::new(3).unwrap())] {
        with_threads(3, || {
            let (batch, mut to) = (gentle().points().threads(threads), wide.destination());
            let from = Indexed::<f32, 3>::new(mesh.source(), &indices).unwrap();
            batch.apply::<_, 3, 3>(from, &mut to).unwrap();
            assert_eq!(to.clamped(), spread.1, "{threads:?}");
            wide.assert_is(&spread.0, &threads);

            floats.bytes[4..].fill(0);
            batch.apply::<f32, 3, 3>(wide.source(), floats.destination()).unwrap();
            floats.assert_is(&expected[0], &threads);

            instances.threads(threads).apply(mesh.source(), wide.destination()).unwrap();
            wide.assert_is(&expected[1], &threads);
        });
    }
}

/// With several threads, the points that are seen are fetched a second time, one by one.
#[test]
fn threads_find_the_same_visible_points_among_indexed_ones() {
    const LEN: usize = 400_003;
    let (mesh, indices) = (source(Sint8, 3, 1100), drawn(LEN, 1100));
    let visible = posed_camera([64, 48], &[]).visible();
    let [one, several] = [Threads::Single, Threads::Auto].map(|threads| {
        let (mut pixels, mut places) = (vec![[0.0_f32; 3]; LEN], vec![0; LEN]);
        let from = Indexed::new(mesh.source(), &indices).unwrap();
        let find = || visible.threads(threads).apply(from, &mut pixels, &mut places);
        let count = with_threads(3, find).unwrap();
        (pixels[..count].to_vec(), places[..count].to_vec())
    });
    assert!(!one.0.is_empty() && one == several);
}
