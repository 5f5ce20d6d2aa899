//! The command on large files that this makes, beside `cp` and NumPy, as a Markdown table.
//!
//! `cargo bench --features cli --bench files` needs `cp`, GNU `time`, `python3` with NumPy, and 2 GB
//! in the temporary folder.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const STEPS: [&str; 6] = ["--scale", "2,1,1", "--rotate-y", "30", "--translate", "3,4,5"];

/// The same steps. Six decimals are the input's own, and NumPy's quickest useful form.
const NUMPY: &str = "import sys, numpy as np
s, c = 0.5, 3 ** 0.5 / 2
m = np.array([[2 * c, 0, s], [0, 1, 0], [-2 * s, 0, c]])
np.savetxt(sys.argv[2], np.loadtxt(sys.argv[1]) @ m.T + [3, 4, 5], fmt='%.6f')";

/// Files repeat a run of this many different records.
const RUN: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Ply,
    /// A binary PLY of bare vertices, with two triangles for each.
    Mesh,
    /// The same with triangles and quads at random.
    MixedMesh,
    Xyz,
    Obj,
}

impl Kind {
    fn write(self, file: &mut impl Write, vertices: usize) -> io::Result<()> {
        let is_mesh = matches!(self, Self::Mesh | Self::MixedMesh);
        if is_mesh || self == Self::Ply {
            writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}")?;
            writeln!(file, "property float x\nproperty float y\nproperty float z")?;
            if is_mesh {
                writeln!(
                    file,
                    "element face {}\nproperty list uchar int vertex_indices",
                    2 * vertices
                )?;
            } else {
                writeln!(file, "property float nx\nproperty float ny\nproperty float nz")?;
                writeln!(
                    file,
                    "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty float size"
                )?;
            }
            writeln!(file, "end_header")?;
        }
        let (mut rng, mut run) = (fastrand::Rng::with_seed(1), Vec::new());
        for _ in 0..RUN {
            let [x, y, z] = [(); 3].map(|()| 200.0 * rng.f64() - 100.0);
            let point = glam::DVec3::new(x, y, z).as_vec3();
            match self {
                Self::Ply => {
                    run.extend(bytemuck::bytes_of(&[point, point.normalize()]));
                    run.extend([7; 7]);
                }
                Self::Mesh | Self::MixedMesh => run.extend(bytemuck::bytes_of(&point)),
                Self::Xyz => writeln!(run, "{x:.6} {y:.6} {z:.6}")?,
                Self::Obj => writeln!(run, "v {x:.6} {y:.6} {z:.6}")?,
            }
        }
        (0..vertices / RUN).try_for_each(|_| file.write_all(&run))?;
        if is_mesh { self.write_faces(file, vertices, false) } else { Ok(()) }
    }

    /// A mesh's faces. Their run is too long for a branch predictor to learn.
    fn write_faces(self, file: &mut impl Write, vertices: usize, turned: bool) -> io::Result<()> {
        let (mut rng, mut run) = (fastrand::Rng::with_seed(2), Vec::new());
        let faces = (2 * vertices).min(100 * RUN);
        for _ in 0..faces {
            let count = if self == Self::Mesh { 3 } else { rng.u8(3..=4) };
            let mut corners: Vec<u32> = (0..count).map(|_| rng.u32(..vertices as u32)).collect();
            if turned {
                corners[1..].reverse();
            }
            run.push(count);
            run.extend(corners.into_iter().flat_map(u32::to_le_bytes));
        }
        (0..2 * vertices / faces).try_for_each(|_| file.write_all(&run))
    }

    /// Peak resident MiB on a stream of this many vertices.
    fn peak_memory(self, vertices: usize, more_steps: &[&str]) -> io::Result<f64> {
        let mut time = Command::new("time");
        time.args(["-f", "%M", env!("CARGO_BIN_EXE_affinery"), "apply", "-q", "-", "-"])
            .args(STEPS)
            .args(more_steps);
        let mut child =
            time.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        self.write(&mut child.stdin.take().expect("it is piped"), vertices)?;
        let report = child.wait_with_output()?.stderr;
        Ok(String::from_utf8_lossy(&report).trim().parse::<f64>().map_err(io::Error::other)?
            / 1024.0)
    }
}

