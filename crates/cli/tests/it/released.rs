//! What each release wrote still opens, and what was written against it still compiles and runs.
//!
//! `tests/released/` has a folder for each release. Its files are never made again.

#[path = "../../../../tests/released/43842b6/client.rs"]
#[allow(deprecated)]
mod client;
#[path = "../../../../tests/released/43842b6/every_item.rs"]
mod every_item;

use std::path::PathBuf;
use std::process::Command;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::product::{Folder, Run, root, run};

pub fn trials() -> Vec<Trial> {
    trials![witnesses_replay, objects_verify, objects_link, json_keeps_its_fields, the_client_runs]
}

fn release() -> PathBuf {
    root().join("tests/released/43842b6")
}

fn json(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(release().join(name)).unwrap()).unwrap()
}

fn witnesses_replay() {
    let names = release().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap());
    let witnesses: Vec<String> = names.filter(|name| name.ends_with(".witness.json")).collect();
    assert_eq!(witnesses.len(), 8);
    for name in witnesses {
        let replay = run(&release(), &format!("replay {name}"));
        replay.expect(1, &format!("error[{}]", json(&name)["kind"].as_str().unwrap()));
        let changed = replay.expect(1, "still fails").stdout.contains("changed since");
        // `app` names its sources in the folder where it was built.
        assert!(!changed || name == "app.witness.json", "{name}");
    }
}

fn objects_verify() {
    run(&release(), "verify app -n 2").expect(1, "halo.c:5");
    let line = "verify main.o libhalo.a -np 2 --buffering infinite --no-reduction outlooks";
    run(&release(), line).expect(0, "verified");
}

fn objects_link() {
    let folder =
        Folder::with(&["tests/released/43842b6/main.o", "tests/released/43842b6/libhalo.a"]);
    let mut link = Command::new(env!("CARGO_BIN_EXE_mpisvcc"));
    Run::of(folder.prepare(&mut link).args(["main.o", "-L.", "-lhalo", "-o", "app"])).expect(0, "");
    folder.run("2 -wild-opt -max-time=60 --buffering zero app").expect(1, "deadlock");
}

fn json_keeps_its_fields() {
    let now = run(&release(), "verify figure2.c -n 4 --buffering infinite --format json").json();
    assert_same_fields(&json("report.json"), &now, "report");
}

/// Every field of `old` is in `new`, with the same type.
fn assert_same_fields(old: &Value, new: &Value, at: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{at}");
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (name, old) in old {
                let new = new.get(name).unwrap_or_else(|| panic!("{at}.{name} is gone"));
                assert_same_fields(old, new, &format!("{at}.{name}"));
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            if let (Some(old), Some(new)) = (old.first(), new.first()) {
                assert_same_fields(old, new, &format!("{at}[]"));
            }
        }
        _ => {}
    }
}

fn the_client_runs() {
    client::run(release().join("figure2.c"));
}
