//! Tables of nanoseconds per vertex.

use crate::contests::{Job, routes};
use crate::race::{Track, matches};
use crate::timer::count_label;

/// A column's heading, and the pattern of the contenders whose best time it shows.
type Column = (&'static str, &'static str);

const SOA: Column = ("SoA", "soa/best");
const PACKED: Column = ("packed", "packed/best");
const GLAM: Column = ("glam", "packed/glam");

/// `per_call` is for the time of a whole batch.
fn table(track: &mut Track, columns: &[Column], rows: &[(Job, usize)], per_call: bool) -> String {
    let headings: Vec<&str> = columns.iter().map(|column| column.0).collect();
    let rule = "--:|".repeat(columns.len());
    let mut table = format!("| job | vertices | {} |\n|---|--:|{rule}\n", headings.join(" | "));
    for &(job, len) in rows {
        let shown = |name: &str| columns.iter().any(|column| matches(column.1, name));
        let times = track.race(job, len, shown);
        let cell = |&(_, pattern): &Column| match times.of(pattern) {
            Some(time) if per_call => format!("{:.1}", time * len as f64),
            Some(time) => format!("{time:.2}"),
            None => String::new(),
        };
        let cells: Vec<String> = columns.iter().map(cell).collect();
        table += &format!("| {job} | {} | {} |\n", count_label(len), cells.join(" | "));
    }
    table
}

/// The jobs that have this contender, each at this size.
fn jobs_with(pattern: &str, len: usize) -> Vec<(Job, usize)> {
    let has = |job: &Job| job.contest(len).contenders().iter().any(|name| matches(pattern, name));
    Job::ALL.into_iter().filter(has).map(|job| (job, len)).collect()
}

pub fn times(track: &mut Track) -> String {
    let columns = [
        SOA,
        ("SoA, `avx2`", "soa/avx2"),
        PACKED,
        ("packed, `avx2`", "packed/avx2"),
        ("packed, in place", "packed/best/in-place"),
        ("packed, all threads", "packed/best/threads"),
        ("best copy", "packed/copy"),
        GLAM,
    ];
    let mut rows = jobs_with("packed/best", 16 << 10);
    rows.splice(..1, [1 << 10, 16 << 10, 256 << 10, 16 << 20].map(|len| (Job::Points, len)));
    table(track, &columns, &rows, false)
}

pub fn records(track: &mut Track) -> String {
    let columns = [
        ("in place", "records/best/in-place"),
        ("glam, in place", "records/glam/in-place"),
        ("into a second buffer", "records/best"),
        ("`avx2`", "records/avx2"),
        ("`wide`", "records/wide"),
        ("glam", "records/glam"),
        ("plain loop", "records/plain"),
        ("best copy", "records/copy"),
    ];
    let mut rows = jobs_with("records/best", 4 << 10);
    rows.extend([(Job::Xyzi, 16 << 20), (Job::Vertex32, 4 << 20), (Job::Vertex48, 4 << 20)]);
    table(track, &columns, &rows, false)
}

pub fn fused(track: &mut Track) -> String {
    let columns = [
        ("default", "best"),
        ("fused", "best/fused"),
        ("`avx2`", "avx2"),
        ("`avx2`, fused", "avx2/fused"),
    ];
    let rows = [Job::Points, Job::Projection, Job::Normals]
        .into_iter()
        .flat_map(|job| [(job, "soa", 16 << 10), (job, "packed", 16 << 10)])
        .chain([Job::Vertex32, Job::Vertex48].map(|job| (job, "records", 4 << 10)));
    let headings = columns.map(|column| column.0).join(" | ");
    let mut text =
        format!("| job | layout | vertices | {headings} |\n|---|---|--:|--:|--:|--:|--:|\n");
    for (job, layout, len) in rows {
        let patterns = columns.map(|(_, who)| format!("{layout}/{who}"));
        let times = track.race(job, len, |name| patterns.iter().any(|it| matches(it, name)));
        let cells =
            patterns.map(|it| times.of(&it).map_or(String::new(), |time| format!("{time:.2}")));
        text += &format!("| {job} | {layout} | {} | {} |\n", count_label(len), cells.join(" | "));
    }
    text
}

pub fn many(track: &mut Track) -> String {
    let columns = [
        ("Affinery", "many/best"),
        ("`avx2`", "many/avx2"),
        ("`wide`", "many/wide"),
        ("glam", "many/glam"),
    ];
    let mut rows = jobs_with("many/best", 16 << 10);
    rows.extend([
        (Job::Skin, 1 << 10),
        (Job::Instances, 64 * 8),
        (Job::Runs, 64 * 24),
        (Job::Skin, 4 << 20),
        (Job::Runs, 4 << 20),
    ]);
    table(track, &columns, &rows, false)
}

