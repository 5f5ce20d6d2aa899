//! Which named fields of a record move, and which only look as if they should.

use super::names::{self, Look, Pair, Triple};
use super::{Request, Scalar, VectorKind};
use crate::file::Options;
use crate::file::fault::{Fault, quoted};

/// A vector's attribute, and its fields in the order x, y, z.
pub type Vector = (VectorKind, [usize; 3]);

/// The attribute and the axis that a format itself gives a name.
pub type Standard = fn(&str) -> Option<(VectorKind, usize)>;

#[derive(Clone, Default)]
pub struct Assignment {
    pub vectors: Vec<Vector>,
    /// The triples that stay.
    pub left: Vec<Triple>,
    pub pairs: Vec<Pair>,
    /// The entries of each rotation matrix that stays, row by row.
    pub matrices: Vec<[usize; 9]>,
    /// The point's names leave room for another choice.
    pub is_guess: bool,
    /// Nothing in those names says that they are a point.
    pub is_blind: bool,
}

/// The standard name of a component that spoils its vector.
pub enum Gap {
    Missing(String),
    Repeated(String),
}

impl Gap {
    /// As the rest of a sentence about a record, given the format's word for its `fields`.
    pub fn explain(&self, fields: &str) -> String {
        match self {
            Self::Missing(name) => {
                let (kind, flag) = if name.starts_with('n') {
                    ("normal", "--normals")
                } else {
                    ("point", "--points")
                };
                format!("has no `{name}`; name the three {fields} of its {kind} with {flag}")
            }
            Self::Repeated(name) => format!("must have `{name}` once"),
        }
    }
}

/// `x`, and `nx`, `normalx` or `normal_x`, in any letter case.
pub fn usual(name: &str) -> Option<(VectorKind, usize)> {
    let name = name.to_ascii_lowercase();
    (0..3).find_map(|axis| match name.strip_suffix(["x", "y", "z"][axis])? {
        "" => Some((VectorKind::Point, axis)),
        "n" | "normal" | "normal_" => Some((VectorKind::Normal, axis)),
        _ => None,
    })
}

/// The vectors that the options name.
fn named(options: &Options) -> impl Iterator<Item = (&str, VectorKind, &[String])> {
    let kinds = [
        ("--points", VectorKind::OtherPoint, &options.points),
        ("--directions", VectorKind::Direction, &options.directions),
        ("--normals", VectorKind::DeclaredNormal, &options.normals),
    ];
    kinds.into_iter().flat_map(|(flag, attribute, all)| {
        all.iter().map(move |names| match attribute {
            VectorKind::Direction if names[2].is_empty() => {
                (flag, VectorKind::PlanarDirection, &names[..2])
            }
            _ => (flag, attribute, &names[..]),
        })
    })
}

/// The places of x, y and z. If only two names are wanted, z gets the place of y.
fn locate(names: &[String], wanted: &[String]) -> Option<[usize; 3]> {
    let [x, y, z] = [&wanted[0], &wanted[1], &wanted[wanted.len() - 1]].map(|wanted| {
        let exact = names.iter().position(|name| name == wanted);
        exact.or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
    });
    Some([x?, y?, z?])
}

/// Fails unless each vector of the options is in one of these kinds of `records`, and no field in two.
pub fn check_options(records: &[&[String]], options: &Options) -> Result<(), Fault> {
    for (flag, _, wanted) in named(options) {
        let asked = format!("{flag} {}", wanted.join(","));
        if wanted.iter().any(String::is_empty)
            || records.iter().all(|names| locate(names, wanted).is_none())
        {
            let known =
                records.iter().filter(|names| !names.is_empty()).map(|names| listed(names.iter()));
            return Err(Fault::of_options(match known.collect::<Vec<_>>().join("; or ") {
                known if known.is_empty() => {
                    format!("{asked}: the fields have no names; give them with --columns")
                }
                known => format!("{asked}: no record has these fields; it has {known}"),
            }));
        }
    }
    for names in records {
        let located = named(options)
            .filter_map(|(_, attribute, wanted)| Some((attribute, locate(names, wanted)?)));
        let mut vectors: Vec<Vector> = located.collect();
        vectors.dedup();
        let fields =
            vectors.iter().flat_map(|(attribute, fields)| &fields[..attribute.components()]);
        let mut fields: Vec<usize> = fields.copied().collect();
        fields.sort_unstable();
        if let Some(pair) = fields.windows(2).find(|pair| pair[0] == pair[1]) {
            let name = quoted(names[pair[0]].as_bytes());
            return Err(Fault::of_options(format!(
                "{name} is named twice by --points, --directions and --normals, and can move only once"
            )));
        }
    }
    Ok(())
}

