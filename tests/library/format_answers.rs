//! Vertex formats: known answers, every value, and what is refused.

use affinery::VertexFormat::{self, *};
use affinery::{
    Backend, Encoded, EncodedMut, Error, Indexed, InterleavedMut, Palette, PerVertex, Transform,
};
use bytemuck::{cast_slice, cast_slice_mut};

use crate::support::Sample;
use crate::support::compare::backends;
use crate::support::formats::{Call, HALVES, Stored, check_call, integers, is_octahedral, width};
use crate::support::samples::{ordinary, projective};
use crate::support::sensors::assert_near;

const IDENTITY: Transform = Transform::IDENTITY;

fn packed(format: VertexFormat, components: usize, count: usize) -> Stored {
    Stored::new(format, components, count, [0, 0])
}

fn of_codes<const N: usize>(format: VertexFormat, codes: [i64; N]) -> Stored {
    let mut stored = packed(format, N, 1);
    (0..N).for_each(|at| stored.set_code(0, at, codes[at] as u64));
    stored
}

fn of_floats<T: Sample, const N: usize>(vertices: &[[T; N]]) -> Stored {
    packed(Float64, N, vertices.len()).holding(vertices).0
}

/// The points in another format, and how many did not fit.
fn converted<T: Sample>(
    transform: Transform,
    from: &Stored,
    format: VertexFormat,
    backend: Backend,
) -> (Stored, usize) {
    let mut to = packed(format, 3, from.count);
    let mut destination = to.destination::<T, 3>();
    transform.points().backend(backend).apply(from.source(), &mut destination).unwrap();
    let clamped = destination.clamped();
    (to, clamped)
}

fn known_answers<T: Sample>(backend: Backend) {
    let read = |transform, from: Stored| {
        converted::<T>(transform, &from, Float64, backend).0.vertices::<f64, 3>()[0]
    };
    assert_near(read(IDENTITY, of_codes(Snorm8, [127, -128, 64])), [1.0, -1.0, 0.5039], 5e-5);
    let model = Transform::uniform_scale(0.001).then(Transform::translation([1.0, 0.0, 0.0]));
    assert_near(read(model, of_codes(Uint16, [0, 65_535, 1000])), [1.0, 65.535, 1.0], 1e-5);

    let mut normal = of_codes(Snorm8, [76, 102, 0]);
    let stretch = Transform::scale([2.0, 1.0, 1.0]).normals().unwrap().backend(backend);
    stretch.try_apply_in_place(normal.destination::<T, 3>()).unwrap();
    assert_eq!(normal.bytes, [44, 119, 0]);

    let written = |transform, point: [f64; 3], format| {
        let (to, clamped) = converted::<T>(transform, &of_floats(&[point]), format, backend);
        ([0, 1, 2].map(|at| to.code(0, at) as i16), clamped)
    };
    assert_eq!(written(IDENTITY, [0.5, 1.5, 2.5], Sint16), ([0, 2, 2], 0));
    // Under any matrix a NaN in a point reaches all its components, so this one comes from the matrix.
    let nan_in_z = Transform::translation([0.0, 0.0, f64::NAN]);
    assert_eq!(written(nan_in_z, [4e4, -4e4, 0.0], Sint16), ([32_767, -32_768, 0], 1));
    assert_eq!(written(IDENTITY, [4e4, -4e4, f64::NAN], Sint16), ([0, 0, 0], 1));
    // These are the bits of 2048, 2052 and infinity.
    assert_eq!(written(IDENTITY, [2049.0, 2051.0, 7e4], Float16), ([0x6800, 0x6802, 0x7C00], 1));

    let (tangent, mut word) = (of_floats(&[[1.0, 0.0, 0.0, 1.0]]), packed(Snorm10_10_10_2, 4, 1));
    let mirror = Transform::scale([-1.0, 1.0, 1.0]).tangents().unwrap().backend(backend);
    mirror.apply(tangent.source::<T, 4>(), word.destination::<T, 4>()).unwrap();
    assert_eq!(word.bytes, 0xC000_0201_u32.to_le_bytes());

    let (normal, mut pair) = (of_floats(&[[0.6, 0.0, -0.8]]), packed(Octahedral8, 3, 1));
    let same = IDENTITY.normals().unwrap().backend(backend);
    same.apply(normal.source::<T, 3>(), pair.destination()).unwrap();
    assert_eq!(pair.bytes, [127, 73]);
}

