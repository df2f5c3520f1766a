//! A slow, plain reading of register code, which also checks what a [`Body`] promises.
//!
//! Before every instruction it forgets the registers that are not live, so a liveness that is too
//! small fails. An uninitialized register reads as zero.

use std::collections::HashMap;

use mpisv_frontend::code::{
    BinaryOp, Call, Callee, Conversion, Instr, Operand, Predicate, Reg, Ty,
};
use mpisv_frontend::program::{Body, FunctionId, OFFSET_BIAS, Program, address_of};

/// The arguments of each call of `note` in a run of the program.
pub fn notes(program: &Program) -> Vec<u64> {
    let mut machine =
        Machine { program, objects: vec![None; program.functions.len() + 1], notes: Vec::new() };
    for global in &program.globals {
        let size = program.variable(global.variable).size as usize;
        let mut bytes = global.contents.as_ref().map(|contents| contents.bytes.clone());
        bytes.iter_mut().for_each(|bytes| bytes.resize(size, 0));
        machine.objects.push(bytes);
    }
    let main = program.function_named("main").unwrap();
    for &function in program.constructors.iter().chain([&main]).chain(&program.destructors) {
        machine.run(program.function(function).body.as_ref().unwrap(), Vec::new());
    }
    machine.notes
}

struct Machine<'a> {
    program: &'a Program,
    objects: Vec<Option<Vec<u8>>>,
    notes: Vec<u64>,
}

struct Frame<'a> {
    body: &'a Body,
    registers: HashMap<Reg, u64>,
}

impl Frame<'_> {
    fn word(&self, reg: Reg) -> u64 {
        self.body.constants.get(reg.0 as usize).copied().unwrap_or_else(|| self.registers[&reg])
    }

    fn get(&self, reg: Reg, ty: Ty) -> u128 {
        assert_eq!(self.body.pointers[reg.0 as usize], ty == Ty::Ptr);
        let high = if ty.is_wide() { self.word(Reg(reg.0 + 1)) } else { 0 };
        let bits = u128::from(high) << 64 | u128::from(self.word(reg));
        assert_eq!(bits, mask(bits, ty), "registers are zero-extended");
        bits
    }

    fn set(&mut self, reg: Reg, ty: Ty, bits: u128) {
        assert!(reg.0 as usize >= self.body.constants.len());
        assert_eq!(self.body.pointers[reg.0 as usize], ty == Ty::Ptr);
        let bits = mask(bits, ty);
        self.registers.insert(reg, bits as u64);
        self.registers.extend(ty.is_wide().then_some((Reg(reg.0 + 1), (bits >> 64) as u64)));
    }

    fn set_all(&mut self, operands: &[Operand], values: Vec<u128>) {
        operands
            .iter()
            .zip(values)
            .for_each(|(operand, bits)| self.set(operand.reg, operand.ty, bits));
    }
}

const WORD: Ty = Ty::Int(64);

