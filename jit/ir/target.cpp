#include "jit/ir/target.hpp"

#include <array>

#include "base/settings.hpp"

namespace weir::jit {

const Target& target() {
  static constexpr std::array kByLevel{Target{16, false, false, false, false}, Target{32, true, true, false, false},
                                       Target{64, true, true, true, true}};
  return kByLevel[static_cast<size_t>(settings().cpu)];
}

}  // namespace weir::jit
