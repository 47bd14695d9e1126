#pragma once

#include "jit/translate/translator.hpp"

/// Pointers, and loads and stores through them.
namespace weir::jit {

// pointers.cpp

/// For any variable that is not private to an invocation.
Pointer pointerToGlobal(Translator& translator, const spirv::VariableDeclaration& declaration);
Components physicalPointer(Value address);
Value addressOf(const Pointer& pointer);
/// To a member or an element.
Pointer partOf(Translator& translator, Pointer pointer, Value index);

Components loadComponents(Translator& translator, const Pointer& pointer);
void storeComponents(Translator& translator, const Pointer& pointer, const Components& values);
void initializeVariable(Translator& translator, const Pointer& pointer, const Operand& value);

// aggregates.cpp

Pointer pointerTo(ir::Variable& variable, const spirv::DataType& type);
Pointer pointerTo(const Operand& aggregate);
/// If the pointer covers a whole variable, says that its contents are no longer needed.
void discardContents(const Pointer& pointer);
void copy(Translator& translator, const Pointer& to, const Pointer& from);
Operand load(Translator& translator, const Pointer& pointer);
void store(Translator& translator, const Pointer& pointer, const Operand& value);

// memory_layout.cpp and memory_access.cpp, for Space::Memory.

/// How far apart the elements of a vector, a matrix or an array are.
uint32_t elementStride(const Pointer& pointer);
/// Moves on to a member's type, and returns its offset.
uint32_t enterMember(Pointer& pointer, uint32_t index);
/// Moves on to the type of the elements.
void enterElement(Pointer& pointer);

/// One scalar in memory.
struct Field {
  const spirv::DataType* type;
  uint32_t offset;

  Scalar scalar() const;
  uint32_t bytes() const { return type->packedSize; }
  uint32_t end() const { return offset + bytes(); }
};
std::vector<Field> fieldsOf(const Pointer& pointer);

bool isBoundsChecked(const Shader& shader, const Pointer& pointer);
/// The pointer in an intrinsic whose first operands are its components.
Pointer pointerIn(const Lanes& lanes, Pointer pointer);
/// In an intrinsic, which lanes may touch the bytes from `begin` to `end` beyond the pointer.
Value isInBounds(const Shader& shader, const Lanes& lanes, const Pointer& pointer, uint32_t begin, uint32_t end);
Components loadFromMemory(Translator& translator, const Pointer& pointer);
void storeToMemory(Translator& translator, const Pointer& pointer, const Components& values);

// interface_access.cpp

Components loadInterface(Translator& translator, const Pointer& pointer);
void storeSharedOutput(Translator& translator, const Pointer& pointer, const Components& values);
/// Calls `read` for each part of an input that the pointer may mean, and picks the right one.
Components selectFromInterface(const Pointer& pointer, FunctionRef<Components(InterfaceRange)> read);
std::vector<Scalar> scalarsOf(InterfaceRange components);

// built_ins.cpp

/// The empty value if an earlier stage wrote it, or if the stage has none.
Value builtInValue(Translator& translator, spv::BuiltIn builtIn, uint32_t index);

}  // namespace weir::jit
