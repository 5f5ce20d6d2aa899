//! What must hold for any bytes at all. The fuzz targets call this, and so does a seeded test.

use affinery::{Convention, Transform};

use crate::fault::Problem;
use crate::format::{Format, Request};
use crate::matrix_text;
use crate::stream::{Motion, Recognised, Totals};
use crate::text::print::Digits;

const LARGE_BLOCKS: usize = 1 << 16;
const SMALL_BLOCKS: usize = 7;
/// This transform goes with `--double`.
const WIDENING: Transform = Transform::uniform_scale(-2.0);

fn rewrite(
    format: Format,
    bytes: &[u8],
    transform: Transform,
    block_len: usize,
) -> Result<(Vec<u8>, Totals), Problem> {
    let motion = Motion::new(transform);
    let double = format == Format::Ply && transform == WIDENING;
    let request = Request {
        turn_faces: transform.mirrors(),
        reshapes: motion.reshapes(),
        double,
        ..Request::default()
    };
    let mut document = Recognised::new(bytes, None, Some(format))?.open(&request)?;
    document.block_len = block_len;
    let mut output = Vec::new();
    let totals = document.rewrite(&motion, Digits::Significant, &mut output)?;
    Ok((output, totals))
}

/// Returns whether the file was accepted.
pub fn check_file(format: Format, bytes: &[u8]) -> bool {
    let _ = Recognised::new(bytes, None, None);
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

    // Our output must read again. Two cannot be held to that: new numbers may leave an XYZ file's
    // dialect open, and a PLY's trailer may happen to be as long as a widened record.
    if let Some((moved, _)) = in_any_blocks(Transform::scale([-1.5, 1.0, 0.75]))
        && format != Format::Xyz
    {
        let (_, after) = rewrite(format, &moved, Transform::IDENTITY, LARGE_BLOCKS)
            .expect("our output is refused");
        let counts = |totals: Totals| (totals.points, totals.normals, totals.faces);
        assert_eq!(counts(after), counts(before));
    }
    true
}

/// Returns whether the matrix was accepted.
pub fn check_matrix(bytes: &[u8]) -> bool {
    let read = [Convention::ColumnVector, Convention::RowVector]
        .map(|convention| matrix_text::read(bytes, convention));
    for transform in read.iter().flatten() {
        assert!(transform.to_cols_array().iter().all(|entry| entry.is_finite()));
    }
    read.iter().any(Result::is_ok)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Good files with a few bytes changed, added, dropped or repeated. Some must stay acceptable,
    /// or the checks would have nothing to hold for.
    fn damage(seeds: &[&[u8]], check: impl Fn(&[u8]) -> bool) {
        const LIKELY: &[u8] = b"\0\xFF\r\n\t ,;\"#\\-.e019";
        let (mut rng, mut accepted) = (Rng::with_seed(11), 0);
        for seed in seeds {
            assert!(check(seed), "{} is refused", String::from_utf8_lossy(seed));
            for _ in 0..1500 {
                let mut bytes = seed.to_vec();
                for _ in 0..rng.u8(1..4) {
                    let at = rng.usize(..bytes.len());
                    let run = at..bytes.len().min(at + rng.usize(1..12));
                    let new = match rng.u8(..3) {
                        0 => vec![*rng.choice(LIKELY).unwrap(); rng.usize(..3)],
                        1 => vec![rng.u8(..); run.len()],
                        _ => bytes[run.clone()].repeat(2),
                    };
                    bytes.splice(run, new);
                }
                accepted += usize::from(check(&bytes));
            }
        }
        assert!(accepted > 20, "only {accepted} were accepted");
    }

    #[test]
    fn damaged_ply_is_refused_or_kept() {
        let header = "element vertex 2\nproperty short x\nproperty float y\nproperty float z\n\
                      element face 1\nproperty list uchar uchar vertex_indices\n\
                      element tristrips 1\nproperty list uchar char vertex_indices\nend_header\n";
        let text = format!("ply\nformat ascii 1.0\n{header}1 2 3\n4 5.5 6\n3 0 1 1\n4 0 1 0 1\n");
        let head = format!("ply\nformat binary_big_endian 1.0\n{header}");
        let binary = [head.as_bytes(), &[1; 20], &[3, 0, 1, 1], &[4, 0, 1, 0, 1]].concat();
        damage(&[text.as_bytes(), &binary], |bytes| check_file(Format::Ply, bytes));
    }

    #[test]
    fn damaged_obj_is_refused_or_kept() {
        let text =
            "# é\r\nv 1 2 3 1\nv 4 \\\n 5 6 # c\nvn 0 1 0\rg a\\\nf 1/1/1 -2//1 \\\r\n 3\nl 1 2";
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        damage(&[text.as_bytes(), &utf16], |bytes| check_file(Format::Obj, bytes));
    }

    #[test]
    fn damaged_stl_is_refused_or_kept() {
        let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";
        let text = format!("solid a\n{facet}endsolid a\nsolid\n{facet}endsolid");
        let binary = [&[b' '; 80][..], &[2, 0, 0, 0], &[0x3F; 100]].concat();
        let joined = text.replace("a\nsolid\n", "solid ");
        damage(&[text.as_bytes(), joined.as_bytes(), &binary], |bytes| {
            check_file(Format::Stl, bytes)
        });
    }

    #[test]
    fn damaged_xyz_is_refused_or_kept() {
        let seeds: [&[u8]; 3] = [
            b"2\n1 2 3 9\n\n4 5 nan 9\n1\n7 8 9\n",
            b"Title\r\n//id;Z;Y;X;nx;ny;nz\r\n\"a;b\";1,5;2;3;0;1;0\r\n;;;\r\n",
            b"\xEF\xBB\xBFx,y,z\n\"1,5\",2,3\n# c\n1,2,3",
        ];
        damage(&seeds, |bytes| check_file(Format::Xyz, bytes));
    }

    #[test]
    fn a_damaged_matrix_is_refused_or_finite() {
        let seeds: [&[u8]; 2] =
            [b"M = [1 0 0 1e3; 0 1 0 2; 0 0 1 3] % c", b"1,5;0;0;0\n0;1;0;0\n0;0;1;0\n0;0;0;1\n"];
        damage(&seeds, check_matrix);
    }
}
