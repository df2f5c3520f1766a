//! Has `llvm-ir` parse the linked text. That crate panics on valid IR that it does not know.

use std::cell::Cell;

use crate::error::Error;

thread_local! {
    static IN_PARSER: Cell<bool> = const { Cell::new(false) };
}

pub fn read(text: &str) -> Result<llvm_ir::Module, Error> {
    IN_PARSER.set(true);
    let parsed = std::panic::catch_unwind(|| llvm_ir::Module::from_ir_str(text));
    IN_PARSER.set(false);
    let parsed = parsed.unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason");
        Err(format!("it uses a construct that the parser does not know ({message})"))
    });
    parsed.map_err(Error::Unreadable)
}

/// For a panic hook: whether a panic on this thread will come back as [`Error::Unreadable`], and so
/// is not a bug to report.
pub fn panic_becomes_error() -> bool {
    IN_PARSER.get()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_of_the_parser_is_an_error_with_its_message() {
        // LLVM knows z/OS's name mangling, and `llvm-ir` does not.
        let error = read("target datalayout = \"E-m:l\"").err().unwrap();
        assert!(matches!(&error, Error::Unreadable(why) if why.contains("mangling")), "{error}");
        assert!(!panic_becomes_error());
    }
}
