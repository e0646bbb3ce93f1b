//! Group orders, canonical forms and witnesses of well-known codes.

use std::fs;

use lincode_core::{Code, Equivalence, Field};
use serde_json::Value;

use super::{Desk, fixture, scrambled};

struct Known {
    code: Code,
    /// n, k and d, with tabs between them.
    parameters: String,
    /// Under semilinear and monomial equivalence.
    orders: [String; 2],
}

const EQUIVALENCES: [(Equivalence, &str); 2] =
    [(Equivalence::Semilinear, "semilinear"), (Equivalence::Monomial, "monomial")];

fn known() -> Vec<Known> {
    let parse = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let row = |row: &str| row.split(' ').map(|a| a.parse().unwrap()).collect::<Vec<u8>>();
        let field = Field::new(cells[1].parse().unwrap()).unwrap();
        let code = Code::new(field, cells[2].parse().unwrap(), cells[7].split(';').map(row)).unwrap();
        Known { code, parameters: cells[2..5].join("\t"), orders: [cells[5].into(), cells[6].into()] }
    };
    let table = fs::read_to_string(fixture("groups.tsv")).unwrap();
    table.lines().filter(|line| !line.starts_with('#')).skip(1).map(parse).collect()
}

/// The image of `code` under a printed map, worked out as the manual says.
pub fn image(code: &Code, map: &Value) -> Code {
    let (field, number) = (code.field(), |value: &Value| value.as_u64().unwrap() as usize);
    let row = |x: &[u8]| {
        let mut y = vec![0; x.len()];
        for (j, &a) in x.iter().enumerate() {
            let twisted = field.frobenius(a, number(&map["frobenius"]));
            y[number(&map["permutation"][j]) - 1] = field.mul(number(&map["scalars"][j]) as u8, twisted);
        }
        y
    };
    Code::new(field, code.n(), code.rows().map(row)).unwrap()
}

#[test]
fn known_orders_and_canonical_forms_survive_random_equivalences() {
    let (desk, known, mut rng) = (Desk::new(), known(), fastrand::Rng::with_seed(1));
    assert_eq!(known.len(), 26);
    desk.write_codes("given", known.iter().map(|known| &known.code));
    for (i, (equivalence, name)) in EQUIVALENCES.into_iter().enumerate() {
        let rows = known.iter().map(|known| format!("{}\t{}\n", known.parameters, known.orders[i]));
        let table = format!("n\tk\td\taut\n{}", rows.collect::<String>());
        let run = |command: &str| desk.run(&format!("{command} --equivalence {name}"));
        assert_eq!(run("info given --format tsv"), table);
        let canonical = run("canon given --format json");
        for _ in 0..3 {
            let codes: Vec<Code> =
                known.iter().map(|known| scrambled(&known.code, equivalence, &mut rng)).collect();
            desk.write_codes("scrambled", &codes);
            assert_eq!(run("info scrambled --format tsv"), table);
            assert_eq!(run("canon scrambled --format json"), canonical);
        }
    }
}

#[test]
fn printed_generators_and_witnesses_are_isometries() {
    let (desk, known, mut rng) = (Desk::new(), known(), fastrand::Rng::with_seed(2));
    let json = |words: &str| serde_json::from_str::<Value>(&desk.run(words)).unwrap();
    desk.write_codes("all", known.iter().map(|known| &known.code));
    let info = json("info all --format json");
    for (i, Known { code, orders, .. }) in known.iter().enumerate() {
        let generators = info[i]["generators"].as_array().unwrap();
        assert!(!generators.is_empty() || orders[0] == "1");
        generators.iter().for_each(|map| assert_eq!(image(code, map).echelon(), code.echelon()));

        let other = scrambled(code, Equivalence::Semilinear, &mut rng);
        desk.write_codes("one", [&other]);
        let answer = json("equiv one all --format json");
        assert_eq!(answer["to"], format!("all:{}", i + 2));
        assert_eq!(image(&other, &answer).echelon(), code.echelon());
    }
}