#[test]
fn single_vertices_have_their_known_answers() {
    for backend in backends() {
        known_answers::<f32>(backend);
        known_answers::<f64>(backend);
    }
}

/// Rounded to `f32` first, it would become a tie, and then 1.
#[test]
fn a_double_is_rounded_to_a_half_once() {
    let from = of_floats(&[[1.0 + 0.5_f64.powi(11) + 0.5_f64.powi(40); 3]]);
    for backend in backends() {
        assert_eq!(converted::<f64>(IDENTITY, &from, Float16, backend).0.code(0, 0), 0x3C01);
    }
}

#[test]
fn the_list_of_halves_has_the_landmarks_of_ieee_754() {
    let landmarks = [1, 0x0400, 0x3555, 0x3C00, 0x3C01, 0x7BFF].map(|code| HALVES[code]);
    let power = |exponent| 1.0 / f64::from(1 << exponent);
    assert_eq!(
        landmarks,
        [power(24), power(14), 0.333_251_953_125, 1.0, 1.0 + power(10), 65_504.0]
    );
}

/// The formats of up to 16 bits whose components do not depend on each other.
fn small_formats() -> impl Iterator<Item = VertexFormat> {
    VertexFormat::ALL.iter().copied().filter(|&it| width(it) <= 16 && !is_octahedral(it))
}

/// Each vertex has one value that is not zero, since an infinity would make NaNs of the others.
fn every_value<T: Sample>(format: VertexFormat) {
    let mut all = packed(format, 3, 1 << width(format));
    all.bytes.fill(0);
    (0..all.count).for_each(|code| all.set_code(code, code % 3, code as u64));
    let (numbers, sign) = (all.vertices::<T, 3>(), all.count / 2);
    for backend in backends() {
        let read = converted::<T>(IDENTITY, &all, Float64, backend).0.vertices::<T, 3>();
        let mut again = all.clone();
        let mut data = again.destination::<T, 3>();
        IDENTITY.points().backend(backend).try_apply_in_place(&mut data).unwrap();
        assert_eq!(data.clamped(), 0, "{format} on {backend}");
        for code in 0..all.count {
            let (at, case) = (code % 3, (format, code, backend));
            let [number, decoded]: [f64; 2] = [numbers[code][at].into(), read[code][at].into()];
            assert!(decoded == number || decoded.is_nan() && number.is_nan(), "{case:?}");
            let found = again.code(code, at) as usize;
            match format {
                Float16 if number.is_nan() => assert!(found & 0x7FFF > 0x7C00, "{case:?}"),
                // The sum of -0 and the translation 0 is 0.
                Float16 if code == sign => assert_eq!(found, 0, "{case:?}"),
                Snorm8 | Snorm16 | Snorm10_10_10_2 if code == sign => {
                    assert_eq!(found, code + 1, "{case:?}");
                }
                _ => assert_eq!(found, code, "{case:?}"),
            }
        }
    }
}

#[test]
fn every_value_is_read_exactly_and_written_back_as_it_was() {
    for format in small_formats() {
        every_value::<f32>(format);
        every_value::<f64>(format);
    }
}

/// Each vertex is the middle between two neighbours in the format, and the numbers of `T` on either side of it.
fn every_tie<T: Sample>(format: VertexFormat) {
    let middles: Vec<f64> = match integers(format, 0) {
        Some([least, most, one]) => {
            (least - 1..=most).map(|below| (f64::from(below) + 0.5) / f64::from(one)).collect()
        }
        None => {
            HALVES.windows(2).flat_map(|two| [0.5, -0.5].map(|it| it * (two[0] + two[1]))).collect()
        }
    };
    let around = |middle: f64| {
        let word = if T::BITS == 24 { (middle as f32).to_bits().into() } else { middle.to_bits() };
        [word - 1, word, word + 1].map(T::from_word)
    };
    let points = Vec::from_iter(middles.into_iter().map(around));
    let buffers = [&of_floats(&points), &packed(format, 3, points.len())];
    check_call(buffers, true, &points, &|backend, from, to| {
        IDENTITY.points().backend(backend).apply(from, to)
    });
}

