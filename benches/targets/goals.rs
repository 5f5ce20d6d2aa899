//! The speeds that the library is held to, and how this machine meets them.

use crate::contests::Job::{self, *};
use crate::race::{Effort, Track, matches};
use crate::timer::count_label;

const KI: usize = 1 << 10;
const MI: usize = 1 << 20;

/// These hold on every CPU.
const GOALS: &[(Job, usize, &str, &str, Goal)] = &[
    (Points, 256 * KI, "soa/best", "soa/copy", Time(1.25)),
    (Points, 16 * MI, "soa/best", "soa/copy", Time(1.15)),
    (Points, 16 * MI, "packed/best", "packed/copy", Time(1.15)),
    (Points, 16 * MI, "packed/best/threads", "packed/glam/threads", Speed(1.3)),
    (Points, 64, "packed/whole-call", "packed/glam", Speed(1.0)),
    (Stride32, 16 * KI, "field/best/in-place", "records/glam/in-place", Speed(1.1)),
    (Palette, 100, "frame/palette", "frame/skinning", Time(1.0)),
];

/// The least speed that is demanded, and the one that is aimed at, as multiples of the rival's.
type Range = [f64; 2];

/// With a range for AVX-512, and one for AVX2. A CPU is held to those of the back ends that it has.
const RANGES: &[(Job, usize, &str, &str, [Range; 2])] = &[
    (Points, 16 * KI, "soa/*", "packed/glam", [[4.0, 6.0], [3.0, 4.5]]),
    (Projection, 16 * KI, "soa/*", "packed/glam", [[5.0, 7.0], [3.0, 4.0]]),
    (Projection, 16 * KI, "packed/*", "packed/glam", [[3.5, 5.0], [2.0, 2.5]]),
    (Normals, 16 * KI, "soa/*", "packed/glam", [[6.5, 9.0], [3.5, 5.0]]),
    (Normals, 16 * KI, "packed/*", "packed/glam", [[5.0, 6.5], [2.5, 3.5]]),
    (Normals, 16 * KI, "soa/*/fused", "packed/glam", [[7.0, 10.0], [4.2, 6.0]]),
    (Normals, 16 * KI, "packed/*/fused", "packed/glam", [[5.0, 6.5], [2.8, 4.0]]),
    (Clip, 16 * KI, "soa/*", "packed/glam", [[4.0, 5.0], [2.3, 3.2]]),
    (Bounds, 16 * KI, "soa/*", "packed/glam", [[5.0, 7.0], [3.0, 4.0]]),
    (Xyzi, 16 * KI, "records/*/in-place", "vec3a/glam/in-place", [[2.8, 3.5], [1.5, 1.9]]),
    (Xyzi, 16 * KI, "field/*/in-place", "vec3a/glam/in-place", [[2.8, 3.5], [1.5, 1.9]]),
    (Xyzi, 16 * KI, "vec3a/*", "vec3a/glam", [[2.3, 3.0], [1.3, 1.7]]),
    (Xyzi, 16 * MI, "records/*", "records/copy", [[0.8, 1.0], [0.6, 0.67]]),
    // A field keeps the bytes around it, so its destination is read too, and gets no non-temporal stores.
    (Xyzi, 16 * MI, "field/*", "records/copy", [[0.5, 0.67]; 2]),
    (Vertex32, 4 * KI, "records/*/in-place", "records/glam/in-place", WHOLE_IN_CACHE),
    (Vertex32, 4 * KI, "records/*", "records/glam", WHOLE_IN_CACHE),
    (Vertex48, 4 * KI, "records/*/in-place", "records/glam/in-place", WHOLE_IN_CACHE),
    (Vertex48, 4 * KI, "records/*", "records/glam", WHOLE_IN_CACHE),
    (Vertex32, 4 * MI, "records/*", "records/copy", [[0.83, 1.2], [0.65, 1.2]]),
    (Vertex48, 4 * MI, "records/*", "records/copy", [[0.83, 1.2], [0.65, 1.2]]),
    (Points, 4, "packed/*", "packed/glam", [[0.7, 1.0]; 2]),
    (Points, 8, "packed/*", "packed/glam", [[0.9, 1.5]; 2]),
    (Points, 16, "packed/*", "packed/glam", [[1.2, 2.0]; 2]),
    (Points, 16 * KI, "packed/*", "packed/glam", [[2.5, 3.0], [2.1, 3.0]]),
    (Skin, 16 * KI, "many/*", "many/glam", [[1.5, 2.2], [1.1, 1.6]]),
    (SkinNormals, 16 * KI, "many/*", "many/glam", [[2.0, 3.5], [1.4, 2.5]]),
    (Morph8, 4 * KI, "character/*", "character/peer", [[1.8, 2.5]; 2]),
    (Morph8, 16 * KI, "character/*", "character/peer", [[1.3, 1.7]; 2]),
    (FrameInRuns, 10_000, "character/*", "character/peer", [[1.8, 3.0]; 2]),
    (Frame, 10_000, "character/*", "character/peer", [[1.8, 3.0]; 2]),
    (DualQuaternions, 10_000, "character/*", "character/peer", [[1.5, 3.0]; 2]),
    (Select, 16 * KI, "many/*", "many/glam", [[1.1, 1.5], [1.0, 1.4]]),
    (Instances, 16 * KI, "many/*", "many/glam", [[1.5, 3.0], [1.2, 2.0]]),
    (Runs, 16 * KI, "many/*", "many/glam", [[1.5, 3.0], [1.2, 2.0]]),
    (Deskew, 128 * KI, "sensor/*", "sensor/glam", [[12.0, 20.0]; 2]),
    (DeskewRows, 128 * KI, "sensor/*", "sensor/glam", [[8.0, 15.0]; 2]),
    (Crop, 128 * KI, "sensor/*", "sensor/glam", [[1.4, 2.0]; 2]),
    (Unproject, 640 * 480, "sensor/*", "sensor/glam", [[2.8, 4.0]; 2]),
    (Decode, 4 * KI, "formats/*", "formats/glam", [[2.5, 4.5]; 2]),
    (Transcode, 4 * KI, "formats/*", "formats/glam", [[3.0, 6.0]; 2]),
];

