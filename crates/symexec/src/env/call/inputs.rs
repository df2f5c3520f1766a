//! Making symbolic inputs, and finding their values in a replay.

use csp::Rank;
use ir::program::ScalarClass;

use super::Call;
use crate::exec::Entry;
use crate::job::Input;
use crate::value::TermId;

impl Call<'_, '_> {
    /// Counts one more input of this rank, and returns how many came before it.
    pub fn count_input(&mut self) -> usize {
        let made = &mut self.interpreter.machine.inputs.made;
        std::mem::replace(made, *made + 1)
    }

    /// Whether the inputs come from a witness, and so are concrete.
    pub fn replays_inputs(&self) -> bool {
        self.interpreter.world.replay.is_some()
    }

    /// In a replay, the witness's value for an input of a rank, or of the program's arguments.
    pub fn replayed_input(&self, owner: Option<Rank>, index: usize) -> Option<&Input> {
        self.interpreter.world.replay.as_ref()?.inputs.get(&owner)?.get(index)
    }

    /// A new variable of this rank, with the values from `first` to `first + span`.
    pub fn fresh_variable(&mut self, width: u32, first: u64, span: u64) -> TermId {
        let machine = &mut *self.interpreter.machine;
        machine.inputs.fresh(&mut self.interpreter.world.terms, machine.rank, width, first, span)
    }

    /// Lists an input in the report as `description`, and in witnesses as `name`.
    pub fn record_input(
        &mut self,
        owner: Option<Rank>,
        name: String,
        description: String,
        parts: Vec<(TermId, ScalarClass)>,
    ) {
        self.interpreter.world.inputs.insert(description);
        self.interpreter.effects.history.push(Entry::Made { rank: owner, name, parts });
    }

    /// False only if the rank's state holds no term.
    pub fn may_hold_terms(&self) -> bool {
        self.interpreter.machine.inputs.may_hold_terms()
    }

    /// For a shim that gives the rank terms from elsewhere, such as a message that a matched probe
    /// took.
    pub fn admit_terms(&mut self) {
        self.interpreter.machine.inputs.admit(&self.interpreter.world.terms);
    }
}
