//! Caching: the attributes and the names that objects carry.
//!
//! A call that has to run the program's copy or delete functions returns to itself after each one.

use std::collections::BTreeMap;
use std::sync::Arc;

use ir::code::Ty;

use super::communicator::Communicator;
use crate::env::mpi::constants::{
    ANY_SOURCE, APPNUM, COMM_DUP_FN, COMM_SELF, COMM_WORLD, ERR_KEYVAL, ERR_LASTCODE, ERR_OTHER,
    GREATEST_TAG, HOST, IO, KEYVAL_INVALID, LASTUSEDCODE, MAX_OBJECT_NAME, PROC_NULL, TAG_UB,
    UNIVERSE_SIZE, WTIME_IS_GLOBAL,
};
use crate::env::mpi::datatypes::datatype::Datatype;
use crate::env::mpi::error::{function, success};
use crate::env::mpi::handle::{Resource, is_predefined};
use crate::env::{Argument, Call, Continuation, Flow, Function, Shim};
use crate::exec::Result;
use crate::memory::Region;
use crate::value::{Pointer, fingerprint};

pub const SHIMS: &[Shim] = &[
    function("MPI_Comm_create_keyval", create_key::<Communicator>),
    function("MPI_Comm_free_keyval", free_key::<Communicator>),
    function("MPI_Comm_set_attr", set::<Communicator>),
    function("MPI_Comm_get_attr", get_of_communicator),
    function("MPI_Comm_delete_attr", delete::<Communicator>),
    function("MPI_Comm_set_name", set_name::<Communicator>),
    function("MPI_Comm_get_name", get_name::<Communicator>),
    function("MPI_Keyval_create", create_key::<Communicator>),
    function("MPI_Keyval_free", free_key::<Communicator>),
    function("MPI_Attr_put", set::<Communicator>),
    function("MPI_Attr_get", get_of_communicator),
    function("MPI_Attr_delete", delete::<Communicator>),
    function("MPI_Type_create_keyval", create_key::<Datatype>),
    function("MPI_Type_free_keyval", free_key::<Datatype>),
    function("MPI_Type_set_attr", set::<Datatype>),
    function("MPI_Type_get_attr", get::<Datatype>),
    function("MPI_Type_delete_attr", delete::<Datatype>),
    function("MPI_Type_set_name", set_name::<Datatype>),
    function("MPI_Type_get_name", get_name::<Datatype>),
];

/// A sort of object that carries attributes and a name.
pub trait Carrier: Resource {
    /// Checks the first argument, and gives the name that the object has until one is set.
    fn check(call: &mut Call) -> Result<&'static str>;
}

impl Carrier for Communicator {
    fn check(call: &mut Call) -> Result<&'static str> {
        call.communicator(0)?;
        Ok(match call.pointer(0)? {
            COMM_WORLD => "MPI_COMM_WORLD",
            COMM_SELF => "MPI_COMM_SELF",
            _ => "",
        })
    }
}

impl Carrier for Datatype {
    fn check(call: &mut Call) -> Result<&'static str> {
        let handle = call.pointer(0)?;
        let predefined = call.any_datatype(handle)?.predefined.filter(|_| is_predefined(handle));
        Ok(predefined.map_or("", |predefined| predefined.name))
    }
}

#[derive(Clone, Debug)]
pub struct Key {
    /// The noun of the objects that it is for.
    sort: &'static str,
    copy: Pointer,
    delete: Pointer,
    extra: Argument,
}

fingerprint! { struct Key { sort, copy, delete, extra } }

impl Resource for Key {
    const NOUN: &str = "attribute key";
    const NULL: Pointer = Pointer(KEYVAL_INVALID as u64);
    const NULL_NAME: &str = "MPI_KEYVAL_INVALID";
    const ERROR: i32 = ERR_KEYVAL;
    const FREE: &str = "MPI_Comm_free_keyval";
}

#[derive(Clone, Debug)]
struct Attribute {
    number: i32,
    /// It outlives its handle for as long as an attribute uses it.
    key: Arc<Key>,
    value: Argument,
}

fingerprint! { struct Attribute { number, key, value } }

#[derive(Clone, Debug, Default)]
struct Cache {
    /// In the order in which they were set.
    attributes: Vec<Attribute>,
    name: Option<Vec<u8>>,
}

fingerprint! { struct Cache { attributes, name } }

#[derive(Clone, Debug, Default)]
pub struct Caches {
    by_handle: Arc<BTreeMap<Pointer, Cache>>,
    /// The `int`s that the predefined attributes point to, once one has been asked for.
    predefined: Option<Pointer>,
}

fingerprint! { struct Caches { by_handle, predefined } }

fn cache<'c>(call: &'c mut Call, handle: Pointer) -> &'c mut Cache {
    Arc::make_mut(&mut call.mpi_mut().caches.by_handle).entry(handle).or_default()
}

