//! LAS and LAZ: what is kept, what turns and what is refused.

use std::fs::File;

use laz::LazVlrBuilder;
use laz::laszip::{ChunkTable, ChunkTableEntry};

use crate::las_grid::moved;
use crate::support::{
    Folder, MOVE, apply, apply_with_warnings, assert_fails, assert_refused, floats, string,
};
use crate::surveys::{Survey, extra_bytes, put, record, whole};

const FORMS: [Option<u32>; 2] = [None, Some(600)];

/// Two whole chunks of more than a tile, and one of a single point.
fn scattered(format: u8) -> Survey {
    let mut rng = fastrand::Rng::with_seed(format.into());
    let steps: Vec<_> = (0..1201).map(|_| [(); 3].map(|()| rng.i32(-99_999..99_999))).collect();
    Survey::new(format, &steps)
}

#[test]
fn only_coordinates_and_bounds_change_in_any_version_and_format() {
    for (minor, format) in [0, 1, 2, 2, 3, 3, 4, 4, 4, 5, 5].into_iter().zip(0..) {
        for chunk in FORMS {
            let mut survey = Survey { minor, chunk, ..scattered(format) };
            survey.rest.iter_mut().for_each(|rest| rest.extend([rest[0], 77]));
            survey.vlrs.push(record("maker", 1, "notes"));
            survey.evlrs.extend((minor >= 4).then(|| record("maker", 2, [5; 70_000])));
            let steps = survey.steps.iter().map(|&[x, y, z]| [y + 1000, z + 2000, x + 3000]);
            let expected = Survey { steps: steps.collect(), ..survey.clone() };
            let output = apply("a.las", survey.bytes(), "--matrix 0,1,0,10,0,0,1,20,1,0,0,30");
            let expected = expected.on_grid(survey.scale, survey.offset).bytes();
            assert!(output == expected, "format {format}, {chunk:?}");
        }
    }
}

#[test]
fn a_rotation_lands_within_half_a_step() {
    let (sin, cos) = 30_f64.to_radians().sin_cos();
    for (format, chunk) in [(1, None), (3, Some(600)), (6, Some(600))] {
        let survey = scattered(format).on_grid([0.01; 3], [5e5, 4e6, 0.0]).in_chunks(chunk);
        moved(&survey, "--rotate-z 30", |[x, y, z]| [cos * x - sin * y, sin * x + cos * y, z]);
    }
}

#[test]
fn a_flat_cloud_can_be_tilted_and_a_tilted_one_flattened() {
    let flat = Survey::new(6, &[[1, 2, 7], [3, 4, 7], [5, 9, 7]]).in_chunks(Some(9));
    let upright = moved(&flat, "--rotate-x 90", |[x, y, z]| [x, -z, y]);
    assert_eq!(moved(&upright, "--rotate-x -90", |[x, y, z]| [x, z, -y]), flat);
}

#[test]
fn an_empty_cloud_stays_empty() {
    for chunk in FORMS {
        let survey = Survey::new(6, &[]).in_chunks(chunk);
        let (output, warnings) = apply_with_warnings("a.las", survey.bytes(), MOVE);
        assert!(Survey::read(&output) == survey && warnings.contains("no vertices"));
    }
}

#[test]
fn waveform_directions_and_normals_turn_each_by_its_own_rule() {
    let with = |format, chunk, direction: [f32; 3], normal: [f32; 3]| {
        let mut survey = Survey::new(format, &[[0; 3]; 3]).in_chunks(chunk);
        for rest in &mut survey.rest {
            rest.splice(rest.len() - 12.., floats(&[direction, normal].concat()));
        }
        Survey { vlrs: vec![extra_bytes(&["NormalX", "NormalY", "NormalZ"], 9)], ..survey }
    };
    for (format, chunk) in [4, 5, 9, 10].into_iter().flat_map(|it| FORMS.map(|chunk| (it, chunk))) {
        let survey = with(format, chunk, [1.0, 2.0, 3.0], [1.0, 1.0, 0.0]);
        let output = moved(&survey, "--scale -4,3,1", |point| point);
        assert_eq!(output, with(format, chunk, [-4.0, 6.0, 3.0], [-0.6, 0.8, 0.0]));
    }
}

