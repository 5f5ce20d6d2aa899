//! The scale and offset of a moved LAS.

use std::array::from_fn;

use serde_json::{Value, json};

use crate::support::{
    Folder, PROJECTION, apply, apply_with_warnings, assert_fails, assert_refused,
};
use crate::surveys::Survey;

/// The output, in which each point is within half a step of `exact`, and the bounds are true.
#[track_caller]
pub fn moved(survey: &Survey, flags: &str, exact: impl Fn([f64; 3]) -> [f64; 3]) -> Survey {
    let output = Survey::read(&apply("a.las", survey.bytes(), flags));
    assert_eq!(output.steps.len(), survey.steps.len());
    for (found, expected) in output.points().into_iter().zip(survey.points().into_iter().map(exact))
    {
        let misses: [f64; 3] = from_fn(|axis| (found[axis] - expected[axis]) / output.scale[axis]);
        assert!(misses.iter().all(|miss| miss.abs() < 0.5001), "{found:?} is not {expected:?}");
    }
    assert_eq!(output.bounds, output.true_bounds());
    output
}

fn pair() -> Survey {
    Survey::new(0, &[[100, 200, 300], [101, -202, 303]])
}

#[test]
fn a_grid_that_holds_the_points_is_kept() {
    let survey = pair().on_grid([0.01; 3], [5.0, 6.0, 7.0]);
    let output = moved(&survey, "--translate 1,2,3", |[x, y, z]| [x + 1.0, y + 2.0, z + 3.0]);
    assert_eq!((output.scale, output.offset), (survey.scale, survey.offset));
    assert_eq!(output.steps, [[200, 400, 600], [201, -2, 603]]);
}

#[test]
fn a_far_translation_gets_a_new_offset_and_keeps_its_digits() {
    let survey = Survey::new(0, &[[100_123, 0, 0]]).on_grid([0.001; 3], [0.0; 3]);
    let output = moved(&survey, "--translate 5e6,0,0", |_| [5_000_100.123, 0.0, 0.0]);
    assert_eq!((output.scale, output.offset), ([0.001; 3], [5e6, 0.0, 0.0]));
}

#[test]
fn an_axis_takes_the_scale_of_a_finer_one_that_is_turned_into_it() {
    let survey = Survey::new(0, &[[1, 1_234_567, 3_000_001], [2, 1_234_568, 3_000_002]]);
    let survey = survey.on_grid([1e-7, 1e-7, 1e-3], [0.0; 3]);
    let output = moved(&survey, "--rotate-x 90", |[x, y, z]| [x, -z, y]);
    assert_eq!(output.scale, [1e-7; 3]);
    assert_eq!(output.steps[1][2] - output.steps[0][2], 1);
}

#[test]
fn shrinking_merges_no_points() {
    let output = moved(&pair(), "--scale 0.001", |point| point.map(|it| it / 1000.0));
    assert_eq!((output.scale, output.steps), ([1e-5; 3], pair().steps));
}

#[test]
fn points_half_way_between_steps_all_round_alike() {
    let steps: Vec<_> = (0..100).map(|x| [x, 0, 0]).collect();
    let output =
        moved(&Survey::new(0, &steps), "--translate 0.005,0,0", |[x, y, z]| [x + 0.005, y, z]);
    assert!(output.steps.windows(2).all(|pair| pair[1][0] - pair[0][0] == 1));
}

#[test]
fn wrong_bounds_in_the_header_are_neither_trusted_nor_kept() {
    let survey = Survey::new(0, &[[i32::MAX, 0, 0], [i32::MAX - 9, 5, 0]]);
    for bounds in [[0.0; 6], [f64::NAN; 6], [1e300, -1e300, 0.0, 1.0, 0.0, 0.0]] {
        for chunk in [None, Some(1)] {
            let survey = Survey { bounds, chunk, ..survey.clone() };
            moved(&survey, "--translate 1,0,0", |[x, y, z]| [x + 1.0, y, z]);
        }
    }
}

#[test]
fn a_cloud_that_cannot_fit_is_refused_with_a_scale_that_holds_it() {
    let survey = Survey::new(0, &[[-2_000_000_000, 0, 0], [2_000_000_000, 0, 0]]);
    assert_refused("a.las", survey.bytes(), "--scale 3", &["in x", "--las-scale a step of 0.1"]);
    moved(&survey, "--scale 3 --las-scale 0.1", |point| point.map(|it| 3.0 * it));
    assert_refused("a.las", pair().bytes(), "--las-offset 1e9,0,0", &["leave out --las-offset"]);
}

