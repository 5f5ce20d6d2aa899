//! The flags that make up a transform, in the order typed.

use std::fs::File;
use std::path::Path;

use affinery::file::{self, read_matrix};
use affinery::{Angle, Convention, Transform};
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::console::Failure;

const ALLOW_PROJECTION: &str = "allow-projection";
const INVERT: &str = "invert";
const HEADING: &str = "Steps, applied in the order typed";

#[derive(Clone, Copy)]
enum Step {
    By(Transform),
    Matrix(Transform, Convention),
    Invert,
}

type Parser = fn(&str) -> Result<Step, String>;

/// Each flag with its value's name, its help and its parser.
const FLAGS: [(&str, &str, &str, Parser); 10] = [
    ("translate", "X,Y,Z", "Move", |text| Ok(Step::By(Transform::translation(numbers(text)?)))),
    ("scale", "S|X,Y,Z", "Scale about the origin", scale),
    ("rotate-x", "DEG", "Turn about x, by the right-hand rule", |text| {
        about(Transform::rotation_x, text)
    }),
    ("rotate-y", "DEG", "Turn about y", |text| about(Transform::rotation_y, text)),
    ("rotate-z", "DEG", "Turn about z", |text| about(Transform::rotation_z, text)),
    ("rotate", "X,Y,Z,DEG", "Turn about any axis", |text| {
        numbers(text).and_then(|[x, y, z, degrees]| {
            checked(Transform::rotation([x, y, z], Angle::degrees(degrees)))
        })
    }),
    ("quaternion", "X,Y,Z,W", "Turn by a quaternion", |text| {
        checked(Transform::from_quaternion(numbers(text)?))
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
];

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let finite = |word: &str| {
        let value = word.trim().parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| format!("`{}` is not a finite number", word.trim()))
    };
    let words: Vec<&str> = if text.contains(',') {
        text.split(',').collect()
    } else {
        text.split_whitespace().collect()
    };
    let values = words.into_iter().map(finite).collect::<Result<Vec<_>, _>>()?;
    let wanted = if N == 1 {
        "one number, with a point for decimals".into()
    } else {
        format!("{N} numbers with commas between")
    };
    values.try_into().map_err(|values: Vec<_>| format!("it takes {wanted}, not {}", values.len()))
}

fn checked(transform: Result<Transform, affinery::Error>) -> Result<Step, String> {
    transform.map(Step::By).map_err(|error| error.to_string())
}

fn about(rotation: fn(Angle) -> Transform, text: &str) -> Result<Step, String> {
    numbers(text).map(|[degrees]| Step::By(rotation(Angle::degrees(degrees))))
}

fn scale(text: &str) -> Result<Step, String> {
    let factors = numbers(text).map(|[factor]| [factor; 3]).or_else(|_| numbers(text))?;
    Ok(Step::By(Transform::scale(factors)))
}

fn mirror(text: &str) -> Result<Step, String> {
    checked(Transform::reflection(match text {
        "x" | "X" => [1.0, 0.0, 0.0],
        "y" | "Y" => [0.0, 1.0, 0.0],
        "z" | "Z" => [0.0, 0.0, 1.0],
        _ => numbers(text).map_err(|why| format!("give x, y, z or a plane's normal: {why}"))?,
    }))
}

fn matrix(text: &str, convention: Convention) -> Result<Step, String> {
    let inline = read_matrix(text.as_bytes(), convention);
    let looks_inline = text.split([' ', ',', ';']).count() > 3 && !Path::new(text).exists();
    let read = if inline.is_ok() || looks_inline {
        inline
    } else {
        File::open(text).map_err(file::Error::Read).and_then(|file| read_matrix(file, convention))
    };
    match read {
        Ok(matrix) => Ok(Step::Matrix(matrix.transform, convention)),
        Err(file::Error::Read(error)) => {
            Err(format!("it is neither 12 or 16 numbers nor a file to read: {error}"))
        }
        Err(error) => Err(error.to_string()),
    }
}

pub struct Steps {
    steps: Vec<Step>,
    allow_projection: bool,
}

impl Steps {
    pub fn compose(&self) -> Result<Transform, Failure> {
        let transform =
            self.steps.iter().try_fold(Transform::IDENTITY, |so_far, step| match *step {
                Step::By(next) | Step::Matrix(next, _) => Ok(so_far.then(next)),
                Step::Invert => {
                    so_far.inverse().map_err(|error| Failure::Usage(format!("--invert: {error}")))
                }
            })?;
        if transform.to_cols_array().iter().all(|entry| entry.is_finite()) {
            Ok(transform)
        } else {
            Err(Failure::Usage("the steps together overflow: their matrix is not finite".into()))
        }
    }

    /// Why the composed `transform` may not be applied, if it may not.
    pub fn objection(&self, transform: Transform) -> Option<String> {
        if transform.is_affine() || self.allow_projection {
            return None;
        }
        let transposed = self.steps.iter().find_map(|step| match *step {
            Step::Matrix(matrix, convention) if !matrix.is_affine() => {
                let (other, flag) = match convention {
                    Convention::ColumnVector => (Convention::RowVector, "--row-vector-matrix"),
                    Convention::RowVector => (Convention::ColumnVector, "--matrix"),
                };
                let is_noise = matrix.to_rows(Convention::ColumnVector)[3][..3]
                    .iter()
                    .all(|entry| entry.abs() < 1e-9);
                (!is_noise && Transform::from_rows(matrix.to_rows(convention), other).is_affine())
                    .then_some(flag)
            }
            _ => None,
        });
        let hint = transposed.map(|flag| format!(". It looks transposed: did you mean {flag}?"));
        Some(format!(
            "the matrix is not affine; to divide by w, pass --{ALLOW_PROJECTION}{}",
            hint.unwrap_or_default()
        ))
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
        command
            .args(with_values)
            .arg(invert.value_parser(|_: &str| Ok::<_, String>(Step::Invert)))
            .arg(allow)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Steps {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = FLAGS.map(|flag| flag.0).into_iter().chain([INVERT]);
        let uses = names.filter_map(|name| {
            Some(matches.indices_of(name)?.zip(matches.get_many::<Step>(name)?))
        });
        let mut placed: Vec<_> = uses.flatten().collect();
        placed.sort_by_key(|(place, _)| *place);
        Ok(Self {
            steps: placed.into_iter().map(|(_, step)| *step).collect(),
            allow_projection: matches.get_flag(ALLOW_PROJECTION),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|steps| *self = steps)
    }
}
