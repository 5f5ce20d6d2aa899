//! Matrices in other orders and other markup, and following what the messages advise.
//!
//! Most are the rotation R, with the rows `0 -0.8 0.6`, `1 0 0` and `0 0.6 0.8`, and t = (10, 20, 30).

use crate::support::{Folder, string};

const ROWS: &str = "0 -0.8 0.6 10\n1 0 0 20\n0 0.6 0.8 30\n";
const R: &str = "[[ 0.  -0.8  0.6]\n [ 1.   0.   0. ]\n [ 0.   0.6  0.8]]";
/// R·(1, 2, 3), that plus t, and the same for the transpose of R.
const TURNED: &str = "0.2 1.0 3.6";
const MOVED: &str = "10.2 21.0 33.6";
const MOVED_BY_TRANSPOSE: &str = "12.0 21.0 33.0";

/// Where the steps take (1, 2, 3), if they are accepted, and the messages.
fn run(text: &str, steps: &str) -> (Option<String>, String) {
    let folder = Folder::with("m.txt", text);
    std::fs::write(folder.path("a.xyz"), "1 2 3").unwrap();
    let run = folder.run(&format!("apply a.xyz - -q {steps}"));
    assert!(matches!(run.status.code(), Some(0 | 2)));
    let output = string(&run.stdout);
    let point = output.split(' ').flat_map(str::parse).map(|it: f64| format!("{it:.1}"));
    (run.status.success().then(|| point.collect::<Vec<_>>().join(" ")), string(&run.stderr))
}

/// Passes the steps that `message` advises after these `words`.
#[track_caller]
fn follow(message: &str, words: &str) -> String {
    let rest = message.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {message}")).1;
    let steps = rest.split_once("pass ").unwrap().1.split([';', '\n']).next().unwrap();
    let (point, messages) = run("", steps.split(", or").next().unwrap());
    assert_eq!(messages, "");
    point.unwrap()
}

#[test]
fn numbers_that_are_rigid_only_in_another_order_get_a_warning_with_that_order() {
    for (text, flag, order) in [
        ("0,-0.8,0.6 1,0,0 0,0.6,0.8 10,20,30", "matrix", "row by row and then a translation"),
        (
            "0 1 0 -0.8 0 0.6 0.6 0 0.8 10 20 30",
            "matrix",
            "column by column and then a translation",
        ),
        (
            "10 20 30 0 -0.8 0.6 1 0 0 0 0.6 0.8",
            "matrix",
            "a translation and then a 3x3 row by row",
        ),
        ("10 20 30 0 1 0 -0.8 0 0.6 0.6 0 0.8", "matrix", "and then a 3x3 column by column"),
        (&ROWS.replace('\n', " "), "row-vector-matrix", "three rows of four"),
        (&format!("{ROWS}0 0 0 1"), "allow-projection --row-vector-matrix", "4x4 row by row"),
        ("0 1 0 0 -.8 0 .6 0 .6 0 .8 0 10 20 30 1", "matrix", "4x4 column by column"),
    ] {
        let (_, message) = run(text, &format!("--{flag} m.txt"));
        assert!(message.contains("warning") && message.contains("not rigid"), "{text}: {message}");
        assert_eq!(follow(&message, order), MOVED, "{text}");
    }
    let (_, message) = run("0 -1.6 1.2 2 0 0 0 1.2 1.6 10 20 30", "--matrix m.txt");
    assert_eq!(follow(&message, "row by row"), "10.4 22.0 37.2");
    assert_eq!(
        run("2 1 0 0 0 1 0 0 0 0 3 5", "--matrix m.txt"),
        (Some("4.0 2.0 14.0".into()), "".into())
    );
}

#[test]
fn four_rows_of_three_are_refused_with_both_readings() {
    let text = "0 -0.8 0.6\n1 0 0\n0 0.6 0.8\n10 20 30\n";
    let (point, message) = run(text, "--matrix m.txt");
    assert_eq!((point, &*follow(&message, "row by row")), (None, MOVED));
    assert!(message.contains("give this text to --row-vector-matrix"));
    assert_eq!(run(text, "--row-vector-matrix m.txt").0.unwrap(), MOVED_BY_TRANSPOSE);
}

