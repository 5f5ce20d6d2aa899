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
