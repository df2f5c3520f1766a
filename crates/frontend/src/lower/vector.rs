//! Vectors and aggregates, as lists of scalars.

use std::ops::Range;

use llvm_ir::Constant;
use llvm_ir::instruction::{
    ExtractElement, ExtractValue, InsertElement, InsertValue, ShuffleVector,
};

use super::emit::integer;
use super::{Lowered, Lowering, Value};
use ir::code::{BinaryOp, Operand, Ty};

impl Lowering<'_> {
    /// Which scalars of an aggregate the indices select.
    fn span(&self, aggregate: &llvm_ir::Operand, indices: &[u32]) -> Lowered<Range<usize>> {
        let mut ty = self.layouts.types.type_of(aggregate);
        let mut start = 0;
        for &index in indices {
            for before in 0..index as usize {
                start += self.layouts.scalars(&self.layouts.element(&ty, before)?.1)?.len();
            }
            ty = self.layouts.element(&ty, index as usize)?.1;
        }
        Ok(start..start + self.layouts.scalars(&ty)?.len())
    }

    pub(super) fn extract_value(&mut self, extract: &ExtractValue) -> Lowered<Value> {
        let value = self.value(&extract.aggregate)?;
        Ok(value[self.span(&extract.aggregate, &extract.indices)?].to_vec())
    }

    pub(super) fn insert_value(&mut self, insert: &InsertValue) -> Lowered<Value> {
        let mut value = self.value(&insert.aggregate)?;
        value.splice(self.span(&insert.aggregate, &insert.indices)?, self.value(&insert.element)?);
        Ok(value)
    }

    /// A lane out of range gives an uninitialized value.
    pub(super) fn extract_element(&mut self, extract: &ExtractElement) -> Lowered<Operand> {
        let (lanes, index) = (self.value(&extract.vector)?, self.scalar(&extract.index)?);
        if let Some(&lane) = self.known(index).and_then(|index| lanes.get(index as usize)) {
            return Ok(lane);
        }
        let index = self.resize(index, Ty::Int(64));
        let none = self.undefined(lanes[0].ty);
        Ok((0..).zip(lanes).fold(none, |other, (number, lane)| {
            let chosen = self.equals(index, number);
            self.select(chosen, lane, other)
        }))
    }

    pub(super) fn insert_element(&mut self, insert: &InsertElement) -> Lowered<Value> {
        let mut lanes = self.value(&insert.vector)?;
        let (element, index) = (self.scalar(&insert.element)?, self.scalar(&insert.index)?);
        if let Some(lane) = self.known(index).and_then(|index| lanes.get_mut(index as usize)) {
            *lane = element;
            return Ok(lanes);
        }
        let index = self.resize(index, Ty::Int(64));
        for (number, lane) in (0..).zip(&mut lanes) {
            let chosen = self.equals(index, number);
            *lane = self.select(chosen, element, *lane);
        }
        Ok(lanes)
    }

    pub(super) fn shuffle(&mut self, shuffle: &ShuffleVector) -> Lowered<Value> {
        let lanes = [self.value(&shuffle.operand0)?, self.value(&shuffle.operand1)?].concat();
        let Constant::Vector(mask) = &*shuffle.mask else {
            return Err("an unusual vector shuffle".into());
        };
        let pick = |index: &llvm_ir::ConstantRef| match **index {
            Constant::Int { value, .. } => lanes[value as usize],
            _ => self.undefined(lanes[0].ty),
        };
        Ok(mask.iter().map(pick).collect())
    }

    /// `bitcast`: the same row of bits, cut into other scalars.
    pub(super) fn reinterpret(&mut self, value: &[Operand], types: &[Ty]) -> Value {
        if value.len() == types.len() {
            return value.iter().zip(types).map(|(&lane, &to)| self.resize(lane, to)).collect();
        }
        let (from, to) = (value[0].ty.bits(), types[0].bits());
        let lanes: Value = value.iter().map(|&lane| self.resize(lane, integer(lane.ty))).collect();
        let build = |(number, &ty): (u32, &Ty)| {
            let start = number * to;
            let pieces: Value = (start / from..(start + to).div_ceil(from))
                .map(|lane| {
                    let low = self.shift(
                        BinaryOp::LShr,
                        lanes[lane as usize],
                        start.saturating_sub(lane * from),
                    );
                    let piece = self.resize(low, integer(ty));
                    self.shift(BinaryOp::Shl, piece, (lane * from).saturating_sub(start))
                })
                .collect();
            let whole = pieces[1..]
                .iter()
                .fold(pieces[0], |whole, &piece| self.binary(BinaryOp::Or, whole, piece));
            self.resize(whole, ty)
        };
        (0..).zip(types).map(build).collect()
    }

    fn shift(&mut self, op: BinaryOp, scalar: Operand, by: u32) -> Operand {
        if by == 0 { scalar } else { self.binary_with(op, scalar, by.into()) }
    }
}