#[test]
fn a_translation_that_comes_first_is_named_with_the_matrix_to_pass() {
    let by_rows = "a translation and then a 3x3 row by row";
    let (point, message) = run("10 20 30\n0 -0.8 0.6\n1 0 0\n0 0.6 0.8", "--matrix m.txt");
    assert_eq!((point, &*follow(&message, by_rows)), (None, MOVED));
    assert_eq!(follow(&message, "column by column"), MOVED_BY_TRANSPOSE);
    assert_eq!(message.matches("pass --matrix").count(), 2, "{message}");
    assert!(!message.contains("--row-vector-matrix"), "{message}");

    for (text, order, expected) in [
        ("[[-10, 20, 30], [0, -1, 0], [1, 0, 0], [0, 0, 1]]", by_rows, "-12.0 21.0 33.0"),
        ("10 20 30 0 -1 0 1 0 0 0 0 1", by_rows, "8.0 21.0 33.0"),
        ("0 0 1\n1 0 0\n0 1 0\n0 0 1", by_rows, "1.0 2.0 4.0"),
        ("10 20 30\n2 0 0\n0 3 0\n0 0 4", by_rows, "12.0 26.0 42.0"),
        ("10 0 -0.8 0.6\n20 1 0 0\n30 0 0.6 0.8", "begin with the translation", MOVED),
    ] {
        assert_eq!(follow(&run(text, "--matrix m.txt").1, order), expected, "{text}");
    }
}

#[test]
fn a_rotation_and_a_translation_that_are_written_apart_are_read() {
    for text in [
        format!("{R}\n[10. 20. 30.]\n"),
        format!("[10. 20. 30.]\n{R}\n"),
        format!("{R}\n[[10.]\n [20.]\n [30.]]\n"),
        format!("R = np.array({R})\nt = np.array([10, 20, 30])\n"),
        format!("rotation:\n{R}\ntranslation: 10 20 30\n"),
        format!("{{\"R\": {R}, \"T\": [10, 20, 30]}}"),
        "0 -0.8 0.6\n1 0 0\n0 0.6 0.8\n10\n20\n30\n".into(),
        "R = [0 -0.8 0.6; 1 0 0; 0 0.6 0.8]; t = [10 20 30]';".into(),
        format!("extrinsic_T: [10, 20, 30]\nextrinsic_R: {R}"),
        format!("R = tensor([{R}])\nT = tensor([[10, 20, 30]])"),
        "R = [0 1 0; -0.8 0 0.6; 0.6 0 0.8]'\nt = [10 20 30]'".into(),
    ] {
        assert_eq!(run(&text, "--matrix m.txt"), (Some(MOVED.into()), "".into()), "{text}");
    }
}

#[test]
fn a_rotation_in_one_list_is_read_by_rows_with_a_warning() {
    let text = "calib_time: 15-Mar-2012 11:37:16\nR: 0 -8e-01 6e-01 1 0 0 0 6e-01 8e-01\n\
                T: 1e+01 2e+01 3e+01\ndelta_f: 0.0e+00 0.0e+00\n";
    let (point, message) = run(text, "--matrix m.txt");
    assert_eq!(
        (point.unwrap(), follow(&message, "column by column")),
        (MOVED.into(), MOVED_BY_TRANSPOSE.into())
    );
}

#[test]
fn a_rotation_apart_whose_order_is_in_doubt_gets_a_warning() {
    let opencv = |name: &str, cols: u8, data: &str| {
        format!("{name}: !!opencv-matrix\n rows: 3\n cols: {cols}\n dt: d\n data: [ {data} ]\n")
    };
    let (k, r) = ("5, 0, 3, 0, 5, 2, 0, 0, 1", "0., -0.8, 0.6, 1.,\n 0., 0., 0., 0.6, 0.8");
    for text in [
        [opencv("K", 3, k), opencv("R", 3, r), opencv("T", 1, "10., 20., 30.")].concat(),
        format!("rotation: simd_float3x3({R})\ntranslation: [10, 20, 30]"),
    ] {
        let (point, message) = run(&text, "--matrix m.txt");
        assert_eq!(
            (point.as_deref(), &*follow(&message, "column by column")),
            (Some(MOVED), MOVED_BY_TRANSPOSE)
        );
    }
    assert_eq!(run(&format!("R = {R}\nposition_std = [1, 2, 3]"), "--matrix m.txt").0, None);
}

