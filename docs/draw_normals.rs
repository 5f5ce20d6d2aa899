//! Draws `normals.svg` from the library's own results: `cargo run --example draw_normals`.

use std::error::Error;
use std::f64::consts::TAU;
use std::fmt::Write;

use affinery::Transform;

const PIXELS: f64 = 52.0;
const ARROW: f64 = 0.6;
const CORNERS: usize = 96;

fn panel(
    svg: &mut String,
    centre: f64,
    title: &str,
    colour: &str,
    points: &[[f64; 3]],
    arrows: &[[f64; 3]],
) -> std::fmt::Result {
    let at = |x: f64, y: f64| format!("{:.1},{:.1}", centre + PIXELS * x, 125.0 - PIXELS * y);
    let outline: Vec<String> = points.iter().map(|&[x, y, _]| at(x, y)).collect();
    writeln!(svg, r#"<text x="{centre}" y="24" text-anchor="middle">{title}</text>"#)?;
    writeln!(svg, r##"<polygon points="{}" fill="#eee" stroke="#444"/>"##, outline.join(" "))?;
    for ([x, y, _], [dx, dy, _]) in points.iter().zip(arrows).step_by(CORNERS / 16) {
        let reach = ARROW / dx.hypot(*dy);
        let line = format!("M{} L{}", at(*x, *y), at(x + reach * dx, y + reach * dy));
        writeln!(svg, r#"<path d="{line}" stroke="{colour}" stroke-width="2"/>"#)?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let angles = (0..CORNERS).map(|corner| TAU * corner as f64 / CORNERS as f64);
    let circle: Vec<[f64; 3]> = angles.map(|angle| [angle.cos(), angle.sin(), 0.0]).collect();
    let [mut points, mut directions, mut normals] = [(); 3].map(|()| circle.clone());
    let stretch = Transform::scale([2.2, 0.7, 1.0]);
    stretch.points().apply_in_place(&mut points);
    stretch.directions().apply_in_place(&mut directions);
    stretch.normals()?.apply_in_place(&mut normals);

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="840" height="220" font-family="sans-serif" font-size="15">"#
    )?;
    writeln!(svg, r#"<rect width="840" height="220" fill="white"/>"#)?;
    panel(&mut svg, 105.0, "A circle and its normals", "#444", &circle, &circle)?;
    panel(&mut svg, 360.0, "Stretched, with directions(): wrong", "#d55e00", &points, &directions)?;
    panel(&mut svg, 675.0, "Stretched, with normals(): right", "#0072b2", &points, &normals)?;
    Ok(std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/normals.svg"), svg + "</svg>\n")?)
}
