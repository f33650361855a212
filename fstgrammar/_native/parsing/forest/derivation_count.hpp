// The exact number of a forest's derivations.
#pragma once

#include "parsing/forest/hypergraph.hpp"

namespace fstgrammar {

// A natural number in base 2^32, with its lowest digit first.
using Natural = std::vector<uint32_t>;

inline void add_product(Natural& total, const Natural& a, const Natural& b) {
  if (a.size() + b.size() > 1 << 16) {
    throw LimitExceeded("the number of derivations has more than 600,000 digits");
  }
  total.resize(std::max(total.size(), a.size() + b.size()) + 1);
  for (size_t i = 0; i < a.size(); ++i) {
    uint64_t carry = 0;
    for (size_t j = 0; j < b.size() || carry; ++j, carry >>= 32) {
      carry += total[i + j] + (j < b.size() ? uint64_t{a[i]} * b[j] : 0);
      total[i + j] = static_cast<uint32_t>(carry);
    }
  }
  while (!total.empty() && total.back() == 0) total.pop_back();
}

// The forest must have no loop. Weights play no part.
inline Natural count_derivations(const Hypergraph& graph) {
  std::vector<Natural> counts(graph.size());
  const Natural one{1};
  Natural product, scratch;
  for (int32_t item = 0; item < graph.size(); ++item) {
    for (uint32_t e = graph.first_edges[item]; e < graph.first_edges[item + 1]; ++e) {
      const Natural *earlier = &one, *last = &one;
      for (Tail tail : graph.tails_of(e)) {
        if (tail < 0) continue;
        if (earlier == &one) {
          earlier = last;
        } else {
          scratch.clear();
          add_product(scratch, *earlier, *last);
          product.swap(scratch);
          earlier = &product;
        }
        last = &counts[tail];
      }
      add_product(counts[item], *earlier, *last);
    }
  }
  return counts.empty() ? Natural() : counts.back();
}

}  // namespace fstgrammar
