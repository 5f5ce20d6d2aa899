//! Small files with many features, for the seeded test and the fuzzer to damage.

use crate::surveys::{Survey, extra_bytes, put, record};

pub fn las() -> Vec<Vec<u8>> {
    let steps = [[1, 2, 3], [-40, 50, 60], [700, 800, -900]];
    let mut full = Survey::new(9, &steps);
    full.rest.iter_mut().for_each(|rest| rest.extend([0, 127, 0]));
    full.vlrs = vec![record("copc", 1, [7; 9]), extra_bytes(&["nx", "ny", "nz"], 2)];
    full.evlrs = vec![record("copc", 1000, [8; 5]), record("LASF_Projection", 2112, "WKT")];
    let surveys = [Survey { minor: 2, ..Survey::new(1, &steps) }, Survey::new(7, &steps), full];
    let forms =
        |survey: Survey| [None, Some(2)].map(|chunk| survey.clone().in_chunks(chunk).bytes());
    surveys.into_iter().flat_map(forms).collect()
}

/// Chunks that are long enough for their models to adapt, with every item in every version. The `laz`
/// crate cannot write version 1 of colours and extra bytes, so those are small files of LASzip's.
pub fn laz() -> Vec<Vec<u8>> {
    let steps: Vec<_> = (0..60).map(|n| [n * n * 7, n * 331 % 97, -n * n * n]).collect();
    let file = |(format, version, is_full): (u8, u8, bool)| {
        let mut survey = Survey::new(format, &steps).in_chunks(Some(50));
        // Times in three sequences, and offsets of waveforms, small enough for the crate's debug build.
        for (rest, n) in survey.rest.iter_mut().zip(0_u64..) {
            let (time, wave) = (if format < 6 { 8 } else { 10 }, rest.len() - 28);
            put(rest, time, (((n / 7 % 3) << 40) + n * n * 50).to_le_bytes());
            put(rest, wave, (n / 2 * 256).to_le_bytes());
        }
        if is_full {
            survey.rest.iter_mut().for_each(|rest| rest.extend([rest[0] % 64, 99, 0]));
            survey.vlrs.push(extra_bytes(&["nx", "ny", "nz"], 2));
        }
        survey.bytes_in_version(Some(version))
    };
    let old = [
        &include_bytes!("../faults/v1-colours.laz")[..],
        include_bytes!("../faults/v1-extra-bytes.laz"),
    ];
    let made = [(4, 1, false), (5, 2, true), (9, 3, true), (10, 4, true)].map(file);
    made.into_iter().chain(old.map(Vec::from)).collect()
}

pub fn pcd() -> Vec<Vec<u8>> {
    let head = "VERSION .7\nFIELDS x y _ z nx ny nz\nSIZE 4 2 1 8 4 4 4\nTYPE F I U F F F F\n\
                COUNT 1 1 2 1 1 1 1\nWIDTH 1\nHEIGHT 2\nVIEWPOINT 1 2 3 0 1 0 0\nPOINTS 2\nDATA ";
    let bodies: [&[u8]; 3] = [
        b"ascii\n1 2 0 0 3 0 1 0\nnan 5 0 0 nan 1 0 0\n",
        &[&b"binary\n"[..], &[0x3F; 56], &[0; 9]].concat(),
        b"binary_compressed\n\x05\0\0\0\x34\0\0\0\0\x3F\xE0\x2A\0", // a byte, and 51 repeats of it
    ];
    bodies.map(|body| [head.as_bytes(), body].concat()).into()
}

pub fn splats() -> Vec<Vec<u8>> {
    let mut head =
        String::from("element vertex 1\nproperty float x\nproperty float y\nproperty float z\n");
    for (stem, count) in [("scale", 3), ("rot", 4), ("f_rest", 9)] {
        head.extend((0..count).map(|index| format!("property float {stem}_{index}\n")));
    }
    let file = |(medium, number): (&str, &str)| {
        format!("ply\nformat {medium} 1.0\n{head}end_header\n{}", number.repeat(19)).into()
    };
    [("ascii", "0.5 "), ("binary_little_endian", "????")].map(file).into()
}
