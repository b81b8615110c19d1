//! Makes the plain module from the one for relaxed SIMD, which saves compiling the core twice.

use walrus::ir::{
    BinaryOp, Binop, Instr, InstrSeq, LocalGet, LocalSet, TernOp, TernaryOp, VisitorMut,
    dfs_pre_order_mut,
};
use walrus::{LocalId, Module, ValType};

/// Replaces each relaxed multiply-add by a multiplication and an addition, which is one of the two
/// meanings that it is allowed. A browser test shows that no other relaxed instruction is in use.
pub fn multiply_adds(module: &mut Module) {
    for (_, function) in module.funcs.iter_local_mut() {
        let (addend, entry) = (module.locals.add(ValType::V128), function.entry_block());
        dfs_pre_order_mut(&mut Unfuse { addend }, function, entry);
    }
}

struct Unfuse {
    /// Holds the third operand while the two below it on the stack are multiplied.
    addend: LocalId,
}

impl VisitorMut for Unfuse {
    fn start_instr_seq_mut(&mut self, sequence: &mut InstrSeq) {
        let local = self.addend;
        for (instruction, location) in std::mem::take(&mut sequence.instrs) {
            let Instr::TernOp(TernOp {
                op: TernaryOp::F64x2RelaxedMadd,
            }) = instruction
            else {
                sequence.instrs.push((instruction, location));
                continue;
            };
            let plain: [Instr; 4] = [
                LocalSet { local }.into(),
                Binop {
                    op: BinaryOp::F64x2Mul,
                }
                .into(),
                LocalGet { local }.into(),
                Binop {
                    op: BinaryOp::F64x2Add,
                }
                .into(),
            ];
            sequence
                .instrs
                .extend(plain.map(|instruction| (instruction, location)));
        }
    }
}