#[test]
fn flags_set_the_grid_even_with_no_steps() {
    let output = moved(&pair(), "--las-scale 0.001,0.01,0.005 --las-offset 1,-2,3", |point| point);
    assert_eq!((output.scale, output.offset), ([0.001, 0.01, 0.005], [1.0, -2.0, 3.0]));
    assert_eq!(output.steps, [[0, 400, 0], [10, -2, 6]]);
}

#[test]
fn a_scale_that_merges_the_points_gets_a_warning() {
    let degrees = Survey::new(0, &[[0; 3], [20_000, 9, 9]]).on_grid([1e-7, 1e-7, 1e-3], [0.0; 3]);
    let (output, warnings) = apply_with_warnings("a.las", degrees.bytes(), "--las-scale 0.001");
    assert_eq!(Survey::read(&output).steps, [[0; 3], [2, 0, 9]]);
    assert!(warnings.contains("about 3 places in x"), "{warnings}");
}

#[test]
fn a_grid_that_means_nothing_is_bad_usage() {
    for flag in ["--las-scale 0", "--las-scale -1", "--las-scale 1,2", "--las-offset nan,0,0"] {
        let run = Folder::with("a.las", pair().bytes()).run(&format!("apply a.las b.las {flag}"));
        assert_fails(&run, 2, &["--las-"]);
    }
    let run = Folder::with("a.xyz", "1 2 3\n").run("apply a.xyz b.xyz --las-scale 1");
    assert_fails(&run, 2, &["--las-scale"]);
}

#[test]
fn a_projection_needs_a_scale() {
    let survey = Survey::new(0, &[[100, 200, -400]]);
    assert_refused("a.las", survey.bytes(), PROJECTION, &["projection", "--las-scale"]);
    moved(&survey, &format!("{PROJECTION} --las-scale 0.001"), |_| [0.25, 0.5, -1.0]);
}

#[test]
fn info_has_the_grid_and_the_bounds_of_the_points_themselves() {
    let survey = pair().on_grid([0.5, 0.25, 1.0], [1.0, 2.0, 3.0]).in_chunks(Some(1));
    let run = Folder::with("a.laz", Survey { bounds: [0.0; 6], ..survey }.bytes())
        .run("info a.laz --json");
    let info: Value = serde_json::from_slice(&run.stdout).unwrap();
    let found = ["format", "vertices", "scale", "offset", "bounds"].map(|key| &info[key]);
    let bounds = json!({ "min": [51.0, -48.5, 303.0], "max": [51.5, 52.0, 306.0] });
    assert_eq!(json!(found), json!(["laz", 2, [0.5, 0.25, 1.0], [1.0, 2.0, 3.0], bounds]));
}

#[test]
fn integers_that_fill_all_their_bits_can_be_translated_mirrored_and_swapped() {
    let file = include_bytes!("../faults/full-range.las");
    let full = Survey::new(0, &[[i32::MIN; 3], [i32::MAX; 3]]).on_grid([1e-7; 3], [4e5, 5e6, 0.0]);
    for survey in [Survey::read(file), full.clone().in_chunks(Some(9)), full] {
        let output = moved(&survey, "--translate 0,0,1", |[x, y, z]| [x, y, z + 1.0]);
        assert_eq!((output.offset[0], output.steps[1][0]), (survey.offset[0], survey.steps[1][0]));
        moved(&survey, "--translate 1.23456789,-7,0", |[x, y, z]| [x + 1.234_567_89, y - 7.0, z]);
        moved(&survey, "--mirror x --translate 9,0,0", |[x, y, z]| [9.0 - x, y, z]);
        moved(&survey, "--rotate-z 90", |[x, y, z]| [-y, x, z]);
        moved(&survey, "--scale 0.3048", |point| point.map(|it| it * 0.3048));
    }
}

#[test]
fn a_shrink_of_less_than_one_percent_keeps_the_grid() {
    for (factor, scale) in [(0.9996, 0.01), (0.991, 0.01), (0.98, 0.001)] {
        let flags = format!("--scale {factor} --rotate-z 90");
        let output = moved(&pair(), &flags, |[x, y, z]| [-y, x, z].map(|it| it * factor));
        assert_eq!(output.scale, [scale; 3]);
    }
}
