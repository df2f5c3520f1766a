//! Encodings and odd paths change nothing.

use mpisv_frontend::read_source;

use crate::project::Project;

const TEXT: &str = "int g(void); int f(void) { return g(); }\nint main(void) {\n  /* caf\u{e9} */ return f();\n}\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_gives_the_same_program_and_text() {
    let project = Project::new(&[("clean.c", TEXT)]);
    let clean = project.load(&["clean.c"]).to_string();
    let marked = format!("\u{feff}{TEXT}");
    for (name, bytes) in [
        ("mark.c", marked.clone().into_bytes()),
        ("crlf.c", TEXT.replace('\n', "\r\n").into_bytes()),
        ("latin1.c", TEXT.chars().map(|c| c as u8).collect()),
        ("little.c", utf16(&marked, u16::to_le_bytes)),
        ("big.c", utf16(&marked, u16::to_be_bytes)),
        ("unmarked.c", utf16(TEXT, u16::to_le_bytes)),
        ("d\u{e9}j\u{e0} vu/a b.c", TEXT.into()),
    ] {
        project.write(name, bytes);
        let program = project.load(&[name]);
        assert_eq!(program.to_string(), clean, "{name}");
        assert_eq!(*program.files[0].path, project.path(name));
        assert_eq!(read_source(&program.files[0].path).unwrap(), TEXT, "{name}");
    }
}

#[test]
fn a_utf16_file_finds_its_neighbours_and_they_may_be_utf16_too() {
    let project = Project::new(&[]);
    project.write(
        "src/a.c",
        utf16("\u{feff}#include \"a.h\"\nint value = VALUE;\n", u16::to_le_bytes),
    );
    project.write("src/a.h", utf16("\u{feff}#define VALUE 65\n", u16::to_be_bytes));
    assert_eq!(
        project.load(&["src/a.c"]).to_string(),
        "global @value [4] = \"A\\x00\\x00\\x00\"\n"
    );
}

#[test]
fn a_latin1_literal_keeps_its_bytes() {
    let project = Project::new(&[]);
    project.write("a.c", b"char text[] = \"\xe9\";");
    assert_eq!(project.load(&["a.c"]).to_string(), "global @text [2] = \"\\xe9\\x00\"\n");
}
