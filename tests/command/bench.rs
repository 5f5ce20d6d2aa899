//! `affinery bench`: its shape and its flags, never its times.

use affinery::Backend;
use serde_json::Value;

use crate::support::{Folder, assert_fails, string};

#[test]
fn flags_choose_the_cases_and_json_has_a_result_for_each() {
    let folder = Folder::with("a", "");
    let flags = "--sizes 1,1Ki --meanings normals,tangents --layouts soa,strided --backends scalar,wide --threads 1,3";
    let run = folder.run(&format!("bench --seconds 0 --json --svg chart.svg {flags}"));
    let report: Value = serde_json::from_slice(&run.stdout).unwrap();
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 32);
    let last = &results[31];
    let case =
        ["meaning", "layout", "vertices", "backend", "threads"].map(|key| last[key].to_string());
    assert_eq!(case.join(" "), r#""tangents" "strided" 1024 "wide" 3"#);
    let bytes = last["gigabytes_per_second"].as_f64().unwrap() * 1e9;
    approx::assert_relative_eq!(
        bytes / last["vertices_per_second"].as_f64().unwrap(),
        64.0,
        epsilon = 1e-9
    );
    assert!(string(&folder.read("chart.svg")).contains("strided, wide, 3 threads"));
}

#[test]
fn the_table_names_the_back_end_and_each_default_meaning() {
    let table = string(&Folder::with("a", "").run("bench --seconds 0 --sizes 64").stdout);
    for word in
        [Backend::best().name(), "points", "projection", "directions", "normals", "packed", "GB/s"]
    {
        assert!(table.contains(word), "{table}");
    }
}

#[test]
fn bad_flags_are_refused() {
    let folder = Folder::with("a", "");
    for (flags, why) in [
        ("--sizes 0", "16Ki"),
        ("--sizes 9999Mi", "256Mi"),
        ("--backends gpu", "wide"),
        ("--threads 0", "all"),
    ] {
        assert_fails(&folder.run(&format!("bench {flags}")), 2, &[why]);
    }
    assert_fails(&folder.run("bench --svg missing/chart.svg"), 1, &["missing/chart.svg"]);
}

#[test]
fn whole_vertices_are_measured_by_default_and_count_all_their_bytes() {
    let folder = Folder::with("a", "");
    let run = folder.run("bench --seconds 0 --sizes 200 --json --svg chart.svg");
    let report: Value = serde_json::from_slice(&run.stdout).unwrap();
    let whole =
        report["results"].as_array().unwrap().iter().filter(|row| row["meaning"] == "vertices");
    let bytes = |row: &Value| {
        let rates =
            ["gigabytes_per_second", "vertices_per_second"].map(|key| row[key].as_f64().unwrap());
        format!("{} {:.0}", row["layout"].as_str().unwrap(), 1e9 * rates[0] / rates[1])
    };
    assert_eq!(whole.map(bytes).collect::<Vec<_>>(), ["xyzi 32", "vertex32 64", "vertex48 96"]);
    assert_fails(
        &folder.run("bench --meanings normals --layouts xyzi"),
        2,
        &["`vertices` takes xyzi"],
    );
}

fn report(folder: &Folder, flags: &str) -> Value {
    serde_json::from_slice(&folder.run(&format!("bench --seconds 0 --json {flags}")).stdout)
        .unwrap()
}

#[test]
fn skins_trajectories_and_fused_arithmetic_have_rows_that_count_all_that_they_read() {
    let meanings = "skin,trajectory,fused-projection,fused-normals,fused-vertices";
    let flags = format!("--sizes 99 --meanings {meanings} --layouts packed,vertex32 --threads 2");
    let report = report(&Folder::with("a", ""), &flags);
    let bytes = |row: &Value| {
        let figure = |key: &str| row[key].as_f64().unwrap();
        assert!(figure("share_of_best_copy") <= figure("share_of_copy"), "{row}");
        (1e9 * figure("gigabytes_per_second") / figure("vertices_per_second")).round()
    };
    let found = Vec::from_iter(report["results"].as_array().unwrap().iter().map(bytes));
    assert_eq!(found, [48.0, 28.0, 24.0, 24.0, 64.0]);
}

/// The earlier figures are made up, and so far off that no machine's noise matters.
#[test]
fn a_comparison_names_the_rows_that_changed_by_more_than_their_noise() {
    let flags = "--meanings points --layouts packed --backends scalar --sizes 1,2,3,4,5";
    let mut earlier = report(&Folder::with("a", ""), flags);
    let rows = earlier["results"].as_array_mut().unwrap();
    rows.pop();
    for (row, (rate, share, noise)) in rows.iter_mut().zip([
        (1e-3, 1e-12, 0.0),
        (1e21, 1e12, 0.0),
        (1e-3, 1e-12, 1e20),
        (1e-3, 1e12, 0.0),
    ]) {
        (row["vertices_per_second"], row["share_of_copy"]) = (rate.into(), share.into());
        (row["share_of_best_copy"], row["noise"]) = (share.into(), noise.into());
    }
    rows[0].as_object_mut().unwrap().retain(|key, _| key != "noise" && key != "share_of_best_copy");
    let (folder, flags) = (
        Folder::with("old.json", format!("\u{feff}{earlier}")),
        format!("{flags} --compare old.json"),
    );

    let comparison = &report(&folder, &flags)["comparison"];
    assert_eq!((&comparison["compared"], &comparison["new"]), (&4.into(), &1.into()));
    let change =
        |row: &Value| (row["vertices"].as_u64().unwrap(), row["speedup"].as_f64().unwrap() > 1.0);
    let changes = Vec::from_iter(comparison["changes"].as_array().unwrap().iter().map(change));
    assert_eq!(changes, [(1, true), (2, false)]);
    let text = string(&folder.run(&format!("bench --seconds 0 {flags}")).stdout);
    assert!(text.contains("x slower: points, 2 vertices, packed, scalar, 1 thread"), "{text}");
}

#[test]
fn a_comparison_with_anything_but_an_earlier_run_is_refused() {
    let folder = Folder::with("old.json", r#"{"cpu": "any", "results": [{}]}"#);
    assert_fails(&folder.run("bench --compare old.json"), 1, &["old.json", "bench --json"]);
    assert_fails(&folder.run("bench --compare missing.json"), 1, &["missing.json"]);
}
