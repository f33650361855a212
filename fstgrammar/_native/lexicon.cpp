// Builds the minimal acyclic machine for pairs of strings (Daciuk, Mihov, Watson and Watson 2000).
#include <nanobind/stl/string_view.h>

#include <algorithm>
#include <cstring>
#include <string_view>

#include "binding.hpp"

namespace fstgrammar {
namespace {

// An input byte and an output byte, either of which may be 0 for epsilon.
using BytePair = uint16_t;

struct Entry {
  Span<const BytePair> pairs;
  double weight;
};

// Pairs the characters from the left, and pads the shorter of each two, so that both sides of a
// path are at the end of a character in the same states.
void align(std::string_view input, std::string_view output, std::vector<BytePair>& pairs) {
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

// Takes entries in order. Only the path of the latest one is open; all other states are unique.
//
// An entry's weight stays in one piece, on the first arc after which all entries weigh the same.
// Endings are shared nearly as well as by pushing, and no weight is changed by rounding.
class Builder {
 public:
  void add(const Entry& entry) {
    const size_t shared =
        std::mismatch(last_.begin(), last_.end(), entry.pairs.begin(), entry.pairs.end()).first -
        last_.begin();
    close_down_to(shared);
    open_.resize(entry.pairs.size() + 1, {static_cast<uint32_t>(ways_.size()), kInfinity});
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

 private:
  struct Open {
    uint32_t first_way;
    double final_weight;
  };
  struct Way {
    Arc arc;
    bool uniform;  // Every entry that takes this arc weighs just what the arc does.
  };

  void close_down_to(size_t depth) {
    for (; open_.size() > depth + 1; open_.pop_back()) {
      auto [first, final_weight] = open_.back();
      const BytePair pair = last_[open_.size() - 2];
      if (ways_.size() == first + 1 && ways_.back().uniform && final_weight == kInfinity) {
        extend_ending(ways_.back().arc, pair);
        continue;
      }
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
      ways_.push_back({{pair >> 8, pair & 0xFF, state, uniform ? weight : 0}, uniform});
    }
  }

  // Most states are links of an unbranched ending that many entries share. Each state remembers
  // the last such link that led to it, which saves hashing.
  void extend_ending(Arc& arc, BytePair pair) {
    const double weight = std::exchange(arc.weight, 0);
    const BytePair label = arc.input << 8 | arc.output;
    if (last_links_[arc.target].second == kNoState || last_links_[arc.target].first != label) {
      const State state = intern(kInfinity, ways_.size() - 1);
      last_links_[arc.target] = {label, state};
    }
    arc = {pair >> 8, pair & 0xFF, last_links_[arc.target].second, weight};
  }

  static uint64_t hash_arc(uint64_t hash, const Arc& arc) {
    uint64_t bits;
    std::memcpy(&bits, &arc.weight, sizeof(bits));
    return mix_hash(hash + (bits >> 20), uint64_t(arc.target) << 16 | arc.input << 8 | arc.output);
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

  Span<const BytePair> last_;
  std::vector<Open> open_{{0, kInfinity}};
  std::vector<Way> ways_;  // The arcs of the open states that lead to closed ones.
  Graph closed_;
  std::vector<std::pair<BytePair, State>> last_links_;
  std::vector<State> buckets_ = std::vector<State>(1024, kNoState);
  std::vector<std::pair<uint64_t, State>>
      chains_;  // Each state's hash, and the next in its bucket.
};

using Strings = std::vector<std::string_view>;

Graph build(const Strings& inputs, const Strings& outputs, const std::vector<double>& weights) {
  if (outputs.size() != inputs.size() || weights.size() != inputs.size()) {
    throw BadInput("the inputs, outputs and weights differ in number");
  }
  size_t most_pairs = 0;
  for (size_t i = 0; i < inputs.size(); ++i) most_pairs += inputs[i].size() + outputs[i].size();
  std::vector<BytePair> pairs;
  pairs.reserve(most_pairs);  // The entries point into it.
  std::vector<Entry> entries;
  entries.reserve(inputs.size());
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (!std::isfinite(weights[i])) throw BadInput("a weight is not a finite number");
    const BytePair* first = pairs.data() + pairs.size();
    align(inputs[i], outputs[i], pairs);
    entries.push_back({{first, pairs.data() + pairs.size()}, weights[i] + 0.0});
  }
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return std::lexicographical_compare(a.pairs.begin(), a.pairs.end(), b.pairs.begin(),
                                        b.pairs.end());
  });
  Builder builder;
  for (const Entry& entry : entries) builder.add(entry);
  return builder.finish();
}

}  // namespace

NB_MODULE(lexicon, m) {
  register_failures();
  m.def("build", build, "inputs"_a, "outputs"_a, "weights"_a, WithoutGil());
}

}  // namespace fstgrammar