#[test]
fn numbers_on_and_beside_every_tie_round_to_the_nearest_and_to_even() {
    for format in small_formats() {
        every_tie::<f32>(format);
        every_tie::<f64>(format);
    }
}

#[test]
fn every_octahedral8_is_a_unit_vector_that_is_written_back_as_the_same_vector() {
    let mut all = packed(Octahedral8, 3, 1 << 16);
    all.bytes = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
    let vectors = all.vertices::<f64, 3>();
    for backend in backends() {
        let (mut read, mut again) = (packed(Float64, 3, all.count), all.clone());
        let directions = IDENTITY.directions().backend(backend);
        directions.apply(all.source::<f64, 3>(), read.destination()).unwrap();
        assert!(read.vertices::<f64, 3>() == vectors, "{backend}");
        let normals = IDENTITY.normals().unwrap().backend(backend);
        normals.try_apply_in_place(again.destination::<f32, 3>()).unwrap();
        // On the border of the square, two codes stand for one vector.
        for (found, &[x, y, z]) in again.vertices::<f64, 3>().into_iter().zip(&vectors) {
            assert_near([x * x + y * y + z * z], [1.0], 1e-15);
            assert_near(found, [x, y, z], 1e-15);
        }
    }
}

/// Each of the two numbers is off by half a step at most. That moves a point of the octahedron by √6 half steps,
/// and such a point is at least 1/√3 from the centre.
#[test]
fn an_octahedral_normal_is_as_near_as_its_steps_allow() {
    let vectors = ordinary::<f64, 3>(5000);
    let (from, normals) = (of_floats(&vectors), IDENTITY.normals().unwrap());
    for (format, one) in [(Octahedral8, 127.0), (Octahedral16, 32_767.0)] {
        let (mut small, mut back) = (packed(format, 3, from.count), from.clone());
        normals.apply(from.source::<f64, 3>(), small.destination()).unwrap();
        normals.apply(small.source::<f64, 3>(), back.destination()).unwrap();
        for (found, &[x, y, z]) in back.vertices::<f64, 3>().into_iter().zip(&vectors) {
            let unit = [x, y, z].map(|part| part / (x * x + y * y + z * z).sqrt());
            assert_near(found, unit, 18.0_f64.sqrt() * 0.5 / one);
        }
    }
}

#[test]
fn the_count_of_clamped_vertices_is_that_of_the_latest_call() {
    let (points, mut to) = (of_floats(&[[1.0; 3], [100.0; 3], [0.0; 3]]), packed(Sint8, 3, 3));
    let mut destination = to.destination::<f32, 3>();
    assert_eq!((destination.len(), destination.clamped()), (3, 0));
    for (factor, clamped) in [(200.0, 2), (2.0, 1), (1.0, 0)] {
        Transform::uniform_scale(factor).points().apply(points.source(), &mut destination).unwrap();
        assert_eq!(destination.clamped(), clamped);
    }
    let mut to = packed(Octahedral16, 3, 3);
    let mut destination = to.destination::<f32, 3>();
    IDENTITY.normals().unwrap().apply(points.source(), &mut destination).unwrap();
    assert_eq!(destination.clamped(), 1, "a zero normal has no place on the octahedron");
}

#[test]
fn names_parse_and_sizes_are_those_of_the_components() {
    let names = "float16 float32 float64 uint8 sint8 uint16 sint16 unorm8 unorm16 snorm8 snorm16 \
                 snorm10_10_10_2 octahedral8 octahedral16";
    let formats = Vec::from_iter(names.split(' ').map(|it| it.parse::<VertexFormat>().unwrap()));
    assert_eq!(formats, VertexFormat::ALL);
    let sizes = |components| Vec::from_iter(formats.iter().map(|it| it.size(components)));
    assert_eq!(sizes(3), [6, 12, 24, 3, 3, 6, 6, 3, 6, 3, 6, 4, 2, 4]);
    assert_eq!(sizes(4)[..12], [8, 16, 32, 4, 4, 8, 8, 4, 8, 4, 8, 4]);
    let message = "half".parse::<VertexFormat>().unwrap_err().to_string();
    assert!(message.contains("`half`") && message.ends_with(names), "{message}");
}