#[test]
fn other_vectors_among_the_extra_bytes_get_a_warning_until_they_are_named() {
    let mut survey = Survey::new(0, &[[0; 3]]);
    survey.rest[0].extend(floats(&[1.0, 2.0, 3.0]));
    survey.vlrs.push(extra_bytes(&["vx", "vy", "vz"], 9));
    let (output, warnings) = apply_with_warnings("a.las", survey.bytes(), "--scale 2");
    assert!(output == survey.bytes() && warnings.contains("--directions"), "{warnings}");
    let output = moved(&survey, "--scale 2 --directions vx,vy,vz", |point| point);
    assert_eq!(output.rest[0][8..], floats(&[2.0, 4.0, 6.0]));
}

#[test]
fn a_second_description_of_the_extra_bytes_goes_on_from_the_first_or_repeats_it() {
    let described = |names: &str| extra_bytes(&names.split(' ').collect::<Vec<_>>(), 9);
    for records in [["echo", "nx ny nz"], ["echo", "echo nx ny nz"], ["echo nx", "ny nz"]] {
        let mut survey =
            Survey { vlrs: records.map(described).into(), ..Survey::new(0, &[[0; 3]]) };
        survey.rest[0].extend(floats(&[14.0, 1.0, 0.0, 0.0]));
        let output = moved(&survey, "--rotate-z 90", |point| point);
        assert_eq!(output.rest[0][8..], floats(&[14.0, 0.0, 1.0, 0.0]));
    }
}

#[test]
fn a_normal_that_is_packed_or_partial_stays_with_a_warning() {
    for name in ["Normal", "NormalZ"] {
        let mut survey =
            Survey { vlrs: vec![extra_bytes(&[name], 9)], ..Survey::new(0, &[[0; 3]]) };
        survey.rest[0].extend(floats(&[1.0]));
        assert_eq!(moved(&survey, "--scale 2", |point| point), survey);
        let (output, warnings) = apply_with_warnings("a.las", survey.bytes(), "--rotate-x 90");
        assert!(Survey::read(&output) == survey && warnings.contains(name), "{warnings}");
    }
}

#[test]
fn the_place_of_the_waveforms_follows_them() {
    let mut survey = scattered(9).in_chunks(Some(600));
    survey.evlrs = vec![record("maker", 1, "first"), record("LASF_Spec", 65535, "waves")];
    let mut bytes = survey.bytes();
    let waves = bytes.len() - 65;
    put(&mut bytes, 227, waves.to_le_bytes());
    let output = apply("a.laz", &bytes, "--scale 1000,1000,1");
    assert_ne!(output.len(), bytes.len());
    assert_eq!(output[whole(&output, 227, 8)..], bytes[waves..]);
}

#[test]
fn a_coordinate_system_or_a_tiles_box_is_kept_with_a_warning() {
    for record in [record("LASF_Projection", 2112, "WKT"), record("LAStools", 10, [0; 28])] {
        let survey = Survey { vlrs: vec![record], ..scattered(6) };
        let (output, warnings) = apply_with_warnings("a.las", survey.bytes(), MOVE);
        assert_eq!(Survey::read(&output).vlrs, survey.vlrs);
        assert!(warnings.contains("may no longer describe the points"), "{warnings}");
    }
}

#[test]
fn an_index_is_dropped_with_a_warning_and_the_records_around_it_stay() {
    let mut plain = scattered(6).in_chunks(Some(600));
    (plain.vlrs, plain.evlrs) = (vec![record("maker", 1, "a")], vec![record("maker", 2, "b")]);
    let expected = apply("a.laz", plain.bytes(), MOVE);
    let (mut copc, mut lax) = (plain.clone(), plain);
    copc.vlrs.insert(0, record("copc", 1, [1; 160]));
    copc.evlrs.insert(0, record("copc", 1000, [2; 32]));
    lax.evlrs.push(record("LAStools", 30, "LASX"));
    for (survey, name) in [(copc, "COPC"), (lax, "LAX")] {
        let (output, warnings) = apply_with_warnings("a.laz", survey.bytes(), MOVE);
        assert!(output == expected && warnings.contains(name), "{name}: {warnings}");
    }
}

