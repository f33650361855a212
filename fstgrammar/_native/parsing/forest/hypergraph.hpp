// A forest as arrays, with its rules as nodes (Saers and Wu 2011).
#pragma once

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numeric>

#include "core/graph.hpp"
#include "parsing/forest/wide_probability.hpp"

namespace fstgrammar {

// An item if it is 0 or more, and otherwise the complement (~) of an axiom's number.
using Tail = int32_t;

// The weights of some axioms, in both of the forms that the passes need.
struct Weights {
  std::vector<double> costs;
  std::vector<Wide> probabilities;

  explicit Weights(std::vector<double> given = {}) : costs(std::move(given)) {
    probabilities.reserve(costs.size());
    for (double cost : costs) {
      if (!(cost > -kInfinity)) throw BadInput("a rule's cost must be a number or infinity");
      probabilities.push_back(Wide::of_cost(cost));
    }
  }
};

// Edges in any order, as a parser finds them.
struct EdgeList {
  std::vector<int32_t> heads;
  std::vector<uint32_t> offsets{0};
  std::vector<Tail> tails;

  void add(int32_t head, std::initializer_list<Tail> some) {
    heads.push_back(head);
    for (Tail tail : some) tails.push_back(tail);
    offsets.push_back(static_cast<uint32_t>(tails.size()));
  }
};

// Only the items of the goal's derivations are kept. Tails come before their heads, but for the
// items of one loop, which are numbered together; so the goal is last.
//
// Axioms below `rule_count` are rules, whose weights all forests of a grammar share. The others are
// this forest's constants, such as the arcs of a lattice.
class Hypergraph {
 public:
  struct Loop {
    int32_t begin, end;
  };

  std::vector<uint32_t> first_edges{0}, first_tails{0};
  std::vector<Tail> tails;
  std::vector<int32_t> origins;  // The number that each item had in the list of edges.
  std::vector<Loop> loops;
  int32_t rule_count;
  Weights constants;

  // `is_productive` promises that each item has a derivation, which spares a pass.
  Hypergraph(const EdgeList& edges, int32_t items, int32_t goal, int32_t rules,
             std::vector<double> constant_costs = {}, bool is_productive = false)
      : rule_count(rules), constants(std::move(constant_costs)) {
    const std::vector<uint32_t> missing =
        is_productive ? std::vector<uint32_t>() : missing_tails(edges, items);
    const Index incoming(items, [&](auto&& file) {
      for (uint32_t e = 0; e < edges.heads.size(); ++e) {
        if (is_productive || missing[e] == 0) file(edges.heads[e], e);
      }
    });
    if (goal < 0 || incoming.of(goal).size() == 0) return;
    const std::vector<int32_t> numbers = number_items(edges, incoming, goal);
    first_tails.reserve(incoming.entries.size() + 1);
    tails.reserve(edges.tails.size());
    for (int32_t origin : origins) {
      for (uint32_t e : incoming.of(origin)) {
        for (uint32_t t = edges.offsets[e]; t < edges.offsets[e + 1]; ++t) {
          tails.push_back(edges.tails[t] < 0 ? edges.tails[t] : numbers[edges.tails[t]]);
        }
        first_tails.push_back(static_cast<uint32_t>(tails.size()));
      }
      first_edges.push_back(static_cast<uint32_t>(first_tails.size() - 1));
    }
    if (tails.size() < tails.capacity() / 2) {
      tails.shrink_to_fit();
      first_tails.shrink_to_fit();
    }
  }

  int32_t size() const { return static_cast<int32_t>(origins.size()); }
  Span<const Tail> tails_of(uint32_t edge) const {
    return {tails.data() + first_tails[edge], tails.data() + first_tails[edge + 1]};
  }

  double cost(const Weights& rules, Tail axiom) const {
    return ~axiom < rule_count ? rules.costs[~axiom] : constants.costs[~axiom - rule_count];
  }
  Wide probability(const Weights& rules, Tail axiom) const {
    return ~axiom < rule_count ? rules.probabilities[~axiom]
                               : constants.probabilities[~axiom - rule_count];
  }

