//! Lowered programs compute what their native builds do, from C and from optimised IR.

use crate::machine;
use crate::project::Project;

const NOTE: &str = "#include <stdio.h>\nvoid note(long value) { printf(\"%lu\\n\", value); }\n";

fn agrees_with_native(source: &str) {
    let source = format!("void note(long);\n{source}");
    let project = Project::new(&[("program.c", &source), ("note.c", NOTE)]);
    let printed =
        project.shell("clang-19 -w -std=gnu89 program.c note.c -latomic -o native && ./native");
    let expected: Vec<u64> = printed.lines().map(|line| line.parse().unwrap()).collect();
    assert!(expected.len() > 5);
    project
        .shell("clang-19 -w -std=gnu89 -O2 -g -fno-inline -S -emit-llvm program.c -o optimised.ll");
    for input in ["program.c", "optimised.ll"] {
        assert_eq!(machine::notes(&project.load(&[input])), expected, "{input}");
    }
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            agrees_with_native(include_str!(concat!("../programs/", stringify!($name), ".c")));
        }
    )*};
}

programs!(control data scalars vectors);

/// Writes statements over a few variables, with the jumps and side effects that make it hard to
/// share registers.
struct Generator {
    state: u64,
    labels: u32,
}

impl Generator {
    fn below(&mut self, bound: u64) -> u64 {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) % bound
    }

    fn variable(&mut self) -> &'static str {
        ["a", "b", "c", "d", "e"][self.below(5) as usize]
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return if self.below(4) == 0 {
                format!("{}u", self.below(9))
            } else {
                self.variable().into()
            };
        }
        let (x, y) = (self.expression(depth - 1), self.expression(depth - 1));
        match self.below(10) {
            0 => format!("({} & 1 ? {x} : {y})", self.variable()),
            1 => format!("table[(int)({x} & 3) + 1]"),
            2 => format!("({} = {x}, {y})", self.variable()),
            3 => format!("({}++ && {x})", self.variable()),
            choice => format!(
                "({{ unsigned long x = {x}; x {} {y}; }})",
                ["+", "-", "^", "<", "||", "=="][choice as usize - 4]
            ),
        }
    }

    fn block(&mut self, depth: u32) -> String {
        let statements: String = (0..=self.below(3)).map(|_| self.statement(depth)).collect();
        format!("{{ {statements} }}\n")
    }

    fn statement(&mut self, depth: u32) -> String {
        let (v, w, x) = (self.variable(), self.variable(), self.expression(2));
        match self.below(if depth == 0 { 6 } else { 11 }) {
            0 => format!("note({x});\n"),
            1 => format!("{{ unsigned long t = {v}; {v} = {w}; {w} = t; }}\n"),
            2 => format!("{{ unsigned long t = {x}; table[{v} & 3] = t; }}\n"),
            3 => format!("if ({x} & 1) {};\n", ["break", "continue"][self.below(2) as usize]),
            4 | 5 => format!("{v} = {x};\n"),
            6 => format!("if ({x} & 2) {} else {}", self.block(depth - 1), self.block(depth - 1)),
            7 => format!("{{ int i; for (i = 0; i < 3 && {x}; i++) {} }}\n", self.block(depth - 1)),
            8 => format!(
                "switch ({x} & 3) {{ case 0: {} case 2: {} }}\n",
                self.block(depth - 1),
                self.block(depth - 1)
            ),
            9 => format!(
                "{{ unsigned long s[1] = {{{v}}}; {} {w} += *s; }}\n",
                self.block(depth - 1)
            ),
            _ => {
                self.labels += 1;
                let label = self.labels;
                format!("if ({x} & 1) goto l{label}; {} l{label}:;\n", self.block(depth - 1))
            }
        }
    }
}

#[test]
fn generated_control_flow() {
    let mut generator = Generator { state: 1, labels: 0 };
    let (mut functions, mut calls) = (String::new(), String::new());
    for number in 0..60 {
        let body = generator.block(3);
        functions += &format!(
            "void f{number}(unsigned long a, unsigned b, unsigned char c) {{
                 unsigned long d = 3, e = a, round;
                 for (round = 0; round < 3; round++) {body}
                 note(a); note(b); note(c); note(d); note(e);
             }}\n"
        );
        calls += &format!("f{number}({number}, 5, 254);");
    }
    agrees_with_native(&format!(
        "unsigned long table[5];\n{functions} int main(void) {{ {calls} return 0; }}"
    ));
}
