//! Quaternions and the matrices of poses among columns whose names do not tell, found by their values.

use std::ops::Range;

use super::columns::Columns;
use super::doubts::{Sample, UNIT_WITHIN};
use crate::file::format::names::{is_among, words};
use crate::file::format::unmoved::NOT_TURNED;
use crate::file::format::{Request, VectorKind};
use crate::file::{Warning, WarningKind};

/// The squared length of a quaternion that was printed with two decimals is this near to 1.
const WITHIN_FOR_TWO_DECIMALS: f64 = 0.02;

/// The same for three decimals. One or two rows of colours may come nearer than the first bound by chance.
const WITHIN_FOR_THREE_DECIMALS: f64 = 0.002;

/// Columns that hold an orientation in every sampled row.
pub struct Orientation {
    pub columns: Range<usize>,
    /// The columns that were taken for the point are part of a rotation matrix.
    pub holds_point: bool,
    /// None if the transform leaves it right.
    pub warning: Option<Warning>,
}

pub fn find(sample: &Sample, columns: &Columns, request: &Request) -> Vec<Orientation> {
    let search = Search { sample, columns, request };
    let (mut found, mut first) = (Vec::new(), 0);
    while first < sample.width() {
        let next = search.matrix(first).or_else(|| search.quaternion(first));
        first = next.as_ref().map_or(first + 1, |it| it.columns.end);
        found.extend(next);
    }
    found
}

struct Search<'a> {
    sample: &'a Sample,
    columns: &'a Columns,
    request: &'a Request<'a>,
}

/// A pose's matrix among the columns.
struct Matrix {
    columns: Range<usize>,
    /// The columns of the rotation, in the order that they are written.
    rotation: [usize; 9],
    /// Those of the translation. A bare 3x3 has none.
    translation: Option<[usize; 3]>,
    is_by_columns: bool,
}

