//! `lincode system`, checked by glpk and by trying every point of the box.

use std::fs;
use std::process::Command;

use lincode_core::{Code, Field};

use crate::support::{exits, lincode};

/// The tetracode, three times over.
const TERNARY: &str = "101110111011\n011201120112\n";

fn system(code: i32, parent: &str, options: &str) -> (String, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, parent).unwrap();
    exits(code, lincode(&format!("system {options}")).arg(file.path()))
}

/// The child that glpk finds, if there is one.
fn glpk(q: usize, parent: &str, options: &str) -> Option<Code> {
    let directory = tempfile::tempdir().unwrap();
    fs::write(
        directory.path().join("step.lp"),
        system(0, parent, &format!("-q {q} {options} --format lp")).0,
    )
    .unwrap();
    let mut glpsol = Command::new("glpsol");
    exits(0, glpsol.args(["--lp", "step.lp", "-o", "report"]).current_dir(&directory));
    let report = fs::read_to_string(directory.path().join("report")).unwrap();
    if !report.contains("INTEGER OPTIMAL") {
        assert!(report.contains("INTEGER EMPTY"), "{report}");
        return None;
    }
    // Each unknown is reported as its name, a star and its value.
    let words: Vec<&str> = report.split_whitespace().collect();
    let mut columns = Vec::new();
    for words in words.windows(3).filter(|words| words[0].starts_with("x_")) {
        let point: Vec<u8> = words[0].split('_').skip(1).map(|a| a.parse().unwrap()).collect();
        columns.extend(vec![point; words[2].parse().unwrap()]);
    }
    let rows = (0..columns[0].len()).map(|t| columns.iter().map(|point| point[t]).collect::<Vec<_>>());
    Some(Code::new(Field::new(q).unwrap(), columns.len(), rows).unwrap())
}

fn weights(code: &Code) -> Vec<(usize, u64)> {
    lincode_core::weights::count(code).into_iter().enumerate().filter(|&(_, count)| count > 0).collect()
}

/// The paper's example, from [6,1] to [7,2] with weights 4 and 6.
#[test]
fn the_papers_system_has_its_equations_and_one_solution() {
    let (lp, _) = system(0, "111111", "-q 2 --weights 4,6 -n 7 -k 2 --format lp");
    for equation in
        ["2 y1 + x_0_1 = 3", "2 y2 + x_1_0 = 3", "2 y3 + x_1_1 = 3", "x_1_0 + x_1_1 = 6", "x_0_1 = 1"]
    {
        assert!(lp.contains(&format!(": {equation}\n")), "{equation}\n{lp}");
    }
    let (text, _) = system(0, "111111", "-q 2 --weights 4,6 -n 7 -k 2");
    let lines = text.lines().filter(|line| !line.starts_with(['%', 'B']));
    let numbers: Vec<Vec<i32>> =
        lines.map(|line| line.split(' ').map(|x| x.parse().unwrap()).collect()).collect();
    let [header, rows @ .., bounds] = &numbers[..] else { panic!("{text}") };
    assert_eq!(header, &[rows.len() as i32, bounds.len() as i32, 1]);
    let mut points = vec![Vec::new()];
    for &most in bounds {
        points =
            points.iter().flat_map(|start| (0..=most).map(move |x| [&start[..], &[x]].concat())).collect();
    }
    points.retain(|x| {
        rows.iter().all(|row| x.iter().zip(row).map(|(x, a)| x * a).sum::<i32>() == row[x.len()])
    });
    assert_eq!(points, [[3, 3, 1, 1, 0, 0, 2, 0]]);
}

#[test]
fn glpk_finds_children_that_meet_the_problem() {
    assert_eq!(weights(&glpk(2, "111111", "--weights 4,6 -n 7").unwrap()), [(0, 1), (4, 2), (6, 1)]);
    assert_eq!(weights(&glpk(3, TERNARY, "-d 9 -n 13 -k 3").unwrap()), [(0, 1), (9, 26)]);
    let hexacode = glpk(4, "10111\n01123\n", "-d 4 --projective -n ..6").unwrap();
    assert_eq!(weights(&hexacode), [(0, 1), (4, 45), (6, 18)]);
}

#[test]
fn glpk_finds_no_child_where_there_is_none() {
    assert!(glpk(2, "1000111\n0101011\n0011101\n", "--weights 4,5,6 -n 8").is_none());
    assert!(glpk(3, TERNARY, "--divisible 9 -n 14 -k 3").is_none());
}

#[test]
fn bad_steps_are_refused_with_their_cause() {
    let identity: String = (0..30).map(|i| format!("{:030b}\n", 1 << i)).collect();
    for (parent, options, cause) in [
        ("111111", "-q 2 -d 7 -n 8", "weight 6"),
        ("111111", "-q 2 -n 6", "raise -n"),
        ("111111", "-q 2 -n 7 -k 1", "raise -k"),
        ("111111", "-q 2 -n 9 --projective", "choose -r"),
        ("111\n\n1111\n", "-q 2 -n 9", "--code"),
        ("111\n\n1111\n", "-q 2 -n 9 --code 3", "it holds 2"),
        ("", "-q 2 -n 9", "it holds 0"),
        (&identity, "-q 2 -n 31", "limit"),
    ] {
        let (_, error) = system(2, parent, options);
        assert!(error.contains(cause), "{options}: {error}");
    }
    assert!(system(0, "111\n\n1111\n", "-q 2 -n 9 --code 2").0.contains("r = 5"));
}

#[test]
fn conditions_that_the_system_lacks_are_pointed_out() {
    assert!(system(0, "111111", "-q 2 --weights 2,6,8 -n 8").1.contains("filter"));
    assert_eq!(system(0, "111111", "-q 2 --weights 4,6,8 -n 8").1, "");
}
