//! The flags that make up a transform, in the order typed.

use std::fs::File;
use std::path::Path;

use affinery::file::{self, MatrixText, read_matrix};
use affinery::{Angle, Convention, Transform};
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::console::{self, Failure};
use crate::values::{angles, axis_and_angle, euler, numbers, one_or_three};

const ALLOW_PROJECTION: &str = "allow-projection";
const AFFINE_WITHIN: &str = "affine-within";
const INVERT: &str = "invert";
const HEADING: &str = "Steps, applied in the order typed";

/// The noise in a matrix's last row that is dropped: far above what a fit or an inverse in `f64`
/// leaves, and far below the entries of a camera.
const NOISE: f64 = 1e-9;
/// The same where a projection is allowed, and so may be meant.
const NOISE_IF_PROJECTING: f64 = 1e-15;

#[derive(Clone)]
enum StepFlag {
    By(Transform),
    Matrix(MatrixText, Convention),
    /// The step before is about this point.
    About([f64; 3]),
    Invert,
}

type Parser = fn(&str) -> Result<StepFlag, String>;

/// Each flag with its value's name, its help and its parser.
const FLAGS: [(&str, &str, &str, Parser); 14] = [
    ("translate", "X,Y,Z", "Move", |text| Ok(StepFlag::By(Transform::translation(numbers(text)?)))),
    ("scale", "S|X,Y,Z", "Scale about the origin", scale),
    (
        "rotate-x",
        "DEG",
        "Turn about x, by the right-hand rule; any angle may be in radians, as in 1.57rad",
        |text| about_axis(Transform::rotation_x, text),
    ),
    ("rotate-y", "DEG", "Turn about y", |text| about_axis(Transform::rotation_y, text)),
    ("rotate-z", "DEG", "Turn about z", |text| about_axis(Transform::rotation_z, text)),
    ("rotate", "X,Y,Z,DEG", "Turn about any axis", |text| {
        axis_and_angle(text).and_then(|(axis, angle)| checked(Transform::rotation(axis, angle)))
    }),
    (
        "quaternion",
        "X,Y,Z,W",
        "Turn by a quaternion with w last, as ROS and SciPy have it",
        |text| checked(Transform::from_quaternion(numbers(text)?)),
    ),
    ("quaternion-wxyz", "W,X,Y,Z", "Turn by a quaternion with w first, as COLMAP has it", |text| {
        checked(Transform::from_quaternion_wxyz(numbers(text)?))
    }),
    (
        "euler",
        "AXES,DEG,DEG,DEG",
        "Turn by Euler angles: about fixed axes if they are in lower case, as in xyz,ROLL,PITCH,YAW, \
         and about the body's own if in upper case",
        |text| {
            euler(text).map(|(order, angles)| StepFlag::By(Transform::from_euler(order, angles)))
        },
    ),
    ("rotation-vector", "X,Y,Z", "Turn about this vector by its length in radians", |text| {
        checked(Transform::from_rotation_vector(numbers(text)?))
    }),
    ("mirror", "x|y|z|X,Y,Z", "Reflect along an axis, or in the plane with this normal", mirror),
    (
        "matrix",
        "M",
        "12 or 16 numbers row by row, translation in the last column; or a text file of them",
        |text| matrix(text, Convention::ColumnVector),
    ),
    ("row-vector-matrix", "M", "The same with translation in the last row", |text| {
        matrix(text, Convention::RowVector)
    }),
    ("about", "X,Y,Z", "Do the step just before about this point, not the origin", |text| {
        numbers(text).map(StepFlag::About)
    }),
];

fn checked(transform: Result<Transform, affinery::Error>) -> Result<StepFlag, String> {
    transform.map(StepFlag::By).map_err(|error| error.to_string())
}

fn about_axis(rotation: fn(Angle) -> Transform, text: &str) -> Result<StepFlag, String> {
    angles(text).map(|[angle]| StepFlag::By(rotation(angle)))
}

fn scale(text: &str) -> Result<StepFlag, String> {
    Ok(StepFlag::By(Transform::scale(one_or_three(text)?)))
}

fn mirror(text: &str) -> Result<StepFlag, String> {
    checked(Transform::reflection(match text {
        "x" | "X" => [1.0, 0.0, 0.0],
        "y" | "Y" => [0.0, 1.0, 0.0],
        "z" | "Z" => [0.0, 0.0, 1.0],
        _ => numbers(text).map_err(|why| format!("give x, y, z or a plane's normal: {why}"))?,
    }))
}

fn matrix(text: &str, convention: Convention) -> Result<StepFlag, String> {
    let inline = read_matrix(text.as_bytes(), convention);
    let looks_inline = text.split([' ', ',', ';']).count() > 3 && !Path::new(text).exists();
    let read = if inline.is_ok() || looks_inline {
        inline
    } else {
        File::open(text).map_err(file::Error::Read).and_then(|file| read_matrix(file, convention))
    };
    match read {
        Ok(matrix) => Ok(StepFlag::Matrix(matrix, convention)),
        Err(file::Error::Read(error)) => {
            Err(format!("it is neither 12 or 16 numbers nor a file to read: {error}"))
        }
        Err(error) => Err(error.to_string()),
    }
}

pub struct Steps {
    steps: Vec<StepFlag>,
    allow_projection: bool,
    noise: f64,
}

impl Steps {
    /// A matrix without the rounding noise in its last row. One that has none is taken as it is.
    fn denoised(&self, matrix: Transform) -> Transform {
        let mut rows = matrix.to_rows(Convention::ColumnVector);
        let w = if (rows[3][3] - 1.0).abs() <= self.noise { 1.0 } else { rows[3][3] };
        if rows[3] == [0.0, 0.0, 0.0, w] || matrix.affine_part(self.noise).is_err() {
            return matrix;
        }
        rows[3] = [0.0, 0.0, 0.0, w];
        Transform::from_rows(rows, Convention::ColumnVector)
    }