impl Search<'_> {
    fn is_named(&self, column: usize, list: &str) -> bool {
        let name = self.columns.names.get(column);
        name.is_some_and(|name| words(name).iter().any(|word| is_among(word, list)))
    }

    fn is_zero(&self, column: usize) -> bool {
        self.sample.column(column).all(|value| value == 0.0)
    }

    /// Whether the rows have a time, and four columns without names from `first` on, as in the TUM format.
    fn is_trajectory(&self, first: usize) -> bool {
        let (sample, names) = (self.sample, &self.columns.names);
        let is_unnamed = names.iter().skip(first).take(4).all(|name| words(name).is_empty());
        let has_time = (0..sample.width()).any(|it| self.is_named(it, "t time timestamp stamp ts"));
        let ascends = sample.column(0).is_sorted_by(|earlier, later| earlier < later);
        // Three columns of unit length before a fourth are more often a normal and its curvature.
        let (has_eight, may_be_normal) = (sample.width() == 8, sample.is_unit(first, 3));
        is_unnamed
            && if may_be_normal {
                has_time && has_eight
            } else {
                has_time || has_eight && first == 4 && ascends
            }
    }

    fn quaternion(&self, first: usize) -> Option<Orientation> {
        let (sample, columns) = (self.sample, first..first + 4);
        if columns.clone().any(|column| self.columns.assignment.looks_at(column))
            || self.is_named(first, "r red") && self.is_named(first + 1, "g green")
        {
            return None;
        }
        let error = sample.unit_error(first, 4).filter(|error| *error < WITHIN_FOR_TWO_DECIMALS)?;
        let is_trajectory = self.is_trajectory(first);
        let is_sure = is_trajectory || sample.column(first).count() > 2;
        // A normal beside a small number, such as a curvature, is as near to unit length without that.
        let of_three =
            [first, first + 1].map(|at| sample.unit_error(at, 3).unwrap_or(f64::INFINITY));
        let of_three = of_three[0].min(of_three[1]);
        // Whole numbers may be flags for four classes.
        let has_fractions = columns.clone().any(|column| sample.has_fractions(column));
        // A turn about z alone has two zeros, which a normal beside another number hardly has.
        let is_yaw = self.is_zero(first) && self.is_zero(first + 1);
        let is_quaternion = (is_sure || error < WITHIN_FOR_THREE_DECIMALS)
            && (is_trajectory && error <= of_three
                || has_fractions && (error < of_three / 2.0 || is_yaw && error <= of_three));
        is_quaternion.then(|| self.stays(columns, "a quaternion, since they have length 1"))
    }

    fn stays(&self, columns: Range<usize>, what: &str) -> Orientation {
        let warning = self.request.turns.then(|| {
            WarningKind::Unmoved.says(format!(
                "columns {} to {} look like {what}, and stay as they are; {NOT_TURNED}",
                columns.start + 1,
                columns.end
            ))
        });
        Orientation { columns, holds_point: false, warning }
    }

    /// Whether three triples that start so many columns apart have unit length and are at right angles.
    fn is_rotation(&self, first: usize, step: usize) -> bool {
        let starts = [first, first + step, first + 2 * step];
        let are_square = |at: usize| {
            let mut products = self.sample.products(starts[at], starts[(at + 1) % 3], 3);
            products.all(|product| product.is_some_and(|it| it.is_nan() || it.abs() < UNIT_WITHIN))
        };
        starts.iter().all(|&start| self.sample.is_unit(start, 3)) && (0..3).all(are_square)
    }

    fn layout(&self, first: usize) -> Option<Matrix> {
        let width = self.sample.width();
        let step = [4, 3]
            .into_iter()
            .find(|&it| first + 3 * it <= width && self.is_rotation(first, it))?;
        let rotation = std::array::from_fn(|at| first + at / 3 * step + at % 3);
        let [fourths, thirteenths] = [[3, 7, 11], [12, 13, 14]].map(|it| it.map(|at| first + at));
        let is_zero = |columns: [usize; 3]| columns.iter().all(|&column| self.is_zero(column));
        let is_4x4 = first + 16 <= width && self.sample.column(first + 15).all(|it| it == 1.0);
        let (len, translation) = match step {
            3 => (9, None),
            _ if is_4x4 && is_zero(thirteenths) => (16, Some(fourths)),
            _ if is_4x4 && is_zero(fourths) => (16, Some(thirteenths)),
            _ => (12, Some(fourths)),
        };
        let is_by_columns = translation == Some(thirteenths);
        Some(Matrix { columns: first..first + len, rotation, translation, is_by_columns })
    }

    fn matrix(&self, first: usize) -> Option<Orientation> {
        let (matrix, assignment) = (self.layout(first)?, &self.columns.assignment);
        let (columns, point) = (matrix.columns.clone(), assignment.point()?);
        let holds_point = point.iter().any(|column| matrix.rotation.contains(column));
        let is_known = |column: &usize| assignment.looks_at(*column) && !point.contains(column);
        if !holds_point && matrix.rotation.iter().any(is_known) {
            return Some(Orientation { columns, holds_point, warning: None });
        }
        let is_point = |&(kind, fields): &(VectorKind, _)| {
            kind.is_point() && Some(fields) == matrix.translation
        };
        let is_placed = assignment.vectors.iter().any(is_point);
        let (from, to) = (columns.start + 1, columns.end);
        let (kind, what) = match matrix.translation {
            None if !holds_point => return Some(self.stays(columns, "the rotation of a pose")),
            _ if holds_point => {
                (WarningKind::Guessed, "but part of its rotation is taken for the point")
            }
            _ if is_placed => (WarningKind::Unmoved, "whose orientation stays as it is"),
            _ => (WarningKind::Unmoved, "and stay as they are"),
        };
        let is_wrong =
            holds_point || if is_placed { self.request.turns } else { self.request.moves };
        let advice = match matrix.translation {
            Some(translation) if holds_point || point == translation => matrix.flags(translation),
            Some(_) => "correct it yourself".into(),
            None => format!("name the columns of its position with --columns; {NOT_TURNED}"),
        };
        let warning = is_wrong.then(|| {
            kind.says(format!("columns {from} to {to} look like the matrix of a pose in each row, {what}; {advice}"))
        });
        Some(Orientation { columns, holds_point, warning })
    }
}

impl Matrix {
    /// The advice that moves the whole pose: its translation is a point, and its three axes are directions.
    fn flags(&self, translation: [usize; 3]) -> String {
        let mut names = vec!["_".to_owned(); translation[2] + 1];
        for (at, column) in self.rotation.into_iter().enumerate() {
            let (row, axis) = if self.is_by_columns { (at % 3, at / 3) } else { (at / 3, at % 3) };
            names[column] = format!("r{}{}", row + 1, axis + 1);
        }
        for (column, name) in translation.into_iter().zip(["x", "y", "z"]) {
            names[column] = name.into();
        }
        format!(
            "to move poses that map a sensor to the world, as KITTI's do, pass --columns {} \
             --directions r11,r21,r31 --directions r12,r22,r32 --directions r13,r23,r33",
            names.join(",")
        )
    }
}
