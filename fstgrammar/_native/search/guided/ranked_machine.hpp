// A machine laid out for a best-first search: each state's arcs are in order of their input, and
// then of the least cost at which a path over them can end.
#pragma once

#include "core/paths/tropical_distance.hpp"
#include "search/program.hpp"

namespace fstgrammar {

class RankedMachine {
 public:
  static constexpr uint32_t kAlways = 128;

  // A final weight is a way that reads and writes kEndToken, and leads to kNoState.
  struct Way {
    Token input, output;
    State target;
    uint32_t output_bit;  // Of a Lookahead; or kAlways.
    double weight;
    double least;  // The weight, and the cheapest way from the target to the end.

    bool is_silent() const { return output == kEpsilon && weight == 0; }
  };
  struct Node {
    uint64_t ahead[3];  // A Lookahead, and then kAlways.
    double to_end;
    uint32_t first, readers, end;  // Its ways that read nothing come first.

    bool may_read(uint32_t bit) const { return ahead[bit / 64] >> bit % 64 & 1; }
  };

  // Throws NegativeCycle, since then there is no bound.
  RankedMachine(const Graph& graph, double precision) : start_(graph.start) {
    const std::vector<double> to_end = distances_to_final(graph, precision).cost;
    const std::vector<Lookahead> ahead = look_ahead(graph, &Arc::input);
    ways_.reserve(graph.arcs.size());
    nodes_.reserve(graph.size());
    for (State state = 0; state < graph.size(); ++state) {
      const auto first = static_cast<uint32_t>(ways_.size());
      uint32_t readers = first;
      for (const Arc& arc : graph.arcs_of(state)) {
        const double least = arc.weight + to_end[arc.target];
        if (least == kInfinity) continue;
        const uint32_t bit = arc.output == kEpsilon ? kAlways : Lookahead::bit_of(arc.output);
        ways_.push_back({Token(arc.input), Token(arc.output), arc.target, bit, arc.weight, least});
        readers += arc.input == kEpsilon;
      }
      std::sort(ways_.begin() + first, ways_.end(), [](const Way& a, const Way& b) {
        if (a.input != b.input) return a.input < b.input;
        return a.is_silent() != b.is_silent() ? a.is_silent() : a.least < b.least;
      });
      if (const double weight = graph.finals[state]; weight < kInfinity) {
        ways_.push_back(
            {kEndToken, kEndToken, kNoState, Lookahead::bit_of(kEndToken), weight, weight});
      }
      const auto [low, high] = ahead[state].words;
      nodes_.push_back({{low, high, 1}, to_end[state], first, readers, uint32_t(ways_.size())});
    }
  }

  State start() const { return start_; }
  const Node& operator[](State state) const { return nodes_[state]; }

  Span<const Way> epsilons(const Node& node) const {
    return {ways_.data() + node.first, ways_.data() + node.readers};
  }

  Span<const Way> reading(const Node& node, Token token) const {
    const Way *first = ways_.data() + node.readers, *end = ways_.data() + node.end;
    for (size_t size = end - first; size > 1; size -= size / 2) {
      first += first[size / 2 - 1].input < token ? size / 2 : 0;
    }
    first += first != end && first->input < token;
    const Way* last = first;
    while (last != end && last->input == token) ++last;
    return {first, last};
  }

 private:
  State start_;
  std::vector<Node> nodes_;
  std::vector<Way> ways_;
};

}  // namespace fstgrammar
