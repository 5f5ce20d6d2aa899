//! Doubts about the order of a matrix's numbers, which the text seldom states.

use std::array::from_fn;

use crate::file::{Warning, WarningKind};
use crate::{Convention, Transform};

/// How far a similarity's axes may be from square and equally long, as when printed with two decimals.
const SIMILAR_WITHIN: f64 = 0.02;

/// What may be left of zero in the last row of a matrix that was computed in `f32`.
const NOISE: f64 = 1e-5;

/// A way to list a matrix.
pub struct Order {
    /// As the rest of a sentence that begins "if they are".
    name: &'static str,
    /// For the first three rows of the matrix, where each entry is among the numbers.
    places: [[usize; 4]; 3],
    /// The same for the last row, if that is listed.
    last_row: Option<[usize; 4]>,
}

const ROWS_THEN_TRANSLATION: Order = Order {
    name: "a 3x3 row by row and then a translation",
    places: [[0, 1, 2, 9], [3, 4, 5, 10], [6, 7, 8, 11]],
    last_row: None,
};

pub const COLUMNS_THEN_TRANSLATION: Order = Order {
    name: "a 3x3 column by column and then a translation",
    places: [[0, 3, 6, 9], [1, 4, 7, 10], [2, 5, 8, 11]],
    last_row: None,
};

const ROWS: [[usize; 4]; 3] = [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10, 11]];

const COLUMNS: Order = Order {
    name: "a 4x4 column by column",
    places: [[0, 4, 8, 12], [1, 5, 9, 13], [2, 6, 10, 14]],
    last_row: Some([3, 7, 11, 15]),
};

const TRANSLATION_THEN_ROWS: Order = Order {
    name: "a translation and then a 3x3 row by row",
    places: [[3, 4, 5, 0], [6, 7, 8, 1], [9, 10, 11, 2]],
    last_row: None,
};

const TRANSLATION_THEN_COLUMNS: Order = Order {
    name: "a translation and then a 3x3 column by column",
    places: [[3, 6, 9, 0], [4, 7, 10, 1], [5, 8, 11, 2]],
    last_row: None,
};

const USUAL: [Order; 8] = [
    ROWS_THEN_TRANSLATION,
    COLUMNS_THEN_TRANSLATION,
    Order { name: "three rows of four", places: ROWS, last_row: None },
    TRANSLATION_THEN_ROWS,
    TRANSLATION_THEN_COLUMNS,
    Order {
        name: "three rows that each begin with the translation",
        places: [[1, 2, 3, 0], [5, 6, 7, 4], [9, 10, 11, 8]],
        last_row: None,
    },
    Order { name: "a 4x4 row by row", places: ROWS, last_row: Some([12, 13, 14, 15]) },
    COLUMNS,
];

impl Order {
    /// None if it is for another count of numbers.
    fn read(&self, numbers: &[f64]) -> Option<Transform> {
        (numbers.len() == if self.last_row.is_some() { 16 } else { 12 }).then(|| {
            let [a, b, c] = self.places.map(|row| row.map(|at| numbers[at]));
            let last = self.last_row.map_or([0.0, 0.0, 0.0, 1.0], |row| row.map(|at| numbers[at]));
            Transform::from_rows([a, b, c, last], Convention::ColumnVector)
        })
    }

    /// Says what to pass if the `numbers` are in this order, in a form that can be pasted.
    pub fn advice(&self, numbers: &[f64]) -> String {
        let places = self.places.iter().chain(&self.last_row).flatten();
        let reordered: Vec<f64> = places.map(|&at| numbers[at]).collect();
        format!("if they are {}, pass --matrix {}", self.name, with_commas(&reordered))
    }
}

/// The numbers as the value of a flag, each with all its digits.
pub fn with_commas(numbers: &[f64]) -> String {
    let spell = |number: &f64| {
        let is_plain = *number == 0.0 || (1e-5..1e16).contains(&number.abs());
        if is_plain { format!("{}", number + 0.0) } else { format!("{number:e}") }
    };
    numbers.iter().map(spell).collect::<Vec<_>>().join(",")
}

/// Whether it is a rotation or a mirror, with any uniform scale and translation.
fn is_similarity(transform: Transform) -> bool {
    transform.affine_part(NOISE).is_ok_and(|affine| {
        let size = affine.determinant().abs().cbrt();
        affine.then(Transform::uniform_scale(1.0 / size)).is_orthogonal(SIMILAR_WITHIN)
    })
}

/// The same for the nine numbers of a 3x3.
pub fn is_rotation(numbers: &[f64]) -> bool {
    let axes = numbers.as_chunks().0;
    is_similarity(Transform::from_frame(axes[0], axes[1], axes[2], [0.0; 3]))
}

