//! Notices OpenMP directives that the compiler was not told to heed.

use frontend::program::Program;

/// A note, if the sources have parallel regions and the program has none.
pub fn ignored_openmp(program: &Program) -> Option<String> {
    if program.functions.iter().any(|function| function.name.starts_with("__kmpc_")) {
        return None;
    }
    program.files.iter().filter(|file| !file.system).find_map(|file| {
        let text = frontend::read_source(&file.path).ok()?;
        let line = text.lines().position(begins_region)? + 1;
        let place = format!("{}:{line}", file.name);
        Some(format!("OpenMP directives were ignored, as at {place}; -fopenmp checks them"))
    })
}

fn begins_region(line: &str) -> bool {
    let line = line.trim_start();
    let rest = match line.strip_prefix('#') {
        Some(rest) => rest.trim_start().strip_prefix("pragma"),
        // Fortran's sentinels, in free and fixed form.
        None => line.strip_prefix(['!', 'c', 'C', '*']).and_then(|rest| rest.strip_prefix('$')),
    };
    let mut words = rest.unwrap_or_default().split(|c: char| !c.is_ascii_alphabetic());
    let mut next_is =
        |word| words.find(|it| !it.is_empty()).unwrap_or("").eq_ignore_ascii_case(word);
    next_is("omp") && next_is("parallel")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_are_found_in_each_language() {
        for line in ["  # pragma omp parallel for", "!$OMP PARALLEL DO", "c$omp parallel"] {
            assert!(begins_region(line), "{line}");
        }
        for line in ["// #pragma omp parallel", "#pragma omp simd", "! omp parallel", ""] {
            assert!(!begins_region(line), "{line}");
        }
    }
}
