//! The one result that all CPUs share for vertex formats.

use affinery::Backend;
use affinery::VertexFormat::{self, Float64};

use crate::backends::hash;
use crate::support::Sample;
use crate::support::compare::backends;
use crate::support::formats::{Call, Stored, gentle, is_octahedral};

/// Reads `format` into `Float64`, and writes it from that. The hash covers all bytes, and what was clamped.
fn both_ways<T: Sample, const N: usize>(
    format: VertexFormat,
    backend: Backend,
    call: Call<T, N>,
) -> u64 {
    hash([[format, Float64], [Float64, format]].map(|[from, to]| {
        let from = Stored::new(from, N, 603, [1, 1]).suited_to(to);
        let mut to = Stored::new(to, N, 603, [0, 3]);
        let mut destination = to.destination();
        call(backend, from.source(), &mut destination).unwrap();
        let clamped = destination.clamped() as u64;
        hash(to.settled().bytes.into_iter().map(u64::from).chain([clamped]))
    }))
}

fn of_all_formats<T: Sample>(backend: Backend) -> u64 {
    let points: Call<T, 3> =
        &|backend, from, to| gentle().points().backend(backend).apply(from, to);
    let normals: Call<T, 3> =
        &|backend, from, to| gentle().normals()?.backend(backend).apply(from, to);
    let four: Call<T, 4> =
        &|backend, from, to| gentle().homogeneous().backend(backend).apply(from, to);
    hash(VertexFormat::ALL.iter().map(|&format| match is_octahedral(format) {
        true => both_ways(format, backend, normals),
        false => hash([both_ways(format, backend, points), both_ways(format, backend, four)]),
    }))
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn the_formats_hash_to_their_recorded_values() {
    const RECORDED: [u64; 2] = [0xA510_EED0_528E_E998, 0x4C04_CC5F_372C_730D];
    for backend in backends() {
        let found = [of_all_formats::<f32>(backend), of_all_formats::<f64>(backend)];
        assert_eq!(found, RECORDED, "{backend}");
    }
}