#[test]
fn groups_of_three_get_a_warning_even_if_no_order_is_rigid() {
    let (_, message) = run("2,0,0 0,2,0 0,0,1 10,20,30", "--matrix m.txt");
    assert_eq!(follow(&message, "in threes"), "12.0 24.0 33.0");
}

#[test]
fn a_3x3_that_is_alone_or_no_rotation_is_refused_with_its_steps() {
    assert_eq!(follow(&run(R, "--matrix m.txt").1, "not 9"), TURNED);
    let (point, message) =
        run("K: [[5, 0, 3], [0, 5, 2], [0, 0, 1]]\nt: [1, 1, 1]", "--matrix m.txt");
    assert_eq!((point, &*follow(&message, "no rotation")), (None, "15.0 17.0 4.0"));
}

#[test]
fn a_label_that_says_columns_gets_a_warning() {
    let nested = "[[0, 1, 0, 0], [-0.8, 0, 0.6, 0], [0.6, 0, 0.8, 0], [0, 0, 0, 1]]";
    let list = nested.replace(['[', ']'], "");
    for text in [
        format!("simd_float4x4({nested})"),
        format!("{{\"name\": \"node\", \"matrix\": [{list}]}}"),
        format!("{{\"elements\": [{list}]}}"),
        format!("Mat4::from_cols_array(&[{list}])"),
        format!("glm::mat4({list})"),
        format!("{{'extrinsic': [{list}]}}"),
        format!("# Column-major\n{nested}"),
    ] {
        assert_eq!(follow(&run(&text, "--matrix m.txt").1, "suggests columns"), TURNED, "{text}");
        assert_eq!(run(&text, "--row-vector-matrix m.txt"), (Some(TURNED.into()), "".into()));
    }
    let with_translation = format!("{{\"matrix\": [{} 0 0 0 1]}}", ROWS.replace('\n', " "));
    for text in [
        nested,
        &format!("to_gltf = {nested}"),
        &format!("simd_float4x4({nested}).transpose"),
        &with_translation,
    ] {
        assert_eq!(run(text, "--matrix m.txt").1, "", "{text}");
    }
}

#[test]
fn markup_around_the_numbers_is_passed_over() {
    let each_row = |before: &str, between: &str, after: &str| {
        let rows = ROWS.lines().chain(["0 0 0 1"]);
        rows.map(|row| format!("{before}{}{after}", row.replace(' ', between))).collect::<String>()
    };
    for text in [
        format!("{{\"composed\": \"{}\"}}", each_row("", " ", "\\n")),
        format!("{{\"composed\": \"{}0 0 0 1\", \"converged\": true}}", ROWS.replace('\n', "\\n")),
        format!("\\begin{{bmatrix}}{}\\end{{bmatrix}}", ROWS.trim().replace('\n', "\\\\").replace(' ', "&")),
        format!("'{}'", each_row("", "\\t", "\\r\\n")),
        format!("T:\n{}", each_row("- - ", "\n  - ", "\n")),
        format!("T:\r\n{}", each_row("  -\r\n    - ", "\r\n    - ", "\r\n")),
        format!("---\ndata:\n{}", each_row("- ", "\n- ", "\n")),
        each_row("- ", " ", "\n"),
        "<?xml version=\"1.0\"?>\n<opencv_storage>\n<T type_id=\"opencv-matrix\">\n<rows>4</rows>\n<cols>4</cols>\n\
         <dt>d</dt>\n<data>\n0. -8.0e-01 6.0e-01 10. 1. 0.\n0. 20. 0. 6.0e-01\n8.0e-01 30. 0. 0. 0. 1.</data></T>\n</opencv_storage>".into(),
        "<data>0 -0.8 0.6\n10 1 0\n0 20 0\n0.6 0.8 30</data>".into(),
        format!("<table>{}</table>", each_row("<tr><td>", "</td><td>", "</td></tr>")),
        format!("<m>\n{}</m>", each_row("<row>", " ", "</row>")),
        format!("\\begin{{bmatrix}}{}\\end{{bmatrix}}", each_row("", " & ", " \\\\ ")),
        format!("┌      ┐\n{}└      ┘", each_row("│ ", " ", " │\n")),
        format!("```\n{}```", each_row("| ", " | ", " |\n|---|---|---|---|\n")),
        "0 -0.8 0.6 10\n1 0 0 20\n0 0.6 0.8 30\n-2.2e-16 1.1e-16 4.4e-16 1.0000000000000002".into(),
    ] {
        assert_eq!(run(&text, "--matrix m.txt"), (Some(MOVED.into()), "".into()), "{text}");
    }
}

