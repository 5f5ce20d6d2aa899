//! Bakes a scene node's mirrored transform into an interleaved mesh.

use std::mem::offset_of;

use affinery::{Angle, Error, Transform, VertexLayout, reverse_winding};
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: [f32; 3],
    normal: [f32; 3],
    tangent: [f32; 4],
    uv: [f32; 2],
}

fn main() -> Result<(), Error> {
    let mut vertices = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[u, v]| Vertex {
        position: [u, v, 0.0],
        normal: [0.0, 0.0, 1.0],
        tangent: [1.0, 0.0, 0.0, 1.0],
        uv: [u, v],
    });
    let mut indices = [0_u16, 1, 2, 0, 2, 3];

    let node = Transform::scale([-2.0, 1.0, 1.0])
        .then(Transform::rotation_x(Angle::degrees(-90.0)))
        .then(Transform::translation([10.0, 0.0, 0.0]));
    let layout = VertexLayout::<f32>::new(size_of::<Vertex>(), offset_of!(Vertex, position))?
        .with_normal(offset_of!(Vertex, normal))?
        .with_tangent(offset_of!(Vertex, tangent))?;

    node.vertices(layout)?.apply_in_place(&mut vertices)?;
    if node.mirrors() {
        reverse_winding(&mut indices)?;
    }

    vertices.iter().for_each(|vertex| println!("{vertex:?}"));
    println!("indices {indices:?}");
    Ok(())
}