pub fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    const MOST: usize = 40;
    let names = names.filter(|name| !name.is_empty()).take(MOST);
    names.map(|name| quoted(name.as_bytes())).collect::<Vec<_>>().join(", ")
}

/// The names of some fields, as the value of a flag.
pub fn flagged(fields: &[usize], names: &[String]) -> String {
    let flagged = fields.iter().map(|&field| &*names[field]).collect::<Vec<_>>().join(",");
    let flagged: String = flagged.chars().map(|c| if c.is_control() { '?' } else { c }).collect();
    let is_plain = flagged.chars().all(|c| c.is_alphanumeric() || "_,.:/-".contains(c));
    if is_plain { flagged } else { format!("'{flagged}'") }
}

impl Assignment {
    /// The options come first, then the `standard` names, and then any triple that may be the point
    /// of a record that `needs_point`.
    pub fn of(
        names: &[String],
        standard: Standard,
        needs_point: bool,
        request: &Request,
    ) -> Result<Self, Gap> {
        let located = named(request.options)
            .filter_map(|(_, attribute, wanted)| Some((attribute, locate(names, wanted)?)));
        let mut this = Self { vectors: located.collect(), ..Self::default() };
        this.vectors.dedup();
        let point = this.add_standard(names, standard, VectorKind::Point);
        let normal = this.add_standard(names, standard, VectorKind::Normal);
        this.find_left(names);
        // Beside no point, as in a camera's record, a pair of coordinates is likely in its image.
        this.pairs
            .retain(|pair| needs_point || matches!(pair.look, Look::Direction | Look::Normal));
        if needs_point && let Err(gap) = point {
            if matches!(gap, Gap::Missing(_)) {
                this.choose_point(names);
            }
            if !this.vectors.iter().any(|(attribute, _)| attribute.is_point()) {
                return Err(gap);
            }
        }
        if needs_point && this.point().is_none() {
            let first = this.vectors.iter_mut().find(|(attribute, _)| attribute.is_point());
            first.into_iter().for_each(|(attribute, _)| *attribute = VectorKind::Point);
        }
        // Under a translation no normal changes, whole or not.
        normal.or_else(|gap| if request.reshapes { Err(gap) } else { Ok(()) }).map(|()| this)
    }

    /// Looks for geometry among the fields that are in none of the vectors.
    pub fn find_left(&mut self, names: &[String]) {
        self.left = names::triples(names, |field| self.holds(field));
        self.matrices = names::matrices(names, |field| self.looks_at(field));
        self.pairs = names::pairs(names, |field| self.looks_at(field));
    }

    /// Tells normals of whole numbers apart. An error is the rest of a sentence about the record.
    pub fn type_normals(
        &mut self,
        scalar: impl Fn(usize) -> Scalar,
        request: &Request,
    ) -> Result<(), String> {
        for (attribute, fields) in
            self.vectors.iter_mut().filter(|(attribute, _)| attribute.is_normal())
        {
            let scalars = fields.map(&scalar);
            if request.reshapes && scalars.into_iter().any(Scalar::is_unsigned) {
                return Err(
                    "has unsigned normals, whose zero is unknown; it can only be translated".into(),
                );
            }
            if scalars.into_iter().all(Scalar::is_integer) {
                *attribute = VectorKind::WholeNormal;
            }
        }
        Ok(())
    }

    pub fn holds(&self, field: usize) -> bool {
        self.vectors.iter().any(|(_, fields)| fields.contains(&field))
    }

    pub fn point(&self) -> Option<[usize; 3]> {
        self.vectors
            .iter()
            .find(|(attribute, _)| *attribute == VectorKind::Point)
            .map(|&(_, fields)| fields)
    }

