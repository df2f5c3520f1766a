//! The names that the source gives to what the linker knows by a symbol.

use std::borrow::Cow;

use cpp_demangle::{DemangleOptions, Symbol};

/// What libstdc++'s names hold that no user writes.
const SPELLINGS: [(&str, &str); 4] = [
    ("std::__cxx11::", "std::"),
    ("std::basic_string<char, std::char_traits<char>, std::allocator<char> >", "std::string"),
    ("[abi:cxx11]", ""),
    ("::__cxx11::", "::"),
];

/// The name of a function or a global, without its parameters.
pub fn source_name(symbol: &str) -> Cow<'_, str> {
    if symbol.starts_with("__cxx_global_var_init") {
        return "the initializer of a global".into();
    }
    // A suffix marks a part of a function, such as an OpenMP region, or a second one of that name.
    let whole = symbol.split_once(".omp_outlined").map_or(symbol, |(function, _)| function);
    if !whole.starts_with("_Z") {
        return whole.into();
    }
    demangle(whole.split('.').next().unwrap_or(whole)).map_or(whole.into(), Cow::Owned)
}

/// For what `std::type_info::name` gives.
pub fn type_name(mangled: &str) -> String {
    demangle(mangled.trim_start_matches('*')).unwrap_or_else(|| mangled.into())
}

fn demangle(mangled: &str) -> Option<String> {
    let options = DemangleOptions::new().no_params().no_return_type();
    let name = Symbol::new(mangled).ok()?.demangle(&options).ok()?;
    Some(SPELLINGS.iter().fold(name, |name, (long, short)| name.replace(long, short)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_read_as_in_the_source() {
        for (symbol, name) in [
            ("main", "main"),
            ("main.omp_outlined_debug__.3", "main"),
            ("_ZNK4Role8exchangeERi", "Role::exchange"),
            ("_ZL4workv.12", "work"),
            ("_Z3sumIdET_S0_", "sum<double>"),
            ("_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE5clearEv", "std::string::clear"),
            ("_Z!", "_Z!"),
        ] {
            assert_eq!(source_name(symbol), name);
        }
        assert_eq!([type_name("St12out_of_range"), type_name("i")], ["std::out_of_range", "int"]);
    }
}
