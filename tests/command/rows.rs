//! Empty cells, quotes, and rows that may be no points.

use crate::support::{MOVE, assert_becomes, assert_refused, assert_warns};

/// Each `@` is a point, with the `separator` between its numbers.
fn before_and_after(template: &str, separator: &str) -> [String; 2] {
    [["1", "2", "3"], ["11", "22", "33"]].map(|point| template.replace('@', &point.join(separator)))
}

#[track_caller]
fn assert_moves(template: &str, separator: &str, flags: &str) {
    let [before, after] = before_and_after(template, separator);
    assert_becomes("a.csv", &before, &format!("{MOVE} {flags}"), &after);
}

#[test]
fn an_empty_field_between_tabs_keeps_its_place() {
    assert_moves("name\tx\ty\tz\ti\n\t@\t9\nb\t@\t9\n", "\t", "");
    assert_moves("id\tname\tE\tN\tH\n7\t\t@\n", "\t", "");
    assert_moves("\t@\t9\n", "\t", "--columns name,x,y,z,i");
    assert_refused(
        "a.txt",
        "\t1\t2\t3\t9\n7\t1\t2\t3\t9\n",
        MOVE,
        &["line 1", "empty", "--columns"],
    );
}

#[test]
fn a_quoted_name_starts_no_comment() {
    assert_moves("name,x,y,z\n\"#7\",@\n\"%a\",@\n\"# a note, 4,5,6\",,,\n", ",", "");
}

#[test]
fn a_comment_in_the_form_of_a_row_gets_a_warning() {
    for (template, line) in [
        ("name,x,y,z\na,@\n#7,1,2,3\n", "line 3"),
        ("name,x,y,z\n#7,1,2,3\n%8,1,2,3\na,@\n", "line 2"),
    ] {
        let [before, after] = before_and_after(template, ",");
        assert_warns("a.csv", &before, MOVE, &after, &[line, "comment", "quotes"]);
    }
}

#[test]
fn a_quoted_field_may_span_lines() {
    assert_moves("x,y,z,note\n@,\"was at\n4,5,6,before\"\n@,\"two\nlines\"", ",", "");
    assert_moves("note;x;y;z\r\n\"a \"\"b\"\"\r\n\r\n# c\";@\r\n", ";", "");
    assert_moves(&format!("x,y,z,note\n{}", "@,\"a\n4,5,6,b\n\"\n".repeat(100_000)), ",", "");
}

#[test]
fn a_stray_quote_hides_no_row() {
    assert_moves("@,\"open\n@,a\n", ",", "");
    assert_moves("@,\"open\n@,\"again\n", ",", "");
    assert_moves("@,5\" pipe\n@,6\"\n", ",", "");
    assert_moves("@,kerb\n@,\"\n@,\"\n", ",", "");
    assert_moves("@\n# \"open\n@,6\"\n", ",", "");
}

#[test]
fn rows_between_two_stray_quotes_get_a_warning() {
    for template in ["@,\"\n1,2,3,PVC\"\n", "@,\"pipe\n1,2,3,6\"\n", "@,\"a\n1,2,3,b\n1,2,3,c\"\n"]
    {
        let [before, after] = before_and_after(template, ",");
        assert_warns("a.csv", &before, MOVE, &after, &["line 1", "quoted field"]);
    }
}

#[test]
fn a_missing_vector_stays_missing() {
    assert_moves("id,x,y,z\n8,@\n9,,,\n", ",", "");
    assert_moves("id,x,y,z\n0,,,\n1,,,\n2,@\n3,NA,NA,NA\n", ",", "");
    assert_moves("x,y,z,nx,ny,nz\n@,,,\n", ",", "");
    assert_refused("a.csv", "id,x,y,z\n8,1,,3\n", MOVE, &["line 2", "column 3 is empty"]);
    assert_refused("a.txt", "1\t2\t3\n\t\t\t1\t2\t3\n", MOVE, &["line 2", "empty"]);
}

#[test]
fn a_row_of_totals_gets_a_warning_with_its_line() {
    for template in ["name,x,y,z\na,@\nb,@\nTotal (2),@\n", "x,y,z,name\n@,a\n@,b\n@,MEAN\n@,sum\n"]
    {
        let [before, after] = before_and_after(template, ",");
        assert_warns("a.csv", &before, MOVE, &after, &["line 4", "total"]);
    }
}

#[test]
fn a_foreign_minus_or_grouped_digits_are_named() {
    for (row, why) in [
        ("\u{2212}1,2,3", "U+2212"),
        ("1 000.5,2,3", "grouped"),
        ("1 000.5\t2\t3", "grouped"),
        ("\"1,000.5\",2,3", "grouped"),
        ("1 000\t4 000 000\t3", "grouped"),
        ("1;1'000.5;3", "grouped"),
        ("1\u{A0}000,5;2;3", "grouped"),
    ] {
        assert_refused("a.csv", format!("{row}\n"), MOVE, &["line 1", why]);
    }
    assert_refused("a.obj", "v \u{2212}1 2 3\n", MOVE, &["U+2212"]);
}

#[test]
fn a_number_after_empty_fields_counts_no_rows() {
    for (head, empty) in [
        ("x\ty\tz\ti\n", "\t\t\t5"),
        ("x\ty\tz\ti\n", "\t\t\t1"),
        ("", "\t\t\t5"),
        ("x;y;z;i\n", ";;;5"),
    ] {
        let separator = &empty[..1];
        let file = |row: &str| format!("{head}{empty}\n{}\n{empty}\n", row.replace(' ', separator));
        assert_becomes("a.xyz", &file("1 2 3 6"), MOVE, &file("11 22 33 6"));
    }
}