    /// All steps as one, after any warnings about their matrices.
    pub fn compose(&self) -> Result<Transform, Failure> {
        let (mut transform, mut steps) = (Transform::IDENTITY, self.steps.iter().peekable());
        while let Some(step) = steps.next() {
            let mut next = match step {
                StepFlag::By(next) => *next,
                StepFlag::Matrix(matrix, convention) => {
                    for warning in &matrix.warnings {
                        console::warn(format_args!("{}: {warning}", flag(*convention)));
                    }
                    self.denoised(matrix.transform)
                }
                StepFlag::About(_) => return Err(misplaced_about()),
                StepFlag::Invert => {
                    let refusal = |error| Failure::Usage(format!("--invert: {error}"));
                    transform = transform.inverse().map_err(refusal)?;
                    continue;
                }
            };
            if let Some(&StepFlag::About(point)) =
                steps.next_if(|it| matches!(it, StepFlag::About(_)))
            {
                // A translation is the same about any point, so an earlier step must be meant.
                let offset = next.points().apply_one([0.0; 3]);
                if offset != [0.0; 3] && next == Transform::translation(offset) {
                    return Err(misplaced_about());
                }
                next = next.about(point);
            }
            transform = transform.then(next);
        }
        if transform.to_cols_array().iter().all(|entry| entry.is_finite()) {
            Ok(transform)
        } else {
            Err(Failure::Usage("the steps together overflow: their matrix is not finite".into()))
        }
    }

    /// Why the composed `transform` may not be applied, if it may not.
    pub fn objection(&self, transform: Transform) -> Option<String> {
        if is_affine(transform) || self.allow_projection {
            return None;
        }
        let hint = self.steps.iter().find_map(|step| match step {
            StepFlag::Matrix(matrix, convention) if !is_affine(self.denoised(matrix.transform)) => {
                self.hint(matrix.transform, *convention)
            }
            _ => None,
        });
        Some(format!(
            "the matrix is not affine; to divide by w, pass --{ALLOW_PROJECTION}{}",
            hint.unwrap_or_default()
        ))
    }

    /// What else a matrix that is not affine may have been meant to be.
    fn hint(&self, matrix: Transform, convention: Convention) -> Option<String> {
        let other = match convention {
            Convention::ColumnVector => Convention::RowVector,
            Convention::RowVector => Convention::ColumnVector,
        };
        let enough = (2..=16)
            .rev()
            .map(|digits| format!("1e-{digits}"))
            .find(|bound| bound.parse().is_ok_and(|bound| matrix.affine_part(bound).is_ok()));
        let noise = enough.map(|bound| {
            format!(". If its last row is rounding noise, pass --{AFFINE_WITHIN} {bound}")
        });
        let transposed =
            is_affine(self.denoised(Transform::from_rows(matrix.to_rows(convention), other)))
                .then(|| format!(". It looks transposed: did you mean {}?", flag(other)));
        [noise, transposed].into_iter().flatten().reduce(|noise, transposed| noise + &transposed)
    }
}

fn misplaced_about() -> Failure {
    Failure::Usage(
        "--about must come right after the turn, scale or mirror that it is for, as in --rotate-z 90 --about 1,2,3".into(),
    )
}

/// Whether w is the same for all points.
pub fn is_affine(transform: Transform) -> bool {
    transform.affine_part(0.0).is_ok()
}

fn flag(convention: Convention) -> &'static str {
    match convention {
        Convention::ColumnVector => "--matrix",
        Convention::RowVector => "--row-vector-matrix",
    }
}

impl clap::Args for Steps {
    fn augment_args(command: Command) -> Command {
        let step = |name: &'static str, help: &'static str| {
            Arg::new(name).long(name).help(help).action(ArgAction::Append).help_heading(HEADING)
        };
        let with_values = FLAGS.map(|(name, value, help, parser)| {
            step(name, help).value_name(value).allow_hyphen_values(true).value_parser(parser)
        });
        // A flag that appends keeps the place of each of its uses.
        let invert = step(INVERT, "Invert all steps so far").num_args(0).default_missing_value("");
        let allow =
            step(ALLOW_PROJECTION, "Accept a matrix that is not affine").action(ArgAction::SetTrue);
        let within = step(
            AFFINE_WITHIN,
            "Drop entries up to NOISE from a matrix's last row [default: 1e-9]",
        )
        .action(ArgAction::Set)
        .value_name("NOISE")
        .value_parser(|text: &str| match numbers(text)? {
            [noise @ 0.0..1.0] => Ok(noise),
            _ => Err("it must be from 0 to below 1".to_owned()),
        });
        command
            .args(with_values)
            .arg(invert.value_parser(|_: &str| Ok::<_, String>(StepFlag::Invert)))
            .arg(allow)
            .arg(within)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Steps {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = FLAGS.map(|flag| flag.0).into_iter().chain([INVERT]);
        let uses = names.filter_map(|name| {
            Some(matches.indices_of(name)?.zip(matches.get_many::<StepFlag>(name)?))
        });
        let mut placed: Vec<_> = uses.flatten().collect();
        placed.sort_by_key(|(place, _)| *place);
        let allow_projection = matches.get_flag(ALLOW_PROJECTION);
        let noise = if allow_projection { NOISE_IF_PROJECTING } else { NOISE };
        Ok(Self {
            steps: placed.into_iter().map(|(_, step)| step.clone()).collect(),
            allow_projection,
            noise: matches.get_one(AFFINE_WITHIN).copied().unwrap_or(noise),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|steps| *self = steps)
    }
}
