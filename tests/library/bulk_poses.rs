//! Palettes as poses in bulk.

use affinery::{Error, Palette, Transform};
use fastrand::Rng;
use glam::{DMat3, DMat4, DVec3};

use crate::support::samples::{affine, random_turn, random_vector};
use crate::support::sensors::{assert_near, winding_path};

#[test]
fn poses_are_made_composed_and_inverted_as_in_glam() {
    let mut rng = Rng::with_seed(1);
    let parts = Vec::from_iter(
        (0..300).map(|_| (random_turn(&mut rng), random_vector::<3>(&mut rng, 50.0))),
    );
    let (rotations, translations): (Vec<_>, Vec<_>) = parts
        .iter()
        .map(|&(turn, origin)| (DMat3::from_quat(turn).transpose().to_cols_array_2d(), origin))
        .unzip();
    let (poses, one) = (
        Palette::from_poses(&rotations, &translations).unwrap(),
        Palette::new(&[affine()]).unwrap(),
    );
    let found = one.then(&poses).and_then(|it| it.then(&poses)?.inverse()?.then(&one)).unwrap();
    assert_eq!(found.len(), 300);

    let model = DMat4::from_cols_array(&affine().to_cols_array());
    for (index, (turn, origin)) in parts.into_iter().enumerate() {
        let (pose, found) = (
            DMat4::from_rotation_translation(turn, DVec3::from(origin)),
            found.get(index).unwrap(),
        );
        assert_near(
            found.to_cols_array(),
            (model * (pose * pose * model).inverse()).to_cols_array(),
            1e-11,
        );
        let pose = poses.get(index).unwrap();
        assert_eq!(found, affine().then(pose).then(pose).inverse().unwrap().then(affine()));
    }
}

#[test]
fn a_palette_of_floats_keeps_the_digits_of_its_transforms() {
    let [there, back] = [5_000_000.125, -5_000_000.0]
        .map(|x| Palette::<f32>::new(&[Transform::translation([x, 0.0, 0.0])]).unwrap());
    assert_eq!(
        there.then(&back).unwrap().inverse().unwrap().get(0),
        Some(Transform::translation([-0.125, 0.0, 0.0]))
    );
}

#[test]
fn many_times_give_the_poses_of_each() {
    let (path, times) =
        (winding_path(40), Vec::from_iter((0..700).map(|it| f64::from(it * 37 % 701) / 700.0)));
    let poses = path.at_times::<f64, _>(&times).unwrap();
    assert!((0..700).all(|index| poses.get(index) == path.at(times[index]).ok()));
    assert!(path.at_times::<f32, f64>(&[]).unwrap().is_empty());
    assert!(matches!(
        path.at_times::<f32, _>(&[0.5, 2.0]),
        Err(Error::TimeOutOfRange { vertex: None, time: 2.0, .. })
    ));
    assert!(matches!(path.at_times::<f32, _>(&[f64::NAN]), Err(Error::NotFinite { .. })));
}

#[test]
fn what_cannot_be_composed_or_inverted_is_refused() {
    let of = |factors: &[f64]| {
        Palette::<f64>::new(&Vec::from_iter(
            factors.iter().map(|&z| Transform::scale([1.0, 1.0, z])),
        ))
        .unwrap()
    };
    assert_eq!(of(&[1.0, 1e-9, 0.0]).inverse().unwrap_err(), Error::SingularMatrix { index: 2 });
    assert_eq!(
        of(&[1.0, 1e200]).then(&of(&[1e200])).unwrap_err(),
        Error::MatrixNotFinite { index: 1 }
    );
    assert!(matches!(of(&[1.0; 2]).then(&of(&[1.0; 3])), Err(Error::CountMismatch { .. })));
    assert!(
        of(&[]).then(&of(&[2.0])).unwrap().is_empty()
            && of(&[2.0]).then(&of(&[])).unwrap().is_empty()
    );
    assert!(Palette::<f32>::from_poses(&[[[0.0; 3]; 3]], &[]).is_err());
}
