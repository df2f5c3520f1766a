//! A program as text, for tests and for reading.

use std::fmt::{self, Display, Formatter};

use crate::code::{Callee, Instr, Operand, Reg, Ty};
use crate::program::{Body, Program, VariableId, address_of};

impl Display for Ty {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Ty::Int(bits) => write!(f, "i{bits}"),
            Ty::Ptr => write!(f, "ptr"),
            _ => write!(f, "f{}", self.bits()),
        }
    }
}

/// Registers are `r` or, for pointers, `p` with their number; constants stand for themselves.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for global in &self.globals {
            let kind = if global.read_only { "constant" } else { "global" };
            write!(f, "{kind} @{} [{}]", global.symbol, self.variable(global.variable).size)?;
            match &global.contents {
                None => writeln!(f)?,
                Some(contents) if contents.pointers.is_empty() => {
                    writeln!(f, " = \"{}\"", contents.bytes.escape_ascii())?
                }
                Some(contents) => writeln!(
                    f,
                    " = \"{}\" pointers {:?}",
                    contents.bytes.escape_ascii(),
                    contents.pointers
                )?,
            }
        }
        for function in &self.functions {
            let Some(body) = &function.body else { continue };
            let listing = Listing { program: self, body };
            let more = if body.variadic { ", ..." } else { "" };
            writeln!(f, "\n{}({}{more})", function.name, listing.operands(&body.parameters))?;
            for (pc, (instr, position)) in body.code.iter().zip(&body.positions).enumerate() {
                writeln!(
                    f,
                    "{pc:4}  {:52} ; {}:{}",
                    listing.instruction(instr),
                    position.line,
                    position.column
                )?;
            }
        }
        Ok(())
    }
}

struct Listing<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl Listing<'_> {
    fn reg(&self, reg: Reg) -> String {
        let index = reg.0 as usize;
        match (self.body.constants.get(index), self.body.pointers[index]) {
            (Some(&address), true) => self.address(address),
            (Some(&bits), false) if bits >> 32 == 0 => bits.to_string(),
            (Some(bits), false) => format!("{bits:#x}"),
            (None, true) => format!("p{}", index - self.body.constants.len()),
            (None, false) => format!("r{}", index - self.body.constants.len()),
        }
    }

    fn address(&self, address: u64) -> String {
        let object = (address >> 32) as u32;
        let functions = self.program.functions.iter().map(|function| &function.name);
        let mut names = functions.chain(self.program.globals.iter().map(|global| &global.symbol));
        match (
            object.checked_sub(1).and_then(|index| names.nth(index as usize)),
            address.wrapping_sub(address_of(object)),
        ) {
            (Some(name), 0) => format!("@{name}"),
            (Some(name), offset) => format!("@{name}{:+}", offset as i64),
            (None, _) => format!("@{address}"),
        }
    }

    fn typed(&self, reg: Reg, ty: Ty) -> String {
        if ty.is_wide() {
            format!("{}:{}", self.reg(reg), self.reg(Reg(reg.0 + 1)))
        } else {
            self.reg(reg)
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        let each = operands
            .iter()
            .map(|operand| format!("{} {}", operand.ty, self.typed(operand.reg, operand.ty)));
        each.collect::<Vec<_>>().join(", ")
    }

    fn variable(&self, id: VariableId) -> &str {
        self.program.variable(id).name.as_deref().unwrap_or("_")
    }

    fn instruction(&self, instr: &Instr) -> String {
        let r = |reg: &Reg| self.reg(*reg);
        let t = |reg: &Reg, ty: &Ty| self.typed(*reg, *ty);
        match instr {
            Instr::Move { dst, src } => format!("{} = {}", r(dst), r(src)),
            Instr::Undefine { dst, variable } => {
                format!("{} = undefined {}", r(dst), self.variable(*variable))
            }
            Instr::Binary { op, ty, dst, a, b } => {
                format!("{} = {op:?} {ty} {}, {}", t(dst, ty), t(a, ty), t(b, ty))
            }
            Instr::Compare { predicate, ty, dst, a, b } => {
                format!("{} = {predicate:?} {ty} {}, {}", r(dst), t(a, ty), t(b, ty))
            }
            Instr::Convert { conversion, from, to, dst, src } => {
                format!("{} = {conversion:?} {from} {} to {to}", t(dst, to), t(src, from))
            }
            Instr::Select { ty, dst, condition, a, b } => {
                format!("{} = {} ? {ty} {} : {}", r(dst), r(condition), r(a), r(b))
            }
            Instr::Offset { dst, base, index, index_bits, scale } => {
                format!("{} = {} + i{index_bits} {} * {scale}", r(dst), r(base), r(index))
            }
            Instr::Load { ty, dst, address } => format!("{} = {ty} [{}]", r(dst), r(address)),
            Instr::Store { ty, address, src } => format!("[{}] = {ty} {}", r(address), r(src)),
            Instr::Copy { to, from, length } => {
                format!("copy {}, {}, {}", r(to), r(from), r(length))
            }
            Instr::Fill { to, byte, length } => {
                format!("fill {}, {}, {}", r(to), r(byte), r(length))
            }
            Instr::Allocate { dst, variable, count } => {
                let size = self.program.variable(*variable).size;
                format!(
                    "{} = allocate {} [{} * {size}]",
                    r(dst),
                    self.variable(*variable),
                    r(count)
                )
            }
            Instr::Release { address } => format!("release {}", r(address)),
            Instr::StackSave { dst } => format!("{} = save stack", r(dst)),
            Instr::StackRestore { saved } => format!("restore stack {}", r(saved)),
            Instr::Jump { to } => format!("jump {to}"),
            Instr::Branch { condition, then, otherwise } => {
                format!("branch {} ? {then} : {otherwise}", r(condition))
            }
            Instr::Switch { ty, value, cases, otherwise } => {
                format!("switch {ty} {} {cases:?} else {otherwise}", r(value))
            }
            Instr::Call(call) => {
                let callee = match &call.callee {
                    Callee::Direct(id) => self.program.function(*id).name.clone(),
                    Callee::Indirect(target) => r(target),
                };
                let arguments = call.arguments.iter().map(|argument| {
                    let copied = argument
                        .by_value
                        .map(|layout| format!(" byval {}/{}", layout.size, layout.align));
                    self.operands(&[argument.value]) + &copied.unwrap_or_default()
                });
                let assigns = if call.results.is_empty() { "" } else { " = " };
                format!(
                    "{}{assigns}{callee}({})",
                    self.operands(&call.results),
                    arguments.collect::<Vec<_>>().join(", ")
                )
            }
            Instr::Return { values } => format!("return {}", self.operands(values)),
            Instr::Signed { op, ty, dst, a, b } => {
                format!("{} = signed {op:?} {ty} {}, {}", t(dst, ty), t(a, ty), t(b, ty))
            }
            Instr::RequireAlignment { address, bytes } => {
                format!("require {} aligned to {bytes}", r(address))
            }
            Instr::DeclareAlignment { address, bytes } => {
                format!("declare {} aligned to {bytes}", r(address))
            }
            Instr::Pointee { argument, ty } => {
                let size = self.program.types[ty.0 as usize].size();
                format!("argument {argument} points to [{size}]")
            }
            Instr::Unreachable => "unreachable".into(),
            Instr::Unsupported { what } => format!("unsupported: {what}"),
        }
    }
}
