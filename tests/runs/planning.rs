//! What planning passes on besides the shards.

use lincode_store::{Draft, Reach, Run, Task};
use lincode_tree::{Lemmas, Part, Route, Strategy};

use super::*;
use crate::support::VERIFY;

#[test]
fn the_timed_estimate_stands_beside_the_plan_and_is_made_once() {
    let (place, untimed) =
        (Place::after(&format!("plan {SMALL}")), Place::after(&format!("classify {SMALL}")));
    let read = |place: &Place, name: &str| fs::read(place.path.join(name)).unwrap();
    assert_eq!(read(&place, "plan-0"), read(&untimed, "plan-0"));
    let note = String::from_utf8(read(&place, "plan-0.cpu")).unwrap();
    let timed: f64 = note.split_whitespace().nth(2).unwrap().parse().unwrap();
    let range = &place.json(3, "status")["cpu_seconds_left_range"];
    let [least, most] = [0, 1].map(|end| range[end].as_f64().unwrap());
    assert!(0.0 < least && least < timed && timed < most && most <= 10.0 * least, "{range} for {timed}");
    exits(0, &mut place.command(&format!("plan {SMALL} --out")));
    assert_eq!(read(&place, "plan-0.cpu"), note.as_bytes());
}

/// A run with the shards of `model`, whose plan has been given another strategy.
fn forged(model: &Place, forge: impl FnOnce(&mut Strategy)) -> Place {
    let (run, place) = (Run::open(&model.path).unwrap(), Place::new());
    let mut strategy = run.strategy().clone();
    forge(&mut strategy);
    let shards = run.shards().map(|id| (run.read_shard(id).unwrap(), 1)).collect();
    let draft = Draft { shards, ..Draft::default() };
    Run::create(&place.path, run.problem(), &strategy, run.settings(), &draft).unwrap();
    place
}

fn replan(code: i32, place: &Place) -> String {
    exits(code, Command::new(VERIFY).arg(&place.path).arg("--replan")).0
}

const DIVISIBLE: &str = "classify -q 3 --divisible 9 -n 54 -k 4 --route lengthening --count-only";

#[test]
fn workers_rely_on_what_planning_has_proved_and_the_audit_proves_it_again() {
    let model = Place::after(DIVISIBLE);
    replan(0, &model);
    // Two plans by which no code can exist.
    let by_lemma = forged(&model, |strategy| strategy.lemmas = Lemmas::BySubsearch(vec![vec![Vec::new()]]));
    let by_cell = forged(&model, |strategy| _ = strategy.refuted.insert((54, 4)));
    for place in [by_lemma, by_cell] {
        exits(0, &mut place.command("work"));
        assert!(!model.counts().is_empty() && place.counts().is_empty());
        assert!(replan(1, &place).contains("other bounds than can be proved"));
    }
}

#[test]
fn a_plan_says_so_if_it_has_no_lemma() {
    let run = Run::open(&Place::after("plan -q 2 -n ..6 --route lengthening --side code").path).unwrap();
    assert_eq!(run.strategy().lemmas, Lemmas::BySubsearch(vec![Vec::new()]));
}

#[test]
fn lemmas_that_match_no_route_stop_the_workers_and_are_a_finding() {
    let model = Place::after(DIVISIBLE);
    let orphan = Lemmas::ByProblemText([("Problem { .. }, High".into(), vec![Vec::new()])].into());
    for lemmas in [orphan, Lemmas::BySubsearch(Vec::new())] {
        let place = forged(&model, |strategy| strategy.lemmas = lemmas);
        assert!(exits(2, &mut place.command("work")).1.contains("lemmas"));
        assert!(replan(1, &place).contains("lemmas that do not match its routes"));
    }
}

#[test]
fn the_audit_proves_the_premise_of_a_route_again() {
    assert_premise_is_refuted(Route::Residual { divisor: 2 });
    assert_premise_is_refuted(Route::Lightest { most: 2 });
}

fn assert_premise_is_refuted(forged: Route) {
    let model =
        Place::after(&format!("classify -q 2 -n 14 -k 6 -d 5 --route {} --count-only", forged.name()));
    audit(&model, "--replan");

    let (run, place) = (Run::open(&model.path).unwrap(), Place::new());
    let mut strategy = run.strategy().clone();
    strategy.subsearches[0].route = forged;
    let roots = lincode_routes::search(run.problem(), &strategy, Default::default()).unwrap().roots();
    let tasks = roots.into_iter().map(|root| Task::new(root, Part::WHOLE, Reach::Subtree)).collect();
    let draft = Draft { shards: vec![(tasks, 1)], ..Draft::default() };
    Run::create(&place.path, run.problem(), &strategy, run.settings(), &draft).unwrap();
    exits(0, &mut place.command("work"));
    assert!(!model.counts().is_empty() && place.counts().is_empty());
    let verdict = exits(1, Command::new(VERIFY).arg(&place.path).arg("--replan")).0;
    assert!(verdict.contains("other bounds than can be proved"), "{verdict}");
}
