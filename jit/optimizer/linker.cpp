#include "jit/optimizer/linker.hpp"

#include <elf.h>

#include <algorithm>

#include "base/bits.hpp"
#include "jit/ir/type.hpp"

namespace weir::jit::optimizer {
namespace {

class Flattener {
 public:
  explicit Flattener(std::span<const char> elf) : elf_(elf) {
    const auto header = readUnaligned<Elf64_Ehdr>(elf.data());
    for (uint32_t index = 0; index < header.e_shnum; ++index) {
      sections_.push_back(readUnaligned<Elf64_Shdr>(&elf[header.e_shoff + index * sizeof(Elf64_Shdr)]));
    }
  }

  std::vector<std::byte> run() && {
    placeSections(SHF_ALLOC | SHF_EXECINSTR);
    placeSections(SHF_ALLOC);
    for (const Elf64_Shdr& section : sections_) {
      if (section.sh_type != SHT_RELA || (sections_[section.sh_info].sh_flags & SHF_ALLOC) == 0) continue;
      for (size_t index = 0; index < section.sh_size / sizeof(Elf64_Rela); ++index) {
        relocate(section, entry<Elf64_Rela>(section, index));
      }
    }
    return std::move(code_);
  }

 private:
  template <typename Entry>
  Entry entry(const Elf64_Shdr& table, size_t index) const {
    return readUnaligned<Entry>(&elf_[table.sh_offset + index * sizeof(Entry)]);
  }

  void placeSections(uint64_t flags) {
    for (Elf64_Shdr& section : sections_) {
      if ((section.sh_flags & (SHF_ALLOC | SHF_EXECINSTR)) != flags) continue;
      section.sh_addr = alignUp(code_.size(), std::max<size_t>(section.sh_addralign, 1));
      code_.resize(section.sh_addr + section.sh_size);
      if (section.sh_type == SHT_NOBITS || section.sh_size == 0) continue;
      std::memcpy(&code_[section.sh_addr], &elf_[section.sh_offset], section.sh_size);
    }
  }

  void relocate(const Elf64_Shdr& table, const Elf64_Rela& relocation) {
    const Elf64_Shdr& symbols = sections_[table.sh_link];
    const auto symbol = entry<Elf64_Sym>(symbols, ELF64_R_SYM(relocation.r_info));
    if (symbol.st_shndx == SHN_UNDEF || ELF64_R_TYPE(relocation.r_info) != R_X86_64_PC32) {
      const char* name = &elf_[sections_[symbols.sh_link].sh_offset + symbol.st_name];
      compileError(std::string("the generated code needs the symbol '") + name + "'");
    }
    const uint64_t place = sections_[table.sh_info].sh_addr + relocation.r_offset;
    const uint64_t target = sections_[symbol.st_shndx].sh_addr + symbol.st_value + relocation.r_addend;
    writeUnaligned(&code_[place], static_cast<uint32_t>(target - place));
  }

  std::span<const char> elf_;
  std::vector<Elf64_Shdr> sections_;
  std::vector<std::byte> code_;
};

}  // namespace

std::vector<std::byte> flattenObject(std::span<const char> elf) { return Flattener(elf).run(); }

}  // namespace weir::jit::optimizer
