//! The bounding sphere of a geometry of three.js, whose centre is that of its box.

use crate::arena::Place;
use crate::records::Vertices;

/// Writes the centre of the box with these `corners`, and after it the distance from there to the farthest of the `points`.
/// They are `f32`, and one that is not finite is left out, as it is of the box.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bounding_sphere(
    points: Place<Vertices>,
    corners: Place<[[f64; 3]; 2]>,
    sphere: Place<[f64; 4]>,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        let (&Vertices { start, count, stride, .. }, [min, max]) = (points.get(), corners.get());
        let [x, y, z] = [0, 1, 2].map(|axis| (min[axis] + max[axis]) * 0.5);
        let (first, mut farthest) = (start.pointer(), 0.0_f64);
        for index in 0..count {
            let point = first.add((index * stride) as usize).cast::<[f32; 3]>().read_unaligned();
            let [dx, dy, dz] =
                [f64::from(point[0]) - x, f64::from(point[1]) - y, f64::from(point[2]) - z];
            let square = dx * dx + dy * dy + dz * dz;
            if square > farthest && square.is_finite() {
                farthest = square;
            }
        }
        sphere.write([x, y, z, farthest.sqrt()]);
    }
    0
}
