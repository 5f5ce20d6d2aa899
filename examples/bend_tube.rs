//! Skins a tube with two bones, bends it at the elbow, and checks its normals against its surface.

use std::f32::consts::TAU;

use affinery::{Angle, Error, Palette, Transform};

const RINGS: usize = 41;
const SIDES: usize = 24;

/// The tube lies along x, from -1 to 1, with its elbow at the origin.
const RADIUS: f32 = 0.1;

fn main() -> Result<(), Error> {
    let (mut rest, mut normals, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for ring in 0..RINGS {
        let x = 2.0 * ring as f32 / (RINGS - 1) as f32 - 1.0;
        let forearm = (0.5 + 2.0 * x).clamp(0.0, 1.0);
        for side in 0..SIDES {
            let (y, z) = (TAU * side as f32 / SIDES as f32).sin_cos();
            rest.push([x, RADIUS * y, RADIUS * z]);
            normals.push([0.0, y, z]);
            weights.push([1.0 - forearm, forearm]);
        }
    }
    let joints = vec![[0_u8, 1]; rest.len()];
    let (mut posed, mut turned) = (rest.clone(), normals.clone());

    for degrees in [0.0, 30.0, 60.0, 90.0] {
        // The forearm is squashed too, which a normal that is only turned would get wrong.
        let forearm =
            Transform::scale([1.0, 0.5, 1.0]).then(Transform::rotation_z(Angle::degrees(degrees)));
        let palette = Palette::new(&[Transform::IDENTITY, forearm])?;
        let skin = palette.skin(&joints, &weights)?;
        skin.points_and_normals().apply((&rest, &normals), (&mut posed, &mut turned))?;

        let lean = (0..rest.len()).map(|vertex| lean(&posed, &turned, vertex)).fold(0.0, f32::max);
        assert!(lean < 1e-3, "a normal is not square to its ring");
        let bounds = skin.points().bounds(&rest)?.expect("the tube has vertices");
        println!("{degrees:>2}°: from {:.2?} to {:.2?}", bounds.min, bounds.max);
    }
    Ok(())
}

/// The cosine between a vertex's normal and the line through its two neighbours in the ring.
fn lean(points: &[[f32; 3]], normals: &[[f32; 3]], vertex: usize) -> f32 {
    let [before, after] =
        [SIDES - 1, 1].map(|step| points[vertex / SIDES * SIDES + (vertex + step) % SIDES]);
    let along = [0, 1, 2].map(|axis| after[axis] - before[axis]);
    let dot = |other: [f32; 3]| (0..3).map(|axis| along[axis] * other[axis]).sum::<f32>();
    dot(normals[vertex]).abs() / dot(along).sqrt()
}
