//! Culls three cubes against a camera, and finds the pixels of those in view.

use affinery::{Angle, DepthRange, Error, Handedness, Transform};

fn main() -> Result<(), Error> {
    let cube: Vec<[f32; 3]> =
        (0..8).map(|corner| [1, 2, 4].map(|bit| (corner & bit).min(1) as f32)).collect();

    let (hand, depth) = (Handedness::Right, DepthRange::ZeroToOne);
    let view = Transform::look_at([0.0, 0.0, 5.0], [0.0; 3], [0.0, 1.0, 0.0], hand)?;
    let lens = Transform::perspective(Angle::degrees(60.0), 16.0 / 9.0, [0.1, 100.0], hand, depth)?;
    let camera = view.then(lens);
    let screen = Transform::viewport([0.0, 0.0], [1920.0, 1080.0]);

    let (mut clip, mut codes, mut pixels) = ([[0.0; 4]; 8], [0; 8], [[0.0; 3]; 8]);
    for x in [0.0, 4.0, 20.0] {
        let to_clip = Transform::translation([x, 0.0, 0.0]).then(camera);
        let summary = to_clip.homogeneous().clip(&cube, &mut clip, &mut codes, depth)?;
        if summary.all_outside() {
            println!("cube at x = {x}: culled");
        } else if summary.all_inside() {
            let to_pixels = to_clip.then(screen);
            to_pixels.points().apply(&cube, &mut pixels)?;
            println!("cube at x = {x}: in view, far corner at pixel {:.1?}", &pixels[7][..2]);
            to_pixels.inverse()?.points().apply_in_place(&mut pixels);
            println!("  which leads back to {:.3?}", pixels[7]);
        } else {
            println!("cube at x = {x}: needs clipping, outcodes {codes:?}");
        }
    }
    Ok(())
}
