//! What the compiler says of common mistakes, and that its advice works.

use std::fs;
use std::path::Path;
use std::process::Command;

use affinery::{Error, Palette, PerVertex, Strided, StridedMut, Transform, VertexLayout};

/// The parameters and the body of a function, and what the compiler must advise for it.
const MISTAKES: [(&str, &str, &str); 6] = [
    (
        "xyzi: &mut Vec<[f32; 4]>",
        "t.points().apply_in_place(xyzi)",
        "StridedMut::field(&mut records, 0)",
    ),
    ("xyzi: &Vec<[f32; 4]>", "t.points().bounds(xyzi)", "Strided::field(&records, 0)"),
    (
        "xyzi: &mut Vec<[f32; 4]>",
        "t.points().apply_in_place(xyzi)",
        "VertexLayout::<f32>::new(16, 0)",
    ),
    ("weights: &[Vec4]", "p.skin(&[[0_u16; 4]], weights)", "PerVertex::<f32>::field(&slice, 0, 4)"),
    ("indices: &[usize]", "p.select(indices)", "u32::try_from"),
    ("joints: &[[usize; 4]]", "p.skin(joints, &[[0.25_f32; 4]])", "u32::try_from"),
];

#[test]
fn the_compiler_names_the_call_to_use() {
    let (project, user) =
        (env!("CARGO_MANIFEST_DIR"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("user"));
    fs::create_dir_all(user.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2024'\n[workspace]\n[dependencies]\n\
         affinery = {{ path = '{project}', default-features = false }}\n"
    );
    fs::write(user.join("Cargo.toml"), manifest).unwrap();
    fs::copy(Path::new(project).join("Cargo.lock"), user.join("Cargo.lock")).unwrap();
    for (parameters, call, advice) in MISTAKES {
        let source = format!(
            "use affinery::*; #[derive(Clone, Copy)] pub struct Vec4([f32; 4]);\n\
             pub fn f(t: Transform, p: &Palette, {parameters}) {{ {call}; }}"
        );
        fs::write(user.join("src/lib.rs"), source).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["check", "--offline", "--quiet", "--target-dir", "target"]).current_dir(&user);
        let said = String::from_utf8(cargo.output().unwrap().stderr).unwrap();
        assert!(said.contains(advice), "{call}: {said}");
    }
}

#[test]
fn the_calls_that_it_names_work() -> Result<(), Error> {
    let (transform, mut records) = (Transform::uniform_scale(2.0), vec![[1.0_f32, 2.0, 3.0, 7.0]]);
    transform.points().apply_in_place(StridedMut::<f32, 3>::field(&mut records, 0)?);
    transform.vertices(VertexLayout::<f32>::new(16, 0)?)?.apply_in_place(&mut records)?;
    assert_eq!(records, [[4.0, 8.0, 12.0, 7.0]]);
    let mut points = [[0.0_f32; 3]];
    transform.points().apply(Strided::field(&records, 0)?, &mut points)?;
    assert_eq!(points, [[8.0, 16.0, 24.0]]);

    let palette = Palette::new(&[Transform::IDENTITY, Transform::uniform_scale(0.5)])?;
    let weights = [glam::Vec4::new(0.5, 0.5, 0.0, 0.0)];
    let skin = palette.skin(&[[0_u16, 1, 0, 0]], PerVertex::<f32>::field(&weights, 0, 4)?)?;
    skin.points().apply_in_place(&mut points)?;
    let indices = [1_usize].map(|index| u32::try_from(index).unwrap());
    palette.select(&indices)?.points().apply_in_place(&mut points)?;
    assert_eq!(points, [[3.0, 6.0, 9.0]]);
    Ok(())
}