#[test]
fn streams_give_what_files_do() {
    for chunk in FORMS {
        let bytes = scattered(1).in_chunks(chunk).bytes();
        let folder = Folder::with("a", &bytes);
        let mut command = folder.command(&format!("apply - - {MOVE}"));
        let run = command.stdin(File::open(folder.path("a")).unwrap()).output().unwrap();
        assert!(run.status.success() && run.stdout == apply("a.las", &bytes, MOVE));
    }
}

#[test]
fn las_does_not_become_laz() {
    let run = Folder::with("a.las", scattered(0).bytes()).run("apply a.las b.laz");
    assert_fails(&run, 2, &["does not convert"]);
}

#[test]
fn a_header_that_is_wrong_is_refused() {
    let cases: [(usize, &[u8], &str); 9] = [
        (0, b"LASX", "LASF"),
        (25, &[6], "LAS 1.6"),
        (96, &[0xFF; 4], "before its points start"),
        (100, &[1], "VLR 1 of 1"),
        (104, &[11], "point format is 11"),
        (105, &[19], "claims 19 bytes"),
        (107, &[7], "both 7 and 1201"),
        (131, &[0; 8], "no scale zero"),
        (243, &[1], "EVLRs"),
    ];
    for (at, value, words) in cases {
        let mut bytes = scattered(0).bytes();
        put(&mut bytes, at, value);
        assert_refused("a.las", bytes, MOVE, &[words]);
    }
}

#[test]
fn a_wrong_count_or_a_cut_file_is_refused() {
    for (format, chunk) in [(1, None), (1, Some(500)), (6, Some(500))] {
        let bytes = scattered(format).in_chunks(chunk).bytes();
        assert_refused("a.las", &bytes[..bytes.len() - 40], MOVE, &["byte"]);
        for count in [0, 1000, 1200, 1202, u64::MAX] {
            let mut bytes = bytes.clone();
            put(&mut bytes, 247, count.to_le_bytes());
            assert_refused("a.las", bytes, MOVE, &["points"]);
        }
    }
}

#[test]
fn an_erased_chunk_gets_the_error_alone() {
    let files = [
        &include_bytes!("../faults/erased.laz")[..],
        include_bytes!("../faults/erased-layers.laz"),
    ];
    for (file, arguments) in files.into_iter().flat_map(|file| {
        ["apply a.laz b.laz --scale 2", "apply a.laz b.laz", "info a.laz"].map(|it| (file, it))
    }) {
        let folder = Folder::with("a.laz", file);
        let run = folder.run(arguments);
        assert_fails(&run, 1, &["the chunk is damaged"]);
        assert_eq!((string(&run.stderr).lines().count(), folder.files()), (1, 1));
    }
}

/// Such a layer is left out by some writers, though not by LASzip.
#[test]
fn a_layer_of_z_may_be_empty() {
    let flat = Survey::new(6, &[[1, 2, 7], [3, 4, 7], [5, 9, 7]]).in_chunks(Some(9));
    let mut bytes = flat.bytes();
    let (start, table) = (whole(&bytes, 96, 4), whole(&bytes, whole(&bytes, 96, 4), 8));
    let sizes = start + 8 + 30 + 4;
    let (z, len) = (sizes + 36 + whole(&bytes, sizes, 4), whole(&bytes, sizes + 4, 4));
    bytes.truncate(table);
    bytes.drain(z..z + len);
    put(&mut bytes, sizes + 4, [0; 4]);
    put(&mut bytes, start, (table - len).to_le_bytes());
    let mut chunks = ChunkTable::default();
    chunks.push(ChunkTableEntry { point_count: 3, byte_count: (table - len - start - 8) as u64 });
    let record = LazVlrBuilder::default().with_point_format(6, 0).unwrap().build();
    chunks.write_to(&mut bytes, &record).unwrap();
    assert_eq!(Survey::read(&bytes), flat);
    let output = Survey::read(&apply("a.laz", bytes, "--rotate-x 90"));
    assert_eq!((output.steps, output.rest), (vec![[1, -7, 2], [3, -7, 4], [5, -7, 9]], flat.rest));
}

#[test]
fn where_no_evlr_is_left_their_start_is_zero() {
    let (output, _) =
        apply_with_warnings("a.laz", include_bytes!("../faults/one-evlr.copc.laz"), MOVE);
    assert_eq!((whole(&output, 235, 8), whole(&output, 243, 4)), (0, 0));
}