#[test]
fn a_noisy_last_row_below_whole_numbers_has_no_commas() {
    let text = "0 -1 0 10\n1 0 0 20\n0 0 1 30\n-2.2e-16 1.1e-16 4.4e-16 1.0000000000000002\n";
    for text in [text, &format!("pose, 2 scans\n{text}"), &text.replace(' ', "\t")] {
        assert_eq!(run(text, "--matrix m.txt").0.unwrap(), "8.0 21.0 33.0", "{text}");
    }
}

#[test]
fn a_dash_that_may_be_a_minus_sign_is_not_passed_over() {
    assert_eq!(run("- 1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1", "--matrix m.txt").0, None);
}

/// A third of a turn about (1, 1, -1) takes (1, 2, 3) to (2, -3, -1).
#[test]
fn a_quaternion_and_a_translation_are_refused_with_their_steps() {
    for (text, words) in [
        (
            "At time 1622.031\n- Translation: [10.0, 20.0, 30.0]\n- Rotation: in Quaternion [0.5, 0.5, -0.5, 0.5]\n  \
             in RPY (radian) [0.1, 1.571, 0.0]\n  in RPY (degree) [5.7, 90.0, 0.0]\n",
            "if w is last",
        ),
        (
            "header:\n  seq: 7\ntranslation:\n  x: 10\n  y: 20\n  z: 30\nrotation:\n  w: 0.5\n  x: 0.5\n  y: 0.5\n  z: -0.5\n",
            "no matrix",
        ),
        (
            "{position: {x: 10, y: 20, z: 30}, orientation: {x: 0.5, y: 0.5, z: -0.5, w: 0.5}}",
            "no matrix",
        ),
        ("{\"rotation\": [0.5, 0.5, 0.5, -0.5], \"translation\": [10, 20, 30]}", "if it is first"),
        ("1305031102.17 10 20 30 0.5 0.5 -0.5 0.5", "if w is last"),
        ("0.5 0.5 0.5 -0.5 10 20 30", "if it is first"),
        (
            "t: [10, 20, 30]\nq (wxyz): [0.5, 0.5, 0.5, -0.5]\nK: [[5, 0, 3], [0, 5, 2], [0, 0, 1]]",
            "no matrix",
        ),
    ] {
        let (point, message) = run(text, "--matrix m.txt");
        assert_eq!((point, &*follow(&message, words)), (None, "12.0 17.0 29.0"), "{text}");
    }
}

#[test]
fn the_steps_for_a_node_include_its_scale() {
    let node = "{\"translation\": [10, 20, 30], \"rotation\": [0.5, 0.5, -0.5, 0.5], \"scale\": [2, 3, 1]}";
    assert_eq!(follow(&run(node, "--matrix m.txt").1, "if w is last"), "16.0 17.0 28.0");
    for text in ["<origin xyz=\"1 2 3\" rpy=\"0 0 1.57\"/>", "1 2 3 0 0 0 1 base laser"] {
        assert!(run(text, "--matrix m.txt").1.contains("--quaternion"), "{text}");
    }
}

