//! The geometry: what becomes of the vectors of a block.

use super::Totals;
use crate::file::Options;
use crate::file::fault::Fault;
use crate::file::format::splats::{self, Part};
use crate::file::format::{Found, FoundVectors, Pose, Poser, Request, VectorKind};
use crate::meaning::{Normals, Splats};
use crate::{Batch, Threads, Transform};

const SAME_LENGTH: &str = "both sides have one length";

/// How far the axes of a rigid motion may be from unit length, as in a matrix with six decimals.
const RIGID_WITHIN: f64 = 1e-5;

pub struct Motion {
    transform: Transform,
    /// None for a projection.
    normals: Option<Batch<Normals>>,
    splats: Option<Batch<Splats>>,
    /// It is more than a translation.
    reshapes: bool,
    turns: bool,
    /// Where the origin goes.
    landing: [f64; 3],
    /// For a [planar direction](Attribute::PlanarDirection): it ignores z, and gives y in its place.
    planar: Transform,
}

impl Motion {
    pub fn new(transform: Transform) -> Self {
        let [scale, .., x, y, z, w] = transform.to_cols_array();
        let scaled = |scale| [scale, 0., 0., 0., 0., scale, 0., 0., 0., 0., scale, 0., x, y, z, w];
        let [[xx, xy, _], [yx, yy, _], _] = axes(transform);
        Self {
            transform,
            landing: transform.points().apply_one([0.0; 3]),
            planar: Transform::from_frame([xx, xy, xy], [yx, yy, yy], [0.0; 3], [0.0; 3]),
            normals: transform.normals().ok().map(|batch| batch.threads(Threads::Single)),
            splats: transform.splats().ok().map(|batch| batch.threads(Threads::Single)),
            reshapes: w == 0.0 || transform.to_cols_array() != scaled(w),
            turns: scale * w <= 0.0 || transform.to_cols_array() != scaled(scale),
        }
    }