const WHOLE_IN_CACHE: [Range; 2] = [[2.8, 4.0], [2.2, 3.3]];

#[derive(Clone, Copy)]
enum Goal {
    /// Our time over the rival's, at most.
    Time(f64),
    /// The rival's time over ours, at least.
    Speed(f64),
    Within(Range),
}
use Goal::{Speed, Time, Within};

fn row(case: &str, against: &str, goal: Goal, ours_over_theirs: f64) -> String {
    let (time, speed) = (ours_over_theirs, 1.0 / ours_over_theirs);
    let (target, measured, met) = match goal {
        Time(most) => (format!("≤ {most}× the time"), time, time <= most),
        Speed(least) => (format!("≥ {least}× as fast"), speed, speed >= least),
        Within([least, aim]) => (format!("≥ {least}× as fast, aim {aim}×"), speed, speed >= least),
    };
    let verdict = match goal {
        Within([_, aim]) if speed >= aim => "yes, and the aim",
        _ if met => "yes",
        _ => "**no**",
    };
    format!("| {case} | {against} | {target} | {measured:.2}× | {verdict} |\n")
}

/// Nothing if this CPU lacks the back end.
fn case_row(
    track: &mut Track,
    job: Job,
    len: usize,
    [ours, rival]: [&str; 2],
    goal: Goal,
) -> Option<String> {
    let ratio = ratio(track, job, len, ours, rival)?;
    let [ours, rival] = [ours, rival].map(|name| name.replace("/best", "").replace('/', " "));
    let rival = rival.split_once(' ').map_or("", |(_layout, who)| who);
    Some(row(&format!("{job}, {}, {ours}", count_label(len)), rival, goal, ratio))
}