pub fn characters(track: &mut Track) -> String {
    let columns =
        [("Affinery", "character/best"), ("`wide`", "character/wide"), ("peer", "character/peer")];
    let rows = [
        (Job::Morph8, 4 << 10),
        (Job::Morph8, 16 << 10),
        (Job::Morph52, 16 << 10),
        (Job::FrameInRuns, 10_000),
        (Job::Frame, 10_000),
        (Job::DualQuaternions, 10_000),
        (Job::DualQuaternionsNormals, 10_000),
    ];
    table(track, &columns, &rows, false)
}

pub fn matrices(track: &mut Track) -> String {
    let columns = [("Affinery", "scene/affinery"), ("glam", "scene/glam")];
    table(track, &columns, &jobs_with("scene/affinery", 256), false)
        .replacen("vertices", "parts", 1)
}

pub fn sensors(track: &mut Track) -> String {
    let columns = [
        ("Affinery", "sensor/best"),
        ("`avx2`", "sensor/avx2"),
        ("`wide`", "sensor/wide"),
        ("glam", "sensor/glam"),
    ];
    let mut rows = jobs_with("sensor/best", 128 << 10);
    for (job, len) in &mut rows {
        if matches!(job, Job::Unproject | Job::UnprojectDistorted | Job::UnprojectFirst) {
            *len = 640 * 480;
        }
    }
    table(track, &columns, &rows, false)
}

pub fn formats(track: &mut Track) -> String {
    let columns = [
        ("Affinery", "formats/best"),
        ("`avx2`", "formats/avx2"),
        ("`wide`", "formats/wide"),
        ("glam", "formats/glam"),
    ];
    let rows = [4 << 10, 4 << 20].map(|len| jobs_with("formats/best", len));
    table(track, &columns, &rows.concat(), false)
}

pub fn tiles(track: &mut Track) -> String {
    let mut text =
        "| layouts | direct | tiles | `avx2`, direct | `avx2`, tiles |\n|---|--:|--:|--:|--:|\n"
            .to_owned();
    for pair in routes::PAIRS {
        let patterns = ["best/direct", "best/tiles", "avx2/direct", "avx2/tiles"]
            .map(|who| format!("{pair}/{who}"));
        let times =
            track.race(Job::Routes, 4 << 10, |name| patterns.iter().any(|it| matches(it, name)));
        let cells =
            patterns.map(|it| times.of(&it).map_or(String::new(), |time| format!("{time:.2}")));
        text += &format!("| {pair} | {} |\n", cells.join(" | "));
    }
    text
}

pub fn few(track: &mut Track) -> String {
    let columns = [("prepared", "packed/best"), ("with `points()`", "packed/whole-call"), GLAM];
    table(track, &columns, &[1, 2, 3, 4, 6, 8, 12, 16, 32, 64].map(|len| (Job::Points, len)), true)
}

pub fn portable(track: &mut Track) -> String {
    let columns = [
        ("`wide`, SoA", "soa/wide"),
        ("plain loop, SoA", "soa/plain"),
        ("`wide`, packed", "packed/wide"),
        ("plain loop, packed", "packed/plain"),
    ];
    table(track, &columns, &jobs_with("packed/wide", 4 << 10), false)
}

pub fn peers(track: &mut Track) -> String {
    let columns = [
        SOA,
        ("SoA, fused", "soa/best/fused"),
        PACKED,
        ("plain loop, SoA", "soa/plain"),
        ("the same by a reciprocal", "soa/reciprocal"),
        ("plain loop, packed", "packed/plain"),
        GLAM,
        ("nalgebra", "packed/nalgebra"),
        ("ultraviolet, SoA", "soa/ultraviolet"),
    ];
    let rows = [Job::Points, Job::Projection, Job::Normals].map(|job| (job, 16 << 10));
    table(track, &columns, &[&rows[..], &[(Job::Points, 16 << 20)]].concat(), false)
}

/// A job of every kind. It is meant for a build with the settings of a debug profile.
pub fn debug(track: &mut Track) -> String {
    const PACKED_OURS: [Column; 3] = [("Affinery", "packed/best"), ("`avx2`", "packed/avx2"), GLAM];
    const RECORDS: [Column; 3] = [("", "records/best"), ("", "records/avx2"), ("", "records/glam")];
    const MANY: [Column; 3] = [("", "many/best"), ("", "many/avx2"), ("", "many/glam")];
    let mut text = String::new();
    for columns in [PACKED_OURS, RECORDS, MANY] {
        let part = table(track, &columns, &jobs_with(columns[0].1, 16 << 10), false);
        let heading = if text.is_empty() { 0 } else { 2 };
        text.extend(part.split_inclusive('\n').skip(heading));
    }
    text
}