fn attributes<'c>(call: &'c Call, handle: Pointer) -> &'c [Attribute] {
    call.mpi().caches.by_handle.get(&handle).map_or(&[], |cache| &cache.attributes)
}

fn find(call: &Call, handle: Pointer, number: i32) -> Option<Attribute> {
    attributes(call, handle).iter().find(|attribute| attribute.number == number).cloned()
}

pub fn create_key<T: Carrier>(call: &mut Call) -> Result<Flow> {
    let (copy, delete) = (call.pointer(0)?, call.pointer(1)?);
    let key = Key { sort: T::NOUN, copy, delete, extra: Argument::new(Ty::Ptr, call.value(3)) };
    call.address_argument(2)?;
    let site = call.site();
    let handle = call.mpi_mut().keys.insert(key, site);
    call.answer(2, handle.0 as i32)
}

fn key<T: Carrier>(call: &mut Call, number: i32) -> Result<Arc<Key>> {
    let rule = format!("a key that the program has made for a {}", T::NOUN);
    if (TAG_UB..KEYVAL_INVALID + 0x100).contains(&number) {
        return Err(call.invalid(ERR_KEYVAL, "a predefined attribute key", rule));
    }
    match call.resolve(Pointer(number as u64), |state| &state.keys)? {
        key if key.sort == T::NOUN => Ok(key),
        key => Err(call.invalid(ERR_KEYVAL, format!("a key for a {}", key.sort), rule)),
    }
}

pub fn free_key<T: Carrier>(call: &mut Call) -> Result<Flow> {
    let number = call.ints(0, 1)?[0];
    key::<T>(call, number)?;
    call.mpi_mut().keys.remove(Pointer(number as u64));
    call.answer(0, KEYVAL_INVALID)
}

/// The object, the key's number and the key that the first two arguments name.
fn subject<T: Carrier>(call: &mut Call) -> Result<(Pointer, i32, Arc<Key>)> {
    T::check(call)?;
    let (handle, number) = (call.pointer(0)?, call.int(1)?);
    let held = find(call, handle, number).map(|attribute| attribute.key);
    Ok((handle, number, held.map_or_else(|| key::<T>(call, number), Ok)?))
}

pub fn set<T: Carrier>(call: &mut Call) -> Result<Flow> {
    let (handle, number, key) = subject::<T>(call)?;
    if let Some(flow) = remove(call, handle, Some(number), set::<T>)? {
        return Ok(flow);
    }
    let value = Argument::new(Ty::Ptr, call.value(2));
    cache(call, handle).attributes.push(Attribute { number, key, value });
    success()
}

pub fn get<T: Carrier>(call: &mut Call) -> Result<Flow> {
    let (handle, number, _) = subject::<T>(call)?;
    found(call, find(call, handle, number).map(|attribute| attribute.value))
}

pub fn found(call: &mut Call, value: Option<Argument>) -> Result<Flow> {
    value.map_or(Ok(()), |value| call.output(2, value))?;
    call.answer(3, i32::from(value.is_some()))
}

fn get_of_communicator(call: &mut Call) -> Result<Flow> {
    let number = call.int(1)?;
    let value = match number {
        TAG_UB => Some(GREATEST_TAG),
        HOST => Some(PROC_NULL),
        IO => Some(ANY_SOURCE),
        WTIME_IS_GLOBAL => Some(0),
        LASTUSEDCODE => Some(ERR_LASTCODE + call.mpi().added_errors.len() as i32),
        UNIVERSE_SIZE | APPNUM => None,
        _ => return get::<Communicator>(call),
    };
    // The standard attaches these to the world alone, and Open MPI has them nowhere else.
    if !call.communicator(0)?.is_world {
        return found(call, None);
    }
    call.note_assumption(&match number {
        TAG_UB => format!("`MPI_TAG_UB` is {GREATEST_TAG}"),
        WTIME_IS_GLOBAL => "`MPI_WTIME_IS_GLOBAL` is false".to_owned(),
        UNIVERSE_SIZE | APPNUM => "`MPI_UNIVERSE_SIZE` and `MPI_APPNUM` are not set".to_owned(),
        LASTUSEDCODE => "the library adds no error codes of its own".to_owned(),
        _ => "no rank is a host, and every rank can do input and output".to_owned(),
    });
    let Some(value) = value else { return found(call, None) };
    call.mpi_mut().portability.knows_tag_bound |= number == TAG_UB;
    let cells = match call.mpi().caches.predefined {
        Some(cells) => cells,
        None => call.allocate(Region::Library, 4 * (APPNUM - TAG_UB) as u64, true)?,
    };
    call.mpi_mut().caches.predefined = Some(cells);
    let cell = cells.plus(4 * i64::from(number - TAG_UB));
    call.write(cell, value)?;
    found(call, Some(cell.into()))
}