/// What to pass for 12 `numbers` that begin with a translation, if their last nine are a rotation.
pub fn translation_first(numbers: &[f64]) -> Option<String> {
    is_rotation(&numbers[3..]).then(|| {
        let [rows, columns] = [TRANSLATION_THEN_ROWS, TRANSLATION_THEN_COLUMNS];
        if rows.read(numbers) == columns.read(numbers) {
            rows.advice(numbers)
        } else {
            format!("{}; {}", rows.advice(numbers), columns.advice(numbers))
        }
    })
}

/// Why 4 rows of 3 are not read, with the readings that their `numbers` allow.
pub fn four_rows_of_three(numbers: &[f64]) -> String {
    let last = format!(
        "{}; if they are a matrix for row vectors, as in DirectX, give this text to --row-vector-matrix",
        ROWS_THEN_TRANSLATION.advice(numbers)
    );
    match (is_rotation(&numbers[..9]), translation_first(numbers)) {
        (true, None) => format!("4 rows of 3 have two readings: {last}"),
        (false, Some(first)) => format!(
            "of these 4 rows of 3, the last three are a rotation, so the translation seems to come first: {first}"
        ),
        (_, first) => format!(
            "4 rows of 3 have several readings: {last}; {}",
            first.unwrap_or_else(|| TRANSLATION_THEN_ROWS.advice(numbers))
        ),
    }
}

/// A warning if 12 `numbers` were read as three rows of four, although their `text` groups them in
/// threes, as the flags of LAStools do.
pub fn grouped_in_threes(text: &str, numbers: &[f64]) -> Option<Warning> {
    let groups = text
        .split_whitespace()
        .filter(|group| group.split(',').filter(|it| !it.is_empty()).count() == 3);
    (numbers.len() == 12 && groups.count() == 4).then(|| {
        WarningKind::Guessed.says(format!(
            "these numbers come in threes, but were read as three rows of four: {}{}",
            ROWS_THEN_TRANSLATION.advice(numbers),
            translation_first(numbers).map_or(String::new(), |first| format!("; {first}"))
        ))
    })
}

/// A warning if `numbers` make no similarity as they were `read`, but do in another usual order.
pub fn other_order(numbers: &[f64], read: Transform) -> Option<Warning> {
    if is_similarity(read) {
        return None;
    }
    let (mut readings, mut advice) = (Vec::new(), Vec::new());
    for order in &USUAL {
        let reading = order.read(numbers).filter(|it| is_similarity(*it) && !readings.contains(it));
        advice.extend(reading.map(|_| order.advice(numbers)));
        readings.extend(reading);
    }
    (!advice.is_empty()).then(|| {
        WarningKind::Guessed.says(format!(
            "as read, these numbers are not rigid, nor rigid with a uniform scale, but in another order they are: {}",
            advice.join("; ")
        ))
    })
}

/// Whether `text` names a type or an order in which a matrix is written column by column.
pub fn says_columns(text: &str) -> bool {
    /// In lower case, and without blanks, dashes and underscores.
    const LABELS: &str = "columnmajor colmajor columnwise bycolumn fromcol columns:( columns:[ <col> \
                          <column> simdfloat simddouble mat3( mat4( mat4x4( gf.matrix xformop \
                          matrix4dtransform matrix{data rigid3d";
    let squeezed = text.to_lowercase().replace(|c: char| c.is_whitespace() || "-_".contains(c), "");
    LABELS.split_whitespace().any(|label| squeezed.contains(label))
        && !squeezed.contains("rowmajor")
}

/// A warning for 16 `numbers` that were read row by row, although their `text` suggests columns. With a
/// translation, its place tells the order. Without one, only the label can.
pub fn labelled_as_columns(text: &str, numbers: &[f64], is_one_list: bool) -> Option<Warning> {
    let entry = |row: usize, column: usize| numbers[4 * row + column];
    let is_open = numbers.len() == 16
        && from_fn(|axis| [entry(axis, 3), entry(3, axis)]) == [[0.0; 2]; 3]
        && (0..3).any(|axis| entry(axis, (axis + 1) % 3) != entry((axis + 1) % 3, axis));
    // One list with a name is mostly a matrix as it lies in memory: glTF's, Open3D's or three.js's.
    let is_named_list = is_one_list
        && text.rfind(['[', '(']).is_some_and(|at| text[..at].contains(char::is_alphabetic))
        && !["reshape", "row"].iter().any(|word| text.to_lowercase().contains(word));
    (is_open && (is_named_list || says_columns(text))).then(|| {
        WarningKind::Guessed.says(format!(
            "the numbers were read row by row, but their label suggests columns: {}, or give this text to --row-vector-matrix",
            COLUMNS.advice(numbers)
        ))
    })
}
