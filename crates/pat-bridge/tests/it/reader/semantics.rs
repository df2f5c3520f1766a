//! The operational semantics of CSP, with PAT's rules for alphabets and channels.

use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

use super::syntax::{Action, Command, Expression, File, Term};

#[derive(Clone, PartialEq, Eq)]
pub enum Label {
    Internal,
    Termination,
    /// An event that operands of `||` share.
    Shared(Rc<str>),
    /// An event with a data block, or on a channel.
    Own(Rc<str>),
    /// Half of a rendezvous, and whether it writes.
    Offer(Rc<str>, bool),
}

#[derive(Clone)]
struct Step {
    label: Label,
    /// A channel's cell, and its new count.
    channel: Option<(usize, i64)>,
    blocks: Vec<usize>,
    next: usize,
}

pub type State = (usize, Vec<i64>);

pub struct Semantics {
    pub file: File,
    alphabets: FxHashMap<usize, Rc<FxHashSet<Rc<str>>>>,
}

fn value(expression: &Expression, store: &[i64]) -> i64 {
    match expression {
        Expression::Number(number) => *number,
        Expression::Cell(..) => store[cell(expression, store)],
        Expression::Not(inner) => (value(inner, store) == 0).into(),
        Expression::Binary(operator, a, b) => {
            match (operator.as_str(), value(a, store), value(b, store)) {
                ("+", a, b) => a + b,
                ("-", a, b) => a - b,
                ("==", a, b) => (a == b).into(),
                ("!=", a, b) => (a != b).into(),
                ("<=", a, b) => (a <= b).into(),
                (">", a, b) => (a > b).into(),
                ("&&", a, b) => (a != 0 && b != 0).into(),
                (_, a, b) => (a != 0 || b != 0).into(),
            }
        }
    }
}

fn cell(expression: &Expression, store: &[i64]) -> usize {
    let Expression::Cell(first, length, index) = expression else {
        panic!("{expression:?} is no cell")
    };
    let index = usize::try_from(value(index, store)).ok().filter(|index| index < length);
    first + index.expect("an index is in range")
}

fn execute(commands: &[Command], store: &mut [i64]) {
    for command in commands {
        match command {
            Command::Assign(target, source) => store[cell(target, store)] = value(source, store),
            Command::If(condition, body) if value(condition, store) != 0 => execute(body, store),
            Command::If(..) => {}
        }
    }
}

impl Semantics {
    pub fn new(file: File) -> Self {
        Self { file, alphabets: FxHashMap::default() }
    }

    pub fn successors(&mut self, (term, store): &State) -> Vec<(Label, State)> {
        let steps = self.steps(*term, store).into_iter();
        let whole = steps.filter(|step| !matches!(step.label, Label::Offer(..)));
        let take = |Step { label, channel, blocks, next }| {
            let mut store = store.clone();
            channel.into_iter().for_each(|(cell, count)| store[cell] = count);
            blocks.into_iter().for_each(|block| execute(&self.file.blocks[block], &mut store));
            (label, (next, store))
        };
        whole.map(take).collect()
    }

    fn steps(&mut self, term: usize, store: &[i64]) -> Vec<Step> {
        let bare = |label, next| Step { label, channel: None, blocks: Vec::new(), next };
        match self.file.terms[term].clone() {
            Term::Stop => Vec::new(),
            Term::Skip => vec![bare(Label::Termination, term)],
            Term::Call(name) => self.steps(self.file.processes[&name], store),
            Term::Guard(guard, _) if value(&self.file.guards[guard], store) == 0 => Vec::new(),
            Term::Guard(_, body) => self.steps(body, store),
            // Any step resolves `[]`, an internal one too.
            Term::Choice(branches) => branches.iter().flat_map(|b| self.steps(*b, store)).collect(),
            Term::Prefix(action, block, next) => {
                let step = self.act(action, block.is_some(), store);
                let blocks = Vec::from_iter(block);
                Vec::from_iter(step.map(|(label, channel)| Step { label, channel, blocks, next }))
            }
            Term::Sequence(first, rest) => {
                let steps = self.steps(first, store).into_iter();
                let onward = |step: Step| match step.label {
                    Label::Termination => bare(Label::Internal, rest),
                    // The internal step that would follow can be taken at once, as it disables nothing.
                    _ if self.file.terms[step.next] == Term::Skip => Step { next: rest, ..step },
                    _ => Step { next: self.file.term(Term::Sequence(step.next, rest)), ..step },
                };
                steps.map(onward).collect()
            }
            Term::Interleave(parts) => self.together(&parts, None, store),
            Term::Parallel(parts, origins) => self.together(&parts, Some(origins), store),
        }
    }

