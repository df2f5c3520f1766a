//! Making symbolic inputs, and finding their values in a replay.

use csp::Rank;
use ir::program::ScalarClass;

use super::Call;
use crate::exec::{Entry, Role};
use crate::job::Input;
use crate::value::TermId;

/// An input of the program, as its reference gets it in a search and in a replay.
pub enum Inherited<'a> {
    Terms(&'a [TermId]),
    Bytes(&'a [u8]),
}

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

    /// In a replay, the witness's value for a float that all ranks share. A trial run on random
    /// numbers gets one from `draw` instead.
    pub fn replayed_float(&mut self, name: String, draw: impl FnOnce(f64) -> f64) -> Option<f64> {
        let replay = self.interpreter.world.replay.as_mut()?;
        if let Some(given) = replay.shared.get(&name) {
            return Some(f64::from_le_bytes(given.bytes[..].try_into().ok()?));
        }
        let number = draw(f64::from(replay.random.as_mut()?.u32(1..1000)) / 1000.0);
        replay.add(Input::double(name, number));
        Some(number)
    }

    /// In a replay, the witness's value for a range of integers among the arguments. It gets the
    /// `default` if it has none.
    pub fn replayed_integer(&mut self, name: String, default: i64) -> i64 {
        let Some(replay) = &mut self.interpreter.world.replay else { return default };
        if let Some(given) = replay.shared.get(&name) {
            return given.bytes[..].try_into().map_or(default, i64::from_le_bytes);
        }
        let (bytes, shown) = (default.to_le_bytes().into(), default.to_string());
        replay.add(Input { rank: None, name, bytes, shown });
        default
    }

    /// For a reference, the `index`th input of this name that the program has made: on the same
    /// rank if the reference has several, and otherwise on all in order.
    pub fn inherited_input(&self, name: &str, index: usize) -> Option<Inherited<'_>> {
        let (world, own) = (&*self.interpreter.world, self.rank());
        let counts =
            |rank: Rank, other: &str| other == name && (rank == own || world.job.ranks == 1);
        let Some(replay) = &world.replay else {
            let mut made =
                world.histories.inherited.iter().filter(|one| counts(one.rank, &one.name));
            return made.nth(index).map(|made| Inherited::Terms(&made.parts));
        };
        let mut given: Vec<&Input> = replay.inputs.values().flatten().collect();
        given.retain(|input| input.rank.is_some_and(|rank| counts(rank, &input.name)));
        given.sort_by_key(|input| input.rank);
        given.get(index).map(|input| Inherited::Bytes(&input.bytes))
    }

    /// For a reference, the one value that the program's path leaves to a variable.
    pub fn inherited_value(&mut self, variable: TermId) -> Option<u64> {
        let world = &mut *self.interpreter.world;
        (world.role == Role::Reference).then_some(())?;
        world.solver.only_value(&mut world.terms, &[], variable)
    }

    /// Notes that a symbolic file has been read, and whether a float was `scanned` from it.
    pub fn note_file_use(&mut self, file: usize, scanned: bool) {
        *self.interpreter.world.symbolic_files.entry(file).or_default() |= scanned;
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
