//! The descriptors of extra bytes, and the vectors among them.

use std::ops::Range;

use super::header::{double_at, whole_at};
use super::vectors::{Component, LasVector};
use super::vlr::{Vlr, VlrKind, text};
use crate::file::fault::{Fault, quoted};
use crate::file::format::assign::{self, Assignment, Standard};
use crate::file::format::names::{self, Look};
use crate::file::format::{HEADER_LIMIT, Outline, Request, Scalar, VectorKind};
use crate::file::seekable::Seekable;
use crate::file::{Error, Place, WarningKind};

const DESCRIPTOR: usize = 192;
const NAME: Range<usize> = 4..36;

/// The bits of a descriptor's options.
const NO_DATA: u8 = 1;
const MIN_AND_MAX: u8 = 2 | 4;
const SCALE: u8 = 8;
const OFFSET: u8 = 16;

struct Described {
    name: String,
    component: Component,
    states_range: bool,
}

/// The specification has one record of them. But programs that add an attribute may add a record,
/// which goes on where the last ended, or starts again from the first name.
pub fn descriptors(file: &mut Seekable, records: &[Vlr]) -> Result<(Place, Vec<u8>), Error> {
    let (mut all, mut start) = (Vec::new(), 0);
    for Vlr { payload, .. } in records.iter().filter(|record| record.kind == VlrKind::ExtraBytes) {
        if payload.end - payload.start > (HEADER_LIMIT - all.len()) as u64 {
            let message = format!(
                "the description of the extra bytes is beyond the limit of {} MiB",
                HEADER_LIMIT >> 20
            );
            return Err(Error::at_byte(payload.start, message));
        }
        let more = file.bytes(payload.clone())?;
        if all.is_empty() || more.get(NAME).map(text) == all.get(NAME).map(text) {
            (start, all) = (payload.start, Vec::new());
        }
        all.extend(more.as_chunks::<DESCRIPTOR>().0.as_flattened());
    }
    Ok((Place::Byte(start), all))
}

/// The vectors that `descriptors` place in the `room` at the end of a record.
pub fn vectors(
    descriptors: &[u8],
    room: Range<usize>,
    request: &Request,
    outline: &mut Outline,
) -> Result<Vec<LasVector>, Fault> {
    let numbers = match numbers(descriptors, room.start, &mut outline.properties) {
        Some((numbers, end)) if end <= room.end => numbers,
        _ => {
            outline.warnings.push(WarningKind::Unmoved.says(
                "the description of the extra bytes does not fit the records, so they stay as they are, any normals too",
            ));
            Vec::new()
        }
    };
    let names: Vec<String> = numbers.iter().map(|number| number.name.clone()).collect();
    let fault =
        |message: String| Fault::at(0, format!("the description of the extra bytes {message}"));
    if names.is_empty() && request.options.names_vectors() {
        let message =
            "--points, --directions and --normals name extra bytes, and this file describes none";
        return Err(Fault::of_options(message.into()));
    }
    assign::check_options(&[&names], request.options)?;
    // A survey may keep `NormalZ` alone, as a measure of slope.
    let has_axis = |axis| names.iter().any(|name| normal(name).is_some_and(|role| role.1 == axis));
    let standard: Standard = if (0..3).all(has_axis) { normal } else { |_| None };
    let mut assignment = Assignment::of(&names, standard, false, request)
        .map_err(|gap| fault(gap.explain("attributes")))?;
    assignment.left.retain(|triple| {
        if triple.look == Look::Normal && !triple.is_terse {
            assignment.vectors.push((VectorKind::Normal, triple.fields));
            return false;
        }
        triple.look != Look::Unknown || numbers[triple.fields[0]].component.has_sign()
    });
    // With an offset, a type without a sign has a zero.
    let signed = |index: usize| match numbers[index].component {
        component if component.has_sign() && component.scalar.is_integer() => Scalar::Signed(1),
        component => component.scalar,
    };
    assignment.type_normals(signed, request).map_err(fault)?;
    outline.warnings.extend(assignment.warnings(&names, request));
    outline.presumed_normal = assignment.presumed_normal(&names);
    for (index, name) in names.iter().enumerate().filter(|_| request.turns) {
        let is_normal = normal(name).is_some() || names::words(name).contains(&"normal".into());
        if is_normal && !assignment.looks_at(index) {
            outline.warnings.push(WarningKind::Unmoved.says(format!(
                "{} looks like a packed normal or a part of one, and stays as it is; compute it anew",
                quoted(name.as_bytes())
            )));
        }
    }

    let changes =
        |attribute: VectorKind| if attribute.is_point() { request.moves } else { request.turns };
    let changing = assignment.vectors.iter().filter(|vector| changes(vector.0));
    let changing =
        changing.flat_map(|&(attribute, fields)| fields.into_iter().take(attribute.components()));
    let stale = changing.filter(|&index| numbers[index].states_range);
    let stale: Vec<_> = stale.map(|index| quoted(names[index].as_bytes())).collect();
    if !stale.is_empty() {
        outline.warnings.push(WarningKind::Stale.says(format!(
            "{} are transformed, but the minimum and maximum in their description stay as they were",
            stale.join(", ")
        )));
    }
    let vector = |&(attribute, fields): &assign::Vector| LasVector {
        attribute,
        name: assign::listed(fields[..attribute.components()].iter().map(|&index| &names[index])),
        components: fields.map(|index| numbers[index].component),
    };
    Ok(assignment.vectors.iter().map(vector).collect())
}

