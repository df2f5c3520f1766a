//! Names every public item that `csp`, `frontend`, `pat-bridge` and `symexec` had at commit 43842b6,
//! by its released path and with its released type. It is compiled and never run.
//!
//! The list was made from that commit's rustdoc. If it stops compiling, mend the crate, not the list.

#![allow(dead_code, deprecated, unused_imports, clippy::all)]

use csp::automaton::{
    Call as _, Claim, Completion, Delivery, Edge, Ending, Envelope, Node, NodeId, Outcome, Probe,
    Step, Until, Wait,
};
use csp::operation::{
    Action, Agreed, Collective, Context, Exchange, Group, Mode, Needs, Operation, Pattern,
    Rank as _, Receive, Send as _, Site as _, SiteId as _, Slot as _, Tag as _,
};
use csp::term::{Channel, Condition, Process, Statement, Value, Variable as _};
use csp::window::{
    Access, Atomic, Deed, Effect, Fetched, Footprint, Reach, Right, Slice, Synchronization, Touch,
    Updates,
};
use csp::{
    Alternatives, Answer, Budget, Buffering, Caller, Candidate, Checker, Conclusion, Contents as _,
    Contributions, Coverage, Digester, Enabled, Event, Executor, Facts, Field, Finding, History,
    Interrupt, Kind, Label, Location, Log, Mirror, Model, Move, Observer, Obstacle, Origin,
    POLL_BOUND, Payload, Primitive, Progress, Rank, Readiness, Resumption, Retention, Run,
    SearchEnd, Semantics, Severity, Signature, Site, SiteId, Slot, Snapshot, Sought, State, Swap,
    Tag, Transfer, Usage, WindowMove, digest, list_ranks, plural, transfer_fault,
};
use frontend::code::{
    Argument, BinaryOp, Call as _, Callee, Conversion, Instr, Layout, Operand, Pc, Predicate, Reg,
    Ty,
};
use frontend::driver::{Printed, run};
use frontend::program::{
    Body, CType, Contents as _, Function, FunctionId, Global, OFFSET_BIAS, Position, Program,
    ScalarClass, SourceFile, TypeId, Variable as _, VariableId, address_of,
};
use frontend::{Error as _, Header, Options, load, read_source, source_text};
use pat_bridge::export::{Export as _, Language, Refusal, export as _};
use pat_bridge::ltl::{DEEPEST_FORMULA, LONGEST_FORMULA, Property, SyntaxError, Temporal};
use pat_bridge::pat::{Console, PatError};
use pat_bridge::{Native, Reductions};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::Any;
use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::hash::{Hash, Hasher};
use std::ops::{ControlFlow, Not, Range};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use symexec::{
    Confirmed, Engine, Filter, HEADERS, Input, Job, JobError, MOST_RANKS, Replay, Report,
    Transcript, Verdict, Witness, mpi_calls, replay, verify, with_model,
};

/// Implements each released trait with only the methods that it required.
struct Client;

fn any<T>() -> T {
    unreachable!("this client is never run")
}

/// Each struct or variant can be built from exactly these fields.
macro_rules! literals {
    ($($($name:ident)::+ { $($field:tt: $type:ty),* };)*) => {
        $(let _ = $($name)::+ { $($field: any::<$type>()),* };)*
    };
}

/// Each enum has these variants without fields.
macro_rules! variants {
    ($($name:path { $($variant:ident),* })*) => { $({ use $name as Enum; $(let _: Enum = Enum::$variant;)* })* };
}

/// Each constant, alias or field has this type.
macro_rules! values {
    ($($value:expr => $type:ty;)*) => { $(let _: $type = $value;)* };
}

/// Each function takes and gives these types. A generic one is tried with one instance.
macro_rules! calls {
    ($($($name:ident)::+ ($($argument:ty),*) -> $result:ty;)*) => {
        $(let _: $result = $($name)::+($(any::<$argument>()),*);)*
    };
}

/// Each type has these traits.
macro_rules! implement {
    ($($type:ty: [$($bounds:tt)*];)*) => { $({ fn has<T: $($bounds)*>() {} has::<$type>(); })* };
}

