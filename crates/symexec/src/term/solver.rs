//! Which values a term can take under some constraints.
//!
//! Only the constraints that share a variable with the term, directly or through each other, are
//! looked at, and answers are remembered. Few enough cases are simply tried; the rest go to Z3.

use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use csp::Budget;
use rustc_hash::FxHashMap;
use z3::ast::BV;
use z3::{Context, SatResult};

use super::constraints::{Constraint, connected};
use super::smt;
use super::terms::Terms;
use crate::value::{TermId, mask};

/// Trying every case is faster than a call to Z3 while cases times terms stay below this.
const MOST_EVALUATIONS: u128 = 1 << 18;

/// The most parts of a question that may go unanswered, and the most of Z3's own units of work that
/// it may take. Unlike a time limit, these give the same answer on every machine.
const MOST_OPTIONAL_PARTS: usize = 2000;
const MOST_OPTIONAL_WORK: u32 = 2_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Values {
    /// In order. Empty if the constraints cannot hold.
    pub found: Rc<[u64]>,
    /// Whether there are more than were asked for.
    pub more: bool,
}

pub struct Solver {
    budget: Budget,
    answers: FxHashMap<(Vec<Constraint>, TermId, usize), Values>,
    possibilities: FxHashMap<Vec<Constraint>, Option<bool>>,
}

impl Solver {
    pub fn new(budget: Budget) -> Self {
        Self { budget, answers: FxHashMap::default(), possibilities: FxHashMap::default() }
    }

    /// Whether a term of one bit can be set, unless that is costly to find out.
    pub fn may_hold(
        &mut self,
        terms: &mut Terms,
        constraints: &[Constraint],
        term: TermId,
    ) -> Option<bool> {
        let variables = terms.variables(term);
        let mut wanted = connected(terms, constraints, &variables);
        wanted.push(Constraint { term, value: 1 });
        *self.possibilities.entry(wanted).or_insert_with_key(|wanted| {
            let parts = terms.parts(wanted.iter().map(|constraint| constraint.term));
            if let Some(found) = try_all(terms, &parts, wanted, term, 1) {
                return Some(!found.is_empty());
            } else if parts.len() > MOST_OPTIONAL_PARTS {
                return None;
            }
            let query = Query::new(terms, &parts, wanted).ok()?;
            let mut limits = z3::Params::new();
            limits.set_u32("rlimit", MOST_OPTIONAL_WORK);
            query.solver.set_params(&limits);
            Some(query.check(&self.budget).ok()?.is_some())
        })
    }

    /// Up to `most` values of a term of up to 64 bits. The constraints must be satisfiable. Fails
    /// with the reason why the solver has no answer.
    pub fn values(
        &mut self,
        terms: &mut Terms,
        constraints: &[Constraint],
        term: TermId,
        most: usize,
    ) -> Result<Values, String> {
        let variables = terms.variables(term);
        let most = if terms.width(term) == 1 { 2 } else { most };
        let key = (connected(terms, constraints, &variables), term, most);
        if let Some(known) = self.answers.get(&key) {
            return Ok(known.clone());
        }
        let wanted = if terms.width(term) == 1 { 2 } else { most + 1 };
        let parts = terms.parts(key.0.iter().map(|constraint| constraint.term).chain([term]));
        let mut found = match try_all(terms, &parts, &key.0, term, wanted) {
            Some(found) => found,
            None => self.ask_z3(terms, &parts, &key.0, term, wanted)?,
        };
        let more = found.len() > most;
        found.sort_unstable();
        found.truncate(most);
        let values = Values { found: found.into(), more };
        self.answers.insert(key, values.clone());
        Ok(values)
    }

    /// A value for each variable such that all constraints hold, or `None` if there is none.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        constraints: &[Constraint],
        variables: &[TermId],
    ) -> Result<Option<Vec<u64>>, String> {
        let mut known: FxHashMap<TermId, u64> = FxHashMap::default();
        for &variable in variables {
            if known.contains_key(&variable) {
                continue;
            }
            let mut slice = connected(terms, constraints, &[variable]);
            let parts =
                terms.parts(slice.iter().map(|constraint| constraint.term).chain([variable]));
            let group = terms.variables_in(parts.iter().copied());
            if slice.is_empty() {
                known.insert(variable, terms.as_variable(variable).map_or(0, |v| v.first));
            } else if try_all(terms, &parts, &slice, variable, 1).is_some() {
                for member in group {
                    let found = try_all(terms, &parts, &slice, member, 1).unwrap_or_default();
                    let Some(&value) = found.first() else { return Ok(None) };
                    slice.push(Constraint { term: member, value });
                    known.insert(member, value);
                }
            } else {
                let query = Query::new(terms, &parts, &slice)?;
                let Some(model) = query.check(&self.budget)? else { return Ok(None) };
                for member in group {
                    known.insert(member, value_in(&model, terms, member)?);
                }
            }
        }
        Ok(Some(variables.iter().map(|variable| known[variable]).collect()))
    }

    fn ask_z3(
        &self,
        terms: &Terms,
        parts: &[TermId],
        constraints: &[Constraint],
        term: TermId,
        wanted: usize,
    ) -> Result<Vec<u64>, String> {
        let mut query = Query::new(terms, parts, constraints)?;
        let mut found = Vec::new();
        while found.len() < wanted
            && let Some(model) = query.check(&self.budget)?
        {
            let value = value_in(&model, terms, term)?;
            found.push(value);
            if terms.width(term) == 1 && found.len() == 1 {
                // Z3 simplifies a problem fully only the first time that it is asked.
                query = Query::new(terms, parts, constraints)?;
            }
            query.solver.assert(equals(terms, term, value).not());
        }
        Ok(found)
    }
}

