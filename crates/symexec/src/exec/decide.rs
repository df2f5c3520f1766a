//! Decisions: the points at which a value has to be known.

use csp::automaton::{Call, Ending};
use csp::{Finding, Kind};
use ir::code::{Conversion, Instr, Ty};
use rustc_hash::FxHashMap;

use super::{Dispatch, Entry, Interpreter, Result, Stop};
use crate::term::{Constraint, Values};
use crate::value::{Marked, Place, TermId, Value, mask};

/// The most values that are tried, one by one, where a term has to be known.
pub const MOST_VALUES: usize = 1024;

/// After a decision, variables with one value left become constants. That takes a query for each,
/// so it is tried only for terms with at most this many variables.
const MOST_FIXED: usize = 4;

/// What a value is needed for.
#[derive(Clone, Copy, Debug)]
pub enum Use<'a> {
    Branch,
    Address,
    Divisor,
    Size,
    /// By the external function of this name.
    Argument(&'a str),
}

impl<L: Dispatch> Interpreter<'_, '_, L> {
    /// The low `width` bits of a value. An opaque value is promoted, an uninitialized one is
    /// reported, and a symbolic one takes each of its values on a path of its own.
    #[inline]
    pub fn decide(&mut self, value: Value, width: u32, purpose: Use<'_>) -> Result<u64> {
        match value.as_plain() {
            Some(bits) => Ok(bits & mask(width)),
            None => self.decide_slowly(value, width, purpose),
        }
    }

    fn decide_slowly(&mut self, value: Value, width: u32, purpose: Use<'_>) -> Result<u64> {
        let value = self
            .world
            .terms
            .cast(Conversion::Bits, Ty::Int(64), Ty::Int(width as u8), value)
            .value();
        self.require_known(value, purpose)?;
        let Some(term) = value.term() else { return Ok(value.bits) };
        let term = self.world.terms.resize(term, width);
        if let Some(decided) = self.machine.inputs.decided(term) {
            return Ok(decided);
        }
        match self.values(term, 1)? {
            Values { found, more: false } if found.len() == 1 => Ok(found[0]),
            _ => Err(Stop::Decide(term)),
        }
    }

    /// Deals with a value's poison as [`Interpreter::decide`] does, and leaves its term alone.
    pub fn require_known(&mut self, value: Value, purpose: Use<'_>) -> Result<()> {
        match value.mark().get() {
            Marked::Opaque(origin) => Err(Call::Promote(origin).into()),
            Marked::Uninitialized(origin) => self.report_uninitialized(origin, purpose),
            _ => Ok(()),
        }
    }

    /// Up to `most` values that a term can take, as far as this rank knows.
    pub fn values(&mut self, term: TermId, most: usize) -> Result<Values> {
        let world = &mut *self.world;
        let found =
            world.solver.values(&mut world.terms, &self.machine.inputs.constraints, term, most);
        found.map_err(|reason| self.unknown(reason))
    }

    /// Goes on only where the one bit of `condition` is set.
    pub fn assume(&mut self, condition: Value, purpose: Use<'_>) -> Result<()> {
        let (inputs, rank) = (&self.machine.inputs, self.machine.rank);
        let private =
            condition.term().filter(|term| inputs.is_private(&mut self.world.terms, rank, *term));
        if let Some(term) = private.filter(|_| condition.poison() == 0)
            && self.values(term, 2)?.found.len() == 2
        {
            self.constrain(Constraint { term, value: 1 });
            return Ok(());
        }
        match self.decide(condition, 1, purpose)? {
            0 => Err(Call::End(Ending::Excluded).into()),
            _ => Ok(()),
        }
    }

    /// Takes the path on which a constraint holds.
    pub fn constrain(&mut self, constraint: Constraint) {
        let terms = &mut self.world.terms;
        self.effects.published.extend(self.machine.inputs.add(
            terms,
            self.machine.rank,
            constraint,
        ));
        self.effects.history.push(Entry::Constrained(constraint));
        // A variable with one value left is a constant, on which the rank runs at full speed.
        let variables = terms.variables(constraint.term);
        let mut fixed = FxHashMap::default();
        for &variable in variables.iter().filter(|_| variables.len() <= MOST_FIXED) {
            let (world, known) = (&mut *self.world, &self.machine.inputs.constraints);
            if let Some(value) = world.solver.only_value(&mut world.terms, known, variable) {
                let width = self.world.terms.width(variable);
                fixed.insert(variable, self.world.terms.constant(value.into(), width));
            }
        }
        if !fixed.is_empty() {
            let terms = &mut self.world.terms;
            self.machine.map_terms(&mut |term| {
                let term = terms.substitute(term, &mut fixed);
                terms.scalar(term).value()
            });
        }
    }

    fn report_uninitialized(&mut self, origin: Place, purpose: Use<'_>) -> Result<()> {
        self.effects.guessed = true;
        self.report(Kind::UninitializedUse, |this| {
            let (what, label) = match purpose {
                Use::Branch => ("branches on", "this condition depends on it".to_owned()),
                Use::Address => ("takes an address from", "this address depends on it".to_owned()),
                Use::Divisor => {
                    ("divides with", "whether this division traps depends on it".to_owned())
                }
                Use::Size => ("takes a size from", "this size depends on it".to_owned()),
                Use::Argument(name) => {
                    ("makes a call that depends on", format!("`{name}` has to know it"))
                }
            };
            let finding = this.finding(
                Kind::UninitializedUse,
                format!("{what} an uninitialized value"),
                label,
            );
            this.tell_origin(finding, origin)
        })
    }

    /// Points at where an uninitialized value was made.
    pub fn tell_origin(&self, finding: Finding, origin: Place) -> Finding {
        let (instr, position) = self.image.instruction(origin);
        let variable = match instr {
            Instr::Undefine { variable, .. } | Instr::Allocate { variable, .. } => {
                Some(self.image.program.variable(*variable))
            }
            _ => None,
        };
        let (position, text) = match variable.and_then(|it| Some((it.declared, it.name.as_ref()?)))
        {
            Some((declared, name)) => {
                (declared, format!("`{name}` is declared here without a value"))
            }
            None => (position, "the value was left undefined here".to_owned()),
        };
        self.see(finding, position, text).help("give it a value on every path")
    }
}
