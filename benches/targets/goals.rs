//! The speeds that the library is held to, and how this machine meets them.

use crate::contests::Job::{self, *};
use crate::race::{Effort, matches, race};
use crate::timer::count_label;

const KI: usize = 1 << 10;
const MI: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Goal {
    /// Our time over the rival's, at most.
    Time(f64),
    /// The rival's time over ours, at least.
    Speed(f64),
}
use Goal::{Speed, Time};

const GOALS: &[(Job, usize, &str, &str, Goal)] = &[
    (Points, 16 * KI, "soa/best", "soa/memcpy", Time(1.15)),
    (Points, 256 * KI, "soa/best", "soa/memcpy", Time(1.15)),
    (Points, 16 * KI, "soa/best", "packed/glam", Speed(4.0)),
    (Points, 16 * KI, "packed/best", "packed/glam", Speed(2.5)),
    (Projection, 16 * KI, "soa/best", "packed/glam", Speed(3.5)),
    (Projection, 16 * KI, "packed/best", "packed/glam", Speed(2.2)),
    (Normals, 16 * KI, "soa/best", "packed/glam", Speed(6.5)),
    (Normals, 16 * KI, "packed/best", "packed/glam", Speed(5.0)),
    (Points, 16 * KI, "soa/avx2", "packed/glam", Speed(3.0)),
    (Points, 16 * KI, "packed/avx2", "packed/glam", Speed(1.7)),
    (Points, 16 * MI, "packed/best", "packed/memcpy", Time(0.75)),
    (Points, 16 * MI, "packed/best/threads", "packed/glam/threads", Speed(1.7)),
    (Points, 64, "packed/whole-call", "packed/glam", Speed(1.0)),
    (Stride32, 16 * KI, "records/best/in-place", "records/glam/in-place", Speed(1.1)),
    (WholeVertex, 16 * KI, "records/best/in-place", "records/glam/in-place", Speed(2.5)),
    (WholeVertex, 16 * KI, "records/best", "records/glam", Speed(2.5)),
    (Clip, 16 * KI, "soa/best", "packed/glam", Speed(4.0)),
    (Bounds, 16 * KI, "soa/best", "packed/glam", Speed(5.0)),
];

fn print_row(case: &str, against: &str, goal: Goal, ours_over_theirs: f64) {
    let (target, measured, met) = match goal {
        Time(most) => (format!("≤ {most}× the time"), ours_over_theirs, ours_over_theirs <= most),
        Speed(least) => {
            (format!("≥ {least}× as fast"), 1.0 / ours_over_theirs, ours_over_theirs * least <= 1.0)
        }
    };
    println!(
        "| {case} | {against} | {target} | {measured:.2}× | {} |",
        if met { "yes" } else { "**no**" }
    );
}

/// Our time over the rival's, if this CPU has both.
fn ratio(job: Job, len: usize, ours: &str, rival: &str, effort: Effort) -> Option<f64> {
    let times = race(job, len, |name| matches(ours, name) || matches(rival, name), effort);
    Some(times.of(ours)? / times.of(rival)?)
}

fn print_worst(
    what: &str,
    against: &str,
    goal: Goal,
    cases: impl Iterator<Item = Option<(String, f64)>>,
) {
    if let Some((case, ratio)) = cases.flatten().max_by(|a, b| a.1.total_cmp(&b.1)) {
        print_row(&format!("{what} (worst: {case})"), against, goal, ratio);
    }
}

pub fn print(effort: Effort) {
    println!("| case | against | target | measured | met |\n|---|---|---|--:|---|");
    for &(job, len, ours, rival, goal) in GOALS {
        if let Some(ratio) = ratio(job, len, ours, rival, effort) {
            let case = format!(
                "{job}, {}, {}",
                count_label(len),
                ours.replace("/best", "").replace('/', " ")
            );
            print_row(&case, &rival.split('/').skip(1).collect::<Vec<_>>().join(" "), goal, ratio);
        }
    }
    let with_layouts = |job| [(job, "soa"), (job, "packed")];

    let portable = [Points, Projection, Directions, Normals, Tangents, Homogeneous]
        .into_iter()
        .flat_map(with_layouts)
        .map(|(job, layout)| {
            Some((
                format!("{job}, {layout}"),
                ratio(job, 16 * KI, &format!("{layout}/wide"), "packed/glam", effort)?,
            ))
        });
    print_worst("`wide`, every meaning", "glam", Speed(1.0), portable);

    let sizes =
        [16, 64, KI, 16 * KI, 32 * KI, 64 * KI, 128 * KI, 256 * KI, 512 * KI, MI, 2 * MI, 16 * MI];
    let cases = [Points, Normals]
        .into_iter()
        .flat_map(with_layouts)
        .flat_map(|case| sizes.map(|len| (case, len)));
    let threaded = cases.map(|((job, layout), len)| {
        let ratio =
            ratio(job, len, &format!("{layout}/best/threads"), &format!("{layout}/best"), effort)?;
        Some((format!("{job}, {}, {layout}", count_label(len)), ratio))
    });
    print_worst("`Threads::Auto`, 16 to 16 Mi", "`Threads::Single`", Time(1.1), threaded);

    print_row("points, 160 Mi, packed", "16 Mi, per vertex", Time(1.15), growth(effort));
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
    let seconds = crate::timer::best_times(2, std::time::Duration::ZERO, run);
    assert!(
        buffers.iter().all(|(_, results)| results.iter().all(|point| *point == [2.0, 3.0, 4.0]))
    );
    seconds[1] / (10.0 * seconds[0])
}
