//! A small user of the library, whose build `update-docs` measures. It prints its ns per point.

use std::hint::black_box;
use std::time::Instant;

use affinery::{Angle, Error, SoaBuffer, Transform};

const LEN: usize = 16 << 10;

fn main() -> Result<(), Error> {
    let model = black_box(Transform::rotation_y(Angle::degrees(30.0)));
    let (mut packed, mut planes) = (vec![[1.0_f32; 3]; LEN], SoaBuffer::zeroed(LEN));
    model.normals()?.apply_in_place(&mut packed);
    model.directions().apply(&packed, black_box(&mut planes))?;

    let mut time = || {
        let started = Instant::now();
        model.points().apply_in_place(black_box(&mut packed));
        started.elapsed().as_secs_f64()
    };
    println!("{:.1}", (0..200).map(|_| time()).fold(f64::MAX, f64::min) * 1e9 / LEN as f64);
    Ok(())
}
