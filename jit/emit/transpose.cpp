#include "jit/emit/memory.hpp"

#include <bit>

#include "jit/emit/builder.hpp"
#include "jit/ir/target.hpp"

namespace weir::jit {
namespace {

constexpr uint32_t kGroups = kLanes / 4;
constexpr uint32_t kVectorBytes = kLanes * sizeof(uint32_t);

/// The interpreter is quickest with the fewest instructions.
bool prefersGathers() { return currentTier() == Tier::Quick; }

/// Applies one choice of four out of two groups of four to every group, which is a single instruction.
Value shuffleGroups(Value a, Value b, const std::array<uint32_t, 4>& pattern) {
  return shuffle(a, b, lanePattern([&](uint32_t lane) {
                   const uint32_t choice = pattern[lane % 4];
                   return lane / 4 * 4 + choice % 4 + (choice < 4 ? 0 : kLanes);
                 }));
}

/// Transposes the 4x4 matrix in each group of four lanes.
Words transposeGroups(const Words& rows) {
  const Value low01 = shuffleGroups(rows[0], rows[1], {0, 4, 1, 5});
  const Value low23 = shuffleGroups(rows[2], rows[3], {0, 4, 1, 5});
  const Value high01 = shuffleGroups(rows[0], rows[1], {2, 6, 3, 7});
  const Value high23 = shuffleGroups(rows[2], rows[3], {2, 6, 3, 7});
  return {shuffleGroups(low01, low23, {0, 1, 4, 5}), shuffleGroups(low01, low23, {2, 3, 6, 7}),
          shuffleGroups(high01, high23, {0, 1, 4, 5}), shuffleGroups(high01, high23, {2, 3, 6, 7})};
}

}  // namespace

LaneAddresses stridedAddresses(Value base, Value stride) {
  LaneAddresses addresses{base, laneIndices() * stride};
  if (prefersGathers()) return addresses;
  for (uint32_t index = 0; index < kLanes; ++index) addresses.each[index] = offsetAddress(base, stride * index);
  return addresses;
}

Words loadTransposed(const LaneAddresses& addresses, Value offset, uint32_t count) {
  if (prefersGathers()) {
    Words words;
    for (uint32_t word = 0; word < (count == 1 ? 1 : 4); ++word)
      words[word] = gather(Scalar::I32, offsetAddress(addresses.base, offset) + 4 * word, addresses.offsets);
    return words;
  }
  if (count == 1) {
    std::array<Value, kLanes> words;
    for (uint32_t index = 0; index < kLanes; ++index) {
      words[index] = load(Scalar::I32, offsetAddress(addresses.each[index], offset));
    }
    return {concatenate(words)};
  }
  Words rows;
  for (uint32_t row = 0; row < 4; ++row) {
    std::array<Value, kGroups> parts;
    for (uint32_t group = 0; group < kGroups; ++group) {
      parts[group] = load({Scalar::I32, 4}, offsetAddress(addresses.each[group * 4 + row], offset));
    }
    rows[row] = concatenate(parts);
  }
  return transposeGroups(rows);
}

void storeTransposed(const LaneAddresses& addresses, Value offset, const Words& words, uint32_t count) {
  if (prefersGathers()) {
    for (uint32_t word = 0; word < count; ++word)
      scatter(offsetAddress(addresses.base, offset) + 4 * word, addresses.offsets, words[word]);
    return;
  }
  Words columns;
  for (uint32_t index = 0; index < 4; ++index) columns[index] = broadcast(words[index < count ? index : 0]);
  const Words rows = count == 1 ? columns : transposeGroups(columns);
  for (uint32_t index = 0; index < kLanes; ++index) {
    const Value part = slice(rows[index % 4], count == 1 ? index : index / 4 * 4, count);
    storeApart(offsetAddress(addresses.each[index], offset), part);
  }
}

bool movesWholeVectors(size_t wordsInRecord) {
  // Longer records take too many rounds.
  return currentTier() == Tier::Optimized && target().permutesAllLanes && std::has_single_bit(wordsInRecord) &&
         wordsInRecord <= 8;
}

std::vector<Value> loadInterleaved(Value address, uint32_t wordsInRecord) {
  std::vector<Value> vectors(wordsInRecord);
  for (uint32_t index = 0; index < wordsInRecord; ++index)
    vectors[index] = load(varying(Scalar::I32), address + index * kVectorBytes);
  // Each round puts the even words before the odd ones.
  for (uint32_t group = wordsInRecord; group > 1; group /= 2) {
    const std::vector<Value> before = vectors;
    for (uint32_t index = 0; index < wordsInRecord; ++index) {
      const uint32_t pair = index * 2 % wordsInRecord;
      const uint32_t parity = index * 2 / wordsInRecord;
      vectors[index] =
          shuffle(before[pair], before[pair + 1], lanePattern([=](uint32_t lane) { return 2 * lane + parity; }));
    }
  }
  return vectors;
}

void storeInterleaved(Value address, std::span<const Value> words, Value mask) {
  const auto count = static_cast<uint32_t>(words.size());
  std::vector<Value> vectors;
  for (const Value word : words) vectors.push_back(broadcast(bitcast(word, Scalar::I32)));
  // Each round zips the first half of the words with the second.
  for (uint32_t group = count; group > 1; group /= 2) {
    const std::vector<Value> before = vectors;
    for (uint32_t index = 0; index < count; ++index) {
      const auto zipped = [start = index % 2 * kLanes / 2](uint32_t lane) {
        return start + lane / 2 + lane % 2 * kLanes;
      };
      vectors[index] = shuffle(before[index / 2], before[(index + count) / 2], lanePattern(zipped));
    }
  }
  for (uint32_t index = 0; index < count; ++index) {
    const auto owner = [=](uint32_t lane) { return (index * kLanes + lane) / count; };
    storeMasked(address + index * kVectorBytes, vectors[index], shuffle(broadcast(mask), lanePattern(owner)));
  }
}

}  // namespace weir::jit
