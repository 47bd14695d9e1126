#pragma once

#include "jit/translate/translator.hpp"

/// Pointers, and loads and stores through them.
namespace weir::jit {

/// For any variable that is not private to an invocation.
Pointer pointerToGlobal(Translator& translator, const spirv::VariableDeclaration& declaration);
Components physicalPointer(Value address);
Value addressOf(const Pointer& pointer);

Components loadThrough(Translator& translator, const Pointer& pointer);
void storeThrough(Translator& translator, const Pointer& pointer, const Components& values);
void initializeVariable(Translator& translator, const Pointer& pointer, const Components& values);

// Space::Memory.

/// How far apart the elements of a vector, a matrix or an array are.
uint32_t elementStride(const Pointer& pointer);
/// Moves on to a member's type, and returns its offset.
uint32_t enterMember(Pointer& pointer, uint32_t index);
/// Moves on to the type of the elements.
void enterElement(Pointer& pointer);
bool isBoundsChecked(const Translator& translator, const Pointer& pointer);
/// Which lanes may touch the bytes from `begin` to `end` beyond the pointer.
Value isInBounds(Translator& translator, const Pointer& pointer, uint32_t begin, uint32_t end);
Components loadFromMemory(Translator& translator, const Pointer& pointer);
void storeToMemory(Translator& translator, const Pointer& pointer, const Components& values);

// The spaces that count in components.

Components loadPrivate(Translator& translator, const Pointer& pointer);
void storePrivate(Translator& translator, const Pointer& pointer, const Components& values);
Components loadInterface(Translator& translator, const Pointer& pointer);
void storeSharedOutput(Translator& translator, const Pointer& pointer, const Components& values);
/// Calls `read` for each part of an input that the pointer may mean, and picks the right one in each lane.
Components selectFromInterface(const Pointer& pointer, FunctionRef<Components(InterfaceRange)> read);

}  // namespace weir::jit