/// Up to `wanted` values, unless there are too many cases to try.
fn try_all(
    terms: &Terms,
    parts: &[TermId],
    constraints: &[Constraint],
    term: TermId,
    wanted: usize,
) -> Option<Vec<u64>> {
    let counts =
        parts.iter().filter_map(|part| terms.as_variable(*part)).map(|v| u128::from(v.span) + 1);
    let cases = counts.fold(1, u128::saturating_mul);
    if cases.saturating_mul(parts.len() as u128) > MOST_EVALUATIONS {
        return None;
    }
    let index = |term: TermId| parts.partition_point(|part| *part < term);
    let mut values = vec![0u128; parts.len()];
    let mut found = Vec::new();
    for case in 0..cases as u64 {
        let mut rest = case;
        for (i, &part) in parts.iter().enumerate() {
            values[i] = match terms.as_variable(part) {
                Some(variable) => {
                    let digit = rest % (variable.span + 1);
                    rest /= variable.span + 1;
                    (variable.first.wrapping_add(digit) & mask(terms.width(part))).into()
                }
                None => terms
                    .fold(terms.shape(part), terms.width(part), |of| Some(values[index(of)]))?,
            };
        }
        let holds = constraints.iter().all(|c| values[index(c.term)] == c.value.into());
        if let (true, Err(at)) = (holds, found.binary_search(&(values[index(term)] as u64))) {
            found.insert(at, values[index(term)] as u64);
            if found.len() == wanted {
                break;
            }
        }
    }
    Some(found)
}

struct Query {
    solver: z3::Solver,
}

fn constant_for(terms: &Terms, term: TermId) -> BV {
    BV::new_const(smt::name(term), terms.width(term))
}

fn equals(terms: &Terms, term: TermId, value: u64) -> z3::ast::Bool {
    constant_for(terms, term).eq(BV::from_u64(value, terms.width(term)))
}

fn value_in(model: &z3::Model, terms: &Terms, term: TermId) -> Result<u64, String> {
    let value = model.eval(&constant_for(terms, term), true).and_then(|value| value.as_u64());
    value.ok_or_else(|| "Z3 gave a model without a value for an input".to_owned())
}

impl Query {
    fn new(terms: &Terms, parts: &[TermId], constraints: &[Constraint]) -> Result<Self, String> {
        let script = smt::define(terms, parts)
            .map_err(|what| format!("{what} on an input cannot be solved"))?;
        let special = if script.has_floats { None } else { z3::Solver::new_for_logic("QF_BV") };
        let solver = special.unwrap_or_default();
        solver.from_string(script.text);
        if solver.get_assertions().len() != parts.len() {
            return Err("Z3 rejected a query".to_owned());
        }
        for constraint in constraints {
            solver.assert(equals(terms, constraint.term, constraint.value));
        }
        Ok(Self { solver })
    }

    fn check(&self, budget: &Budget) -> Result<Option<z3::Model>, String> {
        let context = Context::thread_local();
        let handle = context.handle();
        let (running, ended) = mpsc::channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(Duration::from_millis(50))
                    == Err(mpsc::RecvTimeoutError::Timeout)
                {
                    if budget.stopped().is_some() {
                        handle.interrupt();
                    }
                }
            });
            let result = self.solver.check();
            drop(running);
            result
        });
        match (result, budget.stopped()) {
            (_, Some(reason)) => Err(reason.to_owned()),
            (SatResult::Unsat, _) => Ok(None),
            (SatResult::Sat, _) => {
                self.solver.get_model().map(Some).ok_or_else(|| "Z3 gave no model".to_owned())
            }
            (SatResult::Unknown, _) => {
                Err(format!("Z3 gave up: {}", self.solver.get_reason_unknown().unwrap_or_default()))
            }
        }
    }
}
