//! `affinery info`

use std::path::{Path, PathBuf};

use affinery::file::{self, Report, format_number};
use serde_json::json;

use crate::console::{self, Failure};
use crate::reading::ReadingFlags;
use crate::streams;

#[derive(clap::Args)]
pub struct Info {
    /// A PLY, OBJ, STL, XYZ, LAS, LAZ, PCD, glTF or GLB file, or - for standard input
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Info {
    pub fn run(self) -> Result<(), Failure> {
        let report = file::describe(self.reading.watched(&self.file), &self.reading.options())
            .map_err(|error| streams::failure(error, &self.file, Path::new("-")))?;
        report.warnings.iter().for_each(console::warn);
        let Report {
            format,
            encoding,
            vertices,
            normals,
            faces,
            elements,
            attributes,
            bounds,
            grid,
            scene,
            ..
        } = report;
        let counts = scene.into_iter().flat_map(|scene| {
            [("meshes", scene.meshes), ("skins", scene.skins), ("animations", scene.animations)]
        });

        if self.json {
            let elements: Vec<_> = elements
                .iter()
                .map(|(name, count)| json!({ "name": name, "count": count }))
                .collect();
            let mut facts = json!({
                "format": format.to_string().to_lowercase(),
                "encoding": encoding.to_string(),
                "vertices": vertices,
                "normals": normals,
                "faces": faces,
                "elements": elements,
                "attributes": attributes,
                "bounds": bounds.map(|bounds| json!({ "min": bounds.min, "max": bounds.max })),
            });
            if let Some(grid) = grid {
                (facts["scale"], facts["offset"]) = (json!(grid.scale), json!(grid.offset));
            }
            counts.for_each(|(name, count)| facts[name] = json!(count));
            return console::print_json(&facts);
        }
        let corner = |corner: Option<[f64; 3]>| {
            corner.map_or(String::new(), |corner| corner.map(format_number).join(" "))
        };
        let elements: Vec<_> =
            elements.iter().map(|(name, count)| format!("{name} {count}")).collect();
        let rows = [
            ("format", format!("{format}, {encoding}")),
            ("vertices", vertices.to_string()),
            ("normals", normals.to_string()),
            ("faces", faces.to_string()),
            ("elements", elements.join(", ")),
            ("attributes", attributes.join(" ")),
            ("bounds min", corner(bounds.map(|bounds| bounds.min))),
            ("bounds max", corner(bounds.map(|bounds| bounds.max))),
            ("scale", corner(grid.map(|grid| grid.scale))),
            ("offset", corner(grid.map(|grid| grid.offset))),
        ];
        let mut filled = rows
            .into_iter()
            .chain(counts.map(|(name, count)| (name, count.to_string())))
            .filter(|(_, value)| !value.is_empty());
        filled.try_for_each(|(name, value)| {
            console::print(format_args!("{name:<11} {}", value.replace(char::is_control, "?")))
        })
    }
}
