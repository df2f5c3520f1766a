//! The parsers against their errors, and the automaton against the direct evaluation.

use csp::{Rank, Tag, Transfer};
use fastrand::Rng;

use super::buchi::Buchi;
use super::evaluate::Truth;
use super::{DEEPEST_FORMULA, LONGEST_FORMULA, Property};

/// The generators of `MPISV_FUZZ_CASES` cases.
fn cases() -> impl Iterator<Item = Rng> {
    let count = std::env::var("MPISV_FUZZ_CASES").map_or(3000, |n| n.parse().unwrap());
    (0..count).map(Rng::with_seed)
}

fn formula(rng: &mut Rng, depth: u32) -> String {
    let mut operand = || formula(&mut rng.fork(), depth - 1);
    if depth == 0 {
        let leaves = ["send(0,1)", "!send(0,1)", "send(0,2)", "!send(0,2)", "true", "false"];
        return rng.choice(leaves).unwrap().to_owned();
    }
    let (a, b) = (operand(), operand());
    match rng.choice(["!", "X", "F", "G", "&&", "||", "->", "<->", "U", "R", ""]).unwrap() {
        "" => formula(rng, 0),
        unary @ ("!" | "X" | "F" | "G") => format!("{unary} {a}"),
        binary => format!("({a} {binary} {b})"),
    }
}

fn send(receiver: u32) -> Transfer {
    Transfer { matched: false, sender: Rank(0), receiver: Rank(receiver), tag: Tag(0) }
}

fn holds(formula: &str, receivers: &[u32]) -> bool {
    let events: Vec<Transfer> = receivers.iter().copied().map(send).collect();
    Property::parse_file(formula).unwrap().evaluate(&events, true) == Truth::True
}

fn error(source: &str) -> String {
    Property::parse_file(source).unwrap_err().to_string()
}

#[test]
fn the_automaton_accepts_exactly_the_runs_that_fail() {
    let (mut failures, mut steady) = (0, 0);
    for mut rng in cases() {
        let property = Property::parse(&formula(&mut rng, 3)).unwrap();
        let events: Vec<Transfer> = (0..rng.usize(..7)).map(|_| send(rng.u32(1..4))).collect();
        let visible = property.visibility();
        let mut automaton = Buchi::refuting(&property);
        let mut states = vec![Buchi::INITIAL];
        for (index, event) in events.iter().enumerate().filter(|(_, event)| visible(event)) {
            let steps = states.iter().flat_map(|s| automaton.step(*s, *event).unwrap().to_vec());
            states = steps.map(|transition| transition.target).collect();
            if states.iter().any(|state| automaton.accepts_everything(*state)) {
                assert_eq!(property.evaluate(&events[..=index], false), Truth::False, "{property}");
            }
        }
        let fails = property.evaluate(&events, true) == Truth::False;
        let accepts = states.iter().any(|state| automaton.accepts_idling(*state));
        assert_eq!(accepts, fails, "{property} on {events:?}");
        failures += usize::from(fails);
        steady += usize::from(property.ignores_blanks());
    }
    assert!(failures > 0 && steady > 0);
}

#[test]
fn the_usual_patterns_ignore_other_events() {
    let ignores = |text: &str| {
        let text = text.replace('a', "send(0,1)").replace('b', "send(0,2)");
        Property::parse(&text).unwrap().ignores_blanks()
    };
    for text in ["!a U b", "G(a -> F b)", "G F a", "G(a -> G !b)", "G(a -> X(!a U b))", "a R !b"] {
        assert!(ignores(text), "{text}");
    }
    for text in ["a", "a U b", "G a", "G(a -> X b)", "F !a", "X F a", "F a U b"] {
        assert!(!ignores(text), "{text}");
    }
}

