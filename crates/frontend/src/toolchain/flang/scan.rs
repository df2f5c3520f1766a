//! Reads off a Fortran source which modules it defines and uses, and which files it includes.
//!
//! It heeds no `#if`, so it may find too much, and it expands no macro, so it may miss a module.

use std::collections::BTreeSet;

#[derive(Debug, Default, PartialEq)]
pub struct Scan {
    /// In lower case. A submodule counts as a module.
    pub defines: BTreeSet<String>,
    pub uses: BTreeSet<String>,
    pub includes: BTreeSet<String>,
    /// Whether some line includes a file whose name cannot be read off it.
    pub hides_include: bool,
}

impl Scan {
    pub fn add(&mut self, text: &str) {
        for line in text.lines() {
            self.add_include(line);
            let code = line.split('!').next().unwrap_or_default().to_ascii_lowercase();
            code.split(';').for_each(|statement| self.add_statement(statement));
        }
    }

    fn add_include(&mut self, line: &str) {
        // Fixed form allows blanks within the word, and OpenMP a sentinel before it.
        let (head, rest) = line.split_at(line.find(['\'', '"', '<']).unwrap_or(line.len()));
        let head = head.replace([' ', '\t'], "").to_ascii_lowercase();
        let name = rest.get(1..).and_then(|rest| Some(rest.split_once(['\'', '"', '>'])?.0));
        let word = head.strip_prefix(['!', 'c', '*']).and_then(|it| it.strip_prefix('$'));
        match (word.unwrap_or(&head), name) {
            ("include" | "#include", Some(name)) => drop(self.includes.insert(name.into())),
            ("include" | "include&", None) => self.hides_include = true,
            (word, _) => self.hides_include |= word.starts_with("#include"),
        }
    }

    fn add_statement(&mut self, statement: &str) {
        let words = statement.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["module", name] => drop(self.defines.insert(name.into())),
            ["submodule", ref parents @ .., name] => {
                self.defines.insert(name.into());
                self.uses.extend(parents.iter().map(|parent| parent.to_string()));
            }
            ["use", "intrinsic", ..] => {}
            ["use", "non_intrinsic", name, ..] | ["use", name, ..] => {
                self.uses.insert(name.into());
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modules_and_included_files_are_found() {
        let mut scan = Scan::default();
        scan.add(
            "MODULE Grid ! use nothing\n use :: a, only: x; use, non_intrinsic :: b\n\
             use, intrinsic :: iso_c_binding\n module procedure f\n      IN CLUDE 'x.h'\n\
             #include \"y.h\"\nsubmodule (grid:c) d\n print *, 'include'\n",
        );
        let words = |text: &str| text.split(' ').map(String::from).collect();
        let (defines, uses, includes) = (words("grid d"), words("a b grid c"), words("x.h y.h"));
        assert_eq!(scan, Scan { defines, uses, includes, hides_include: false });
        scan.add("#include NAME\n");
        assert!(scan.hides_include);
    }
}