#[test]
fn all_other_advice_leads_to_the_right_answer() {
    let whole = format!("{ROWS}0 0 0 1\n");
    let nested = "[[0, -0.8, 0.6, 10], [1, 0, 0, 20], [0, 0.6, 0.8, 30]]";
    let inverse = "[[0, 1, 0, -20], [-0.8, 0, 0.6, -10], [0.6, 0, 0.8, -30]]";
    let columns = "0 1 0 0\n-0.8 0 0.6 0\n0.6 0 0.8 0\n10 20 30 1";
    let noisy = format!("{ROWS}2e-8 0 0 1");
    let bare = "[[0, -0.8, 0.6, 0], [1, 0, 0, 0], [0, 0.6, 0.8, 0]]";
    let turn = "--rotate-x 36.8699 --rotate-z 90";
    let m = "--matrix m.txt";
    // The text, the advice, and the text and the steps that follow it.
    let cases: [(&str, &str, &str, &str); _] = [
        (&whole.repeat(2), "keep only the one", &whole, m),
        (&whole.replacen("1 0 0 20\n", "", 1), "give all 16", &whole, m),
        (&ROWS.replace("\n1", "\nand\n1"), "rows of numbers alone", ROWS, m),
        ("0,0 -0,8 0,6 10 1 0 0 20 0 0,6 0 30", "decimal points", ROWS, m),
        (&ROWS.replace(' ', ",").replace("10", "\"1,000.5\""), "without grouping", ROWS, m),
        (&ROWS.replace("-0.8", "\u{2013}0.8"), "replace that with -", ROWS, m),
        (&format!("np.linalg.inv({inverse})"), "add --invert", inverse, "--matrix m.txt --invert"),
        (
            &format!("{bare} + t"),
            "each part as a step",
            bare,
            "--matrix m.txt --translate 10,20,30",
        ),
        (&format!("[{}]'", columns.replace('\n', " ")), "row by row", &whole, m),
        (
            "matrix(c(0,1,0,0, -.8,0,.6,0, .6,0,.8,0, 10,20,30,1), 4)",
            "what R prints",
            "     [,1] [,2] [,3] [,4]\n[1,] 0 -0.8 0.6 10\n[2,] 1 0 0 20\n[3,] 0 0.6 0.8 30\n[4,] 0 0 0 1",
            m,
        ),
        (
            "Transform: Affine\nParameters: 0 -.8 .6 1 0 0 0 .6 .8 10 20 30",
            "export a 4x4",
            &whole,
            m,
        ),
        ("\u{93}NUMPY\u{1}\0v\0{", "as CSV", &whole.replace(' ', ","), m),
        (columns, "did you mean --row-vector-matrix", columns, "--row-vector-matrix m.txt"),
        (&noisy, "--affine-within 1e-7", &noisy, "--matrix m.txt --affine-within 1e-7"),
        (&noisy, "pass --allow-projection", &noisy, "--matrix m.txt --allow-projection"),
        (
            &format!("{nested} scale: 0.5"),
            "add steps",
            &nested.replace("10]", "5]"),
            "--matrix m.txt --translate 5,0,0",
        ),
        (
            "1.0e+03 *\n0 -0.0008 0.0006 0.01\n0.001 0 0 0.02\n0 0.0006 0.0008 0.03",
            "format long g",
            ROWS,
            m,
        ),
        ("10 20 30 36.87 0 90", "--euler", "", "--euler xyz,36.87,0,90 --translate 10,20,30"),
        ("10 20 30 36.87 0 90", "--translate", "", &format!("{turn} --translate 10,20,30")),
    ];
    for (text, advice, mended, steps) in cases {
        let message = run(text, m).1;
        assert!(message.contains(advice), "{text}: {message}");
        assert_eq!(run(mended, steps), (Some(MOVED.into()), "".into()), "{advice}");
    }
    assert!(run(ROWS, "--row-vector-matrix m.txt").1.contains("the shape that --matrix takes"));
}

#[test]
fn a_cameras_projection_gets_a_warning_unless_it_has_all_sixteen_numbers() {
    let projection = "P2: 700 0 600 45 0 700 180 0 0 0 1 0";
    let product = Some("2545.0 1940.0 3.0".to_owned());
    for (text, flag) in
        [(projection, "matrix"), ("700 0 0\n0 700 0\n600 180 1\n45 0 0", "row-vector-matrix")]
    {
        let (point, message) = run(text, &format!("--{flag} m.txt"));
        assert!(
            message.contains("a camera's projection") && message.contains("(600, 180)"),
            "{message}"
        );
        assert_eq!(point, product);
    }
    assert_eq!(run(&format!("{projection} 0 0 0 1"), "--matrix m.txt"), (product, String::new()));
}
