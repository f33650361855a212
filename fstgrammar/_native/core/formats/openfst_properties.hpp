// The properties that an OpenFst file states in its header.
#pragma once

#include "core/graph.hpp"

namespace fstgrammar {

// The bits of OpenFst's property word that one pass can settle. Each sits just below its negation.
inline uint64_t properties(const Graph& graph) {
  bool acceptor = true, input_sorted = true, output_sorted = true, weighted = false;
  bool epsilons = false, input_epsilons = false, output_epsilons = false;
  for (State state = 0; state < graph.size(); ++state) {
    weighted |= graph.finals[state] != 0 && graph.finals[state] != kInfinity;
    Arc before{};
    for (const Arc& arc : graph.arcs_of(state)) {
      acceptor &= arc.input == arc.output;
      input_sorted &= before.input <= arc.input;
      output_sorted &= before.output <= arc.output;
      weighted |= arc.weight != 0 && arc.weight != kInfinity;
      epsilons |= arc.input == kEpsilon && arc.output == kEpsilon;
      input_epsilons |= arc.input == kEpsilon;
      output_epsilons |= arc.output == kEpsilon;
      before = arc;
    }
  }
  auto bit = [](bool holds, int index) { return uint64_t{1} << (holds ? index : index + 1); };
  return bit(acceptor, 16) | bit(epsilons, 22) | bit(input_epsilons, 24) |
         bit(output_epsilons, 26) | bit(input_sorted, 28) | bit(output_sorted, 30) |
         (weighted ? 0 : bit(false, 32));  // A tiny weight may yet round to zero in 32 bits.
}

}  // namespace fstgrammar
