//! The values of flags: lists of numbers, angles, and the order of Euler angles.

use affinery::file::escape_controls;
use affinery::{Angle, Axis, EulerOrder};

/// The `N` items of a list, between commas or else between blanks.
fn items<const N: usize, T>(
    text: &str,
    item: impl Fn(&str) -> Result<T, String>,
) -> Result<[T; N], String> {
    let words: Vec<&str> = if text.contains(',') {
        text.split(',').map(str::trim).collect()
    } else {
        text.split_whitespace().collect()
    };
    let values = words.into_iter().map(item).collect::<Result<Vec<_>, _>>()?;
    let wanted = if N == 1 {
        "one number, with a point for decimals".into()
    } else {
        format!("{N} numbers with commas between")
    };
    values.try_into().map_err(|values: Vec<_>| format!("it takes {wanted}, not {}", values.len()))
}

fn number(word: &str) -> Result<f64, String> {
    let value = word.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| format!("`{}` is not a finite number", escape_controls(word)))
}

pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    items(text, number)
}

/// A number for each axis, or one for all.
pub fn one_or_three(text: &str) -> Result<[f64; 3], String> {
    numbers(text).map(|[number]| [number; 3]).or_else(|_| numbers(text))
}

/// In degrees, unless it ends in `rad`.
fn angle(word: &str) -> Result<Angle, String> {
    match word.strip_suffix("rad") {
        Some(radians) => number(radians).map(Angle::radians),
        None => number(word.strip_suffix("deg").unwrap_or(word)).map(Angle::degrees),
    }
}

pub fn angles<const N: usize>(text: &str) -> Result<[Angle; N], String> {
    items(text, angle)
}

pub fn axis_and_angle(text: &str) -> Result<([f64; 3], Angle), String> {
    let [x, y, z, turn] = items(text, |word| Ok(word.to_owned()))?;
    Ok(([number(&x)?, number(&y)?, number(&z)?], angle(&turn)?))
}

/// Three axes as SciPy spells them, and then the angles.
pub fn euler(text: &str) -> Result<(EulerOrder, [Angle; 3]), String> {
    let (order, rest) = text.trim().split_once([',', ' ', ':']).unwrap_or((text, ""));
    let axes = |letters: &str| {
        let axis = |letter| Some([Axis::X, Axis::Y, Axis::Z][letters.find(letter)?]);
        let [a, b, c] = order.chars().map(axis).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        (a != b && b != c).then_some((a, b, c))
    };
    let order = match (axes("xyz"), axes("XYZ")) {
        (Some((a, b, c)), _) => EulerOrder::Extrinsic(a, b, c),
        (_, Some((a, b, c))) => EulerOrder::Intrinsic(a, b, c),
        _ => {
            return Err("it begins with three axes, none twice in a row: in lower case for the fixed axes, \
                        as in xyz,ROLL,PITCH,YAW, or in upper case for the body's own, as in ZYX,YAW,PITCH,ROLL"
                .into());
        }
    };
    Ok((order, angles(rest).map_err(|why| format!("after the axes, {why}"))?))
}
