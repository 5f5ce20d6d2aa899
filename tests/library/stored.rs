//! A transform as bytes.

use affinery::{Error, Transform};

use crate::support::samples::affine;

fn first_version(single: u8, steps: u8, columns: [f64; 16]) -> Vec<u8> {
    [1, single, steps].into_iter().chain(columns.into_iter().flat_map(f64::to_le_bytes)).collect()
}

#[test]
fn the_bytes_are_as_the_manual_says() {
    let columns = [2., 0., 0., 0., 0., 2., 0., 0., 0., 0., 2., 0., 3., 4., 5., 1.];
    let given = Transform::from_cols_array(&columns.map(|entry| entry as f32));
    let built = Transform::uniform_scale(2.0).then(Transform::translation([3.0, 4.0, 5.0]));
    for (transform, single, steps) in [(given, 1, 0), (built, 0, 3)] {
        let bytes = first_version(single, steps, columns);
        assert_eq!(transform.to_bytes(), bytes);
        assert_eq!(Transform::from_bytes(&bytes).unwrap().to_bytes(), bytes);
    }
}

#[test]
fn a_stored_flattening_stays_one_whatever_its_entries() {
    for steps in [1, 2] {
        let flat =
            Transform::from_bytes(&first_version(0, steps, affine().to_cols_array())).unwrap();
        assert_eq!((flat, flat.inverse()), (affine(), Err(Error::Singular)));
        assert!(flat.then(flat).normals().is_ok());
    }
}

#[test]
fn other_bytes_are_refused() {
    let good = affine().to_bytes();
    let changed =
        |at: usize, byte| [&good[..at], &[byte], good.get(at + 1..).unwrap_or(&[])].concat();
    for bytes in
        [vec![], good[..130].into(), changed(131, 0), changed(0, 2), changed(1, 2), changed(2, 4)]
    {
        assert!(matches!(Transform::from_bytes(&bytes), Err(Error::OutOfRange { .. })));
    }
}