    fn act(
        &self,
        action: Action,
        has_block: bool,
        store: &[i64],
    ) -> Option<(Label, Option<(usize, i64)>)> {
        let (channel, writes) = match action {
            Action::Event(name) if has_block => return Some((Label::Own(name), None)),
            Action::Event(name) => return Some((Label::Shared(name), None)),
            Action::Write(channel) => (channel, true),
            Action::Read(channel) => (channel, false),
        };
        let Some(cell) = self.file.channels[&channel] else {
            return Some((Label::Offer(channel, writes), None));
        };
        let label = Label::Own(format!("{channel}{}0", if writes { '!' } else { '?' }).into());
        ((store[cell] == 0) == writes).then_some((label, Some((cell, writes.into()))))
    }

    /// The steps of operands side by side. With `origins`, they share the events of their alphabets.
    fn together(
        &mut self,
        parts: &[usize],
        origins: Option<Rc<[usize]>>,
        store: &[i64],
    ) -> Vec<Step> {
        let own: Vec<Vec<Step>> = parts.iter().map(|part| self.steps(*part, store)).collect();
        let alphabets: Vec<_> =
            origins.iter().flat_map(|o| o.iter()).map(|o| self.alphabet(*o)).collect();
        // Each is a label, and the step that each operand involved takes.
        let mut joint: Vec<(Label, Vec<(usize, &Step)>)> = Vec::new();
        for (index, step) in
            own.iter().enumerate().flat_map(|(i, all)| all.iter().map(move |s| (i, s)))
        {
            let party: Vec<usize> = match &step.label {
                Label::Termination => (0..parts.len()).collect(),
                Label::Shared(event) if origins.is_some() => {
                    (0..parts.len()).filter(|i| alphabets[*i].contains(event)).collect()
                }
                _ => vec![index],
            };
            let mut ways = if party[0] == index { vec![vec![(index, step)]] } else { Vec::new() };
            for &other in &party[1..] {
                let partners = own[other].iter().filter(|partner| partner.label == step.label);
                ways = partners
                    .flat_map(|p| ways.iter().map(move |w| [&w[..], &[(other, p)]].concat()))
                    .collect();
            }
            joint.extend(ways.into_iter().map(|way| (step.label.clone(), way)));
            if let Label::Offer(channel, true) = &step.label {
                for other in (0..parts.len()).filter(|other| *other != index) {
                    let readers = own[other]
                        .iter()
                        .filter(|s| s.label == Label::Offer(channel.clone(), false));
                    let label = Label::Own(format!("{channel}.0").into());
                    joint.extend(
                        readers.map(|reader| (label.clone(), vec![(index, step), (other, reader)])),
                    );
                }
            }
        }
        let combine = |(label, steps): (Label, Vec<(usize, &Step)>)| {
            let mut parts = parts.to_vec();
            steps.iter().for_each(|(index, step)| parts[*index] = step.next);
            let next = match &origins {
                _ if parts.iter().all(|part| self.file.terms[*part] == Term::Skip) => Term::Skip,
                Some(origins) => Term::Parallel(parts, origins.clone()),
                None => Term::Interleave(parts),
            };
            let blocks = steps.iter().flat_map(|(_, step)| step.blocks.clone()).collect();
            Step { label, channel: steps[0].1.channel, blocks, next: self.file.term(next) }
        };
        joint.into_iter().map(combine).collect()
    }

    /// The events without a data block that a term mentions.
    fn alphabet(&mut self, origin: usize) -> Rc<FxHashSet<Rc<str>>> {
        let file = &self.file;
        let collect = || {
            let (mut events, mut seen, mut waiting) =
                (FxHashSet::default(), FxHashSet::default(), vec![origin]);
            while let Some(term) = waiting.pop() {
                match &file.terms[term] {
                    _ if !seen.insert(term) => {}
                    Term::Skip | Term::Stop => {}
                    Term::Call(name) => waiting.push(file.processes[name]),
                    Term::Prefix(Action::Event(event), None, next) => {
                        events.insert(event.clone());
                        waiting.push(*next);
                    }
                    Term::Prefix(_, _, next) | Term::Guard(_, next) => waiting.push(*next),
                    Term::Sequence(first, rest) => waiting.extend([first, rest]),
                    Term::Choice(all) | Term::Parallel(all, _) | Term::Interleave(all) => {
                        waiting.extend(all)
                    }
                }
            }
            Rc::new(events)
        };
        self.alphabets.entry(origin).or_insert_with(collect).clone()
    }
}
