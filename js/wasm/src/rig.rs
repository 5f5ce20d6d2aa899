//! The palette of a skinned mesh of three.js.

use affinery::{NumberType, Transform};
use affinery_binding::NumberRows;

use crate::arena::Place;
use crate::records::Numbers;

/// Weights that are floats sum to one within this, after the rounding of four.
const WHOLE_WITHIN: f64 = 1e-6;

/// The matrices of a mesh, each column by column.
#[repr(C)]
pub struct Bind {
    matrix: [f64; 16],
    inverse: [f64; 16],
}

/// Makes the matrix of each bone, `bind.inverse · bone · bone's inverse · bind.matrix`, from a pair of those two.
///
/// three.js adds the translation of `bind.inverse` once, whatever the sum of a vertex's weights. That is the same as
/// having it in each matrix only if the weights sum to one. If they do not, it is left out of the palette and written
/// to `rest`, for the caller to apply afterwards, and this returns 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bind_palette(
    bind: Place<Bind>,
    pairs: Place<[[f64; 16]; 2]>,
    count: u32,
    weights: Place<Numbers>,
    palette: Place<[f64; 16]>,
    rest: Place<[f64; 16]>,
) -> i32 {
    // SAFETY: the crate's contract, with room for `count` matrices in the palette.
    unsafe {
        let Bind { matrix, mut inverse } = *bind.get();
        let offset = [inverse[12], inverse[13], inverse[14]];
        let has_rest = offset != [0.0; 3] && !are_whole(weights.get().rows());
        if has_rest {
            inverse[12..15].fill(0.0);
            rest.write(Transform::translation(offset).to_cols_array());
        }
        // A mesh from glTF has the identity as its bind matrix, and the products take much of a small mesh's time.
        let [first, last] = [matrix, inverse].map(|it| {
            Some(Transform::from_cols_array(&it)).filter(|it| *it != Transform::IDENTITY)
        });
        for (index, pair) in pairs.slice(count).iter().enumerate() {
            let [bone, bone_inverse] = pair.each_ref().map(Transform::from_cols_array);
            let product = first.map_or(bone_inverse, |first| first.then(bone_inverse)).then(bone);
            let product = last.map_or(product, |last| product.then(last));
            palette.pointer().add(index).write(product.to_cols_array());
        }
        has_rest.into()
    }
}

/// Whether each row of four weights sums to one.
fn are_whole(weights: NumberRows) -> bool {
    fn all<const SIZE: usize>(
        weights: NumberRows,
        one: f64,
        decode: impl Fn([u8; SIZE]) -> f64,
    ) -> bool {
        let sum =
            |row: &[u8]| row[..4 * SIZE].as_chunks().0.iter().map(|&it| decode(it)).sum::<f64>();
        weights.bytes.chunks(weights.stride).all(|row| (sum(row) - one).abs() <= one * WHOLE_WITHIN)
    }
    match weights.number_type {
        NumberType::U8 => all(weights, u8::MAX.into(), |[byte]| byte.into()),
        NumberType::U16 => all(weights, u16::MAX.into(), |it| u16::from_le_bytes(it).into()),
        NumberType::F32 => all(weights, 1.0, |it| f32::from_le_bytes(it).into()),
        _ => all(weights, 1.0, f64::from_le_bytes),
    }
}