    /// The fields that were taken for a normal by their `names`, as a flag takes them. Names that spell
    /// the word out, as `normal_x` does, leave nothing to presume.
    pub fn presumed_normal(&self, names: &[String]) -> Option<String> {
        let (_, fields) = self.vectors.iter().find(|vector| vector.0 == VectorKind::Normal)?;
        Some(flagged(fields, names)).filter(|fields| !fields.to_lowercase().contains("normal"))
    }

    fn add_standard(
        &mut self,
        names: &[String],
        standard: Standard,
        attribute: VectorKind,
    ) -> Result<(), Gap> {
        let mut found: [Vec<usize>; 3] = Default::default();
        for (field, name) in names.iter().enumerate() {
            let axis = standard(name).filter(|role| role.0 == attribute).map(|(_, axis)| axis);
            axis.into_iter().for_each(|axis| found[axis].push(field));
        }
        let is_absent = attribute == VectorKind::Normal && found.iter().all(Vec::is_empty);
        if is_absent || found.iter().flatten().any(|&field| self.holds(field)) {
            return Ok(());
        }
        let has_others = found.iter().filter(|fields| fields.len() == 1).count() == 2;
        let single = |axis: usize| {
            let name =
                ["x", "y", "z", "nx", "ny", "nz"][axis + if attribute.is_point() { 0 } else { 3 }];
            // Some writers stutter, as in `nxx ny nz`.
            let stuttered = format!("{name}{}", &name[name.len() - 1..]);
            match found[axis][..] {
                [field] => Ok(field),
                [] => names
                    .iter()
                    .position(|name| name.eq_ignore_ascii_case(&stuttered))
                    .filter(|&field| has_others && !attribute.is_point() && !self.holds(field))
                    .ok_or(Gap::Missing(name.into())),
                _ => Err(Gap::Repeated(name.into())),
            }
        };
        let fields = [single(0)?, single(1)?, single(2)?];
        self.vectors.push((attribute, fields));
        Ok(())
    }

    fn choose_point(&mut self, names: &[String]) {
        let has_named_point = self.vectors.iter().any(|(attribute, _)| attribute.is_point());
        let candidates: Vec<usize> = (0..self.left.len())
            .filter(|&at| match self.left[at].look {
                Look::Point => !(has_named_point && self.left[at].has_rival),
                Look::Unknown => !has_named_point,
                _ => false,
            })
            .collect();
        let preference =
            |at: &&usize| (!self.left[**at].is_bare, self.left[**at].look != Look::Point);
        let Some(&best) = candidates.iter().min_by_key(preference) else { return };
        let Triple { fields, look, has_rival, is_terse, .. } = self.left.remove(best);
        self.vectors.push((VectorKind::Point, fields));
        let is_spare = |field: usize| !self.looks_at(field) && !is_label(&names[field]);
        let spare: Vec<bool> = (0..names.len()).map(is_spare).collect();
        let has_room = |spare: &[bool]| {
            let is_colour = |at: usize| names[at..at + 3].concat().eq_ignore_ascii_case("rgb");
            spare.windows(3).enumerate().any(|(at, three)| three == [true; 3] && !is_colour(at))
        };
        let is_passed_over =
            |other: &Triple| other.is_terse && other.fourth.is_none() && other.fields < fields;
        self.is_blind = look == Look::Unknown;
        self.is_guess = has_rival
            || self.is_blind && (candidates.len() > 1 || has_room(&spare))
            || is_terse && (has_room(&spare[..fields[0]]) || self.left.iter().any(is_passed_over));
    }

    /// Whether a field is part of any triple or matrix, moved or not.
    pub fn looks_at(&self, field: usize) -> bool {
        let is_in =
            |triple: &Triple| triple.fields.contains(&field) || triple.fourth == Some(field);
        self.holds(field)
            || self.left.iter().any(is_in)
            || self.matrices.as_flattened().contains(&field)
    }
}

/// Whether a field with this name commonly numbers or describes a point.
pub fn is_label(name: &str) -> bool {
    const LABELS: &str = "id pid pointid index idx i n no nr num number pt pnt point name label marker station \
        code frame seq t time timestamp stamp ts gpstime sec date intensity class red green blue";
    names::words(name).iter().any(|word| names::is_among(word, LABELS))
}