/// Our time over the rival's, if this CPU has both.
fn ratio(track: &mut Track, job: Job, len: usize, ours: &str, rival: &str) -> Option<f64> {
    job.contest(len).contenders().iter().find(|name| matches(ours, name))?;
    let times = track.race(job, len, |name| matches(ours, name) || matches(rival, name));
    Some(times.of(ours)? / times.of(rival)?)
}

fn worst_row(
    what: &str,
    against: &str,
    goal: Goal,
    cases: impl Iterator<Item = Option<(String, f64)>>,
) -> Option<String> {
    let (case, ratio) = cases.flatten().max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(row(&format!("{what} (worst: {case})"), against, goal, ratio))
}

pub fn table(track: &mut Track) -> String {
    let mut table =
        String::from("| case | against | target | measured | met |\n|---|---|---|--:|---|\n");
    for &(job, len, ours, rival, goal) in GOALS {
        table.extend(case_row(track, job, len, [ours, rival], goal));
    }
    for &(job, len, ours, rival, ranges) in RANGES {
        for (backend, range) in ["avx512", "avx2"].into_iter().zip(ranges) {
            table.extend(case_row(
                track,
                job,
                len,
                [&ours.replace('*', backend), rival],
                Within(range),
            ));
        }
    }
    let with_layouts = |job| [(job, "soa"), (job, "packed")];

    let portable = [Points, Projection, Directions, Normals, Tangents, Homogeneous]
        .into_iter()
        .flat_map(with_layouts)
        .map(|(job, layout)| {
            Some((
                format!("{job}, {layout}"),
                ratio(track, job, 16 * KI, &format!("{layout}/wide"), "packed/glam")?,
            ))
        });
    table.extend(worst_row("`wide`, every meaning", "glam", Speed(1.0), portable));

    for layout in ["soa", "packed", "records"] {
        let [ours, plain] = ["wide", "plain"].map(|who| format!("{layout}/{who}"));
        let jobs = Job::ALL
            .into_iter()
            .map(|job| Some((job.to_string(), ratio(track, job, 4 * KI, &ours, &plain)?)));
        table.extend(worst_row(
            &format!("`wide`, every job, {layout}"),
            "plain",
            Within([1.0, 1.5]),
            jobs,
        ));
    }

    let sizes =
        [16, 64, KI, 16 * KI, 32 * KI, 64 * KI, 128 * KI, 256 * KI, 512 * KI, MI, 2 * MI, 16 * MI];
    let cases = [Points, Normals]
        .into_iter()
        .flat_map(with_layouts)
        .flat_map(|case| sizes.map(|len| (case, len)));
    let threaded = cases.map(|((job, layout), len)| {
        let ratio =
            ratio(track, job, len, &format!("{layout}/best/threads"), &format!("{layout}/best"))?;
        Some((format!("{job}, {}, {layout}", count_label(len)), ratio))
    });
    table.extend(worst_row(
        "`Threads::Auto`, 16 to 16 Mi",
        "`Threads::Single`",
        Time(1.1),
        threaded,
    ));

    table + &row("points, 160 Mi, packed", "16 Mi, per vertex", Time(1.15), growth(track.effort))
}

/// Both sizes in turns, each on buffers of its own. The larger needs 4 GB.
fn growth(effort: Effort) -> f64 {
    let small = if effort == Effort::Smoke { KI } else { 16 * MI };
    let mut buffers =
        [small, 10 * small].map(|len| (vec![[1.0_f32, 2.0, 3.0]; len], vec![[0.0; 3]; len]));
    let batch =
        affinery::Transform::translation([1.0; 3]).points().threads(affinery::Threads::Single);
    let mut run = |size: usize| {
        let (source, destination) = &mut buffers[size];
        batch.apply(&*source, std::hint::black_box(destination)).unwrap();
    };
    (0..2).for_each(&mut run);
    let seconds = crate::timer::best_times(2, std::time::Duration::ZERO, 3, |size, calls| {
        (0..calls).for_each(|_| run(size))
    });
    assert!(
        buffers.iter().all(|(_, results)| results.iter().all(|point| *point == [2.0, 3.0, 4.0]))
    );
    seconds[1] / (10.0 * seconds[0])
}
