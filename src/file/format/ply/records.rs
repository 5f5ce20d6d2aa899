//! Finding vectors and faces in the records of one PLY element.

use std::ops::Range;

use super::cells::{BinaryCells, Cells, TextCells, list_len};
use super::header::Element;
use super::roles::{Roles, Turn};
use crate::file::fault::Fault;
use crate::file::format::found::Number;
use crate::file::format::{Attribute, Endian, Found, Grammar, Medium, Scalar, Table};
use crate::file::text::{Span, is_one_of};

pub struct Records {
    pub element: Element,
    pub roles: Roles,
    pub medium: Medium,
    /// Whether points go back as `double`.
    pub widen: bool,
}

/// The lists of one record.
#[derive(Default)]
struct Lists {
    items: Vec<Span>,
    /// Each list's count, and its range of `items`.
    lists: Vec<(Span, Range<usize>)>,
}

impl Grammar for Records {
    fn find(&self, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        let whole = |index: &usize| self.element.properties[*index].scalar.is_integer();
        found.whole_normals = self
            .roles
            .vectors
            .iter()
            .any(|(attribute, at)| *attribute == Attribute::Normal && at.iter().all(whole));
        match (self.medium, self.element.stride()) {
            (Medium::Text { .. }, _) => self.walk(TextCells::new(bytes), bytes, found),
            (Medium::Binary(endian), Some(stride)) if !self.widen && !self.roles.is_face => {
                self.tabulate(bytes, stride, endian, found);
                Ok(())
            }
            (Medium::Binary(endian), _) => {
                self.walk(BinaryCells { bytes, at: 0, endian }, bytes, found)
            }
        }
    }
}

impl Records {
    fn tabulate(&self, bytes: &[u8], stride: usize, endian: Endian, found: &mut Found) {
        let properties = &self.element.properties;
        for &(attribute, indices) in &self.roles.vectors {
            let offsets = indices
                .map(|index| properties[..index].iter().map(|before| before.scalar.size()).sum());
            let scalars = indices.map(|index| properties[index].scalar);
            found.table(bytes, Table { attribute, offsets, scalars, endian, stride });
        }
    }

    fn walk(&self, mut cells: impl Cells, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        let properties = &self.element.properties;
        let in_vector =
            |index| self.roles.vectors.iter().any(|(_, indices)| indices.contains(&index));
        let wanted: Vec<bool> = (0..properties.len()).map(in_vector).collect();
        let is_colour =
            |name: &str| is_one_of(name.as_bytes(), &["rgb", "rgba", "color", "colour"]);
        let colours: Vec<bool> = properties
            .iter()
            .filter_map(|property| property.list.map(|_| is_colour(&property.name)))
            .collect();
        let (mut numbers, mut lists) = (vec![Number::ZERO; properties.len()], Lists::default());

        while cells.begin() {
            lists.items.clear();
            lists.lists.clear();
            for ((property, number), &wanted) in properties.iter().zip(&mut numbers).zip(&wanted) {
                let scalar = property.list.unwrap_or(property.scalar);
                let span = cells.next(scalar)?;
                if property.list.is_some() {
                    let first = lists.items.len();
                    for _ in 0..list_len(cells.value(span, scalar)?, property.scalar, span.start())?
                    {
                        let item = cells.next(property.scalar)?;
                        cells.check(item)?;
                        lists.items.extend(self.roles.turn.map(|_| item));
                    }
                    lists.lists.push((span, first..lists.items.len()));
                } else if wanted {
                    *number = Number { span, value: cells.value(span, scalar)?, scalar };
                } else {
                    cells.check(span)?;
                }
            }
            cells.finish()?;

            for &(attribute, indices) in &self.roles.vectors {
                let widened = (self.widen && attribute == Attribute::Point).then_some(Scalar::F64);
                let stored =
                    |number: Number| Number { scalar: widened.unwrap_or(number.scalar), ..number };
                found.vector(attribute, indices.map(|index| stored(numbers[index])));
            }
            found.faces += u64::from(self.roles.is_face);
            match self.roles.turn {
                Some(Turn::Polygon { list }) => lists.turn_polygon(list, &colours, found),
                Some(Turn::Strips { index, count }) => {
                    lists.turn_strips(&cells, bytes, index, count, found)?
                }
                None => {}
            }
        }
        Ok(())
    }
}

impl Lists {
    /// Any list with the same number of items for each corner goes with the corners, unless it is
    /// the channels of one colour.
    fn turn_polygon(&self, corner_list: usize, colours: &[bool], found: &mut Found) {
        let corners = self.lists[corner_list].1.len();
        for ((_, range), &is_colour) in self.lists.iter().zip(colours) {
            let is_one_colour = is_colour && range.len() <= 4;
            if !range.is_empty() && !is_one_colour && range.len().is_multiple_of(corners) {
                found.turn_polygon(&self.items[range.clone()], range.len() / corners);
            }
        }
    }

    /// A strip of odd length turns over when read backwards. One of even length does not, so its
    /// first index is doubled, which shifts the alternation by a triangle of no area.
    fn turn_strips(
        &self,
        cells: &impl Cells,
        bytes: &[u8],
        index: Scalar,
        count: Scalar,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let restart = if let Scalar::Unsigned(_) = index { index.range()[1] } else { -1.0 };
        let ends_strip = |&span: &Span| {
            cells.value(span, index).is_ok_and(|value| value < 0.0 || value == restart)
        };
        let mut len = self.items.len();
        for strip in self.items.split(ends_strip).filter(|strip| strip.len() >= 3) {
            if strip.len() % 2 == 1 {
                strip
                    .iter()
                    .zip(strip.iter().rev())
                    .for_each(|(&target, &source)| found.copy(target, source));
            } else {
                let (first, second) = (strip[0].start(), strip[1].start());
                found.replace(Span::new(first, first), &bytes[first..second]);
                len += 1;
            }
        }
        let count_span = self.lists[0].0;
        if len as f64 > count.range()[1] {
            return Err(Fault::at(
                count_span.start(),
                format!(
                    "mirrored, these strips need {len} indices, too many for a count of type {count}"
                ),
            ));
        }
        if len > self.items.len() {
            found.replace(count_span, &cells.spell(len as f64, count));
        }
        Ok(())
    }
}
