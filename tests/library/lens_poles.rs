//! Lenses of eight coefficients, whose denominator has a root beside one of the numerator.

use affinery::{Camera, Error};

use crate::support::compare::{backends, reference};
use crate::support::sensors::assert_near;
use crate::support::{Sample, assert_same_bits};

/// The factory calibration of an OAK camera. It has a pole at a radius of 0.674.
const OAK: [f64; 8] =
    [-4.8608289, 17.281977, 0.00020376, 0.0010251, -25.172251, -4.9436474, 17.514425, -25.29076];

fn oak() -> Camera {
    let matrix = [[196.50531, 0.0, 126.86713], [0.0, 196.50531, 125.84787], [0.0, 0.0, 1.0]];
    Camera::new(matrix, [250, 250]).and_then(|it| it.with_distortion(&OAK)).unwrap()
}

/// The lens 1 - 0.1·r², times (1 - r²/zero) / (1 - r²/pole) for one or two pairs, with a focal length of 1.
fn with_pairs(pairs: &[[f64; 2]]) -> Camera {
    let times = |[a, b, c]: [f64; 3], root: f64| [a - 1.0 / root, b - a / root, c - b / root];
    let [k1, k2, k3] = pairs.iter().fold([-0.1, 0.0, 0.0], |terms, pair| times(terms, pair[0]));
    let [k4, k5, k6] = pairs.iter().fold([0.0; 3], |terms, pair| times(terms, pair[1]));
    let camera = Camera::new([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], [1, 1]);
    camera.and_then(|it| it.with_distortion(&[k1, k2, 0.0, 0.0, k3, k4, k5, k6])).unwrap()
}

/// From the axis to a radius of 1.
fn along_x<T: Sample>(len: usize) -> Vec<[T; 3]> {
    Vec::from_iter((0..len).map(|at| [at as f64 / len as f64, 0.0, 1.0].map(T::of)))
}

#[test]
fn a_factory_calibration_gives_the_values_of_opencv_beyond_its_pole() {
    let (camera, mut rays) = (oak(), vec![[0.0_f64; 3]; 250 * 250]);
    assert_near(camera.project().apply_one([0.55_f32, 0.55, 1.0]), [236.01, 234.90, 1.0], 0.01);
    assert_eq!((camera.coverage(), camera.findings()), (1.0, vec![]));
    camera.unproject(1.0).unwrap().apply(&vec![1_u16; 250 * 250], &mut rays[..]).unwrap();
    assert_near(rays[0], [-0.645, -0.639, 1.0], 1e-3);
    for (at, pixel) in reference::<_, _, f64, 3, 3>(camera.project(), &rays).into_iter().enumerate()
    {
        assert_near(pixel, [(at % 250) as f64, (at / 250) as f64, 1.0], 1e-6);
    }
}

/// A pair that is d apart in r² moves no point outside its ring by more than √(d / 2), which is also half the
/// ring's width. `tolerance` is that, and the rounding of `T`.
fn leaves_out_only_thin_rings<T: Sample>(pairs: &[[f64; 2]], tolerance: f64) {
    let (camera, points) = (with_pairs(pairs), along_x::<T>(20_000));
    let pixels: Vec<[T; 3]> = reference(camera.project(), &points);
    let kept = points.iter().zip(&pixels).map(|(point, pixel)| (point[0].into(), pixel[0].into()));
    let kept: Vec<(f64, f64)> = kept.filter(|(_, u): &(f64, f64)| !u.is_nan()).collect();
    let lost = 1.0 - kept.len() as f64 / points.len() as f64;
    assert!(lost < 2.0 * tolerance * pairs.len() as f64, "{pairs:?}: {lost}");
    for (x, u) in kept {
        assert!((u - x * (1.0 - 0.1 * x * x)).abs() < tolerance, "{pairs:?}: {x} goes to {u}");
    }
    for backend in backends() {
        let mut found = points.clone();
        camera.project().backend(backend).apply(&points[..], &mut found[..]).unwrap();
        assert_same_bits(&found, &pixels, backend);
    }
}

#[test]
fn a_pole_beside_a_zero_costs_a_thin_ring_and_folds_no_point() {
    let cases: [(&[[f64; 2]], f64); 6] = [
        (&[[0.2501, 0.25]], 0.008),
        (&[[0.25, 0.2501]], 0.008),
        (&[[0.25, 0.25 + 1e-9]], 0.002),
        (&[[0.160_01, 0.16], [0.49, 0.490_01]], 0.003),
        // In `f32` a double root is spoilt over a wider ring than in `f64`.
        (&[[0.25, 0.250_000_1], [0.251, 0.251_000_1]], 0.006),
        (&[[0.25, 0.25 + 1e-12], [0.25, 0.25 - 1e-12]], 0.006),
    ];
    for (pairs, tolerance) in cases {
        leaves_out_only_thin_rings::<f32>(pairs, tolerance);
        leaves_out_only_thin_rings::<f64>(pairs, tolerance);
    }
}

#[test]
fn a_pole_that_no_zero_cancels_is_the_end_of_the_lens() {
    let u = |x: f64| with_pairs(&[[0.36, 0.25]]).project().apply_one([x, 0.0, 1.0])[0];
    assert!(u(0.49).is_finite() && [0.51, 0.7, 1.0].map(u).iter().all(|u| u.is_nan()));
}

#[cfg(target_pointer_width = "64")]
#[test]
fn rays_that_fit_in_no_memory_are_an_error() {
    let huge = Camera::new([[1e6, 0.0, 2e6], [0.0, 1e6, 2e6], [0.0, 0.0, 1.0]], [1 << 22; 2]);
    let outcome = huge.unwrap().with_distortion(&OAK).unwrap().unproject::<f64>(1.0).map(drop);
    assert_eq!(outcome, Err(Error::OutOfMemory { bytes: 1 << 47 }));
}
