//! On generated programs and formulas, all checkers give the same verdict.

use std::collections::BTreeMap;
use std::ops::Range;

use mpisv_pat_bridge::Reductions;
use mpisv_pat_bridge::export::Language;
use mpisv_pat_bridge::ltl::Property;

use crate::generate::Generator;
use crate::reader::Reader;
use crate::spin::{self, Verdict};
use crate::subject::BUFFERINGS;

fn seeds() -> Range<u64> {
    let text = std::env::var("MPISV_CROSS_CHECKS").unwrap_or_else(|_| "10".to_owned());
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    first.parse().unwrap()..end.parse().unwrap()
}

/// How often each thing happened. `--nocapture` shows it.
#[derive(Debug, Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn count(&mut self, what: &'static str, happened: bool) {
        *self.0.entry(what).or_default() += usize::from(happened);
    }

    /// Agreement means little if the sample lacks one of the cases.
    fn check_variety(&self) {
        println!("{:?}", self.0);
        assert!(self.0.values().all(|count| *count > 0), "{self:?}");
    }
}

#[test]
fn on_deadlock() {
    let mut tally = Tally::default();
    for seed in seeds() {
        let subject = Generator::new(seed).program(true);
        for buffering in BUFFERINGS {
            let case = format!("seed {seed} under {buffering}\n{}", subject.source);
            let export = |language| {
                subject.export(buffering, language, None).unwrap_or_else(|e| panic!("{e}: {case}"))
            };
            let (ours, cspsharp) = (subject.deadlocks(buffering), export(Language::CspSharp));
            let read = Reader::new(&cspsharp).unwrap().deadlock();
            assert_eq!(read, Verdict::from(ours), "the reader, on {case}\n{cspsharp}");
            let promela = export(Language::Promela);
            assert_eq!(spin::check(&promela), ours.into(), "Spin, on {case}\n{promela}");
            tally.count("deadlock", ours);
            tally.count("no deadlock", !ours);
            tally.count("written with channels", cspsharp.contains("\nchannel "));
            tally.count("written with queues", cspsharp.contains("\nvar v_queue"));
        }
    }
    tally.check_variety();
}

#[test]
fn on_formulas() {
    let mut tally = Tally::default();
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        let subject = generator.program(false);
        for buffering in BUFFERINGS {
            let property = Property::parse(&generator.formula()).unwrap();
            let case = format!("`{property}`, seed {seed} under {buffering}\n{}", subject.source);
            let export = |language| {
                let text = subject.export(buffering, language, Some(&property));
                text.unwrap_or_else(|refusal| panic!("{refusal}: {case}"))
            };
            let ours = subject.breaks(&property, buffering, Reductions::default());
            let plain = Reductions { source_sets: false, fan_ins: false, ..Reductions::default() };
            assert_eq!(subject.breaks(&property, buffering, plain), ours, "unreduced, on {case}");
            let cspsharp = export(Language::CspSharp);
            let read = Reader::new(&cspsharp).unwrap().property();
            assert_eq!(read, Verdict::from(ours), "the reader, on {case}\n{cspsharp}");
            let promela = export(Language::Promela);
            assert_eq!(spin::check(&promela), ours.into(), "Spin, on {case}\n{promela}");
            tally.count("fails", ours);
            tally.count("holds", !ours);
            tally.count("with X", property.to_string().contains('X'));
        }
    }
    tally.check_variety();
}
