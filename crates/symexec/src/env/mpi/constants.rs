//! The values that `mpi.h` gives its constants. A test holds the two together.

use crate::value::Pointer;

macro_rules! constants {
    ($($name:ident: $ty:ty = $value:expr;)*) => {
        $(pub const $name: $ty = $value;)*

        #[cfg(test)]
        fn all() -> Vec<(&'static str, crate::env::Argument)> {
            vec![$((concat!("MPI_", stringify!($name)), $name.into()),)*]
        }
    };
}

constants! {
    SUCCESS: i32 = 0;
    ERR_BUFFER: i32 = 1;
    ERR_COUNT: i32 = 2;
    ERR_TYPE: i32 = 3;
    ERR_TAG: i32 = 4;
    ERR_COMM: i32 = 5;
    ERR_RANK: i32 = 6;
    ERR_REQUEST: i32 = 7;
    ERR_ROOT: i32 = 8;
    ERR_GROUP: i32 = 9;
    ERR_OP: i32 = 10;
    ERR_ARG: i32 = 13;
    ERR_TRUNCATE: i32 = 15;
    ERR_IN_STATUS: i32 = 19;

    ANY_SOURCE: i32 = -101;
    ANY_TAG: i32 = -102;
    PROC_NULL: i32 = -103;
    ROOT: i32 = -104;
    UNDEFINED: i32 = -32766;
    BSEND_OVERHEAD: i32 = 96;
    THREAD_SINGLE: i32 = 0;
    THREAD_MULTIPLE: i32 = 3;
    IDENT: i32 = 0;
    SIMILAR: i32 = 2;
    UNEQUAL: i32 = 3;

    IN_PLACE: Pointer = Pointer(1);
    STATUS_IGNORE: Pointer = Pointer(2);
    COMM_NULL: Pointer = Pointer(0x100);
    COMM_WORLD: Pointer = Pointer(0x101);
    COMM_SELF: Pointer = Pointer(0x102);
    DATATYPE_NULL: Pointer = Pointer(0x200);
    OP_NULL: Pointer = Pointer(0x300);
    REQUEST_NULL: Pointer = Pointer(0x400);
    MESSAGE_NULL: Pointer = Pointer(0x500);
    MESSAGE_NO_PROC: Pointer = Pointer(0x501);
    GROUP_NULL: Pointer = Pointer(0x600);
    GROUP_EMPTY: Pointer = Pointer(0x601);
}

/// The greatest tag. The standard promises only 32,767, but every library in use allows this.
pub const GREATEST_TAG: i32 = (1 << 23) - 1;

#[cfg(test)]
mod tests {
    use super::super::{operator, predefined};

    /// The number in the definition of a macro of `mpi.h`.
    fn defined(name: &str) -> Option<i64> {
        let header = include_str!("../../../include/mpi_constants.h");
        let line =
            header.lines().find(|line| line.split_whitespace().take(2).eq(["#define", name]))?;
        let number = line
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .rfind(|word| !word.is_empty())?;
        number
            .strip_prefix("0x")
            .map_or(number.parse().ok(), |hex| i64::from_str_radix(hex, 16).ok())
    }

    #[test]
    fn the_header_agrees() {
        for (name, constant) in super::all() {
            assert_eq!(defined(name), Some((constant.value.bits as i32).into()), "{name}");
        }
        for (handle, datatype) in (super::DATATYPE_NULL.0 as i64 + 1..).zip(predefined::DATATYPES) {
            assert_eq!(defined(datatype.name), Some(handle), "{}", datatype.name);
        }
        for (handle, (name, _)) in (super::OP_NULL.0 as i64 + 1..).zip(operator::BUILTINS) {
            assert_eq!(defined(name), Some(handle), "{name}");
        }
    }
}
