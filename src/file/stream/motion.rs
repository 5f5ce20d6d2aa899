//! The geometry: what becomes of the vectors of a block.

use std::array::from_fn;

use crate::meaning::Normals;
use crate::{Batch, Bounds, Threads, Transform};

use crate::file::Options;
use crate::file::fault::Fault;
use crate::file::format::{Attribute, Found, Request, Vectors};

const SAME_LENGTH: &str = "both sides have one length";

pub struct Motion {
    transform: Transform,
    /// None for a projection.
    normals: Option<Batch<Normals>>,
    reshapes: bool,
}

/// What a run of blocks held, once moved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub points: u64,
    pub normals: u64,
    pub faces: u64,
    pub bounds: Option<Bounds<f64>>,
    /// Points with w ≤ 0.
    pub behind: u64,
    /// The most that a coordinate changed by when it was rounded to `float`.
    pub rounding: f64,
}

impl Totals {
    pub fn add(&mut self, other: Self) {
        self.points += other.points;
        self.normals += other.normals;
        self.faces += other.faces;
        self.behind += other.behind;
        self.rounding = self.rounding.max(other.rounding);
        self.bounds = [self.bounds, other.bounds].into_iter().flatten().reduce(|a, b| Bounds {
            min: from_fn(|axis| a.min[axis].min(b.min[axis])),
            max: from_fn(|axis| a.max[axis].max(b.max[axis])),
        });
    }
}

impl Motion {
    pub fn new(transform: Transform) -> Self {
        let [.., x, y, z, _] = transform.to_cols_array();
        let normals = transform.normals().ok().map(|batch| batch.threads(Threads::Single));
        Self { transform, normals, reshapes: transform != Transform::translation([x, y, z]) }
    }

    /// What a format must know of it.
    pub fn request<'a>(&self, options: &'a Options) -> Request<'a> {
        Request { turn_faces: self.transform.mirrors(), reshapes: self.reshapes, options }
    }

    pub fn projects(&self) -> bool {
        self.normals.is_none()
    }

    /// Whether any vector of this attribute can change.
    pub fn moves(&self, attribute: Attribute) -> bool {
        match attribute {
            Attribute::Point => self.transform != Transform::IDENTITY,
            Attribute::Normal => self.reshapes && !self.projects(),
        }
    }

    /// Fills `moved` for each attribute that it [`moves`](Self::moves). The blocks are on threads
    /// already, so the batches are not.
    pub fn apply(&self, found: &Found, moved: &mut Vectors) -> Result<Totals, Fault> {
        let Vectors { points, normals } = &found.vectors;
        let mut totals = Totals {
            points: points.len() as u64,
            normals: normals.len() as u64,
            faces: found.faces,
            ..Totals::default()
        };
        moved.points.resize(points.len(), [0.0; 3]);
        let batch = self.transform.points().threads(Threads::Single);
        totals.bounds = batch.apply_with_bounds(points, &mut moved.points).expect(SAME_LENGTH);

        match self.normals {
            None if normals.iter().any(|normal| *normal != [0.0; 3]) => {
                let message = "the file has normals, which a projection would leave wrong: under it, \
                               a normal depends on its vertex's position";
                return Err(Fault::at(found.offset_of_first(Attribute::Normal), message));
            }
            None => totals.behind = self.count_behind(points),
            Some(batch) if self.reshapes => {
                moved.normals.resize(normals.len(), [0.0; 3]);
                batch.apply(normals, &mut moved.normals).expect(SAME_LENGTH);
                if found.whole_normals {
                    restore_lengths(normals, &mut moved.normals);
                }
            }
            Some(_) => {}
        }
        Ok(totals)
    }

    fn count_behind(&self, points: &[[f64; 3]]) -> u64 {
        let mut products = vec![[0.0; 4]; points.len()];
        self.transform
            .homogeneous()
            .threads(Threads::Single)
            .apply(points, &mut products)
            .expect(SAME_LENGTH);
        products.iter().filter(|[.., w]| *w <= 0.0).count() as u64
    }
}

fn restore_lengths(originals: &[[f64; 3]], units: &mut [[f64; 3]]) {
    for (unit, [x, y, z]) in units.iter_mut().zip(originals) {
        *unit = unit.map(|part| part * (x * x + y * y + z * z).sqrt());
    }
}
