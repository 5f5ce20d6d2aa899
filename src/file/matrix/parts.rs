//! A pose that is written as two parts: a rotation, and a translation.

use std::ops::Range;

use super::order::{is_rotation, with_commas};
use super::rows::{Row, announces_shape};

/// Numbers that stand together.
pub struct NumberGroup {
    pub rows: Range<usize>,
    numbers: Vec<f64>,
    /// The words before them, in lower case.
    label: Vec<String>,
    /// The last letter of each number's own label, where they have such labels as `x` or `qw`.
    axes: String,
}

/// Runs of equally long rows of numbers, and runs of numbers that are each labelled with an axis.
pub fn parts(rows: &[Row], code: &str) -> Vec<NumberGroup> {
    let (mut parts, mut label, mut axis) = (Vec::<NumberGroup>::new(), Vec::new(), None);
    for (index, row) in rows.iter().enumerate() {
        if !row.is_numbers() {
            axis = match row.words.last().map(|word| word.as_bytes()) {
                Some([axis @ b'w'..=b'z'] | [b'q' | b't', axis @ b'w'..=b'z']) => {
                    Some(char::from(*axis))
                }
                _ => None,
            };
            let words = row.words[..row.words.len() - usize::from(axis.is_some())].iter();
            let words = words.flat_map(|word| word.split(|c: char| !c.is_alphanumeric()));
            label.extend(words.filter(|word| !word.is_empty()).map(str::to_lowercase));
        } else if label.pop_if(|word| announces_shape(word)).is_none() {
            let goes_on = |last: &&mut NumberGroup| match axis {
                Some(axis) => {
                    label.is_empty() && !last.axes.is_empty() && !last.axes.contains(axis)
                }
                None => last.rows.end == index && !is_set_apart(rows, index, code),
            };
            if parts.last_mut().filter(goes_on).is_none() {
                let (numbers, axes, label) =
                    (Vec::new(), String::new(), std::mem::take(&mut label));
                parts.push(NumberGroup { rows: index..index, numbers, label, axes });
            }
            let last = parts.last_mut().expect("there is one now");
            last.rows.end = index + 1;
            last.numbers.extend(&row.numbers);
            last.axes.extend(axis.take());
        }
    }
    parts
}

/// Whether the row at `index` belongs to other numbers than the row before it: it has another length,
/// or is a row of three with more brackets before it than its neighbours have between them.
pub fn is_set_apart(rows: &[Row], index: usize, code: &str) -> bool {
    let brackets = |index: usize| {
        let (before, row) = (rows.get(index.checked_sub(1)?)?, rows.get(index)?);
        let are_alike =
            before.is_numbers() && row.is_numbers() && before.words.len() == row.words.len();
        are_alike.then(|| code[before.range.end..row.range.start].matches(['[', ']']).count())
    };
    brackets(index).is_none_or(|here| {
        let mut neighbours = [index - 1, index + 1].into_iter().filter_map(brackets);
        rows[index].words.len() == 3 && neighbours.any(|there| there < here)
    })
}

impl NumberGroup {
    fn is_unit_quaternion(numbers: &[f64]) -> bool {
        numbers.len() == 4 && (numbers.iter().map(|it| it * it).sum::<f64>() - 1.0).abs() < 0.01
    }

    /// Whether a word of its label ends in one of these.
    fn is_labelled(&self, endings: &[&str]) -> bool {
        self.label.iter().any(|word| endings.iter().any(|ending| word.ends_with(ending)))
    }

    /// Its numbers in the order x, y, z, w, if it says which is which.
    fn by_axis(&self) -> Option<Vec<f64>> {
        let stated = ["xyzw", "wxyz"].into_iter().find(|order| self.is_labelled(&[order]));
        let order = stated.filter(|_| self.numbers.len() == 4).unwrap_or(&self.axes);
        let axes = "xyzw".chars().take(self.numbers.len());
        axes.map(|axis| Some(self.numbers[order.find(axis)?])).collect()
    }
}

