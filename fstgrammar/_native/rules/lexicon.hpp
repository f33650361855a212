// Builds a machine over UTF-8 bytes for pairs of strings.
#pragma once

#include <string_view>

#include "rules/acyclic_builder.hpp"

namespace fstgrammar {

// An input byte and an output byte, either of which may be 0 for epsilon.
using BytePair = uint16_t;

// Pairs the characters from the left, and pads the shorter of each two, so that both sides of a
// path are at the end of a character in the same states.
inline void pair_characters(std::string_view input, std::string_view output,
                            std::vector<BytePair>& pairs) {
  auto continues = [](std::string_view s, size_t i) {
    return i < s.size() && (s[i] & 0xC0) == 0x80;
  };
  size_t i = 0, o = 0;
  while (i < input.size()) {
    const bool input_within = continues(input, i), output_within = continues(output, o);
    const unsigned char in = input_within || !output_within ? input[i++] : 0;
    const unsigned char out =
        o < output.size() && (output_within || !input_within) ? output[o++] : 0;
    pairs.push_back(in << 8 | out);
  }
  const auto* rest = reinterpret_cast<const unsigned char*>(output.data());
  pairs.insert(pairs.end(), rest + o, rest + output.size());
}

using Strings = std::vector<std::string_view>;

inline Graph build_lexicon(const Strings& inputs, const Strings& outputs,
                           const std::vector<double>& weights) {
  using Builder = AcyclicBuilder<BytePair>;
  if (outputs.size() != inputs.size() || weights.size() != inputs.size()) {
    throw BadInput("the inputs, outputs and weights differ in number");
  }
  size_t most_pairs = 0;
  for (size_t i = 0; i < inputs.size(); ++i) most_pairs += inputs[i].size() + outputs[i].size();
  std::vector<BytePair> pairs;
  pairs.reserve(most_pairs);  // The entries point into it.
  std::vector<Builder::Entry> entries;
  entries.reserve(inputs.size());
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (!std::isfinite(weights[i])) throw BadInput("a weight is not a finite number");
    const BytePair* first = pairs.data() + pairs.size();
    pair_characters(inputs[i], outputs[i], pairs);
    entries.push_back({{first, pairs.data() + pairs.size()}, weights[i] + 0.0});
  }
  return Builder::build(std::move(entries));
}

}  // namespace fstgrammar
