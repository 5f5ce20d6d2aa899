//! The warnings about named fields that look like geometry, and that a transform leaves as they are.

use super::assign::{Assignment, flagged, listed};
use super::names::{self, Look, Pair, Triple};
use super::{Request, VectorKind, splat_names};
use crate::file::{Warning, WarningKind};

/// The end of every warning about an orientation.
pub const NOT_TURNED: &str = "orientations are not turned, so correct it yourself: in Python, \
    `transform @ Palette.from_poses(rotations, positions)` moves whole poses";

/// Some fields that stay.
pub struct Unmoved {
    /// It makes sense without a file or a command.
    message: String,
    /// How to move them in a file. There is none for an orientation.
    advice: Option<String>,
}

impl Unmoved {
    fn vector(fields: &[usize], names: &[String], what: &str, advice: String) -> Self {
        Self { message: look_like(fields, names, what), advice: Some(advice) }
    }

    fn orientation(fields: &[usize], names: &[String], what: &str) -> Self {
        Self { message: format!("{}; {NOT_TURNED}", look_like(fields, names, what)), advice: None }
    }

    pub fn with_flags(self) -> Warning {
        WarningKind::Unmoved.says(match self.advice {
            Some(advice) => format!("{}; {advice}", self.message),
            None => self.message,
        })
    }
}

fn look_like(fields: &[usize], names: &[String], what: &str) -> String {
    let subject = listed(fields.iter().map(|&field| &names[field]));
    match fields {
        [_] => format!("{subject} looks like {what}, and stays as it is"),
        _ => format!("{subject} look like {what}, and stay as they are"),
    }
}

impl Assignment {
    /// For a guess, and for each vector that this transform leaves wrong if it is what it looks like.
    pub fn warnings(&self, names: &[String], request: &Request) -> Vec<Warning> {
        let guess = self.point().filter(|_| self.is_guess).map(|fields| {
            WarningKind::Guessed.says(format!(
                "{} are taken for x, y and z; if other fields are, name those with --points",
                listed(fields.iter().map(|&field| &names[field]))
            ))
        });
        let planar = self.vectors.iter().filter(|it| it.0 == VectorKind::PlanarDirection);
        let tilted = planar.filter(|_| request.tilts).map(|(_, fields)| {
            WarningKind::Approximated.says(format!(
                "{} have no z, and the transform tilts their plane: z is taken as 0, and the new z is lost",
                listed(fields[..2].iter().map(|&field| &names[field]))
            ))
        });
        let left = all(self, names, request).map(Unmoved::with_flags);
        guess.into_iter().chain(left).chain(tilted).collect()
    }
}

/// For a table in memory, whose owner can transform its vectors and any splats, but not its orientations.
pub fn in_table(mut names: Vec<String>, request: &Request) -> Vec<Warning> {
    let has_splats = splat_names::are_splats(&names);
    let is_of_splat =
        |name: &str| has_splats && names::is_among(&name.to_lowercase(), "rot_0 rot_1 rot_2 rot_3");
    names.retain(|name| !is_of_splat(name));
    let mut assignment = Assignment::default();
    assignment.find_left(&names);
    let left =
        all(&assignment, &names, request).filter(|it| it.advice.is_none()).map(Unmoved::with_flags);
    left.chain(beside_splats(&assignment, &names, request).filter(|_| has_splats)).collect()
}

/// Each vector and each orientation that this transform leaves wrong, if it is what it looks like.
pub fn all(
    assignment: &Assignment,
    names: &[String],
    request: &Request,
) -> impl Iterator<Item = Unmoved> {
    let triples = assignment.left.iter().filter_map(|it| triple(it, names, request));
    let pairs = assignment.pairs.iter().filter_map(|it| pair(it, names, request));
    let matrices = assignment.matrices.iter();
    let matrices = matrices.map(|it| Unmoved::orientation(it, names, "the rotation of a pose"));
    let is_heading = |field: &usize| {
        let last = names::words(&names[*field]).pop().unwrap_or_default();
        names::is_among(&last, "yaw heading") && !assignment.looks_at(*field)
    };
    let headings = (0..names.len()).filter(is_heading);
    let headings = headings.map(|it| Unmoved::orientation(&[it], names, "the angle of a rotation"));
    triples.chain(pairs).chain(matrices.chain(headings).take_while(|_| request.turns))
}

/// For the further fields of Mip-Splatting, and of Spacetime Gaussians.
pub fn beside_splats(
    assignment: &Assignment,
    names: &[String],
    request: &Request,
) -> impl Iterator<Item = Warning> {
    let further = [
        ("filter_3D", request.resizes, "`filter_3D` is a length"),
        ("motion_3", request.reshapes, "`motion_*` is a path"),
        ("omega_0", request.turns, "`omega_*` is a spin"),
    ];
    let stays = |name: &str| {
        (0..names.len()).any(|it| names[it].eq_ignore_ascii_case(name) && !assignment.looks_at(it))
    };
    further.into_iter().filter(move |it| it.1 && stays(it.0)).map(|(.., what)| {
        WarningKind::Unmoved.says(format!("{what}, and stays as it is; correct it yourself"))
    })
}

fn pair(pair: &Pair, names: &[String], request: &Request) -> Option<Unmoved> {
    let flag = format!("pass --directions {}", flagged(&pair.fields, names));
    let (what, advice) = match pair.look {
        Look::Direction if request.reshapes_xy => {
            ("a direction", format!("to transform it, {flag}"))
        }
        Look::Normal | Look::Unknown if request.reshapes_xy => {
            ("a vector", format!("if it is a direction, {flag}"))
        }
        Look::Point if request.moves => {
            ("a point", "a point needs a z to be moved, so correct it yourself".into())
        }
        _ => return None,
    };
    Some(Unmoved::vector(&pair.fields, names, &format!("{what} in two dimensions"), advice))
}

pub fn triple(triple: &Triple, names: &[String], request: &Request) -> Option<Unmoved> {
    let flagged = flagged(&triple.fields, names);
    let (what, advice) = match triple.look {
        Look::Point if request.moves => ("a point", format!("to move it, pass --points {flagged}")),
        Look::Normal if request.turns => {
            ("a normal", format!("to turn it, pass --normals {flagged}"))
        }
        Look::Direction if request.reshapes => {
            ("a direction", format!("to transform it, pass --directions {flagged}"))
        }
        Look::Unknown if request.moves => (
            "a vector",
            format!("to transform it, pass --points {flagged}, or --directions or --normals"),
        ),
        Look::Orientation if request.turns => {
            let fields = [&triple.fields, triple.fourth.as_slice()].concat();
            let what = if fields.len() == 4 { "a quaternion" } else { "the angles of a rotation" };
            return Some(Unmoved::orientation(&fields, names, what));
        }
        _ => return None,
    };
    Some(Unmoved::vector(&triple.fields, names, what, advice))
}
