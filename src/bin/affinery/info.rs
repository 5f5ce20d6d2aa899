//! `affinery info`

use std::path::PathBuf;

use affinery::Transform;
use serde_json::json;

use crate::console::{self, Failure};
use crate::format::{Endian, Medium};
use crate::source::{self, Reading};
use crate::stream::Motion;
use crate::text::print::{self, Digits};

#[derive(clap::Args)]
pub struct Info {
    /// A PLY, OBJ, STL or XYZ file, or - for standard input
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Info {
    pub fn run(self) -> Result<(), Failure> {
        let failure = |problem| source::failure(problem, &self.file, "");
        let recognised = self.reading.recognise(&self.file)?;
        let format = recognised.format;
        let document = recognised.open(&self.reading.request()).map_err(failure)?;
        let outline = document.outline.clone();
        let encoding = match outline.medium {
            Medium::Binary(Endian::Little) => "binary little-endian",
            Medium::Binary(Endian::Big) => "binary big-endian",
            Medium::Text { .. } if document.encoding.is_utf16() => "UTF-16 text",
            Medium::Text { .. } => "text",
        };
        let totals = document
            .rewrite(&Motion::new(Transform::IDENTITY), Digits::default(), &mut std::io::sink())
            .map_err(failure)?;
        outline.warnings.iter().for_each(console::warn);
        let mut attributes = outline.properties;
        if attributes.is_empty() {
            let present = [(totals.points, ["x", "y", "z"]), (totals.normals, ["nx", "ny", "nz"])];
            attributes.extend(
                present
                    .into_iter()
                    .filter(|(count, _)| *count > 0)
                    .flat_map(|(_, names)| names.map(String::from)),
            );
        }

        if self.json {
            let elements: Vec<_> = outline
                .elements
                .iter()
                .map(|(name, count)| json!({ "name": name, "count": count }))
                .collect();
            let facts = json!({
                "format": format.to_string().to_lowercase(),
                "encoding": encoding,
                "vertices": totals.points,
                "normals": totals.normals,
                "faces": totals.faces,
                "elements": elements,
                "attributes": attributes,
                "bounds": totals.bounds.map(|bounds| json!({ "min": bounds.min, "max": bounds.max })),
            });
            return console::print(format_args!("{facts:#}"));
        }
        let corner = |corner: Option<[f64; 3]>| {
            corner.map_or(String::new(), |corner| corner.map(print::to_string).join(" "))
        };
        let elements: Vec<_> =
            outline.elements.iter().map(|(name, count)| format!("{name} {count}")).collect();
        let rows = [
            ("format", format!("{format}, {encoding}")),
            ("vertices", totals.points.to_string()),
            ("normals", totals.normals.to_string()),
            ("faces", totals.faces.to_string()),
            ("elements", elements.join(", ")),
            ("attributes", attributes.join(" ")),
            ("bounds min", corner(totals.bounds.map(|bounds| bounds.min))),
            ("bounds max", corner(totals.bounds.map(|bounds| bounds.max))),
        ];
        let mut filled = rows.into_iter().filter(|(_, value)| !value.is_empty());
        filled.try_for_each(|(name, value)| {
            console::print(format_args!("{name:<11} {}", value.replace(char::is_control, "?")))
        })
    }
}