fn csp() {
    literals! {
        Alternatives { values: Vec<u64>, gap: Option<String> };
        Answer::One { 0: u32 };
        Answer::Several { 0: u32 };
        Answer::Message { 0: Rank };
        Answer::Value { 0: u64 };
        Buffering::Bytes { 0: u64 };
        Caller { function: String, location: Location };
        Coverage { exhausted: bool, finished: bool, aborted: bool, notes: Vec<String> };
        Enabled { what: Move, forced: bool };
        Event::Posted { rank: Rank, operation: Arc<Operation> };
        Event::Matched { receiver: Rank, site: Arc<Site>, wildcard: bool, sender: Rank, send:
            Arc<Operation>, rivals: Vec<Rank> };
        Event::Buffered { rank: Rank, operation: Arc<Operation> };
        Event::Returned { rank: Rank, site: Arc<Site>, success: bool };
        Facts { 0: u32 };
        Finding { kind: Kind, fatal: bool, message: String, labels: Vec<Label>, stack: Vec<Caller>,
            waits: Vec<Rank>, notes: Vec<String>, help: Option<String> };
        History { 0: u32 };
        Label { ranks: Vec<Rank>, location: Location, text: String, primary: bool };
        Location { file: Arc<str>, path: Arc<Path>, line: u32, column: u32 };
        Log { moves: Vec<Move>, histories: Vec<History>, findings: Vec<Finding>, events:
            Option<Vec<Event>> };
        Move::Step { rank: Rank };
        Move::Match { rank: Rank, receive: u32, sender: Rank };
        Move::Return { rank: Rank, answer: Answer };
        Move::Cancel { rank: Rank, slot: Slot };
        Move::Window { rank: Rank, what: WindowMove };
        Obstacle::Receive { rank: Rank, receive: u32 };
        Obstacle::Rank { 0: Rank };
        Origin { site: SiteId, field: Field };
        Primitive { name: &'static str, bytes: u32, untyped: bool };
        Progress { paths: u64, states: u64, instructions: u64 };
        Rank { 0: u32 };
        Resumption { snapshot: Snapshot, outcome: &Outcome };
        Run { steps: Vec<Step>, findings: Vec<Finding>, facts: Facts, history: Option<History>,
            call: csp::automaton::Call, snapshot: Option<Snapshot> };
        SearchEnd::Interrupted { 0: Interrupt };
        Semantics { buffering: Buffering, cancels: bool, ready_sends: bool };
        Site { id: SiteId, function: Arc<str>, location: Location, stack: Vec<Caller> };
        SiteId { 0: u32 };
        Slot { 0: u32 };
        Sought { receiver: Rank, pattern: Pattern, ready: bool };
        Swap { 0: Rank, 1: Rank };
        Tag { 0: i32 };
        Transfer { matched: bool, sender: Rank, receiver: Rank, tag: Tag };
        Usage { transfers: _, backlogs: _ };
        WindowMove::Grant { 0: u32 };
        WindowMove::Apply { 0: u32 };
        csp::automaton::Call::Wait { 0: Wait };
        csp::automaton::Call::Probe { 0: Probe };
        csp::automaton::Call::Promote { 0: Origin };
        csp::automaton::Call::End { 0: Ending };
        Claim { sender: Rank, number: u32 };
        Completion::Received { 0: Delivery };
        Completion::Gathered { 0: SiteId, 1: Option<Arc<Contributions>> };
        Completion::Synchronized { 0: Arc<[Fetched]> };
        Delivery { site: SiteId, source: Option<i32>, tag: Option<Tag>, bytes: Option<u64>, payload:
            Option<Payload> };
        Edge { id: u64, steps: Vec<Step>, findings: Vec<Finding>, facts: Facts, history:
            Option<History>, target: NodeId };
        Ending::Unknown { 0: String };
        Envelope { source: i32, tag: Tag, bytes: u64 };
        Node { call: csp::automaton::Call, edges: Vec<(Outcome, Rc<Edge>)> };
        NodeId { 0: u32 };
        Outcome::Completed { 0: Vec<(Slot, Completion)> };
        Outcome::Probed { 0: Envelope };
        Outcome::Claimed { 0: Claim, 1: Arc<Operation> };
        Outcome::Value { 0: u64 };
        Outcome::Updated { 0: Arc<Updates>, 1: Box<Outcome> };
        Probe { site: Arc<Site>, pattern: Pattern, polls: bool, claims: bool };
        Step::Post { 0: Arc<Operation> };
        Step::Forget { 0: Slot };
        Step::Cancel { 0: Slot };
        Step::Complete { 0: Slot };
        Step::Fetch { 0: Claim };
        Step::Window { 0: Arc<Deed> };
        Wait { site: Arc<Site>, slots: Vec<Slot>, until: Until, polls: bool };
        Action::Send { 0: csp::operation::Send };
        Action::Receive { 0: Receive };
        Action::Collective { 0: Collective };
        Action::Window { 0: Context, 1: Synchronization };
        Agreed { what: &'static str, value: String, fatal: bool };
        Collective { group: Group, member: u32, name: &'static str, agreed: Vec<Agreed>, needs:
            Needs, sends: Exchange, receives: Exchange, payload: Option<Payload> };
        Context { 0: u64 };
        Exchange::Each { 0: Signature };
        Exchange::PerMember { 0: Arc<[Option<Signature>]> };
        Group { context: Context, members: Arc<[Rank]> };
        Needs::Below { 0: u32 };
        Needs::Only { 0: Vec<u32> };
        Operation { slot: Slot, site: Arc<Site>, cancellable: bool, action: Action };
        Pattern { context: Context, source: Option<Rank>, tag: Option<Tag> };
        Receive { pattern: Pattern, signature: Signature, needs_length: bool, survives_truncation:
            bool };
        csp::operation::Send { context: Context, dest: Rank, source: i32, tag: Tag, mode: Mode,
            signature: Signature, payload: Payload };
        Channel { name: String, buffered: bool, meaning: String };
        Condition::Equal { 0: Value, 1: Value };
        Condition::Differs { 0: Value, 1: Value };
        Condition::AtMost { 0: Value, 1: Value };
        Condition::Above { 0: Value, 1: Value };
        Condition::Empty { 0: String, 1: bool };
        Condition::All { 0: Vec<Condition> };
        Condition::Any { 0: Vec<Condition> };
        Process::Named { 0: String };
        Process::Prefix { guard: Condition, event: String, effect: Vec<Statement>, then:
            Box<Process> };
        Process::Choice { 0: Vec<Process> };
        Process::Sequence { 0: Vec<Process> };
        Process::Parallel { 0: Vec<Process> };
        Process::Interleave { 0: Vec<Process> };
        Process::Commented { 0: String, 1: Box<Process> };
        Statement::Set { 0: String, 1: Value };
        Statement::When { 0: Condition, 1: Vec<Statement> };
        csp::term::Variable { name: String, length: Option<usize>, initial: usize, most: usize,
            meaning: String };
        Access { window: Context, site: Arc<Site>, target: Rank, pieces: Vec<Range<u64>>, effect:
            Effect, request: Option<Slot> };
        Atomic { operation: Option<&'static str>, element: Primitive, fetches: bool, commutes: bool,
            observable: bool };
        Deed::Open { 0: Group };
        Deed::Close { 0: Context };
        Deed::Attach { window: Context, site: Arc<Site>, range: Range<u64>, contents: Payload };
        Deed::Detach { window: Context, site: Arc<Site>, range: Range<u64> };
        Deed::Touch { 0: Touch };
        Deed::Issue { 0: Arc<Access> };
        Deed::Expose { window: Context, site: Arc<Site>, origins: Arc<[Rank]> };
        Effect::Put { 0: Payload };
        Effect::Atomic { 0: Atomic, 1: Payload };
        Slice { payload: Payload, range: Range<usize> };
        Synchronization::Acquire { right: Right, targets: Arc<[Rank]> };
        Synchronization::Complete { target: Option<Rank>, reach: Reach };
        Synchronization::Await { origins: Arc<[Rank]> };
        Touch { location: Location, footprint: Footprint, stored: Option<Payload>, polled: bool };
    }
    variants! {
        Answer { All, NotYet }
        Buffering { Any, Zero, Infinite }
        Conclusion { Finished, Deadlock, Aborted, CutShort }
        Field { Payload, Source, Tag, Count }
        Interrupt { Restart, Stopped }
        Kind { Deadlock, Assertion, Ltl, OutOfBounds, UseAfterFree, InvalidFree, NullDereference,
            DivisionByZero, UninitializedUse, CollectiveMismatch, Truncation, TypeMismatch,
            InvalidArgument, CallOrder, BufferRace, RmaRace, RmaEpoch, UnreceivedMessage,
            RequestLeak, ResourceLeak, Aborted, ForeignPointer }
        Readiness { Blocked, Optional, Complete }
        Retention { Nothing, Snapshots, Automata }
        SearchEnd { Satisfied }
        Severity { Warning, Error }
        WindowMove { Resume }
        csp::automaton::Call { Decide }
        Completion { Sent, Cancelled }
        Ending { Finished, Aborted, Failed, Excluded }
        Outcome { NotYet }
        Until { All, Any, Some }
        Exchange { Nothing }
        Mode { Standard, Synchronous, Buffered, Ready }
        Needs { All }
        Process { Skip, Stop }
        Effect { Get }
        Reach { Origin, Target, Epoch }
        Right { Shared, Exclusive, Posted }
        Synchronization { Request, Refresh }
    }
    values! {
        any::<Candidate<'_>>().sender => Rank;
        any::<Candidate<'_>>().operation => &Arc<Operation>;
        any::<Candidate<'_>>().behind => Option<u32>;
        any::<Contributions>().parts => Vec<(u32, Payload)>;
        any::<Contributions>().combined => OnceLock<Payload>;
        Facts::NONE => Facts;
        Field::ALL => [Field; 4];
        Kind::ALL => &[Kind];
        POLL_BOUND => u8;
        any::<Snapshot>() => Box<dyn Any + Send>;
        Context::WORLD => Context;
        Needs::NOBODY => Needs;
        Condition::TRUE => Condition;
        Condition::FALSE => Condition;
        any::<Fetched>() => Vec<Slice>;
        any::<Updates>() => Vec<(u64, Slice)>;
    }
    calls! {
        Budget::stop(&Budget, String) -> ();
        Budget::uncounted(&Budget) -> Budget;
        Budget::stopped(&Budget) -> Option<&str>;
        Budget::count_path(&Budget) -> ();
        Budget::count_state(&Budget) -> ();
        Budget::count_instructions(&Budget, u64) -> ();
        Budget::progress(&Budget) -> Progress;
        Buffering::of_send(Buffering, &csp::operation::Send) -> Readiness;
        Buffering::of_collective(Buffering) -> Readiness;
        Checker::check(&Client, &mut Model<'_>, &mut dyn Observer) -> Coverage;
        Checker::judge(&Client, &[Event], bool) -> Option<Finding>;
        csp::Contents::digest(&Client) -> u128;
        Contributions::new(Vec<(u32, Payload)>) -> Contributions;
        Coverage::conclude(&mut Coverage, &State, &Model<'_>, &mut Log, &mut dyn Observer) ->
            Result<(), SearchEnd>;
        Digester::new() -> Digester;
        Digester::digest(&Digester) -> u128;
        Enabled::forced(Move) -> Enabled;
        Executor::start(&mut Client, &[Rank]) -> Vec<Run>;
        Executor::resume(&mut Client, Vec<Resumption<'_>>) -> Vec<Run>;
        Executor::copy(&mut Client, &Snapshot) -> Snapshot;
        Executor::fingerprint(&mut Client, &mut Snapshot) -> u128;
        Executor::alternatives(&mut Client, &Snapshot, Facts) -> Alternatives;
        Executor::conjoin(&mut Client, Facts, Facts) -> Facts;
        Executor::is_outdated(&Client) -> bool;
        Executor::combine(&mut Client, &Payload, &[Slice]) -> Payload;
        Finding::new(Kind, String) -> Finding;
        Finding::survivable(Kind, String) -> Finding;
        Finding::at(Finding, Rank, &Location, String) -> Finding;
        Finding::see(Finding, Rank, &Location, String) -> Finding;
        Finding::label(Finding, Vec<Rank>, &Location, String, bool) -> Finding;
        Finding::note(Finding, String) -> Finding;
        Finding::help(Finding, String) -> Finding;
        Finding::identity(&Finding) -> (Kind, Vec<Location>);
        Kind::name(Kind) -> &'static str;
        Kind::severity(Kind) -> Severity;
        Log::mark(&Log) -> (usize, usize);
        Log::rewind(&mut Log, (usize, usize)) -> ();
        Log::report(&mut Log, &mut dyn Observer) -> Result<(), SearchEnd>;
        Mirror::edges(&mut Mirror, Swap, &Edge, &Edge) -> bool;
        Mirror::observe(&mut Mirror, Rank, &Outcome) -> ();
        Mirror::leaks(&Mirror) -> _;
        Mirror::states(&mut Mirror, Swap, &State, &Model<'_>) -> bool;
        Model::new(&mut dyn Executor, u32, Semantics, Budget) -> Model<'_>;
        Model::retain(&mut Model<'_>, Retention) -> ();
        Model::node_count(&Model<'_>) -> usize;
        Model::truncate(&mut Model<'_>, usize) -> ();
        Model::retention(&Model<'_>) -> Retention;
        Model::enable_opacity(&mut Model<'_>) -> ();
        Model::ranks(&Model<'_>) -> _;
        Model::semantics(&Model<'_>) -> Semantics;
        Model::budget(&Model<'_>) -> &Budget;
        Model::node(&Model<'_>, NodeId) -> &Node;
        Model::is_blind(&Model<'_>, &Operation) -> bool;
        Model::delivery(&Model<'_>, &Operation, &Operation) -> Option<Completion>;
        Model::record_usage(&mut Model<'_>) -> ();
        Model::usage(&Model<'_>) -> Option<&Usage>;
        Model::note_transfer(&mut Model<'_>, Transfer) -> ();
        Model::senders(&mut Model<'_>, Sought) -> Vec<Rank>;
        Model::enable_outlooks(&mut Model<'_>) -> ();
        Model::outgrew_answers(&mut Model<'_>) -> bool;
        Model::outgrew_answers_so_far(&Model<'_>) -> bool;
        Model::gap(&Model<'_>) -> Option<&str>;
        Model::note_gap(&mut Model<'_>, String) -> ();
        Model::check_budget(&Model<'_>) -> Result<(), Interrupt>;
        Model::start(&mut Model<'_>) -> Result<Vec<Rc<Edge>>, Interrupt>;
        Model::follow(&mut Model<'_>, NodeId, Outcome) -> Result<Rc<Edge>, Interrupt>;
        Model::prepare_cases(&mut Model<'_>, NodeId, std::vec::IntoIter<u64>) -> Result<(),
            Interrupt>;
        Model::try_opaque(&mut Model<'_>, std::vec::IntoIter<Origin>) -> bool;
        Model::try_all_opaque(&mut Model<'_>) -> ();
        Model::record_sends(&mut Model<'_>, Rank, &Edge) -> ();
        Model::alternatives(&mut Model<'_>, NodeId, Facts) -> Rc<[u64]>;
        Model::conjoin(&mut Model<'_>, Facts, Facts) -> Facts;
        Model::fellow_polls(&Model<'_>, NodeId) -> Rc<[NodeId]>;
        Move::rank(Move) -> Rank;
        Observer::found(&mut Client, Finding, &Log) -> ControlFlow<()>;
        Observer::finished(&mut Client, &Log) -> ();
        Payload::new(Client) -> Payload;
        Payload::get(&Payload) -> Option<&Client>;
        Rank::index(Rank) -> usize;
        Signature::new(Arc<[(Primitive, u64)]>, u64) -> Signature;
        Signature::bytes(&Signature) -> u64;
        Signature::pattern(&Signature) -> &[(Primitive, u64)];
        Signature::first_difference(&Signature, &Signature) -> Option<(Primitive, Primitive)>;
        Sought::any(Rank, Pattern) -> Sought;
        State::apply(&mut State, &mut Model<'_>, Move, &mut Log) -> Result<(), Interrupt>;
        State::conclude(&State, &Model<'_>, &mut Log) -> Conclusion;
        State::conclusion(&State, &Model<'_>) -> Conclusion;
        State::moves(&State, &mut Model<'_>) -> Result<Vec<Enabled>, Interrupt>;
        State::matches(&State, Rank, u32) -> _;
        State::own_moves(&State, &mut Model<'_>, Rank) -> Vec<Enabled>;
        State::readiness_of_all(&State, &Model<'_>, Rank, &[Slot]) -> Readiness;
        State::readiness(&State, &Model<'_>, Rank, Slot) -> Readiness;
        State::obstacle(&State, &Model<'_>, Rank, Slot) -> Option<Obstacle>;
        State::cancellations(&State, Rank) -> _;
        State::subject(&State, Move) -> Obstacle;
        State::transfer(&State, &Model<'_>, Move) -> Option<Transfer>;
        State::allows(&State, &mut Model<'_>, Move) -> bool;
        State::may_send_unprompted(&State, &mut Model<'_>, Rank, Sought) -> bool;
        State::is_stuck(&State, &mut Model<'_>) -> Result<bool, Interrupt>;
        State::settle(&mut State, &mut Model<'_>, &mut Log, &dyn Fn(&Transfer) -> bool) ->
            Result<(), Interrupt>;
        State::settle_quietly(&mut State, &mut Model<'_>, &mut Log, &dyn Fn(&Transfer) -> bool) ->
            Result<(), Interrupt>;
        State::settle_but(&mut State, &mut Model<'_>, &mut Log, &dyn Fn(&Transfer) -> bool,
            Option<Rank>) -> Result<(), Interrupt>;
        State::initial(&mut Model<'_>, &mut Log) -> Result<State, Interrupt>;
        State::digest(&State) -> u128;
        State::is_excluded(&State) -> bool;
        State::facts(&State) -> Facts;
        State::edge(&State, Rank) -> &Rc<Edge>;
        State::next_step(&State, Rank) -> Option<&Step>;
        State::node(&State, Rank) -> Option<NodeId>;
        State::call(&State, &Model<'_>, Rank) -> Option<&csp::automaton::Call>;
        State::active(&State, Rank, Slot) -> Option<&Arc<Operation>>;
        State::has_cancellable_send(&State, &Model<'_>) -> bool;
        State::receives(&State, Rank) -> _;
        State::pattern(&State, Rank, u32) -> Pattern;
        State::messages(&State, Rank) -> _;
        State::candidates(&State, Rank, Pattern, usize) -> _;
        State::has_windows(&State) -> bool;
        State::is_busy_with_windows(&State, &Model<'_>) -> bool;
        State::is_unrivalled(&State, &mut Model<'_>, Move) -> bool;
        State::is_futile(&State, &mut Model<'_>, Move) -> Result<bool, Interrupt>;
        State::settle_reporting(&mut State, &mut Model<'_>, &mut Log, &mut dyn Observer, &dyn
            Fn(&Transfer) -> bool) -> Result<(), SearchEnd>;
        Swap::rank(Swap, Rank) -> Rank;
        Swap::calls(Swap, &csp::automaton::Call, &csp::automaton::Call) -> bool;
        Swap::keeps(Swap, &Edge, &csp::automaton::Call) -> bool;
        Swap::outcome(Swap, &Outcome) -> Option<Outcome>;
        Transfer::of(Rank, &csp::operation::Send, bool) -> Transfer;
        csp::automaton::Call::site(&csp::automaton::Call) -> Option<&Arc<Site>>;
        csp::automaton::Call::polls(&csp::automaton::Call) -> bool;
        digest(&u8) -> u128;
        list_ranks(&[Rank]) -> String;
        Exchange::with(&Exchange, u32) -> Option<&Signature>;
        Needs::includes(&Needs, u32) -> bool;
        Needs::members(&Needs, usize) -> _;
        Operation::as_send(&Operation) -> Option<&csp::operation::Send>;
        Operation::as_receive(&Operation) -> Option<&Receive>;
        Operation::as_window(&Operation) -> Option<(Context, &Synchronization)>;
        Operation::as_collective(&Operation) -> Option<&Collective>;
        Pattern::accepts(&Pattern, Rank, &csp::operation::Send) -> bool;
        Pattern::accepts_envelope(&Pattern, Rank, Context, Tag) -> bool;
        plural(u64, &str) -> String;
        Condition::is(&str, usize) -> Condition;
        Condition::all(std::vec::IntoIter<Condition>) -> Condition;
        Condition::any(std::vec::IntoIter<Condition>) -> Condition;
        Condition::size(&Condition) -> usize;
        Process::event(Condition, String, Vec<Statement>) -> Process;
        Process::commented(Process, String) -> Process;
        Statement::set(&str, usize) -> Statement;
        Statement::add(&str, i64) -> Statement;
        Statement::size(&Statement) -> usize;
        Value::number(usize) -> Value;
        Value::of(String) -> Value;
        Value::plus(Value, i64) -> Value;
        csp::term::Variable::new(String, usize, String) -> csp::term::Variable;
        transfer_fault((Rank, &Operation), (Rank, &Site, &Signature)) -> Option<Finding>;
        Access::fetches(&Access) -> bool;
        Footprint::of(Range<u64>) -> Footprint;
        Footprint::ranges(&Footprint) -> &[Range<u64>];
        Footprint::bytes(&Footprint) -> u64;
        Footprint::overlaps(&Footprint, &Footprint) -> _;
        Footprint::meets(&Footprint, &Footprint) -> bool;
        Footprint::covers(&Footprint, &Footprint) -> bool;
    }
    implement! {
        Alternatives: [Clone + Debug + Default];
        Answer: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        Budget: [Clone + Debug + Default];
        Buffering: [Copy + Debug + Default + DeserializeOwned + Display + Eq + Serialize];
        Caller: [Clone + Debug + Eq];
        Candidate<'_>: [Copy + Debug];
        Conclusion: [Copy + Debug + Eq];
        Contributions: [Debug + Default + Eq + Hash];
        Coverage: [Clone + Debug + Default + Eq];
        Digester: [Default + Hasher];
        Enabled: [Copy + Debug + Hash + Ord];
        Event: [Clone + Debug];
        Facts: [Copy + Debug + Default + Eq + Hash];
        Field: [Copy + Debug + Hash + Ord];
        Finding: [Clone + Debug + Eq];
        History: [Copy + Debug + Eq];
        Interrupt: [Copy + Debug + Eq];
        Kind: [Copy + Debug + Hash + Ord];
        Label: [Clone + Debug + Eq];
        Location: [Clone + Debug + Display + Hash + Ord];
        Log: [Clone + Debug + Default];
        Mirror: [Debug + Default];
        Move: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        Obstacle: [Copy + Debug + Eq + Hash];
        Origin: [Copy + Debug + Hash + Ord];
        Payload: [Clone + Debug + Eq + Hash];
        Primitive: [Copy + Debug + Eq + Hash];
        Progress: [Copy + Debug + Default + Eq + Serialize];
        Rank: [Copy + Debug + DeserializeOwned + Display + Hash + Ord + Serialize];
        Readiness: [Copy + Debug + Ord];
        Retention: [Copy + Debug + Eq];
        SearchEnd: [Copy + Debug + Eq + From<Interrupt>];
        Semantics: [Copy + Debug + Default + Eq];
        Severity: [Copy + Debug + Hash + Ord];
        Signature: [Clone + Debug + Display + Eq + Hash];
        Site: [Debug + Hash];
        SiteId: [Copy + Debug + Hash + Ord];
        Slot: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        Sought: [Copy + Debug + Eq + Hash];
        State: [Clone + Debug];
        Swap: [Copy + Debug + Hash + Ord];
        Tag: [Copy + Debug + Hash + Ord];
        Transfer: [Copy + Debug + Eq + Hash];
        Usage: [Debug + Default];
        WindowMove: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        csp::automaton::Call: [Clone + Debug];
        Claim: [Copy + Debug + Eq + Hash];
        Completion: [Clone + Debug + Hash];
        Delivery: [Clone + Debug + Hash];
        Edge: [Debug];
        Ending: [Clone + Debug + Eq];
        Envelope: [Copy + Debug + Eq + Hash];
        Node: [Debug];
        NodeId: [Copy + Debug + Hash + Ord];
        Outcome: [Clone + Debug + Hash];
        Probe: [Clone + Debug + Hash];
        Step: [Clone + Debug];
        Until: [Copy + Debug + Eq + Hash];
        Wait: [Clone + Debug + Hash];
        Action: [Debug + Hash];
        Agreed: [Clone + Debug + Eq + Hash];
        Collective: [Debug + Hash];
        Context: [Copy + Debug + Hash + Ord];
        Exchange: [Clone + Debug + Eq + Hash];
        Group: [Clone + Debug + Hash];
        Mode: [Copy + Debug + Eq + Hash];
        Needs: [Clone + Debug + Eq + Hash];
        Operation: [Debug + Hash];
        Pattern: [Copy + Debug + Display + Eq + Hash];
        Receive: [Debug + Eq + Hash];
        csp::operation::Send: [Debug + Hash];
        Channel: [Clone + Debug];
        Condition: [Clone + Debug + Display + Eq + Not];
        Process: [Clone + Debug];
        Statement: [Clone + Debug];
        Value: [Clone + Debug + Display + Eq];
        csp::term::Variable: [Clone + Debug];
        Access: [Debug + Hash];
        Atomic: [Copy + Debug + Eq + Hash];
        Deed: [Debug];
        Effect: [Debug + Hash];
        Footprint: [Clone + Debug + Eq + FromIterator<Range<u64>> + Hash];
        Reach: [Copy + Debug + Eq + Hash];
        Right: [Copy + Debug + Eq + Hash];
        Slice: [Clone + Debug + Eq + Hash];
        Synchronization: [Debug + Hash];
        Touch: [Debug];
    }
}

#[rustfmt::skip]
impl Checker for Client {
    fn check(&self, _: &mut Model<'_>, _: &mut dyn Observer) -> Coverage { any() }
}

#[rustfmt::skip]
impl csp::Contents for Client {
    fn digest(&self) -> u128 { any() }
}

#[rustfmt::skip]
impl Executor for Client {
    fn start(&mut self, _: &[Rank]) -> Vec<Run> { any() }
    fn resume(&mut self, _: Vec<Resumption<'_>>) -> Vec<Run> { any() }
    fn copy(&mut self, _: &Snapshot) -> Snapshot { any() }
    fn fingerprint(&mut self, _: &mut Snapshot) -> u128 { any() }
    fn alternatives(&mut self, _: &Snapshot, _: Facts) -> Alternatives { any() }
    fn conjoin(&mut self, _: Facts, _: Facts) -> Facts { any() }
}

#[rustfmt::skip]
impl Observer for Client {
    fn found(&mut self, _: Finding, _: &Log) -> ControlFlow<()> { any() }
}

fn frontend() {
    literals! {
        frontend::Error::Io { file: String, cause: std::io::Error };
        frontend::Error::TooLarge { file: String };
        frontend::Error::Invalid { file: String, reason: String };
        frontend::Error::Compile { file: String, diagnostics: String };
        frontend::Error::Duplicate { symbol: String, file: String };
        frontend::Error::Clang { 0: String };
        frontend::Error::Usage { 0: String };
        frontend::Error::WrongClang { path: String, version: String };
        frontend::Error::Unreadable { 0: String };
        Header { name: &'static str, text: &'static str };
        Options { clang_flags: Vec<OsString>, headers: Vec<Header>, cache: Option<PathBuf>, cancel:
            Option<Arc<dyn Fn() -> bool + Send + Sync>> };
        Argument { value: Operand, by_value: Option<Layout> };
        frontend::code::Call { callee: Callee, arguments: Box<[Argument]>, results: Box<[Operand]>
            };
        Callee::Direct { 0: FunctionId };
        Callee::Indirect { 0: Reg };
        Instr::Move { dst: Reg, src: Reg };
        Instr::Undefine { dst: Reg, variable: VariableId };
        Instr::Binary { op: BinaryOp, ty: Ty, dst: Reg, a: Reg, b: Reg };
        Instr::Compare { predicate: Predicate, ty: Ty, dst: Reg, a: Reg, b: Reg };
        Instr::Convert { conversion: Conversion, from: Ty, to: Ty, dst: Reg, src: Reg };
        Instr::Select { ty: Ty, dst: Reg, condition: Reg, a: Reg, b: Reg };
        Instr::Offset { dst: Reg, base: Reg, index: Reg, index_bits: u8, scale: i64 };
        Instr::Load { ty: Ty, dst: Reg, address: Reg };
        Instr::Store { ty: Ty, address: Reg, src: Reg };
        Instr::Copy { to: Reg, from: Reg, length: Reg };
        Instr::Fill { to: Reg, byte: Reg, length: Reg };
        Instr::Allocate { dst: Reg, variable: VariableId, count: Reg };
        Instr::Release { address: Reg };
        Instr::StackSave { dst: Reg };
        Instr::StackRestore { saved: Reg };
        Instr::Jump { to: Pc };
        Instr::Branch { condition: Reg, then: Pc, otherwise: Pc };
        Instr::Switch { ty: Ty, value: Reg, cases: Box<[(u64, Pc)]>, otherwise: Pc };
        Instr::Call { 0: Box<frontend::code::Call> };
        Instr::Return { values: Box<[Operand]> };
        Instr::Unsupported { what: Box<str> };
        Layout { size: u64, align: u32 };
        Operand { reg: Reg, ty: Ty };
        Predicate::Float { 0: u8 };
        Reg { 0: u32 };
        Ty::Int { 0: u8 };
        Printed { stdout: Vec<u8>, stderr: String };
        CType::Scalar { name: String, class: ScalarClass, size: u64 };
        CType::Array { element: TypeId, size: u64 };
        CType::Struct { fields: Vec<(u64, TypeId)>, size: u64 };
        CType::Untyped { size: u64 };
        frontend::program::Contents { bytes: Vec<u8>, pointers: Vec<u64> };
        Function { name: String, body: Option<Body> };
        FunctionId { 0: u32 };
        Global { variable: VariableId, symbol: String, read_only: bool, contents:
            Option<frontend::program::Contents> };
        Position { file: u32, line: u32, column: u32 };
        Program { functions: Vec<Function>, globals: Vec<Global>, variables:
            Vec<frontend::program::Variable>, types: Vec<CType>, files: Vec<SourceFile>,
            constructors: Vec<FunctionId>, destructors: Vec<FunctionId> };
        SourceFile { name: Arc<str>, path: Arc<Path>, system: bool };
        TypeId { 0: u32 };
        frontend::program::Variable { name: Option<String>, declared: Position, size: u64, ty:
            Option<TypeId> };
        VariableId { 0: u32 };
    }
    variants! {
        frontend::Error { Cancelled, NoInput, NoClang }
        BinaryOp { Add, Sub, Mul, UDiv, SDiv, URem, SRem, And, Or, Xor, Shl, LShr, AShr, FAdd, FSub,
            FMul, FDiv, FRem }
        Conversion { Bits, SignExtend, FloatToFloat, FloatToSigned, FloatToUnsigned, SignedToFloat,
            UnsignedToFloat }
        Instr { Unreachable }
        Predicate { Eq, Ne, ULt, ULe, SLt, SLe }
        Ty { Ptr, F32, F64, F80 }
        ScalarClass { Bool, Char, Signed, Unsigned, Float, Complex, Pointer }
    }
    values! {
        any::<Pc>() => u32;
        Predicate::EQUAL => u8;
        Predicate::GREATER => u8;
        Predicate::LESS => u8;
        Predicate::UNORDERED => u8;
        any::<Body>().parameters => Vec<Operand>;
        any::<Body>().variadic => bool;
        any::<Body>().constants => Vec<u64>;
        any::<Body>().pointers => Vec<bool>;
        any::<Body>().code => Vec<Instr>;
        any::<Body>().positions => Vec<Position>;
        any::<Body>().returns_twice => Vec<Pc>;
        OFFSET_BIAS => u64;
    }
    calls! {
        Instr::each_read(&Instr, fn(Reg)) -> ();
        Instr::each_written(&Instr, fn(Reg)) -> ();
        Instr::targets(&Instr) -> Option<Vec<Pc>>;
        Ty::bits(Ty) -> u32;
        Ty::bytes(Ty) -> u32;
        Ty::is_wide(Ty) -> bool;
        Ty::is_float(Ty) -> bool;
        run(std::vec::IntoIter<OsString>, &Options) -> Result<Printed, frontend::Error>;
        load(&[PathBuf], &Options) -> Result<Program, frontend::Error>;
        Body::live_before(&Body, Pc) -> Vec<Reg>;
        Body::synthetic(Vec<u64>, Vec<bool>, Vec<Instr>, Position) -> Body;
        CType::size(&CType) -> u64;
        Program::function(&Program, FunctionId) -> &Function;
        Program::variable(&Program, VariableId) -> &frontend::program::Variable;
        Program::function_at(&Program, u64) -> Option<FunctionId>;
        Program::function_named(&Program, &str) -> Option<FunctionId>;
        address_of(u32) -> u64;
        read_source(&Path) -> std::io::Result<String>;
        source_text(&[u8]) -> String;
    }
    implement! {
        frontend::Error: [std::error::Error];
        Header: [Copy + Debug + Hash];
        Options: [Clone + Default];
        Argument: [Copy + Debug + DeserializeOwned + PartialEq + Serialize];
        BinaryOp: [Copy + Debug + DeserializeOwned + Eq + Hash + Serialize];
        frontend::code::Call: [Clone + Debug + DeserializeOwned + PartialEq + Serialize];
        Callee: [Copy + Debug + DeserializeOwned + PartialEq + Serialize];
        Conversion: [Copy + Debug + DeserializeOwned + Eq + Hash + Serialize];
        Instr: [Clone + Debug + DeserializeOwned + PartialEq + Serialize];
        Layout: [Copy + Debug + DeserializeOwned + PartialEq + Serialize];
        Operand: [Copy + Debug + DeserializeOwned + PartialEq + Serialize];
        Predicate: [Copy + Debug + DeserializeOwned + Eq + Hash + Serialize];
        Reg: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        Ty: [Copy + Debug + DeserializeOwned + Display + Eq + Hash + Serialize];
        Printed: [Default];
        Body: [Debug + DeserializeOwned + Serialize];
        CType: [Debug + DeserializeOwned + PartialEq + Serialize];
        frontend::program::Contents: [Debug + Default + DeserializeOwned + Serialize];
        Function: [Debug + DeserializeOwned + Serialize];
        FunctionId: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        Global: [Debug + DeserializeOwned + Serialize];
        Position: [Copy + Debug + DeserializeOwned + Eq + Hash + Serialize];
        Program: [Debug + Default + DeserializeOwned + Display + Serialize];
        ScalarClass: [Copy + Debug + DeserializeOwned + Eq + Serialize];
        SourceFile: [Debug + DeserializeOwned + Serialize];
        TypeId: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
        frontend::program::Variable: [Debug + DeserializeOwned + Serialize];
        VariableId: [Copy + Debug + DeserializeOwned + Hash + Ord + Serialize];
    }
}

fn pat_bridge() {
    literals! {
        Native { reductions: Reductions };
        Reductions { opacity: bool, merging: bool, source_sets: bool, fan_ins: bool, symmetry: bool,
            outlooks: bool, patience: usize };
        pat_bridge::export::Export { text: String, deadlocks: bool };
        Temporal { property: &Property, reductions: Reductions };
        Console { path: &Path, time_limit: Duration };
        PatError::Refused { 0: Refusal };
        PatError::Console { 0: String };
        PatError::Output { 0: String };
        PatError::Disagreement { 0: String };
    }
    variants! {
        Language { CspSharp, Promela }
    }
    values! {
        Reductions::NONE => Reductions;
        DEEPEST_FORMULA => usize;
        LONGEST_FORMULA => usize;
        any::<SyntaxError>().message => String;
        any::<SyntaxError>().line => usize;
        any::<SyntaxError>().column => usize;
    }
    calls! {
        pat_bridge::export::export(&mut Model<'_>, Language, Option<&Property>) ->
            Result<pat_bridge::export::Export, Refusal>;
        Property::check_ranks(&Property, u32) -> Result<(), SyntaxError>;
        Property::parse(&str) -> Result<Property, SyntaxError>;
        Property::parse_file(&str) -> Result<Property, SyntaxError>;
        Console::confirm(&Console<'_>, &mut Model<'_>, Option<&Property>) -> Result<Vec<String>,
            PatError>;
    }
    implement! {
        Native: [Checker + Copy + Debug + Default];
        Reductions: [Copy + Debug + Default + Eq];
        pat_bridge::export::Export: [Clone + Debug];
        Language: [Copy + Debug + Eq];
        Refusal: [Clone + Eq + std::error::Error];
        Property: [Clone + Debug + Display];
        SyntaxError: [Clone + Eq + std::error::Error];
        Temporal<'_>: [Checker + Copy + Debug];
        Console<'_>: [Copy + Debug];
        PatError: [std::error::Error];
    }
}

fn symexec() {
    literals! {
        Confirmed { finding: Finding, severity: Severity, witness: Witness, run: Transcript };
        Engine::Boosted { 0: &dyn Checker };
        Filter { only: Option<Vec<Kind>>, allow: Vec<Kind>, deny: Vec<Kind> };
        Input { rank: Option<Rank>, name: String, bytes: Vec<u8>, shown: String };
        Job { ranks: u32, buffering: Buffering, arguments: Vec<Vec<u8>>, stdin: Vec<u8>, directory:
            PathBuf, maps: Vec<(PathBuf, PathBuf)>, filter: Filter, keep_going: bool, sample: bool,
            threads: usize, budget: Budget };
        JobError::Ranks { 0: u32 };
        JobError::HugeGlobal { 0: String };
        JobError::Argument { 0: String };
        Replay { findings: Vec<Finding>, divergence: Option<String>, gap: Option<String>, run:
            Transcript };
        Report { verdict: Verdict, complete: bool, reason: Option<String>, findings: Vec<Confirmed>,
            sample: Option<Transcript>, assumptions: Vec<String>, inputs: Vec<String>, unreached:
            Vec<(String, Location)>, notes: Vec<String> };
        Transcript { events: Arc<[Event]>, output: Vec<(Rank, Vec<u8>)> };
        Witness { inputs: Vec<Input>, moves: Vec<Move> };
    }
    variants! {
        Engine { Symbolic }
        JobError { NoMain }
        Verdict { Verified, Violation, Unknown }
    }
    values! {
        HEADERS => &[Header];
        MOST_RANKS => u32;
    }
    calls! {
        Filter::severity(&Filter, &Finding) -> Option<Severity>;
        Job::new(u32) -> Job;
        mpi_calls() -> _;
        replay(&Program, &Job, &Witness, Option<&dyn Checker>) -> Result<Replay, JobError>;
        verify(&Program, &Job, Engine<'_>) -> Result<Report, JobError>;
        with_model(&Program, &Job, fn(&mut Model<'_>) -> u8) -> Result<u8, JobError>;
    }
    implement! {
        Confirmed: [Debug];
        Engine<'_>: [Copy];
        Filter: [Clone + Debug + Default];
        Input: [Clone + Debug + DeserializeOwned + Eq + Serialize];
        Job: [Clone + Debug];
        JobError: [Clone + Eq + std::error::Error];
        Replay: [Debug];
        Report: [Debug];
        Transcript: [Clone + Debug + Default];
        Verdict: [Copy + Debug + Eq + Serialize];
        Witness: [Clone + Debug + Default + DeserializeOwned + Eq + Serialize];
    }
}