/// The formats that `call` refuses as a source, and those that it refuses as a destination.
fn refused<const N: usize>(call: Call<f32, N>) -> [Vec<VertexFormat>; 2] {
    [false, true].map(|is_destination| {
        let is_refused = |&format: &VertexFormat| {
            let (own, other) = (packed(format, N, 5), packed(Float32, N, 5));
            let (from, before) = if is_destination { (other, own) } else { (own, other) };
            let mut to = before.clone();
            let Err(error) = call(Backend::best(), from.source(), &mut to.destination()) else {
                return false;
            };
            assert!(matches!(error, Error::UnsuitableFormat { format: it, .. } if it == format));
            assert_eq!(to.bytes, before.bytes, "{error}");
            true
        };
        let all = VertexFormat::ALL.iter().copied();
        all.filter(|&it| N == 3 || !is_octahedral(it)).filter(is_refused).collect()
    })
}

#[test]
fn a_format_that_does_not_suit_the_meaning_is_refused_before_anything_is_written() {
    let octahedral = [Octahedral8, Octahedral16];
    let for_points = [&octahedral[..]; 2];
    let for_unit_vectors: [&[_]; 2] =
        [&[Uint8, Uint16, Unorm8, Unorm16], &[Uint8, Sint8, Uint16, Sint16, Unorm8, Unorm16]];
    let (normals, tangents) = (IDENTITY.normals().unwrap(), IDENTITY.tangents().unwrap());
    assert_eq!(refused(&|_, from, to| IDENTITY.points().apply::<_, 3, 3>(from, to)), for_points);
    let directions = refused(&|_, from, to| IDENTITY.directions().apply::<_, 3, 3>(from, to));
    assert_eq!(directions, [&[][..], &octahedral]);
    assert_eq!(refused(&|_, from, to| normals.apply::<_, 3, 3>(from, to)), for_unit_vectors);
    assert_eq!(refused(&|_, from, to| tangents.apply::<_, 4, 4>(from, to)), for_unit_vectors);
    assert_eq!(
        refused::<3>(&|_, _, data| normals.try_apply_in_place(data))[1],
        for_unit_vectors[1]
    );

    let palette = Palette::<f32>::new(&[IDENTITY]).unwrap();
    assert_eq!(
        refused::<3>(&|_, from, to| palette.instances().points().apply(from, to)),
        for_points
    );
    let many = refused::<3>(&|_, from, to| palette.instances().normals().apply(from, to));
    assert_eq!(many, for_unit_vectors);

    let fourth = Encoded::<f32, 4>::new(&[0; 4], 0, 4, 1, Octahedral16);
    assert!(matches!(fourth, Err(Error::UnsuitableFormat { format: Octahedral16, .. })));
}

#[test]
#[should_panic = "the format octahedral8 holds only unit vectors"]
fn the_call_in_place_that_returns_no_error_panics() {
    IDENTITY.points().apply_in_place(packed(Octahedral8, 3, 1).destination::<f32, 3>());
}

#[test]
fn a_fault_in_a_later_attribute_leaves_the_earlier_ones_unwritten() {
    let (from, before) = (packed(Snorm8, 3, 5), packed(Float16, 3, 5));
    for (mut normals, other) in [(packed(Unorm8, 3, 5), &from), (packed(Snorm8, 3, 4), &from)]
        .into_iter()
        .chain([(packed(Snorm8, 3, 4), &packed(Snorm8, 3, 4))])
    {
        let mut points = before.clone();
        let result = IDENTITY.points_and_normals().unwrap().apply::<f32>(
            (from.source(), other.source()),
            (points.destination(), normals.destination()),
        );
        assert!(result.is_err() && points.bytes == before.bytes, "{normals:?}");
    }
    assert!(matches!(projective().points_and_normals(), Err(Error::NotAffine)));
    assert!(matches!(projective().points_normals_and_tangents(), Err(Error::NotAffine)));
}

