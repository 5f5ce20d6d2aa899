//! Straightens the sweep of a lidar that moved as it turned: each column of points has its own pose.

use affinery::{Angle, Error, Palette, Transform, VertexLayout};

const COLUMNS: usize = 1024;

/// The room is a cylinder of this radius, in metres, about the place where the sweep began.
const WALL: f64 = 10.0;

/// In the tenth of a second of a sweep, the sensor drives 1.5 m and turns by 3°.
fn pose(column: usize) -> Transform {
    let share = column as f64 / COLUMNS as f64;
    Transform::rotation_z(Angle::degrees(3.0 * share)).then(Transform::translation([
        1.5 * share,
        0.0,
        0.0,
    ]))
}

fn main() -> Result<(), Error> {
    // What a driver hands over: x, y, z and intensity, as seen from where the sensor was at the time.
    let poses = Vec::from_iter((0..COLUMNS).map(pose));
    let (mut sweep, mut returns) = (Vec::<[f32; 4]>::new(), Vec::new());
    for (column, pose) in poses.iter().enumerate() {
        let (y, x) = (std::f64::consts::TAU * column as f64 / COLUMNS as f64).sin_cos();
        let is_window = column % 100 < 10;
        returns.push(if is_window { 0 } else { 32 });
        let to_sensor = pose.inverse()?.points();
        for beam in 0..returns[column] {
            let [x, y, z] = to_sensor.apply_one([WALL * x, WALL * y, 0.1 * beam as f64]);
            sweep.push([x as f32, y as f32, z as f32, 77.0]);
        }
    }
    let skewed = farthest_from_the_wall(&sweep);

    let palette = Palette::<f32>::new(&poses)?;
    palette.runs(&returns)?.vertices(VertexLayout::new(16, 0)?).apply_in_place(&mut sweep)?;

    let straightened = farthest_from_the_wall(&sweep);
    assert!(straightened < 1e-5 && sweep.iter().all(|point| point[3] == 77.0));
    println!(
        "{} points were up to {skewed:.2} m off the wall, and are now {straightened:.0e} m",
        sweep.len()
    );
    Ok(())
}

fn farthest_from_the_wall(points: &[[f32; 4]]) -> f64 {
    points
        .iter()
        .map(|point| (f64::from(point[0].hypot(point[1])) - WALL).abs())
        .fold(0.0, f64::max)
}