impl Machine<'_> {
    fn memory(&mut self, address: u128, length: u128) -> &mut [u8] {
        let object = self.objects[(address >> 32) as usize].as_mut().expect("the object is alive");
        &mut object[address as u32 as usize - OFFSET_BIAS as usize..][..length as usize]
    }

    fn allocate(&mut self, bytes: Vec<u8>) -> u128 {
        self.objects.push(Some(bytes));
        address_of(self.objects.len() as u32 - 1).into()
    }

    fn run(&mut self, body: &Body, arguments: Vec<u128>) -> Vec<u128> {
        let mut frame = Frame { body, registers: HashMap::new() };
        frame.set_all(&body.parameters, arguments);
        let mut pc = 0;
        loop {
            let live = body.live_before(pc);
            frame.registers.retain(|reg, _| live.contains(reg));
            pc = match &body.code[pc as usize] {
                Instr::Jump { to } => *to,
                Instr::Branch { condition, then, .. } if frame.get(*condition, Ty::Int(1)) == 1 => {
                    *then
                }
                Instr::Branch { otherwise, .. } => *otherwise,
                Instr::Switch { ty, value, cases, otherwise } => {
                    let found =
                        cases.binary_search_by_key(&frame.get(*value, *ty), |case| case.0.into());
                    found.map_or(*otherwise, |index| cases[index].1)
                }
                Instr::Return { values } => {
                    return values.iter().map(|value| frame.get(value.reg, value.ty)).collect();
                }
                instr => {
                    self.step(instr, &mut frame);
                    pc + 1
                }
            };
        }
    }

    fn step(&mut self, instr: &Instr, frame: &mut Frame) {
        let kind = |reg: Reg| if frame.body.pointers[reg.0 as usize] { Ty::Ptr } else { WORD };
        let pointer = |reg| frame.get(reg, Ty::Ptr);
        match *instr {
            Instr::Move { dst, src } => frame.set(dst, kind(dst), frame.get(src, kind(dst))),
            Instr::Undefine { dst, .. } => frame.set(dst, kind(dst), 0),
            Instr::RequireAlignment { .. }
            | Instr::DeclareAlignment { .. }
            | Instr::Pointee { .. } => {}
            Instr::Binary { op, ty, dst, a, b } | Instr::Signed { op, ty, dst, a, b } => {
                frame.set(dst, ty, binary(op, ty, frame.get(a, ty), frame.get(b, ty)))
            }
            Instr::Compare { predicate, ty, dst, a, b } => {
                frame.set(
                    dst,
                    Ty::Int(1),
                    compare(predicate, ty, frame.get(a, ty), frame.get(b, ty)).into(),
                );
            }
            Instr::Convert { conversion, from, to, dst, src } => {
                frame.set(dst, to, convert(conversion, from, to, frame.get(src, from)));
            }
            Instr::Select { ty, dst, condition, a, b } => {
                frame.set(
                    dst,
                    ty,
                    frame.get(if frame.get(condition, Ty::Int(1)) == 1 { a } else { b }, ty),
                );
            }
            Instr::Offset { dst, base, index, index_bits, scale } => {
                let index = signed(frame.get(index, Ty::Int(index_bits)), Ty::Int(index_bits));
                frame.set(
                    dst,
                    Ty::Ptr,
                    pointer(base).wrapping_add_signed(index * i128::from(scale)),
                );
            }
            Instr::Load { ty, dst, address } => {
                let bytes = self.memory(pointer(address), ty.bytes().into());
                frame.set(
                    dst,
                    ty,
                    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)),
                );
            }
            Instr::Store { ty, address, src } => {
                let bytes = &frame.get(src, ty).to_le_bytes()[..ty.bytes() as usize];
                self.memory(pointer(address), ty.bytes().into()).copy_from_slice(bytes);
            }
            Instr::Copy { to, from, length } => {
                let bytes = self.memory(pointer(from), frame.get(length, WORD)).to_vec();
                self.memory(pointer(to), frame.get(length, WORD)).copy_from_slice(&bytes);
            }
            Instr::Fill { to, byte, length } => {
                self.memory(pointer(to), frame.get(length, WORD))
                    .fill(frame.get(byte, Ty::Int(8)) as u8);
            }
            Instr::Allocate { dst, variable, count } => {
                let size = self.program.variable(variable).size * frame.word(count);
                frame.set(dst, Ty::Ptr, self.allocate(vec![0; size as usize]));
            }
            Instr::Release { address } => self.objects[(pointer(address) >> 32) as usize] = None,
            Instr::StackSave { dst } => frame.set(dst, Ty::Ptr, self.objects.len() as u128),
            Instr::StackRestore { saved } => self.objects[pointer(saved) as usize..].fill(None),
            Instr::Call(ref call) => {
                let results = self.call(call, frame);
                frame.set_all(&call.results, results);
            }
            _ => panic!("reached {instr:?}"),
        }
    }

    fn call(&mut self, call: &Call, frame: &Frame) -> Vec<u128> {
        let mut arguments = Vec::new();
        for argument in &call.arguments {
            let bits = frame.get(argument.value.reg, argument.value.ty);
            let copy =
                argument.by_value.map(|layout| self.memory(bits, layout.size.into()).to_vec());
            arguments.push(copy.map_or(bits, |bytes| self.allocate(bytes)));
        }
        let id: FunctionId = match call.callee {
            Callee::Direct(id) => id,
            Callee::Indirect(target) => self.program.function_at(frame.word(target)).unwrap(),
        };
        let function = self.program.function(id);
        if let Some(body) = &function.body {
            return self.run(body, arguments);
        }
        let signed = |bits| signed(bits, call.arguments[0].value.ty);
        match (function.name.as_str(), &arguments[..]) {
            ("note", &[value]) => {
                self.notes.push(value as u64);
                Vec::new()
            }
            ("llvm.smax", &[a, b]) => vec![signed(a).max(signed(b)) as u128],
            ("llvm.smin", &[a, b]) => vec![signed(a).min(signed(b)) as u128],
            ("llvm.umax", &[a, b]) => vec![a.max(b)],
            ("llvm.umin", &[a, b]) => vec![a.min(b)],
            ("llvm.abs", &[a, _]) => vec![signed(a).unsigned_abs()],
            (name, _) => panic!("called {name}"),
        }
    }
}