#[test]
fn a_field_beyond_its_buffer_is_refused() {
    let cases = [
        ([2, 8, 3], None),
        ([99, 6, 0], None),
        ([3, 8, 3], Some(Error::BufferTooShort { len: 24, needed: 25 })),
        ([0, 5, 2], Some(Error::StrideTooSmall { stride: 5, needed: 6 })),
        ([0, usize::MAX, 2], Some(Error::SizeOverflow { offset: 0, stride: usize::MAX, count: 2 })),
    ];
    for ([offset, stride, count], expected) in cases {
        let bytes = &mut [0; 24];
        assert_eq!(Encoded::<f32, 3>::new(bytes, offset, stride, count, Uint16).err(), expected);
        assert_eq!(EncodedMut::<f32, 3>::new(bytes, offset, stride, count, Uint16).err(), expected);
    }
}

#[test]
fn an_interleaved_buffer_hands_out_no_byte_twice() {
    let mut bytes = [0; 30];
    let mut buffer = InterleavedMut::new(&mut bytes, 16, 2);
    let mut take = |offset, format| buffer.field::<f32, 3>(offset, format).err();
    assert_eq!(take(4, Float16), None);
    for second in [2, 4, 9] {
        assert_eq!(take(second, Snorm8), Some(Error::FieldsOverlap { first: 4, second }));
    }
    assert_eq!(take(14, Snorm8), Some(Error::StrideTooSmall { stride: 16, needed: 17 }));
    assert_eq!(take(12, Snorm8), Some(Error::BufferTooShort { len: 30, needed: 31 }));
    assert!(take(usize::MAX, Snorm8).is_some());
    assert_eq!((take(1, Snorm8), take(10, Snorm10_10_10_2)), (None, None));

    let mut bytes = [0; 34];
    let mut buffer = InterleavedMut::new(&mut bytes, 34, 1);
    let taken = (0..17).map(|at| buffer.field::<f32, 3>(2 * at, Octahedral8).is_ok());
    assert!(taken.eq((0..17).map(|at| at < 16)));
}

#[test]
fn indices_pick_points_and_one_beyond_them_is_refused() {
    let points = [[1.0_f32, 0.0, 0.0], [2.0, 0.0, 0.0]];
    for backend in backends() {
        let mut corners = [[9.0_f32; 3]; 3];
        let mut to = EncodedMut::new(cast_slice_mut(&mut corners), 0, 12, 3, Float32).unwrap();
        let picked = Indexed::new(&points, &[1, 1, 0]).unwrap();
        IDENTITY.points().backend(backend).apply::<_, 3, 3>(picked, &mut to).unwrap();
        assert_eq!(corners, [points[1], points[1], points[0]]);
    }
    let beyond = |place, index| Some(Error::VertexOutOfRange { place, index, len: 2 });
    assert_eq!(Indexed::new(&points, &[2]).err(), beyond(0, 2));
    assert_eq!(Indexed::new(&points, &[0, -1]).err(), beyond(1, u32::MAX as usize));
    let mut triangles = vec![[0_u16, 1, 0]; 700];
    triangles[600] = [1, 7, 2];
    assert_eq!(Indexed::new(&points, &triangles).err(), beyond(1801, 7));
    let second_corners = PerVertex::<u16>::field(&triangles, 2, 1).unwrap();
    assert_eq!(Indexed::new(&points, second_corners).err(), beyond(600, 7));

    let with_gaps = PerVertex::<u16>::new(cast_slice(&triangles), 0, 6, 5, 2).unwrap();
    assert!(matches!(Indexed::new(&points, with_gaps), Err(Error::OutOfRange { .. })));
    let twice = Indexed::new(Indexed::new(&points, &[1]).unwrap(), &[0]);
    assert!(matches!(twice, Err(Error::OutOfRange { .. })));
    assert!(Indexed::new(&points[..0], &[0]).is_err());
    assert!(Indexed::new(&points[..0], &triangles[..0]).unwrap().is_empty());
}
