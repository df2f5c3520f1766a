//! The code that C is lowered to, and what is known about its variables.

use mpisv_frontend::code::Instr;
use mpisv_frontend::program::{Body, CType, Program, TypeId};

use crate::project::Project;

fn lower(source: &str) -> Program {
    Project::new(&[("a.c", source)]).load(&["a.c"])
}

#[test]
fn listings() {
    insta::assert_snapshot!("loops", lower(include_str!("../listings/loops.c")));
    insta::assert_snapshot!("locals", lower(include_str!("../listings/locals.c")));
    insta::assert_snapshot!("values", lower(include_str!("../listings/values.c")));
}

fn body<'a>(program: &'a Program, name: &str) -> &'a Body {
    program.function(program.function_named(name).unwrap()).body.as_ref().unwrap()
}

/// How many registers are live after each call.
fn live_after_calls(body: &Body) -> Vec<usize> {
    let calls = (0..).zip(&body.code).filter(|(_, instr)| matches!(instr, Instr::Call(_)));
    calls.map(|(pc, _)| body.live_before(pc + 1).len()).collect()
}

#[test]
fn a_variable_is_live_only_until_its_last_read() {
    let program = lower(
        "void wait(void), put(int);
         void f(int a, int b) { wait(); put(a); a = 5; wait(); put(a + b); }",
    );
    assert_eq!(live_after_calls(body(&program, "f")), [2, 1, 2, 0]);
}

#[test]
fn what_follows_setjmp_stays_live_until_longjmp() {
    let program = lower(
        "#include <setjmp.h>
         jmp_buf buffer;
         int f(void) { int x = 1; if (setjmp(buffer)) return x; longjmp(buffer, 1); }",
    );
    // The address of `x`, and after `setjmp` also its result.
    assert_eq!(live_after_calls(body(&program, "f")), [2, 1]);
}

fn describe(program: &Program, ty: TypeId) -> String {
    match &program.types[ty.0 as usize] {
        CType::Scalar { name, class, .. } => format!("{name}/{class:?}"),
        CType::Array { element, size } => {
            format!("[{}; {size} bytes]", describe(program, *element))
        }
        CType::Struct { fields, .. } => {
            let fields =
                fields.iter().map(|&(offset, ty)| format!("{offset}: {}", describe(program, ty)));
            format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
        }
        CType::Untyped { size } => format!("{size} untyped bytes"),
    }
}

#[test]
fn variables_have_their_names_lines_and_types() {
    let program = lower(
        "typedef const unsigned long Size;
         struct Item { char c; int flag : 1; Size n[2]; struct Item *next; union { int i; float f; } u; } item;
         void f(int n, _Bool b) {
           static enum { A = -1 } state;
           double _Complex z; long double matrix[2][3];
           short flat[n], rows[n][5];
           state++;
         }",
    );
    let lines = program.variables.iter().filter_map(|variable| {
        let name = variable.name.as_ref().filter(|name| !name.starts_with("__vla"))?;
        Some(format!(
            "{}: {name}, {} bytes, {}\n",
            variable.declared.line,
            variable.size,
            describe(&program, variable.ty?)
        ))
    });
    insta::assert_snapshot!(lines.collect::<String>());
}

#[test]
fn calls_stand_where_the_user_wrote_them() {
    let program = lower(
        "#include <mpi.h>\n#define END() \\\n MPI_Finalize()\nint main(void) {\n  END();\n    return seven();\n}",
    );
    let main = body(&program, "main");
    let places: Vec<_> =
        main.positions[..2].iter().map(|position| (position.line, position.column)).collect();
    assert_eq!(places, [(5, 3), (6, 12)]);
    let file = |name| &program.files[body(&program, name).positions[0].file as usize];
    assert!(!file("main").system && file("main").name.ends_with("/a.c"));
    assert!(file("seven").system && &*file("seven").name == "/mpisv/include/mpi.h");
}

#[test]
fn the_inline_functions_of_clangs_headers_are_system_code() {
    let program = lower("#include <emmintrin.h>\n__m128d f(double *p) { return _mm_load_pd(p); }");
    assert!(program.files[body(&program, "_mm_load_pd").positions[0].file as usize].system);
}

#[test]
fn a_program_can_be_shared_between_threads() {
    let program = lower("int f(int a) { return a; }");
    let live = std::thread::scope(|scope| {
        scope.spawn(|| body(&program, "f").live_before(0)).join().unwrap()
    });
    assert_eq!(live, [body(&program, "f").parameters[0].reg]);
}
