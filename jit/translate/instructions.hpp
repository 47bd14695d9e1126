#pragma once

#include "jit/translate/translator.hpp"

/// Each of these translates one family of instructions, and returns false for any other.
namespace weir::jit {

bool translateArithmetic(Translator& translator, const spirv::Instruction& instruction);
bool translateIntegerOperation(Translator& translator, const spirv::Instruction& instruction);
bool translateConversion(Translator& translator, const spirv::Instruction& instruction);
bool translateComposite(Translator& translator, const spirv::Instruction& instruction);
bool translateExtended(Translator& translator, const spirv::Instruction& instruction);
bool translateAccess(Translator& translator, const spirv::Instruction& instruction);
bool translateSynchronization(Translator& translator, const spirv::Instruction& instruction);
bool translateImage(Translator& translator, const spirv::Instruction& instruction);
bool translateSubgroup(Translator& translator, const spirv::Instruction& instruction);

/// Applies `operation` to each component.
Components eachOf(const Components& a, FunctionRef<Value(Value)> operation);
/// An operand with a single component stands for all.
Components eachOf(const Components& a, const Components& b, FunctionRef<Value(Value, Value)> operation);
Components eachOf(const Components& a, const Components& b, const Components& c,
                  FunctionRef<Value(Value, Value, Value)> operation);

Value componentOf(const Components& values, size_t index);
Components partOf(const Components& values, size_t first, size_t count);
/// The results of an instruction that returns two things in a struct.
Components joined(Components first, const Components& second);

Value dot(const Components& a, const Components& b);
/// The same bits as other scalars, lowest component first.
Components regroupBits(const Components& values, Scalar scalar);

}  // namespace weir::jit
