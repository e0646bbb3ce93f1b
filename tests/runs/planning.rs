//! What planning passes on besides the shards.

use lincode_search::Search;
use lincode_store::{Draft, Reach, Run, Task};
use lincode_tree::{Part, Route};

use super::*;
use crate::support::VERIFY;

#[test]
fn the_timed_estimate_stands_beside_the_plan_and_is_made_once() {
    let (place, untimed) =
        (Place::after(&format!("plan {SMALL}")), Place::after(&format!("classify {SMALL}")));
    let read = |place: &Place, name: &str| fs::read(place.path.join(name)).unwrap();
    assert_eq!(read(&place, "plan-0"), read(&untimed, "plan-0"));
    let note = String::from_utf8(read(&place, "plan-0.cpu")).unwrap();
    let gauged: f64 = note.split_whitespace().nth(2).unwrap().parse().unwrap();
    let range = &place.json(3, "status")["cpu_seconds_left_range"];
    let [least, most] = [0, 1].map(|end| range[end].as_f64().unwrap());
    assert!(0.0 < least && least < gauged && gauged < most && most <= 10.0 * least, "{range} for {gauged}");
    exits(0, &mut place.command(&format!("plan {SMALL} --out")));
    assert_eq!(read(&place, "plan-0.cpu"), note.as_bytes());
}

#[test]
fn workers_rely_on_what_planning_has_proved_and_the_audit_proves_it_again() {
    let model = Place::after("classify -q 3 --divisible 9 -n 54 -k 4 --route lengthening --count-only");
    let replan = |code, place: &Place| exits(code, Command::new(VERIFY).arg(&place.path).arg("--replan")).0;
    replan(0, &model);

    // A plan by which no code can exist.
    let (run, place) = (Run::open(&model.path).unwrap(), Place::new());
    let lemmas = run.lemmas().keys().map(|question| (question.clone(), vec![Vec::new()])).collect();
    let shards = run.shards().map(|id| (run.read_shard(id).unwrap(), 1)).collect();
    let draft = Draft { shards, lemmas, ..Draft::default() };
    Run::create(&place.path, run.problem(), run.strategy(), run.settings(), &draft).unwrap();
    exits(0, &mut place.command("work"));
    assert!(!model.counts().is_empty() && place.counts().is_empty());
    assert!(replan(1, &place).contains("other bounds than can be proved"));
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
    strategy.legs[0].route = forged;
    let roots = Search::new(run.problem(), &strategy, Default::default()).unwrap().roots();
    let tasks = roots.into_iter().map(|root| Task::new(root, Part::WHOLE, Reach::Subtree)).collect();
    let draft = Draft { shards: vec![(tasks, 1)], ..Draft::default() };
    Run::create(&place.path, run.problem(), &strategy, run.settings(), &draft).unwrap();
    exits(0, &mut place.command("work"));
    assert!(!model.counts().is_empty() && place.counts().is_empty());
    let verdict = exits(1, Command::new(VERIFY).arg(&place.path).arg("--replan")).0;
    assert!(verdict.contains("other bounds than can be proved"), "{verdict}");
}
