//! The README's chart: for each layout, our time beside that of what people use today.

use std::error::Error;

use affinery::Backend;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::contests::Job;
use crate::race::{Track, matches};

/// A title, a job, our layout, glam's, and the sizes in the cache and beyond it.
const CASES: [(&str, Job, &str, &str, [usize; 2]); 6] = [
    ("Points in planes", Job::Points, "soa", "packed", [16 << 10, 16 << 20]),
    ("Packed points", Job::Points, "packed", "packed", [16 << 10, 16 << 20]),
    ("Packed normals", Job::Normals, "packed", "packed", [16 << 10, 16 << 20]),
    ("XYZI, 16 bytes", Job::Xyzi, "records", "vec3a", [16 << 10, 16 << 20]),
    ("Position and normal, 32 bytes", Job::Vertex32, "records", "records", [4 << 10, 4 << 20]),
    ("With a tangent, 48 bytes", Job::Vertex48, "records", "records", [4 << 10, 4 << 20]),
];

/// Colours of Okabe and Ito, which readers with any colour vision can tell apart.
const BARS: [(&str, RGBColor); 4] = [
    ("Affinery", RGBColor(0, 114, 178)),
    ("glam", RGBColor(213, 94, 0)),
    ("plain loop", RGBColor(230, 159, 0)),
    ("best copy", RGBColor(160, 160, 160)),
];

const FONT: &str = "sans-serif";
const HEADING: u32 = 60;
const PANEL: (u32, u32) = (450, 104);
const LONGEST_BAR: f64 = 210.0;

pub fn svg(track: &mut Track) -> String {
    let mut svg = String::new();
    draw(&mut svg, track).expect("a string takes any drawing");
    svg
}

fn draw(svg: &mut String, track: &mut Track) -> Result<(), Box<dyn Error>> {
    let size = (2 * PANEL.0, HEADING + CASES.len() as u32 * PANEL.1);
    let page = SVGBackend::with_string(svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    let cpu = std::env::var("AFFINERY_CPU").unwrap_or(std::env::consts::ARCH.into());
    let method = format!("{cpu}, {}, one thread, f32, into a second buffer", Backend::best());
    page.draw(&Text::new("Time per vertex, by layout: shorter is faster", (16, 10), (FONT, 22)))?;
    page.draw(&Text::new(method, (16, 34), (FONT, 16)))?;

    let panels = page.margin(HEADING, 0, 0, 0).split_evenly((CASES.len(), 2));
    for (row, (title, job, layout, glam_layout, sizes)) in panels.chunks(2).zip(CASES) {
        let patterns =
            [(layout, "best"), (glam_layout, "glam"), (layout, "plain"), (layout, "copy")]
                .map(|(layout, who)| format!("{layout}/{who}"));
        for (panel, len) in row.iter().zip(sizes) {
            let shown = |name: &str| patterns.iter().any(|pattern| matches(pattern, name));
            let times = track.race(job, len, shown);
            let times = patterns.each_ref().map(|bar| times.of(bar).expect("each bar is measured"));
            draw_panel(
                panel,
                &format!("{title}, {} vertices", crate::timer::count_label(len)),
                times,
            )?;
        }
    }
    Ok(page.present()?)
}

fn draw_panel(
    panel: &DrawingArea<SVGBackend, Shift>,
    title: &str,
    times: [f64; 4],
) -> Result<(), Box<dyn Error>> {
    panel.draw(&Text::new(title, (16, 4), (FONT, 17).into_font().style(FontStyle::Bold)))?;
    let longest = times.into_iter().fold(0.0, f64::max);
    for (index, ((who, colour), time)) in BARS.into_iter().zip(times).enumerate() {
        let (y, end) = (24 + 18 * index as i32, 90 + (LONGEST_BAR * time / longest) as i32);
        let ratio =
            if index == 0 { String::new() } else { format!(", {:.1}× ours", time / times[0]) };
        panel.draw(&Text::new(who, (16, y + 2), (FONT, 15)))?;
        panel.draw(&Rectangle::new([(90, y), (end, y + 14)], colour.filled()))?;
        panel.draw(&Text::new(format!("{time:.2} ns{ratio}"), (end + 6, y + 2), (FONT, 15)))?;
    }
    Ok(())
}
