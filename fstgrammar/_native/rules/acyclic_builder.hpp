// Builds the minimal acyclic machine for strings of label pairs (Daciuk, Mihov, Watson and Watson
// 2000). A pair is an unsigned integer with the input label in its upper half.
#pragma once

#include <algorithm>
#include <cstring>

#include "core/graph.hpp"

namespace fstgrammar {

// Takes entries in order. Only the path of the latest one is open; all other states are unique.
//
// An entry's weight stays in one piece, on the first arc after which all entries weigh the same.
// Endings are shared nearly as well as by pushing, and no weight is changed by rounding.
template <class Pair>
class AcyclicBuilder {
 public:
  struct Entry {
    Span<const Pair> pairs;
    double weight;
  };

  static Pair pair_of(Label input, Label output) { return Pair(input) << kHalf | Pair(output); }

  static Graph build(std::vector<Entry> entries) {
    std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
      return std::lexicographical_compare(a.pairs.begin(), a.pairs.end(), b.pairs.begin(),
                                          b.pairs.end());
    });
    AcyclicBuilder builder;
    for (const Entry& entry : entries) builder.add(entry);
    return builder.finish();
  }

 private:
  static constexpr int kHalf = 4 * sizeof(Pair);

  static Arc arc_of(Pair pair, State target, double weight) {
    return {Label(pair >> kHalf), Label(pair & ((Pair(1) << kHalf) - 1)), target, weight};
  }

  void add(const Entry& entry) {
    const size_t shared =
        std::mismatch(last_.begin(), last_.end(), entry.pairs.begin(), entry.pairs.end()).first -
        last_.begin();
    close_down_to(shared);
    open_.resize(entry.pairs.size() + 1);
    for (size_t i = shared + 1; i < open_.size(); ++i) open_[i].first_way = ways_.size();
    open_.back().final_weight = std::min(open_.back().final_weight, entry.weight);
    last_ = entry.pairs;
  }

  Graph finish() {
    close_down_to(0);
    if (ways_.empty() && open_[0].final_weight == kInfinity) return {};
    store(open_[0].final_weight, 0);
    // States were closed from the ends of words inward. Reversed, they start at 0 and run forward.
    Graph graph;
    const State last = closed_.size() - 1;
    for (State state = last; state >= 0; --state) {
      for (Arc arc : closed_.arcs_of(state)) {
        arc.target = last - arc.target;
        graph.arcs.push_back(arc);
      }
      graph.close_state(closed_.finals[state]);
    }
    graph.start = 0;
    return graph;
  }

  struct Open {
    size_t first_way = 0;
    double final_weight = kInfinity;
  };
  struct Way {
    Arc arc;
    bool uniform;  // Every entry that takes this arc weighs just what the arc does.
  };

  void close_down_to(size_t depth) {
    for (; open_.size() > depth + 1; open_.pop_back()) {
      close_ending(depth);
      if (open_.size() == depth + 1) return;
      auto [first, final_weight] = open_.back();
      const Pair pair = last_[open_.size() - 2];
      const double weight = first < ways_.size() ? ways_[first].arc.weight : final_weight;
      bool uniform = final_weight == kInfinity || final_weight == weight;
      for (size_t i = first; i < ways_.size(); ++i) {
        uniform &= ways_[i].uniform && ways_[i].arc.weight == weight;
      }
      if (uniform) {
        final_weight -= weight;
        for (size_t i = first; i < ways_.size(); ++i) ways_[i].arc.weight = 0;
      }
      const State state = intern(final_weight, first);
      ways_.resize(first);
      ways_.push_back({arc_of(pair, state, uniform ? weight : 0), uniform});
    }
  }

  // Most states are links of an unbranched ending that many entries share. Each state remembers
  // the last such link that led to it, which saves hashing.
  void close_ending(size_t depth) {
    if (ways_.empty() || !ways_.back().uniform) return;
    const size_t only = ways_.size() - 1;
    Arc& arc = ways_[only].arc;
    const double weight = arc.weight;
    Pair label = pair_of(arc.input, arc.output);
    State target = arc.target;
    size_t top = open_.size() - 1;
    for (; top > depth && open_[top].first_way == only && open_[top].final_weight == kInfinity;
         label = last_[--top]) {
      if (last_links_[target].second == kNoState || last_links_[target].first != label) {
        arc = arc_of(label, target, 0);
        const State state = intern(kInfinity, only);
        last_links_[target] = {label, state};
      }
      target = last_links_[target].second;
    }
    arc = arc_of(label, target, weight);
    open_.resize(top + 1);
  }

  static uint64_t hash_arc(uint64_t hash, const Arc& arc) {
    uint64_t bits;
    std::memcpy(&bits, &arc.weight, sizeof(bits));
    return mix_hash(hash + (bits >> 20),
                    uint64_t(arc.target) << 32 ^ uint64_t(arc.input) << 16 ^ arc.output);
  }

  State intern(double final_weight, size_t first) {
    const Span<const Way> ways{ways_.data() + first, ways_.data() + ways_.size()};
    uint64_t hash = hash_arc(0, {0, 0, 0, final_weight});
    for (const Way& way : ways) hash = hash_arc(hash, way.arc);
    auto same = [](const Way& way, const Arc& arc) {
      return way.arc.target == arc.target && way.arc.input == arc.input &&
             way.arc.output == arc.output && way.arc.weight == arc.weight;
    };
    for (State state = buckets_[hash & (buckets_.size() - 1)]; state != kNoState;
         state = chains_[state].second) {
      const Span<const Arc> arcs = closed_.arcs_of(state);
      if (chains_[state].first == hash && closed_.finals[state] == final_weight &&
          std::equal(ways.begin(), ways.end(), arcs.begin(), arcs.end(), same)) {
        return state;
      }
    }
    chains_.emplace_back(hash, kNoState);
    last_links_.emplace_back(0, kNoState);
    const State state = store(final_weight, first);
    const bool grows = 2 * chains_.size() > buckets_.size();
    if (grows) buckets_.assign(2 * buckets_.size(), kNoState);
    for (State s = grows ? 0 : state; s <= state; ++s) {
      chains_[s].second = std::exchange(buckets_[chains_[s].first & (buckets_.size() - 1)], s);
    }
    return state;
  }

  State store(double final_weight, size_t first) {
    for (size_t i = first; i < ways_.size(); ++i) closed_.arcs.push_back(ways_[i].arc);
    return closed_.close_state(final_weight);
  }

  Span<const Pair> last_;
  std::vector<Open> open_ = std::vector<Open>(1);
  std::vector<Way> ways_;  // The arcs of the open states that lead to closed ones.
  Graph closed_;
  std::vector<std::pair<Pair, State>> last_links_;
  std::vector<State> buckets_ = std::vector<State>(1024, kNoState);
  std::vector<std::pair<uint64_t, State>>
      chains_;  // Each state's hash, and the next in its bucket.
};

}  // namespace fstgrammar
