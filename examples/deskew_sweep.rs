//! De-skews the sweep of a lidar that moved as it turned: each point gets the pose at its own time.
//!
//! Given a path, it also draws the sweep before and after: `cargo run --example deskew_sweep docs/sweep.svg`.

use std::error::Error;
use std::f64::consts::TAU;
use std::mem::offset_of;

use affinery::{Angle, Stamps, Trajectory, Transform, VertexLayout};

const COLUMNS: u32 = 360;
const BEAMS: u32 = 32;

/// The Unix time at which the sweep begins, and its duration, in seconds.
const START: f64 = 1.7e9;
const DURATION: f64 = 0.125;

/// The walls of a yard are so many metres along x and y from the place where the sweep begins.
const WALLS: [f64; 2] = [12.0, 7.0];

/// What a driver hands over. The position is as seen from where the sensor was at that moment.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Point {
    position: [f32; 3],
    intensity: f32,
    nanoseconds: u32,
}

/// During one sweep the sensor drives 2.5 m and turns by 10°.
fn pose(share: f64) -> Transform {
    let turn = Transform::rotation_z(Angle::degrees(10.0 * share));
    turn.then(Transform::translation([2.5 * share, 0.0, 0.0]))
}

fn scan_the_yard() -> Vec<Point> {
    let point = |index: u32| {
        let share = f64::from(index % COLUMNS) / f64::from(COLUMNS);
        let ((y, x), slope) = ((TAU * share).sin_cos(), 0.005 * f64::from(index / COLUMNS));
        let origin: [f64; 3] = pose(share).points().apply_one([0.0; 3]);
        let ray: [f64; 3] = pose(share).directions().apply_one([x, y, slope]);
        let to_wall = |axis: usize| (WALLS[axis].copysign(ray[axis]) - origin[axis]) / ray[axis];
        let position = [x, y, slope].map(|part| (part * to_wall(0).min(to_wall(1))) as f32);
        Point { position, intensity: 77.0, nanoseconds: (share * DURATION * 1e9).round() as u32 }
    };
    (0..BEAMS * COLUMNS).map(point).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let skewed = scan_the_yard();
    let shares = [0.0, 0.25, 0.5, 0.75, 1.0];
    let odometry = Trajectory::new(&shares.map(|it| START + it * DURATION), &shares.map(pose))?;

    let mut sweep = skewed.clone();
    let stamps = Stamps::<u32>::in_records(offset_of!(Point, nanoseconds)).unit(1e-9).origin(START);
    let layout = VertexLayout::<f32>::new(size_of::<Point>(), offset_of!(Point, position))?;
    odometry.sample(stamps)?.vertices(layout).apply_in_place(&mut sweep)?;

    let [before, after] = [&skewed, &sweep].map(|points| farthest_from_the_walls(points));
    assert!(after < 1e-5 && sweep.iter().all(|point| point.intensity == 77.0));
    println!(
        "{} points were up to {before:.2} m off the walls, and are now {after:.0e} m",
        sweep.len()
    );
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, picture(&skewed, &sweep))?;
    }
    Ok(())
}

fn farthest_from_the_walls(points: &[Point]) -> f64 {
    let distance = |point: &Point| {
        let beyond = |axis: usize| f64::from(point.position[axis].abs()) - WALLS[axis];
        beyond(0).max(beyond(1)).abs()
    };
    points.iter().map(distance).fold(0.0, f64::max)
}

/// The lowest beam from above, with the true walls in grey.
fn picture(before: &[Point], after: &[Point]) -> String {
    const PIXELS_PER_METRE: f64 = 13.0;
    let panel = |centre: u32, title: &str, colour: &str, points: &[Point]| {
        let dot = |point: &Point| {
            let [x, y, _] = point.position.map(|part| f64::from(part) * PIXELS_PER_METRE);
            format!("M{x:.1} {:.1}h0", -y)
        };
        let dots: String = points[..COLUMNS as usize].iter().step_by(2).map(dot).collect();
        let [x, y] = WALLS.map(|metres| metres * PIXELS_PER_METRE);
        format!(
            r##"<g transform="translate({centre} 150)" fill="none">
<text y="-126" text-anchor="middle" fill="black">{title}</text>
<path d="M-{x} -{y}H{x}V{y}H-{x}Z" stroke="#ccc" stroke-width="5"/>
<path d="{dots}" stroke="{colour}" stroke-width="3.5" stroke-linecap="round"/>
<circle r="4" fill="#444"/>
</g>
"##
        )
    };
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="840" height="280" font-family="sans-serif" font-size="15">
<rect width="840" height="280" fill="white"/>
{}{}</svg>
"#,
        panel(225, "As recorded, while driving and turning", "#d55e00", before),
        panel(635, "De-skewed", "#0072b2", after),
    )
}
