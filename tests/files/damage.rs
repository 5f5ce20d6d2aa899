//! A short seeded fuzzing.

use affinery::file::Format;
use fastrand::Rng;

use crate::invariants::{check_file, check_matrix, erase};
use crate::surveys::whole;
use crate::{scenes, seeds};

/// Good files with a few bytes changed, added, dropped or repeated. Some must stay acceptable,
/// or the checks would have nothing to hold for.
fn damage(seeds: &[impl AsRef<[u8]>], check: impl Fn(&[u8]) -> bool) {
    const LIKELY: &[u8] = b"\0\xFF\r\n\t ,;\"#\\-.e019";
    let (mut rng, mut accepted) = (Rng::with_seed(11), 0);
    for seed in seeds.iter().map(AsRef::as_ref) {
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
                      element wedge 1\nproperty list uchar uchar uv_index\n\
 element tristrips 1\nproperty list uchar char vertex_indices\nend_header\n";
    let text =
        format!("ply\nformat ascii 1.0\n{header}1 2 3\n4 5.5 6\n3 0 1 1\n3 5 6 7\n4 0 1 0 1\n");
    let head = format!("ply\nformat binary_big_endian 1.0\n{header}");
    let binary =
        [head.as_bytes(), &[1; 20], &[3, 0, 1, 1], &[3, 5, 6, 7], &[4, 0, 1, 0, 1]].concat();
    damage(&[text.as_bytes(), &binary], |bytes| check_file(Format::Ply, bytes));
}

#[test]
fn damaged_obj_is_refused_or_kept() {
    let text = "# é\r\nv 1 2 3 1\nv 4 \\\n 5 6 # c\nvn 0 1 0\rg a\\\nf 1/1/1 -2//1 \\\r\n 3\nl 1 2";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    damage(&[text.as_bytes(), &utf16], |bytes| check_file(Format::Obj, bytes));
}

#[test]
fn damaged_stl_is_refused_or_kept() {
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";
    let text = format!("solid a\n{facet}endsolid a\nsolid\n{facet}endsolid");
    let binary = [&[b' '; 80][..], &[2, 0, 0, 0], &[0x3F; 100]].concat();
    let joined = text.replace("a\nsolid\n", "solid ");
    damage(&[text.as_bytes(), joined.as_bytes(), &binary], |bytes| check_file(Format::Stl, bytes));
}

#[test]
fn damaged_xyz_is_refused_or_kept() {
    let seeds: [&[u8]; 5] = [
 b"#Label,X/Easting,Y/Northing,Z/Altitude,note\n\"#7\",1,2,3,\"a\n4,5,6,\"\"b\"\n9,,,,\n#8,1,2,3\nTotal,1,2,3,\"\n",
 b"t\ttx\tty\ttz\tvx\tvy\tvz\n\t1\t2\t3\t4\t5\t6\n7\t1\t2\t3\t4\t5\t6\n",
        b"2\n1 2 3 9\n\n4 5 nan 9\n1\n7 8 9\n",
        b"Title\r\n//id;Z;Y;X;nx;ny;nz\r\n\"a;b\";1,5;2;3;0;1;0\r\n;;;\r\n",
        b"\xEF\xBB\xBFx,y,z\n\"1,5\",2,3\n# c\n1,2,3",
    ];
    damage(&seeds, |bytes| check_file(Format::Xyz, bytes));
}

#[test]
fn damaged_splats_are_refused_or_kept() {
    damage(&seeds::splats(), |bytes| check_file(Format::Ply, bytes));
}

#[test]
fn damaged_las_and_laz_are_refused_or_kept() {
    damage(&seeds::las(), |bytes| check_file(Format::Las, bytes));
}

#[test]
fn laz_chunks_with_erased_runs_are_refused_or_kept() {
    let (mut rng, mut accepted) = (Rng::with_seed(12), 0);
    for seed in seeds::laz() {
        assert!(check_file(Format::Las, &seed));
        for _ in 0..600 {
            let (mut bytes, mut recipe) = (seed.clone(), vec![0; 5 * rng.usize(1..3)]);
            rng.fill(&mut recipe);
            erase(&mut bytes[whole(&seed, 96, 4)..], &recipe);
            accepted += usize::from(check_file(Format::Las, &bytes));
        }
    }
    assert!((20..3000).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn damaged_pcd_is_refused_or_kept() {
    damage(&seeds::pcd(), |bytes| check_file(Format::Pcd, bytes));
}

#[test]
fn damaged_gltf_is_refused_or_kept() {
    damage(&scenes::seeds(), |bytes| check_file(Format::Glb, bytes));
}

#[test]
fn a_damaged_matrix_is_refused_or_finite() {
    let seeds: [&[u8]; 4] = [
        b"0 1 37\n1.0e+03 *\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n",
        "[1:2:3] é(((1,0,0),(0,1,0),(0,0,1),(1,2,3))).T".as_bytes(),
        b"M = [1 0 0 1e3; 0 1 0 2; 0 0 1 3] % c",
        b"1,5;0;0;0\n0;1;0;0\n0;0;1;0\n0;0;0;1\n",
    ];
    damage(&seeds, check_matrix);
}