/// `NormalX`, `nx`, `normal_x` and `normal x`.
fn normal(name: &str) -> Option<(VectorKind, usize)> {
    assign::usual(&names::words(name).concat()).filter(|role| role.0 == VectorKind::Normal)
}

/// Each number from `offset` on, and where the last ends. None for a type of unknown size.
fn numbers(
    descriptors: &[u8],
    mut offset: usize,
    names: &mut Vec<String>,
) -> Option<(Vec<Described>, usize)> {
    use Scalar::{F32, F64, Signed, Unsigned};
    const TYPES: [Scalar; 10] = [
        Unsigned(1),
        Signed(1),
        Unsigned(2),
        Signed(2),
        Unsigned(4),
        Signed(4),
        Unsigned(8),
        Signed(8),
        F32,
        F64,
    ];
    let mut numbers = Vec::new();
    for descriptor in descriptors.as_chunks::<DESCRIPTOR>().0 {
        let (data_type, options) = (usize::from(descriptor[2]), descriptor[3]);
        let name = String::from_utf8_lossy(text(&descriptor[NAME]));
        names.push(name.to_string());
        // Types 11 to 30 are pairs and triples. Type 0 is so many bytes of no meaning.
        let (scalar, count) = match data_type {
            0 => {
                offset += usize::from(options);
                continue;
            }
            1..=30 => (TYPES[(data_type - 1) % 10], data_type.div_ceil(10)),
            _ => return None,
        };
        for index in 0..count {
            let stated = |bit: u8, first: usize| (options & bit != 0).then_some(first + 8 * index);
            let no_data = stated(NO_DATA, 40).map(|at| match scalar {
                Unsigned(_) => whole_at(descriptor, at, 8) as f64,
                Signed(_) => whole_at(descriptor, at, 8) as i64 as f64,
                F32 => (double_at(descriptor, at) as f32).into(),
                F64 => double_at(descriptor, at),
            });
            let scale = stated(SCALE, 112).map(|at| double_at(descriptor, at));
            let shift = stated(OFFSET, 136).map(|at| double_at(descriptor, at));
            let (scale, shift) =
                (scale.filter(|it| it.is_normal()).unwrap_or(1.0), shift.unwrap_or(0.0));
            numbers.push(Described {
                name: if count == 1 { name.to_string() } else { format!("{name}:{index}") },
                component: Component { offset, scalar, scale, shift, no_data },
                states_range: options & MIN_AND_MAX != 0,
            });
            offset += scalar.size();
        }
    }
    Some((numbers, offset))
}
