//! Moves a survey scan to a local origin, and hands it over as `f32` without losing millimetres.

use affinery::{Strided, Transform};

/// Three little-endian doubles and a 16-bit intensity per point.
const SCAN: &[u8] = include_bytes!("../data/survey.ply");
const STRIDE: usize = 26;
const COUNT: usize = 1024;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scan = Strided::<f64, 3>::new(SCAN, SCAN.len() - COUNT * STRIDE, STRIDE, COUNT)?;
    let bounds = Transform::IDENTITY.points().bounds(scan).ok_or("the scan has no points")?;
    let origin = bounds.min.map(f64::floor);
    println!("local origin {origin:?}");

    for (name, offset) in [("as it is", [0.0; 3]), ("rebased", origin.map(|part| -part))] {
        let batch = Transform::translation(offset).points();
        let (mut exact, mut for_gpu) = (vec![[0.0_f64; 3]; COUNT], vec![[0.0_f32; 3]; COUNT]);
        batch.apply(scan, &mut exact)?;
        batch.apply_mixed(scan, &mut for_gpu)?;

        let pairs = exact.as_flattened().iter().zip(for_gpu.as_flattened());
        let error =
            pairs.map(|(&exact, &stored)| (exact - f64::from(stored)).abs()).fold(0.0, f64::max);
        println!("{name}, f32 is off by up to {:.4} mm", error * 1e3);
    }
    Ok(())
}
