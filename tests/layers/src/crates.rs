//! Which crates each crate is built from. The dependencies of its tests do not count.

use std::collections::BTreeSet;
use std::process::Command;

/// Each package, all of ours that it may depend on, and whether it needs LLVM.
const CRATES: [(&str, &[&str], bool); 6] = [
    ("ir", &[], false),
    ("csp", &[], false),
    ("frontend", &["ir"], true),
    ("symexec", &["csp", "ir"], false),
    ("pat-bridge", &["csp"], false),
    ("verifier", &["csp", "frontend", "ir", "pat-bridge", "symexec"], true),
];

/// The packages that it depends on, directly or not.
fn dependencies(package: &str) -> BTreeSet<String> {
    let output = Command::new(env!("CARGO"))
        .args(["tree", "--offline", "--edges=no-dev", "--prefix=none", "--package", package])
        .current_dir(crate::root())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    tree.lines().skip(1).filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
}

#[test]
fn crates_depend_in_one_direction() {
    for (name, allowed, needs_llvm) in CRATES {
        let dependencies = dependencies(&format!("mpisv-{name}"));
        for ours in dependencies.iter().filter_map(|one| one.strip_prefix("mpisv-")) {
            assert!(allowed.contains(&ours), "{name} must not depend on {ours}");
        }
        let has_llvm = dependencies.iter().any(|one| one.starts_with("llvm"));
        assert_eq!(has_llvm, needs_llvm, "whether {name} depends on LLVM");
    }
}
