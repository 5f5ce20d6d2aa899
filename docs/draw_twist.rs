//! Draws `twist.svg` from the library's own results: `cargo run --example draw_twist`.

use std::error::Error;
use std::f64::consts::TAU;
use std::fmt::Write;

use affinery::{Angle, Palette, Transform};

const RINGS: usize = 25;
const SIDES: usize = 16;
const RADIUS: f64 = 0.42;
const PIXELS: f64 = 110.0;

/// Draws the faces that look at the viewer, who stands on +z and a little to the right.
fn panel(svg: &mut String, centre: f64, title: &str, points: &[[f64; 3]]) -> std::fmt::Result {
    writeln!(svg, r#"<text x="{centre}" y="24" text-anchor="middle">{title}</text>"#)?;
    let seen = Transform::rotation_y(Angle::degrees(-12.0)).points().apply_to_vec(points);
    for (ring, side) in (0..RINGS - 1).flat_map(|ring| (0..SIDES).map(move |side| (ring, side))) {
        let corners = [(0, 0), (0, 1), (1, 1), (1, 0)]
            .map(|(along, around)| seen[(ring + along) * SIDES + (side + around) % SIDES]);
        let [a, b, c, d] = corners;
        if (c[0] - a[0]) * (d[1] - b[1]) > (c[1] - a[1]) * (d[0] - b[0]) {
            let outline = corners
                .map(|[x, y, _]| format!("{:.0},{:.0}", centre + PIXELS * x, 100.0 - PIXELS * y));
            let fill = if side / 2 % 2 == 0 { "#56b4e9" } else { "#eee" };
            writeln!(svg, r#"<polygon points="{}" fill="{fill}"/>"#, outline.join(" "))?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut rest, mut weights) = (Vec::new(), Vec::new());
    for ring in 0..RINGS {
        let x = 2.0 * ring as f64 / (RINGS - 1) as f64 - 1.0;
        let share = (0.5 + 0.6 * x).clamp(0.0, 1.0);
        for side in 0..SIDES {
            let (z, y) = (TAU * side as f64 / SIDES as f64).sin_cos();
            rest.push([x, RADIUS * y, RADIUS * z]);
            weights.push([1.0 - share, share]);
        }
    }
    let palette =
        Palette::new(&[Transform::IDENTITY, Transform::rotation_x(Angle::degrees(160.0))])?;
    let joints = vec![[0_u8, 1]; rest.len()];
    let skin = palette.skin(&joints, &weights)?;

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="840" height="170" font-family="sans-serif" font-size="15">"#
    )?;
    writeln!(
        svg,
        r#"<style>polygon {{ stroke: #444; stroke-width: 0.4 }}</style><rect width="840" height="170" fill="white"/>"#
    )?;
    panel(&mut svg, 140.0, "At rest", &rest)?;
    panel(&mut svg, 420.0, "Twisted: linear blend", &skin.points().apply_to_vec(&rest)?)?;
    let dual = skin.dual_quaternion()?.points().apply_to_vec(&rest)?;
    panel(&mut svg, 700.0, "Twisted: dual quaternions", &dual)?;
    Ok(std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/twist.svg"), svg + "</svg>\n")?)
}