fn mask(bits: u128, ty: Ty) -> u128 {
    bits & u128::MAX >> (128 - ty.bits())
}

fn signed(bits: u128, ty: Ty) -> i128 {
    (bits as i128) << (128 - ty.bits()) >> (128 - ty.bits())
}

fn float(bits: u128, ty: Ty) -> f64 {
    if ty == Ty::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

fn float_bits(value: f64, ty: Ty) -> u128 {
    if ty == Ty::F32 { (value as f32).to_bits().into() } else { value.to_bits().into() }
}

fn binary(op: BinaryOp, ty: Ty, a: u128, b: u128) -> u128 {
    let (x, y) = (float(a, ty), float(b, ty));
    match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::UDiv => a / b,
        BinaryOp::URem => a % b,
        BinaryOp::SDiv => (signed(a, ty) / signed(b, ty)) as u128,
        BinaryOp::SRem => (signed(a, ty) % signed(b, ty)) as u128,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a.wrapping_shl(b as u32),
        BinaryOp::LShr => a.wrapping_shr(b as u32),
        BinaryOp::AShr => signed(a, ty).wrapping_shr(b as u32) as u128,
        BinaryOp::FAdd => float_bits(x + y, ty),
        BinaryOp::FSub => float_bits(x - y, ty),
        BinaryOp::FMul => float_bits(x * y, ty),
        BinaryOp::FDiv => float_bits(x / y, ty),
        BinaryOp::FRem => float_bits(x % y, ty),
    }
}

fn compare(predicate: Predicate, ty: Ty, a: u128, b: u128) -> bool {
    match predicate {
        Predicate::Eq => a == b,
        Predicate::Ne => a != b,
        Predicate::ULt => a < b,
        Predicate::ULe => a <= b,
        Predicate::SLt => signed(a, ty) < signed(b, ty),
        Predicate::SLe => signed(a, ty) <= signed(b, ty),
        Predicate::Float(orderings) => {
            let ordering = match float(a, ty).partial_cmp(&float(b, ty)) {
                Some(std::cmp::Ordering::Less) => Predicate::LESS,
                Some(std::cmp::Ordering::Equal) => Predicate::EQUAL,
                Some(std::cmp::Ordering::Greater) => Predicate::GREATER,
                None => Predicate::UNORDERED,
            };
            orderings & ordering != 0
        }
    }
}

fn convert(conversion: Conversion, from: Ty, to: Ty, bits: u128) -> u128 {
    match conversion {
        Conversion::Bits => bits,
        Conversion::SignExtend => signed(bits, from) as u128,
        Conversion::FloatToFloat => float_bits(float(bits, from), to),
        Conversion::FloatToSigned => float(bits, from) as i128 as u128,
        Conversion::FloatToUnsigned => float(bits, from) as u128,
        Conversion::SignedToFloat => float_bits(signed(bits, from) as f64, to),
        Conversion::UnsignedToFloat => float_bits(bits as f64, to),
    }
}