fn only<'a>(mut parts: impl Iterator<Item = &'a NumberGroup>) -> Option<&'a NumberGroup> {
    parts.next().filter(|_| parts.next().is_none())
}

/// The three numbers that are labelled as a translation, or else the only three, if they have no name.
fn translation(parts: &[NumberGroup]) -> Option<&NumberGroup> {
    let is_named = |part: &&NumberGroup| {
        let has_letter = part.label.iter().any(|word| word == "t" || word == "p");
        (has_letter || part.is_labelled(&["translation", "trans", "position", "tvec", "xyz"]))
            && !part.is_labelled(&["std", "sigma", "error", "variance", "velocity", "euler", "rpy"])
    };
    let is_type = |word: &String| matches!(&**word, "np" | "array" | "tensor" | "vector");
    let triples = || parts.iter().filter(|part| part.numbers.len() == 3);
    only(triples().filter(is_named))
        .or_else(|| only(triples()).filter(|it| it.label.iter().all(is_type)))
}

/// The rows of the only 3x3, or of the only rotation among several, and those of the translation.
pub fn matrix_and_translation(parts: &[NumberGroup]) -> Option<[Range<usize>; 2]> {
    let matrices = || parts.iter().filter(|part| part.numbers.len() == 9 && part.axes.is_empty());
    let matrix =
        only(matrices()).or_else(|| only(matrices().filter(|it| is_rotation(&it.numbers))))?;
    let translation = translation(parts).filter(|part| part.axes.is_empty())?;
    Some([matrix, translation].map(|part| part.rows.clone()))
}

/// The steps to pass instead, if the text holds a quaternion and a translation.
pub fn steps_for_quaternion(parts: &[NumberGroup]) -> Option<String> {
    let is_scale =
        |part: &&NumberGroup| part.is_labelled(&["scale"]) && matches!(part.numbers.len(), 1 | 3);
    let scale = only(parts.iter().filter(is_scale));
    let scale = scale.map_or(String::new(), |it| format!("--scale {} ", with_commas(&it.numbers)));
    let steps = |flag: &str, quaternion: &[f64], translation: &[f64]| {
        format!(
            "pass {scale}{flag} {} --translate {}",
            with_commas(quaternion),
            with_commas(translation)
        )
    };
    let in_either_order = |quaternion: &[f64], translation: &[f64]| {
        let [last, first] =
            ["--quaternion", "--quaternion-wxyz"].map(|flag| steps(flag, quaternion, translation));
        format!("if w is last, as in ROS, {last}; if it is first, {first}")
    };
    // Among other bare rows, four numbers are more likely a row of a damaged matrix.
    let stands_out =
        |part: &&NumberGroup| parts.len() == 2 || !part.label.is_empty() || !part.axes.is_empty();
    let quaternion = only(
        parts
            .iter()
            .filter(stands_out)
            .filter(|part| NumberGroup::is_unit_quaternion(&part.numbers)),
    );
    let advice = match (quaternion.zip(translation(parts)), parts) {
        (Some((quaternion, translation)), _) => {
            let translation = translation.by_axis().unwrap_or(translation.numbers.clone());
            match quaternion.by_axis() {
                Some(quaternion) => steps("--quaternion", &quaternion, &translation),
                None => in_either_order(&quaternion.numbers, &translation),
            }
        }
        // One row of a trajectory, which may begin with a time.
        (None, [row]) if matches!(row.numbers.len(), 7 | 8) => {
            let (first, pose) = row.numbers.split_last_chunk::<7>()?;
            let advice = match [&pose[3..], &pose[..4]].map(NumberGroup::is_unit_quaternion) {
                [true, false] => in_either_order(&pose[3..], &pose[..3]),
                [false, true] => in_either_order(&pose[..4], &pose[4..]),
                _ => return None,
            };
            let doubt =
                "; if the first number is a scale, and no time, put it before these with --scale";
            advice + if first.is_empty() { "" } else { doubt }
        }
        _ => return None,
    };
    Some(format!("it holds a quaternion and a translation, and no matrix: {advice}"))
}
