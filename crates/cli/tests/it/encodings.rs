//! Files as other editors and systems save them.

use libtest_mimic::Trial;

use crate::product::{Folder, without_effort};

pub fn trials() -> Vec<Trial> {
    trials![
        sources_show_the_same_lines,
        witnesses_replay_alike,
        formula_files_mean_the_same,
        files_with_no_text_are_named
    ]
}

/// `text` must fit Latin-1.
pub fn forms(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

const NAME: &str = "mes données/été 1.c";

fn folder_with_accents() -> Folder {
    let folder = Folder::with(&["examples/figure2.c"]);
    folder.write(NAME, folder.read("figure2.c").replace("MPI_Recv(&b", "/* reçu */ MPI_Recv(&b"));
    folder
}

fn sources_show_the_same_lines() {
    let folder = folder_with_accents();
    let report =
        || without_effort(&folder.run(&format!("verify '{NAME}' -n 4")).expect(1, NAME).stdout);
    let clean = report();
    for form in forms(&folder.read(NAME)) {
        folder.write(NAME, form);
        assert_eq!(report(), clean);
    }
}

fn witnesses_replay_alike() {
    let folder = folder_with_accents();
    folder.run(&format!("verify '{NAME}' -n 4 --witness 'déjà vu.json'")).expect(1, "");
    let replay = || folder.run("replay 'déjà vu.json'").expect(1, "still fails").stdout.clone();
    let clean = replay();
    for form in forms(&folder.read("déjà vu.json")) {
        folder.write("déjà vu.json", form);
        assert_eq!(replay(), clean);
    }
}

fn formula_files_mean_the_same() {
    let folder = Folder::with(&["examples/farm.c"]);
    let verify = || folder.run("verify farm.c -n 3 --ltl-file 'propriété 1.ltl'");
    for form in forms("p1 = Recv(0,1)\np2 = Recv(0,2)\nU ! p2 p1\n") {
        folder.write("propriété 1.ltl", form);
        verify().expect(1, "error[ltl]");
    }
    for form in forms("F recv(0,1) &&\nF recv(0,2)\n") {
        folder.write("propriété 1.ltl", form);
        verify().expect(0, "property: the formula in propriété 1.ltl");
    }
}

fn files_with_no_text_are_named() {
    let folder = Folder::with(&["examples/figure2.c"]);
    let binary: Vec<u8> = (0..=255).collect();
    for contents in [&b""[..], b"{\"format\": \"mpisv-wit", &binary] {
        for name in ["bad.c", "bad.ll", "bad.bc", "bad"] {
            folder.write(name, contents);
            folder.run(&format!("verify {name} -n 1")).expect(2, name);
        }
        folder.run("verify figure2.c -n 4 --ltl-file bad").expect(2, "bad");
        folder.run("replay bad").expect(2, "bad");
    }
    folder.run("replay absent.json").expect(2, "absent.json");
}
