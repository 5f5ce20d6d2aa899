//! What people write today for three components: a matrix prepared beforehand, and each of its
//! library's likely forms.

use affinery::Transform;
use rayon::prelude::*;

use super::loops::{map, map_in_place, map_planes};
use super::plain::{Plain, Precision};
use super::triples::{self, Meaning, Triples};
use super::{Contest, Entries, Standard};

/// A precision, with the types that the libraries have for it.
pub trait Libraries: Precision {
    fn add_to(entries: &mut Entries<Triples<Self>>, meaning: Meaning, transform: Transform);
}

pub fn contest<T: Libraries>(meaning: Meaning, len: usize) -> Box<dyn Contest> {
    let (mut entries, transform) = (triples::ours::<T>(meaning, len), meaning.transform());
    let plain = Plain::new(transform);
    match meaning {
        Meaning::Points => entries.add_plain("plain", move |p| plain.point(p)),
        Meaning::Projection => entries.add_plain("plain", move |p| plain.projection(p)),
        Meaning::Directions => entries.add_plain("plain", move |v| plain.direction(v)),
        Meaning::Normals => {
            let plain = Plain::for_normals(transform);
            entries.add_plain("plain", move |n| plain.unit(n));
            entries.add_plain("reciprocal", move |n| plain.unit_by_reciprocal(n));
        }
    }
    T::add_to(&mut entries, meaning, transform);
    Box::new(entries)
}

impl<T: Precision> Entries<Triples<T>> {
    fn add_packed<V: From<[T; 3]> + Into<[T; 3]>>(
        &mut self,
        who: &str,
        f: impl Fn(V) -> V + Copy + Send + Sync + 'static,
    ) {
        const PER_TASK: usize = 1 << 14;
        let f = move |vertex: [T; 3]| f(vertex.into()).into();
        self.add(&format!("packed/{who}"), Standard::Close, move |data| {
            map(&data.packed, &mut data.packed_out, f)
        });
        if who.starts_with("glam") {
            self.add(&format!("packed/{who}/in-place"), Standard::Close, move |data| {
                map_in_place(&mut data.packed_out, move |vertex| *vertex = f(*vertex));
            });
            self.add(&format!("packed/{who}/threads"), Standard::Close, move |data| {
                let chunks =
                    data.packed.par_chunks(PER_TASK).zip(data.packed_out.par_chunks_mut(PER_TASK));
                chunks.for_each(|(from, to)| map(from, to, f));
            });
        }
    }

    /// `f` takes `LANES` vertices at a time, which every benchmarked size is a multiple of.
    fn add_planes<const LANES: usize>(
        &mut self,
        who: &str,
        f: impl Fn([[T; LANES]; 3]) -> [[T; LANES]; 3] + Copy + 'static,
    ) {
        self.add(&format!("soa/{who}"), Standard::Close, move |data| {
            let from = data.planes.planes().map(|plane| plane.as_chunks().0);
            map_planes(from, data.planes_out.planes_mut().map(|plane| plane.as_chunks_mut().0), f);
        });
    }

    fn add_plain(
        &mut self,
        who: &str,
        f: impl Fn([T; 3]) -> [T; 3] + Copy + Send + Sync + 'static,
    ) {
        self.add_packed(who, f);
        self.add_planes(who, move |[[x], [y], [z]]| f([x, y, z]).map(|value| [value]));
    }
}

macro_rules! precision {
    ($float:ident: $mat4:ident $mat3:ident $affine:ident $vec3:ident $fast3:ident; $lanes:ident $mat4_wide:ident $vec4_wide:ident $vec3_wide:ident) => {
        impl Libraries for $float {
            fn add_to(
                entries: &mut Entries<Triples<Self>>,
                meaning: Meaning,
                transform: Transform,
            ) {
                use glam::{$affine, $mat3, $mat4, $vec3};
                use nalgebra::{Point3, Vector3};

                let mut mat4 = $mat4::from_cols_array(&transform.to_cols_array().map(Self::of));
                if meaning == Meaning::Normals {
                    mat4 = $mat4::from_mat3($mat3::from_mat4(mat4).inverse().transpose());
                }
                let (mat3, affine, offset) =
                    ($mat3::from_mat4(mat4), $affine::from_mat4(mat4), mat4.w_axis.truncate());

                let matrix4 = nalgebra::Matrix4::from_column_slice(&mat4.to_cols_array());
                let matrix3 = nalgebra::Matrix3::from_column_slice(&mat3.to_cols_array());
                let shift = Vector3::from(offset.to_array());

                let column = |index| {
                    ultraviolet::$vec4_wide::from(
                        mat4.col(index).to_array().map(ultraviolet::$lanes::splat),
                    )
                };
                let wide4 =
                    ultraviolet::$mat4_wide::new(column(0), column(1), column(2), column(3));
                let (wide3, wide_shift) = (wide4.truncate(), column(3).xyz());
                let load = |[x, y, z]: [[Self; 32 / size_of::<Self>()]; 3]| {
                    ultraviolet::$vec3_wide::new(x.into(), y.into(), z.into())
                };
                let store =
                    |v: ultraviolet::$vec3_wide| [v.x.to_array(), v.y.to_array(), v.z.to_array()];

                match meaning {
                    Meaning::Points => {
                        entries.add_packed("glam-mat4", move |p| mat4.transform_point3(p));
                        entries.add_packed("glam-affine", move |p| affine.transform_point3(p));
                        entries.add_packed("glam-mat3", move |p: $vec3| mat3 * p + offset);
                        entries.add_packed("nalgebra", move |p: Vector3<Self>| matrix3 * p + shift);
                        entries.add_planes("ultraviolet", move |p| {
                            store(wide3 * load(p) + wide_shift)
                        });
                    }
                    Meaning::Projection => {
                        entries.add_packed("glam-mat4", move |p| mat4.project_point3(p));
                        entries.add_packed("nalgebra", move |p: Point3<Self>| {
                            matrix4.transform_point(&p)
                        });
                        entries.add_planes("ultraviolet", move |p| {
                            store(wide4.transform_point3(load(p)))
                        });
                    }
                    Meaning::Directions => {
                        entries.add_packed("glam-mat4", move |v| mat4.transform_vector3(v));
                        entries.add_packed("glam-mat3", move |v: $vec3| mat3 * v);
                        entries.add_packed("nalgebra", move |v: Vector3<Self>| matrix3 * v);
                        entries.add_planes("ultraviolet", move |v| store(wide3 * load(v)));
                    }
                    Meaning::Normals => {
                        entries.add_packed("glam-affine", move |n: glam::$fast3| {
                            (affine.matrix3 * n).normalize_or_zero()
                        });
                        entries.add_packed("glam-mat3", move |n: $vec3| {
                            (mat3 * n).normalize_or_zero()
                        });
                        entries.add_packed("nalgebra", move |n: Vector3<Self>| {
                            (matrix3 * n).normalize()
                        });
                        entries.add_planes("ultraviolet", move |n| {
                            store((wide3 * load(n)).normalized())
                        });
                    }
                }
            }
        }
    };
}

precision!(f32: Mat4 Mat3 Affine3A Vec3 Vec3A; f32x8 Mat4x8 Vec4x8 Vec3x8);
precision!(f64: DMat4 DMat3 DAffine3 DVec3 DVec3; f64x4 DMat4x4 DVec4x4 DVec3x4);
