//! What must hold for any bytes at all. The fuzz targets call this, and so does a seeded test.

use std::num::NonZero;

use affinery::file::{self, Error, Format, Input, Options, Output, Report};
use affinery::{Angle, Convention, Threads, Transform};

const LARGE_BLOCKS: usize = 1 << 16;
const SMALL_BLOCKS: usize = 7;
/// This transform goes with `--double`.
const WIDENING: Transform = Transform::uniform_scale(-2.0);

fn rewrite(
    format: Format,
    bytes: &[u8],
    transform: Transform,
    block_len: usize,
) -> Result<(Vec<u8>, Report), Error> {
    let mut options = Options::default();
    (options.format, options.block_len) = (Some(format), NonZero::new(block_len));
    options.double = format == Format::Ply && transform == WIDENING;
    options.threads = Threads::Single;
    let mut output = Vec::new();
    let report =
        file::transform(Input::reader(bytes), Output::writer(&mut output), transform, &options)?;
    Ok((output, report))
}

/// Returns whether the file was accepted.
pub fn check_file(format: Format, bytes: &[u8]) -> bool {
    let _ = file::describe(Input::reader(bytes), &Options::default());
    let in_any_blocks = |transform| {
        let outcome = rewrite(format, bytes, transform, LARGE_BLOCKS).ok();
        assert_eq!(
            outcome,
            rewrite(format, bytes, transform, SMALL_BLOCKS).ok(),
            "the cuts matter"
        );
        outcome
    };
    let Some((copy, before)) = in_any_blocks(Transform::IDENTITY) else { return false };
    assert_eq!(copy, bytes, "no steps changed the file");

    in_any_blocks(WIDENING);
    in_any_blocks(Transform::rotation_z(Angle::degrees(30.0)));

    // Our output must read again. Two cannot be held to that: new numbers may leave an XYZ file's
    // dialect open, and a PLY's trailer may happen to be as long as a widened record.
    if let Some((moved, _)) = in_any_blocks(Transform::scale([-1.5, 1.0, 0.75]))
        && format != Format::Xyz
    {
        let (_, after) = rewrite(format, &moved, Transform::IDENTITY, LARGE_BLOCKS)
            .expect("our output is refused");
        let counts = |report: Report| (report.vertices, report.normals, report.faces);
        // In glTF a shared accessor may get a copy, and a strip a triangle with no area.
        assert_eq!(after.scene, before.scene);
        assert!(before.scene.is_some() || counts(after) == counts(before), "the counts differ");
    }
    true
}

/// Returns whether the matrix was accepted.
pub fn check_matrix(bytes: &[u8]) -> bool {
    let read = [Convention::ColumnVector, Convention::RowVector]
        .map(|convention| file::read_matrix(bytes, convention));
    for matrix in read.iter().flatten() {
        assert!(matrix.transform.to_cols_array().iter().all(|entry| entry.is_finite()));
    }
    read.iter().any(Result::is_ok)
}

/// Overwrites runs of `file` with 0x00 or 0xFF, as a failing disk does. Each five bytes of `recipe` are
/// a run: where it starts, its length, and which of the two it is.
pub fn erase(file: &mut [u8], recipe: &[u8]) {
    for &[a, b, c, d, kind] in recipe.as_chunks().0 {
        let start = usize::from(u16::from_le_bytes([a, b])) % file.len();
        let len = usize::from(u16::from_le_bytes([c, d])) >> (kind >> 4);
        let end = file.len().min(start + len.max(1));
        file[start..end].fill(if kind & 1 == 0 { 0 } else { 0xFF });
    }
}
