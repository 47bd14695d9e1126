#pragma once

#include "jit/ir/program.hpp"

/// Each pass has a file of its name, and takes time in proportion to the function's size. None changes any result.
namespace weir::jit::ir {

/// Drops unreachable blocks, and loops that no longer go round; joins blocks that always follow each other; and puts a
/// shader's blocks into the dominators' preorder.
void tidyBlocks(Function& function);

/// Passes each value that is used outside its loop through a variable, so that promotion gives it a phi.
void closeLoops(Program& program, Function& function);

/// Replaces the variables that are only accessed at constant offsets with values and phis. They start out as zero.
void promoteVariables(Program& program, Function& function);

/// Makes a read-only table of each dynamically indexed variable that is only ever given one set of constants.
void findTables(Program& program, Function& function);

/// Turns dynamic indexing of small variables into comparisons, so that they can be promoted.
void expandIndexing(Program& program, Function& function);

/// Folds constants and constant branches, and shares equal computations.
void simplify(Program& program, Function& function);

/// Moves constants that are added to the addresses of loads and stores into those instructions.
void foldOffsets(Function& function);

/// Drops what no effect depends on, and variables that are never read.
void removeDeadCode(const Program& program, Function& function);

/// Unrolls the innermost loops that have few iterations, known in advance, and adds at most `budget` instructions.
/// Returns whether it found any. simplify() then removes their tests.
bool unrollLoops(Program& program, Function& function, size_t& budget);

/// The passes in order, for what the translator made.
void optimizeShader(Program& program, Function& function);
/// The passes in order, for a routine's function.
void optimizeRoutine(Program& program, Function& function);

}  // namespace weir::jit::ir