    /// What a format must know of it.
    pub fn request<'a>(&'a self, options: &'a Options) -> Request<'a> {
        let Self { transform, reshapes, turns, .. } = *self;
        let images @ [x, y, z] = axes(transform);
        let keeps_axis = [0, 1, 2].map(|axis| {
            let others = [1, 2].map(|step| (axis + step) % 3);
            let mut mixing = others.into_iter().flat_map(|it| [images[axis][it], images[it][axis]]);
            !self.projects() && mixing.all(|part| part.abs() < RIGID_WITHIN * images[axis][axis])
        });
        Request {
            keeps_axis,
            reshapes_xy: [x, y] != [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]] || z[..2] != [0.0; 2],
            tilts: [x[2], y[2], z[0], z[1]]
                .iter()
                .any(|part| part.abs() > RIGID_WITHIN * z[2].abs()),
            turn_faces: transform.mirrors(),
            reshapes,
            moves: self.moves(VectorKind::Point),
            turns,
            resizes: !transform.is_orthogonal(RIGID_WITHIN),
            strains: !self.splats.is_some_and(|splats| splats.is_similarity()),
            projects: self.splats.is_none(),
            poser: self,
            options,
        }
    }

    pub fn transform(&self) -> Transform {
        self.transform
    }

    pub fn landing(&self) -> [f64; 3] {
        self.landing
    }

    pub fn projects(&self) -> bool {
        self.normals.is_none()
    }

    /// Whether any vector of this attribute can change.
    pub fn moves(&self, attribute: VectorKind) -> bool {
        if attribute.is_point() {
            self.transform != Transform::IDENTITY
        } else {
            self.reshapes && !self.projects()
        }
    }

    /// Fills `moved` for each attribute that it [`moves`](Self::moves).
    pub fn apply(&self, found: &Found, moved: &mut FoundVectors) -> Result<Totals, Fault> {
        let count = |attribute| found.vectors.of(attribute).len() as u64;
        let mut totals = Totals {
            points: count(VectorKind::Point),
            other_points: count(VectorKind::OtherPoint),
            normals: VectorKind::ALL.into_iter().filter(|it| it.is_normal()).map(count).sum(),
            faces: found.faces,
            other_geometry: count(VectorKind::Direction)
                + count(VectorKind::PlanarDirection)
                + found.strips,
            ..Totals::default()
        };
        for attribute in VectorKind::ALL.into_iter().filter(|&attribute| count(attribute) > 0) {
            let (before, after) = (found.vectors.of(attribute), moved.of_mut(attribute));
            after.resize(before.len(), [0.0; 3]);
            if attribute.is_point() {
                // The blocks are on threads already, so the batches are not.
                let batch = self.transform.points().threads(Threads::Single);
                let bounds = batch.apply_with_bounds(before, &mut *after).expect(SAME_LENGTH);
                if attribute == VectorKind::Point {
                    totals.bounds = bounds;
                }
                if attribute == VectorKind::Point && self.landing != [0.0; 3] {
                    totals.census.count_points(before, after, self.landing);
                }
                totals.behind += if self.projects() { self.count_behind(before) } else { 0 };
            } else if let Some(normals) = self.normals {
                self.turn(attribute, normals, before, after);
                if attribute == VectorKind::Normal && self.reshapes {
                    totals.census.count_normals(before);
                }
            } else if before.iter().any(|vector| *vector != [0.0; 3]) {
                let what = if attribute.is_normal() { "normal" } else { "direction" };
                let message = format!(
                    "the file has {what}s, which a projection would leave wrong: under it, a {what} depends on its vertex's position"
                );
                return Err(Fault::at(found.offset_of_first(attribute), message));
            }
        }
        Ok(totals)
    }

    pub fn move_splats(&self, numbers: &mut splats::SplatBlock) {
        let Some(batch) = self.splats.as_ref().filter(|_| !numbers.of(Part::Rotation).is_empty())
        else {
            return;
        };
        let (rotations, scales) = numbers.shapes_mut();
        batch.apply_to_shapes(rotations, scales).expect(SAME_LENGTH);
        match (numbers.coefficients, numbers.of_mut(Part::Harmonics)) {
            (3, all) => batch.apply_to_harmonics::<_, 3>(all.as_chunks_mut().0),
            (8, all) => batch.apply_to_harmonics::<_, 8>(all.as_chunks_mut().0),
            (_, all) => batch.apply_to_harmonics::<_, 15>(all.as_chunks_mut().0),
        }
    }

    fn turn(
        &self,
        attribute: VectorKind,
        normals: Batch<Normals>,
        before: &[[f64; 3]],
        after: &mut [[f64; 3]],
    ) {
        if !self.reshapes {
            return;
        }
        if !attribute.is_normal() {
            let transform = if attribute.components() == 2 { self.planar } else { self.transform };
            let directions = transform.directions().threads(Threads::Single);
            return directions.apply(before, after).expect(SAME_LENGTH);
        }
        normals.apply(before, &mut *after).expect(SAME_LENGTH);
        if attribute == VectorKind::WholeNormal {
            for (unit, [x, y, z]) in after.iter_mut().zip(before) {
                *unit = unit.map(|part| part * (x * x + y * y + z * z).sqrt());
            }
        }
    }

    fn count_behind(&self, points: &[[f64; 3]]) -> u64 {
        let mut products = vec![[0.0; 4]; points.len()];
        let batch = self.transform.homogeneous().threads(Threads::Single);
        batch.apply(points, &mut products).expect(SAME_LENGTH);
        products.iter().filter(|[.., w]| *w <= 0.0).count() as u64
    }
}

/// What becomes of the directions x, y and z.
fn axes(transform: Transform) -> [[f64; 3]; 3] {
    let units = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    units.map(|unit| transform.directions().apply_one(unit))
}

impl Poser for Motion {
    /// A pose turns as a splat does.
    fn pose(&self, Pose { position, rotation }: Pose) -> Option<Pose> {
        let is_rigid = self.transform.is_orthogonal(RIGID_WITHIN) && !self.transform.mirrors();
        let splats = self.splats.as_ref().filter(|splats| is_rigid && splats.is_similarity())?;
        let mut rotations = [rotation];
        splats.apply_to_shapes(&mut rotations, &mut [[0.0; 3]]).expect(SAME_LENGTH);
        Some(Pose { position: self.transform.points().apply_one(position), rotation: rotations[0] })
    }
}