/// The best seconds of each command, run in turns. Each writes the new file of its place in `outputs`.
fn best_times<const N: usize>(
    mut commands: [Command; N],
    outputs: [&Path; N],
    rounds: usize,
) -> io::Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for ((command, output), best) in commands.iter_mut().zip(outputs).zip(&mut best) {
            let _ = fs::remove_file(output);
            let started = Instant::now();
            assert!(command.status()?.success(), "{command:?} failed");
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    Ok(best)
}

fn assert_same_numbers(ours: &Path, theirs: &Path) -> io::Result<()> {
    let [ours, theirs] = [fs::read_to_string(ours)?, fs::read_to_string(theirs)?];
    let numbers = |text: &str| {
        text.split_ascii_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
    };
    let (ours, theirs) = (numbers(&ours), numbers(&theirs));
    assert!(
        ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(ours, theirs)| (ours - theirs).abs() < 1e-6)
    );
    Ok(())
}

fn main() -> io::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.iter().any(|argument| !argument.starts_with('-')) {
        return Ok(());
    }
    let [binary, text] = if arguments == ["--bench"] { [10_000_000, 5_000_000] } else { [RUN; 2] };
    let folder = tempfile::tempdir()?;
    let [ply, xyz, obj, ours, ours_too, theirs] =
        ["a.ply", "a.xyz", "a.obj", "ours", "ours_too", "theirs"]
            .map(|name| folder.path().join(name));
    let affinery = |input: &Path, output: &Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_affinery"));
        command.args(["apply", "-q"]).args([input, output]).args(STEPS);
        command
    };
    let print_row =
        |name: &str, kind: Kind, more_steps, vertices: usize, seconds: f64, against: String| {
            let memory = [
                kind.peak_memory(vertices, more_steps)?,
                kind.peak_memory(10 * vertices, more_steps)?,
            ];
            println!(
                "| {name} | {} million | {seconds:.2} s | {against} | {:.0} MiB, {:.0} MiB |",
                vertices / 1_000_000,
                memory[0],
                memory[1]
            );
            io::Result::Ok(())
        };
    println!(
        "| file | vertices | time | against | peak memory at this size, and at ten times it |\n|---|--:|--:|---|---|"
    );

    const MIRROR: &[&str] = &["--mirror", "x"];
    for (name, kind, more_steps) in [
        ("binary PLY with normals, 31-byte records", Kind::Ply, &[][..]),
        ("binary PLY with twice as many triangles", Kind::Mesh, &[]),
        ("the same under a mirror", Kind::Mesh, MIRROR),
        ("triangles and quads at random", Kind::MixedMesh, &[]),
        ("the same under a mirror", Kind::MixedMesh, MIRROR),
    ] {
        kind.write(&mut File::create(&ply)?, binary)?;
        let (mut command, mut copy) = (affinery(&ply, &ours), Command::new("cp"));
        command.args(more_steps);
        copy.arg("--reflink=never").args([&ply, &theirs]);
        let [our_time, copy_time] = best_times([command, copy], [&ours, &theirs], 7)?;
        assert_eq!(fs::metadata(&ours)?.len(), fs::metadata(&ply)?.len());
        if kind != Kind::Ply {
            let mut faces = Vec::new();
            kind.write_faces(&mut faces, binary, more_steps == MIRROR)?;
            assert!(fs::read(&ours)?.ends_with(&faces), "the faces are wrong");
        }
        let against = format!("{:.1}× the time of `cp` ({copy_time:.2} s)", our_time / copy_time);
        print_row(name, kind, more_steps, binary, our_time, against)?;
    }

    Kind::Xyz.write(&mut File::create(&xyz)?, text)?;
    Kind::Obj.write(&mut File::create(&obj)?, text)?;
    let mut numpy = Command::new("python3");
    numpy.args(["-c", NUMPY]).args([&xyz, &theirs]);
    let [xyz_time, obj_time, numpy_time] = best_times(
        [affinery(&xyz, &ours), affinery(&obj, &ours_too), numpy],
        [&ours, &ours_too, &theirs],
        3,
    )?;
    for (name, kind, output, seconds) in
        [("XYZ", Kind::Xyz, &ours, xyz_time), ("OBJ", Kind::Obj, &ours_too, obj_time)]
    {
        assert_same_numbers(output, &theirs)?;
        print_row(
            name,
            kind,
            &[],
            text,
            seconds,
            format!("{:.1}× as fast as NumPy on the XYZ ({numpy_time:.1} s)", numpy_time / seconds),
        )?;
    }
    Ok(())
}
