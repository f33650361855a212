// Writes a model's states in OpenFst's binary form.
#pragma once

#include <cstring>

#include "ngram/ids.hpp"

namespace fstgrammar {

// State i has the n-grams from `firsts[i]` to `lasts[i]`, and backs off unless its target is -1.
inline Buffer<uint8_t> write_states(Ids firsts, Ids lasts, Costs backoffs, Ids backoff_targets,
                                    Ids words, Costs costs, Ids targets, Ids labels) {
  const size_t size = firsts.size();
  if (lasts.size() != size || backoffs.size() != size || backoff_targets.size() != size ||
      costs.size() != words.size() || targets.size() != words.size()) {
    throw BadFormat("the columns differ in size");
  }
  size_t arcs = size;
  check_below(lasts, words.size() + 1);
  check_below(firsts, words.size() + 1);
  for (size_t i = 0; i < size; ++i) arcs += std::max(lasts[i] - firsts[i], 0);
  Buffer<uint8_t> bytes(12 * size + 16 * arcs);
  uint8_t* out = bytes.data();
  auto put = [](uint8_t* at, auto value) {
    return std::memcpy(at, &value, sizeof(value)), at + sizeof(value);
  };
  for (size_t i = 0; i < size; ++i) {
    uint8_t* head = std::exchange(out, out + 12);
    auto put_arc = [&](int32_t label, float cost, int32_t target) {
      out = put(put(put(put(out, label), label), cost), target);
    };
    float final_cost = std::numeric_limits<float>::infinity();
    if (backoff_targets[i] != kAbsent) put_arc(kEpsilon, backoffs[i], backoff_targets[i]);
    for (int32_t n = firsts[i]; n < lasts[i]; ++n) {
      if (size_t(words[n]) >= labels.size()) throw BadFormat("a word has no label");
      if (words[n] == kEndWord) final_cost = costs[n];
      if (words[n] > kEndWord && targets[n] != kAbsent)
        put_arc(labels[words[n]], costs[n], targets[n]);
    }
    put(put(head, final_cost), static_cast<int64_t>((out - head - 12) / 16));
  }
  bytes.shrink(out - bytes.data());
  return bytes;
}

}  // namespace fstgrammar