#[test]
fn operators_bind_as_documented() {
    assert!(holds("!send(0,2) U send(0,1)", &[3, 1, 2]));
    assert!(!holds("send(0,3) U send(0,1) && send(0,1)", &[3, 1]));
    assert!(holds("true || false && false", &[]));
    assert!(holds("false -> false -> false", &[]));
    assert!(holds("FG!send(*,*,tag=0) # a run ends\n && Xsend(0,*)", &[1, 2]));
    assert!(!holds("F send(0,1,tag=1) || F recv(1,0)", &[1]));
}

#[test]
fn the_original_syntax_means_the_same() {
    let file = "p1 = Recv(1,0)\r\np2 = Isend(3,0)\r\nU ! p2 p1";
    assert_eq!(Property::parse_file(file).unwrap().to_string(), "!send(3,0) U recv(1,0)");
    let with = |formula: &str| format!("a = Send(0,1)\nb = Ssend(0,2)\n{formula}");
    for formula in ["& a X b", "^ a b", "e b f", "i b f", "| f G t", "V a ! b", "F b"] {
        assert!(holds(&with(formula), &[1, 2]), "{formula}");
        assert!(!holds(&with(&format!("! {formula}")), &[1, 2]), "{formula}");
    }
}

#[test]
fn errors_point_at_the_place() {
    assert_eq!(
        error("F (recv(0,1)"),
        "1:13: expected `)`, but the formula ends\n  | F (recv(0,1)\n  |             ^"
    );
    assert!(error("p = Recv(0,1)\nU p q").starts_with("2:5: expected a defined name"));
    assert!(error("p = Recv(0,1)\np = Recv(0,1)\np").starts_with("2:1: `p` is defined twice"));
    assert!(error("F send(0,99999999999)").starts_with("1:10: expected a rank"));
    let far = Property::parse("F recv(10,1)").unwrap();
    assert!(far.check_ranks(11).is_ok());
    assert!(far.check_ranks(10).unwrap_err().to_string().ends_with("|        ^^"));
}

#[test]
fn limits_are_named() {
    let nested = |depth| format!("{}true{}", "(".repeat(depth), ")".repeat(depth));
    assert!(holds(&nested(DEEPEST_FORMULA), &[]));
    assert!(error(&nested(DEEPEST_FORMULA + 1)).contains("limit of 256"));
    assert!(error(&"true U ".repeat(9000)).contains("limit of 256"));
    assert!(error(&format!("p = Send(0,1)\n{}p", "! ".repeat(300))).contains("limit of 256"));
    assert!(error(&" ".repeat(LONGEST_FORMULA + 1)).contains("limit of 64 KiB"));
    let wide: Vec<String> = (0..3000).map(|rank| format!("G!send(0,{rank})")).collect();
    let property = Property::parse(&wide.join("&&")).unwrap();
    assert_eq!(Buchi::refuting(&property).step(Buchi::INITIAL, send(7)).unwrap().len(), 1);
}

#[test]
fn damaged_formulas_parse_or_name_a_line_of_theirs() {
    let scraps = ["(", ")", "é", "\n", "\0", "#", "=", "p", "U", "GF", "-", "<", "tag", "9", "*"];
    for mut rng in cases() {
        let mut text = match rng.bool() {
            true => formula(&mut rng, 2),
            false => "p = Recv(1,0)\nq = Send(0,1,tag=2)\ni p U ! q ^ t p".to_owned(),
        };
        for _ in 0..rng.usize(1..4) {
            let places: Vec<usize> =
                (0..=text.len()).filter(|i| text.is_char_boundary(*i)).collect();
            let first = rng.usize(..places.len());
            let last = (first + rng.usize(..3)).min(places.len() - 1);
            text.replace_range(places[first]..places[last], rng.choice(scraps).unwrap());
        }
        match Property::parse_file(&text) {
            Ok(property) => assert_ne!(property.evaluate(&[send(1)], true), Truth::Open),
            Err(error) => {
                assert!(error.line <= text.split('\n').count(), "{text:?}");
                assert_eq!(error.to_string().lines().count(), 3, "{text:?}");
            }
        }
    }
}
