//! The performance table's shape. Its figures are no test's business.

use crate::{Folder, results};

#[test]
fn chosen_rows_replace_a_pages_table() {
    let page = "Before\n<!-- table -->\nstale\n<!-- end of table -->\nAfter\n";
    let folder = Folder::with(&[("page.md", page)]);
    let table = folder.run("table cache --write page.md", 0);
    let [(name, result)] = results(&table)[..] else { panic!("{table}") };
    assert!(name.ends_with("second run") && result.contains("times the time"), "{table}");
    let written = std::fs::read_to_string(folder.0.path().join("page.md")).unwrap();
    assert_eq!(written, page.replace("stale\n", &table));
}

#[test]
fn a_page_without_marks_is_refused_before_anything_is_measured() {
    let text = Folder::with(&[("page.md", "Text\n")]).run("table --write page.md", 2);
    assert_eq!(text, "error: page.md lacks the line `<!-- table -->`\n");
}
