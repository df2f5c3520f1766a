//! Reads `calls.txt`, and finds the call that a symbol stands for.

use std::collections::HashMap;
use std::sync::LazyLock;

/// The sorts of MPI objects, each of which is a type in `mpi_f08`.
pub const HANDLES: [&str; 11] = [
    "Comm",
    "Datatype",
    "Errhandler",
    "File",
    "Group",
    "Info",
    "Message",
    "Op",
    "Request",
    "Session",
    "Win",
];

/// What a parameter holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Integer,
    Logical,
    /// An integer of 64 bits: an address, an offset or a large count.
    Address,
    /// A default integer where C has an `MPI_Aint`.
    Short,
    /// A position in an array, which C counts from zero.
    Index,
    /// The room in a string, to which C adds one for the terminator.
    Room,
    /// An integer where C has a `void *`.
    Attribute,
    ShortAttribute,
    /// Memory that the call allocates, as a `type(c_ptr)` or as an integer.
    Pointer,
    /// The result of `MPI_Buffer_detach`, which only `mpi_f08` returns.
    Detached,
    Buffer,
    String,
    Status,
    Procedure,
    Handle(&'static str),
    /// Only C has it.
    Absent,
}

impl Sort {
    fn named(name: &'static str) -> Sort {
        match name {
            "integer" => Sort::Integer,
            "logical" => Sort::Logical,
            "address" => Sort::Address,
            "short" => Sort::Short,
            "index" => Sort::Index,
            "room" => Sort::Room,
            "attribute" => Sort::Attribute,
            "short_attribute" => Sort::ShortAttribute,
            "pointer" => Sort::Pointer,
            "detached" => Sort::Detached,
            "buffer" => Sort::Buffer,
            "string" => Sort::String,
            "status" => Sort::Status,
            "procedure" => Sort::Procedure,
            _ if HANDLES.contains(&name) => Sort::Handle(name),
            _ => panic!("calls.txt has the unknown sort `{name}`"),
        }
    }
}

/// How C takes a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Value,
    Variable,
    Array,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub sort: Sort,
    pub shape: Shape,
}

impl Parameter {
    /// Whether it holds default integers where C has values of 64 bits.
    pub fn is_narrow(&self) -> bool {
        matches!(self.sort, Sort::Handle(_) | Sort::Short)
    }
}

/// What becomes of the C function's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Ierror,
    Nothing,
    Real,
    Address,
}

#[derive(Debug)]
pub struct Row {
    /// As in C.
    pub name: String,
    /// In C's order.
    pub parameters: Vec<Parameter>,
    pub returns: Returns,
}

impl Row {
    /// The parameters that Fortran has, without `ierror`.
    pub fn visible(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.sort != Sort::Absent)
    }

    pub fn has(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
    }
}

/// How a program comes by a call's declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    /// A buffer is an address. `use mpi` takes this way too, for the calls that have no buffer.
    Implicit,
    /// A buffer is the descriptor of a contiguous array.
    Module,
    /// A buffer is a descriptor, and `ierror` is optional.
    F08,
}

impl Interface {
    /// What the name of the specific procedure ends in.
    pub fn suffix(self) -> &'static str {
        match self {
            Interface::Implicit => "",
            Interface::Module => "_f90",
            Interface::F08 => "_f08",
        }
    }
}

pub static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| parse(include_str!("calls.txt")));

/// By the name in lower case.
static BY_NAME: LazyLock<HashMap<String, &Row>> =
    LazyLock::new(|| ROWS.iter().map(|row| (row.name.to_ascii_lowercase(), row)).collect());

fn parse(text: &'static str) -> Vec<Row> {
    let (mut sorts, mut rows) = (HashMap::default(), Vec::new());
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let (line, result) = line.split_once(" -> ").unwrap_or((line, ""));
        let mut words = line.split_whitespace();
        let Some(first) = words.next() else { continue };
        if let Some(sort) = first.strip_suffix(':') {
            sorts.extend(words.map(|name| (name, Sort::named(sort))));
            continue;
        }
        let returns = match result {
            "" => Returns::Ierror,
            "nothing" => Returns::Nothing,
            "real" => Returns::Real,
            "address" => Returns::Address,
            _ => panic!("calls.txt has the unknown result `{result}`"),
        };
        let parameters = words.map(|word| parameter(word, &sorts)).collect();
        rows.push(Row { name: format!("MPI_{first}"), parameters, returns });
    }
    rows
}

fn parameter(word: &'static str, sorts: &HashMap<&str, Sort>) -> Parameter {
    let (word, sort) =
        word.split_once(':').map_or((word, None), |(w, s)| (w, Some(Sort::named(s))));
    let (name, shape) = match (word.strip_prefix('&'), word.strip_suffix("[]")) {
        (Some(name), _) => (name, Shape::Variable),
        (_, Some(name)) => (name, Shape::Array),
        _ => (word, Shape::Value),
    };
    let usual = if name == "-" { Sort::Absent } else { Sort::Integer };
    Parameter { name, shape, sort: sort.or(sorts.get(name).copied()).unwrap_or(usual) }
}

/// The call that flang refers to by a symbol such as `mpi_send_` or `pmpi_send_f08_`.
pub fn find(symbol: &str) -> Option<(&'static Row, Interface)> {
    let name = symbol.strip_prefix('p').unwrap_or(symbol).strip_suffix('_')?;
    if !name.starts_with("mpi_") {
        return None;
    }
    let row = |interface: Interface| {
        Some((*BY_NAME.get(name.strip_suffix(interface.suffix())?)?, interface))
    };
    [Interface::Implicit, Interface::Module, Interface::F08].into_iter().find_map(row)
}

/// The name in C of the call that a symbol of Fortran's stands for.
pub fn c_name(symbol: &str) -> Option<&'static str> {
    Some(&find(symbol)?.0.name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_modelled_call_has_a_row() {
        let only_c = |name: &&str| ["_c2f", "_f2c", "_f082c"].iter().any(|end| name.contains(end));
        for name in crate::env::mpi::calls().filter(|name| !only_c(name)) {
            assert!(ROWS.iter().any(|row| row.name == name), "calls.txt lacks {name}");
        }
        assert_eq!(BY_NAME.len(), ROWS.len(), "a call has two rows");
    }

    #[test]
    fn a_symbol_names_its_call_and_interface() {
        let found = |symbol| find(symbol).map(|(row, interface)| (row.name.as_str(), interface));
        assert_eq!(found("mpi_send_"), Some(("MPI_Send", Interface::Implicit)));
        assert_eq!(found("mpi_send_f90_"), Some(("MPI_Send", Interface::Module)));
        assert_eq!(found("pmpi_wait_f08_"), Some(("MPI_Wait", Interface::F08)));
        assert_eq!(found("mpi_send"), None);
        assert_eq!(found("mpi_setup_"), None);
    }
}