  // Visits single items and whole loops, tails first.
  template <class OnItem, class OnLoop>
  void upwards(OnItem on_item, OnLoop on_loop) const {
    int32_t item = 0;
    for (Loop loop : loops) {
      for (; item < loop.begin; ++item) on_item(item);
      on_loop(loop);
      item = loop.end;
    }
    for (; item < size(); ++item) on_item(item);
  }

 private:
  // Numbers filed under keys. `each` is called twice, to count and to fill.
  struct Index {
    std::vector<uint32_t> offsets, entries;

    template <class Each>
    Index(int32_t keys, Each each) : offsets(keys + size_t{2}) {
      each([&](int32_t key, uint32_t) { ++offsets[key + size_t{2}]; });
      std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
      entries.resize(offsets.back());
      each([&](int32_t key, uint32_t entry) { entries[offsets[key + 1]++] = entry; });
    }
    Span<const uint32_t> of(int32_t key) const {
      return {entries.data() + offsets[key], entries.data() + offsets[key + 1]};
    }
  };

  // For each edge, how many of its tails have no derivation.
  static std::vector<uint32_t> missing_tails(const EdgeList& edges, int32_t items) {
    const Index uses(items, [&](auto&& file) {
      for (uint32_t e = 0; e < edges.heads.size(); ++e) {
        for (uint32_t t = edges.offsets[e]; t < edges.offsets[e + 1]; ++t) {
          if (edges.tails[t] >= 0) file(edges.tails[t], e);
        }
      }
    });
    std::vector<uint32_t> missing(edges.heads.size());
    for (uint32_t e : uses.entries) ++missing[e];
    std::vector<bool> is_derived(items);
    std::vector<int32_t> open;
    auto look_at = [&](uint32_t e) {
      if (missing[e] > 0 || is_derived[edges.heads[e]]) return;
      is_derived[edges.heads[e]] = true;
      open.push_back(edges.heads[e]);
    };
    for (uint32_t e = 0; e < missing.size(); ++e) look_at(e);
    while (!open.empty()) {
      const int32_t item = open.back();
      open.pop_back();
      for (uint32_t e : uses.of(item)) --missing[e], look_at(e);
    }
    return missing;
  }

  // Tarjan's components, without recursion.
  std::vector<int32_t> number_items(const EdgeList& edges, const Index& incoming, int32_t goal) {
    struct Frame {
      int32_t item, entered;
      uint32_t edge, tail;
      bool has_loop;
    };
    constexpr int32_t kDone = INT32_MAX;
    std::vector<int32_t> numbers(incoming.offsets.size()), low(numbers.size(), -1), open;
    std::vector<Frame> frames;
    int32_t clock = 0;
    auto enter = [&](int32_t item) {
      low[item] = clock;
      open.push_back(item);
      frames.push_back({item, clock++, incoming.offsets[item], 0, false});
    };
    // Returns the next tail that has not been entered, or -1.
    auto advance = [&](Frame& frame) -> int32_t {
      for (; frame.edge < incoming.offsets[frame.item + 1]; ++frame.edge, frame.tail = 0) {
        const uint32_t e = incoming.entries[frame.edge];
        for (; edges.offsets[e] + frame.tail < edges.offsets[e + 1]; ++frame.tail) {
          const Tail tail = edges.tails[edges.offsets[e] + frame.tail];
          if (tail < 0 || low[tail] == kDone) continue;
          if (low[tail] < 0) return tail;
          low[frame.item] = std::min(low[frame.item], low[tail]);
          frame.has_loop = true;
        }
      }
      return -1;
    };
    for (enter(goal); !frames.empty();) {
      if (const int32_t next = advance(frames.back()); next >= 0) {
        enter(next);
        continue;
      }
      const Frame frame = frames.back();
      frames.pop_back();
      if (low[frame.item] != frame.entered) continue;
      const int32_t begin = size();
      for (int32_t member = -1; member != frame.item; open.pop_back()) {
        member = open.back();
        low[member] = kDone;
        numbers[member] = size();
        origins.push_back(member);
      }
      if (frame.has_loop) loops.push_back({begin, size()});
    }
    return numbers;
  }
};

inline Divergence divergence_in(Hypergraph::Loop loop) {
  Divergence error;
  for (int32_t item = loop.begin; item < loop.end; ++item) error.states.push_back(item);
  return error;
}

}  // namespace fstgrammar
