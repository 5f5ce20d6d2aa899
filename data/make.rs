//! Makes the samples in this folder: `cargo run --example make_data`.

use std::f64::consts::TAU;
use std::io::{self, Write};
use std::path::Path;

/// A closed mesh with normals, wound counter-clockwise as seen from outside.
fn torus() -> io::Result<Vec<u8>> {
    const AROUND: usize = 24;
    const ACROSS: usize = 12;
    const RADII: [f64; 2] = [1.0, 0.4];

    let mut file = b"ply\nformat ascii 1.0\ncomment A torus about the z axis\n".to_vec();
    writeln!(file, "element vertex {}", AROUND * ACROSS)?;
    for name in ["x", "y", "z", "nx", "ny", "nz"] {
        writeln!(file, "property float {name}")?;
    }
    writeln!(file, "element face {}", 2 * AROUND * ACROSS)?;
    writeln!(file, "property list uchar int vertex_indices\nend_header")?;

    let grid = || (0..AROUND).flat_map(|i| (0..ACROSS).map(move |j| (i, j)));
    for (i, j) in grid() {
        let (sin, cos) = (TAU * i as f64 / AROUND as f64).sin_cos();
        let (up, out) = (TAU * j as f64 / ACROSS as f64).sin_cos();
        let radius = RADII[0] + RADII[1] * out;
        let values = [radius * cos, radius * sin, RADII[1] * up, out * cos, out * sin, up];
        writeln!(
            file,
            "{}",
            values.map(|value| ((value * 1e6).round() / 1e6 + 0.0).to_string()).join(" ")
        )?;
    }
    for (i, j) in grid() {
        let corner = |di, dj| (i + di) % AROUND * ACROSS + (j + dj) % ACROSS;
        writeln!(file, "3 {} {} {}", corner(0, 0), corner(1, 0), corner(1, 1))?;
        writeln!(file, "3 {} {} {}", corner(0, 0), corner(1, 1), corner(0, 1))?;
    }
    Ok(file)
}

/// Rolling ground in metres, at coordinates the size of UTM's, to the millimetre.
fn survey() -> io::Result<Vec<u8>> {
    const SIDE: u16 = 32;

    let mut file =
        b"ply\nformat binary_little_endian 1.0\ncomment Made-up terrain, in metres\n".to_vec();
    writeln!(file, "element vertex {}", SIDE * SIDE)?;
    writeln!(file, "property double x\nproperty double y\nproperty double z")?;
    writeln!(file, "property ushort intensity\nend_header")?;
    for index in 0..SIDE * SIDE {
        let [east, north] = [index % SIDE, index / SIDE].map(|step| 1.007 * f64::from(step));
        let height = 2.0 * (east / 5.0).sin() * (north / 7.0).cos();
        for metres in [412_000.0 + east, 5_648_000.0 + north, 230.0 + height] {
            file.extend(((metres * 1e3).round() / 1e3).to_le_bytes());
        }
        file.extend(index.wrapping_mul(7919).to_le_bytes());
    }
    Ok(file)
}

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    std::fs::write(folder.join("torus.ply"), torus()?)?;
    std::fs::write(folder.join("survey.ply"), survey()?)
}
