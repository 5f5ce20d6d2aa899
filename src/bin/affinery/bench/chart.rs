//! Throughput against batch size, a panel for each meaning.

use std::collections::BTreeMap;
use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::case::name;
use super::measure::ResultRow;
use super::report::cpu;
use super::timer::count_label;

const PANEL: (u32, u32) = (450, 290);
const TITLE_HEIGHT: u32 = 36;
const LEGEND_COLUMNS: usize = 3;
const LEGEND_LINE: u32 = 20;
const FONT: &str = "sans-serif";

/// The palette of Okabe and Ito, which readers with any colour vision can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The rate that a row adds to a line, if any.
type Rate = dyn Fn(&ResultRow) -> Option<f64>;

/// One line, in every panel.
struct Series {
    label: String,
    colour: RGBColor,
    rate: Box<Rate>,
}

fn series(rows: &[ResultRow]) -> Vec<Series> {
    let label = ResultRow::setting;
    let mut series = Vec::<Series>::new();
    for wanted in rows.iter().map(label) {
        if series.iter().all(|series| series.label != wanted) {
            let colour = COLOURS[series.len() % COLOURS.len()];
            let (own, rate) =
                (wanted.clone(), move |row: &ResultRow| (label(row) == wanted).then_some(row.rate));
            series.push(Series { label: own, colour, rate: Box::new(rate) });
        }
    }
    let baseline = |label: &str, colour, rate: fn(&ResultRow) -> _| Series {
        label: label.into(),
        colour,
        rate: Box::new(rate),
    };
    series.push(baseline("fastest copy, on any of these threads", BLACK, |row| {
        Some(row.best_copy_rate)
    }));
    series.push(baseline("fastest scalar reference, 1 thread", RGBColor(160, 160, 160), |row| {
        Some(row.scalar_rate)
    }));
    series
}

/// The rows of a meaning are next to each other.
pub fn svg(rows: &[ResultRow]) -> Result<String, Box<dyn Error>> {
    let panels: Vec<&[ResultRow]> =
        rows.chunk_by(|a, b| a.case.meaning == b.case.meaning).collect();
    let series = series(rows);
    let grid = (panels.len().div_ceil(2), panels.len().min(2));
    let legend_height = LEGEND_LINE * series.len().div_ceil(LEGEND_COLUMNS) as u32;
    let size = (2 * PANEL.0, TITLE_HEIGHT + legend_height + grid.0 as u32 * PANEL.1);

    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        page.draw(&Text::new(
            format!("Billions of f32 vertices per second, on {}", cpu()),
            (20, 10),
            (FONT, 20),
        ))?;
        for (index, series) in series.iter().enumerate() {
            let x = 20 + (index % LEGEND_COLUMNS) as i32 * 280;
            let y = (TITLE_HEIGHT + LEGEND_LINE * (index / LEGEND_COLUMNS) as u32) as i32;
            page.draw(&Rectangle::new([(x, y + 4), (x + 20, y + 8)], series.colour.filled()))?;
            page.draw(&Text::new(&*series.label, (x + 26, y), (FONT, 15)))?;
        }
        let below = page.margin(TITLE_HEIGHT + legend_height, 0, 0, 0);
        for (area, rows) in below.split_evenly(grid).iter().zip(panels) {
            draw_panel(area, rows, &series)?;
        }
        page.present()?;
    }
    Ok(svg)
}

fn draw_panel(area: &Area, rows: &[ResultRow], series: &[Series]) -> Result<(), Box<dyn Error>> {
    let place = |size: usize| (size as f64).log2();
    let (left, right) = rows
        .iter()
        .map(|row| place(row.case.size))
        .fold((f64::MAX, 0.0_f64), |(left, right), x| (left.min(x), right.max(x)));
    let top = rows
        .iter()
        .map(|row| row.rate.max(row.best_copy_rate).max(row.scalar_rate))
        .fold(0.0, f64::max)
        / 1e9;
    let mut chart = ChartBuilder::on(area)
        .caption(name(rows[0].case.meaning), (FONT, 18))
        .margin(10)
        .x_label_area_size(40)
        .y_label_area_size(36)
        .build_cartesian_2d(left - 1.0..right + 1.0, 0.0..1.05 * top)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 13))
        .y_labels(7)
        .x_desc("vertices per batch")
        .x_label_formatter(&|&x| {
            if x >= 0.0 && x.fract() == 0.0 { count_label(1 << x as u32) } else { String::new() }
        })
        .draw()?;

    for series in series.iter().rev() {
        let mut best = BTreeMap::new();
        for (size, rate) in rows.iter().filter_map(|row| Some((row.case.size, (series.rate)(row)?)))
        {
            best.entry(size).and_modify(|best: &mut f64| *best = best.max(rate)).or_insert(rate);
        }
        let points = best.into_iter().map(|(size, rate)| (place(size), rate / 1e9));
        chart.draw_series(
            LineSeries::new(points, series.colour.filled().stroke_width(2)).point_size(2),
        )?;
    }
    Ok(())
}