pub fn delete<T: Carrier>(call: &mut Call) -> Result<Flow> {
    let (handle, number, _) = subject::<T>(call)?;
    remove(call, handle, Some(number), delete::<T>)?.map_or_else(success, Ok)
}

fn check_callback(call: &mut Call) -> Result<()> {
    if call.is_nonzero(call.returned(), 32)? {
        let what = "an attribute whose copy or delete function fails";
        return Err(call.invalid(ERR_OTHER, what, "that function to return `MPI_SUCCESS`"));
    }
    Ok(())
}

/// Removes an attribute or all of them, newest first, up to the first that has a delete function.
/// That is then to be called, after which the call goes on with `again`. The function can still
/// read its attribute.
fn remove(
    call: &mut Call,
    handle: Pointer,
    only: Option<i32>,
    again: Function,
) -> Result<Option<Flow>> {
    if let [owner, deleted] = call.saved() {
        let (owner, deleted) = (Pointer(owner.value.bits), deleted.value.bits as i32);
        check_callback(call)?;
        if find(call, owner, deleted).is_some() {
            cache(call, owner).attributes.retain(|attribute| attribute.number != deleted);
        }
    }
    let goes = |attribute: &Attribute| only.is_none_or(|number| number == attribute.number);
    while let Some(position) = attributes(call, handle).iter().rposition(goes) {
        let Attribute { number, key, value } = attributes(call, handle)[position].clone();
        if !key.delete.is_null() {
            let arguments = vec![handle.into(), number.into(), value, key.extra];
            let next = Continuation { step: again, saved: vec![handle.into(), number.into()] };
            return Ok(Some(Flow::Invoke(call.function(key.delete.into())?, arguments, next)));
        }
        cache(call, handle).attributes.remove(position);
    }
    Ok(None)
}

/// Strips an object that is about to be freed. Unless this gives `None`, `again` has to call it
/// once more.
pub fn clear(call: &mut Call, handle: Pointer, again: Function) -> Result<Option<Flow>> {
    let flow = remove(call, handle, None, again)?;
    let caches = &mut call.mpi_mut().caches.by_handle;
    if flow.is_none() && caches.contains_key(&handle) {
        Arc::make_mut(caches).remove(&handle);
    }
    Ok(flow)
}

/// Has `make` copy an object, copies its attributes, and ends with `finish`. `again` is the
/// function that is running.
pub fn duplicate(
    call: &mut Call,
    old: Pointer,
    make: impl FnOnce(&mut Call) -> Result<Pointer>,
    again: Function,
    finish: impl FnOnce(&mut Call, Pointer) -> Result<Flow>,
) -> Result<Flow> {
    let number = |saved: &Argument| saved.value.bits as i32;
    let (new, mut waiting): (Pointer, Vec<i32>) = match call.saved() {
        [new, cells, current, waiting @ ..] => {
            let [new, cells] = [new, cells].map(|saved| Pointer(saved.value.bits));
            check_callback(call)?;
            if let (1.., Some(attribute)) =
                (call.read_int(cells.plus(8))? as u32, find(call, old, number(current)))
            {
                let value = Argument::new(Ty::Ptr, call.load(cells, Ty::Ptr)?);
                cache(call, new).attributes.push(Attribute { value, ..attribute });
            }
            call.release(cells)?;
            (new, waiting.iter().map(number).collect())
        }
        _ => (make(call)?, attributes(call, old).iter().rev().map(|a| a.number).collect()),
    };
    while let Some(number) = waiting.pop() {
        let Some(attribute) = find(call, old, number) else { continue };
        match attribute.key.copy {
            Pointer::NULL => {}
            COMM_DUP_FN => cache(call, new).attributes.push(attribute),
            copy => {
                let cells = call.allocate(Region::Library, 12, true)?;
                let given = [old.into(), number.into(), attribute.key.extra, attribute.value];
                let arguments = [&given[..], &[cells.into(), cells.plus(8).into()]].concat();
                let mut saved = vec![new.into(), cells.into(), number.into()];
                saved.extend(waiting.into_iter().map(Argument::from));
                let next = Continuation { step: again, saved };
                return Ok(Flow::Invoke(call.function(copy.into())?, arguments, next));
            }
        }
    }
    finish(call, new)
}

pub fn set_name<T: Carrier>(call: &mut Call) -> Result<Flow> {
    T::check(call)?;
    let (handle, mut name) = (call.pointer(0)?, call.text(1)?);
    name.truncate(MAX_OBJECT_NAME as usize - 1);
    cache(call, handle).name = Some(name);
    success()
}

pub fn get_name<T: Carrier>(call: &mut Call) -> Result<Flow> {
    let (default, handle) = (T::check(call)?, call.pointer(0)?);
    let name = call.mpi().caches.by_handle.get(&handle).and_then(|c| c.name.clone());
    call.answer_text(1, name.as_deref().unwrap_or(default.as_bytes()))
}
