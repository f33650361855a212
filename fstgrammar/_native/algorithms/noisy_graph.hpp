// A graph whose weights each carry a bound on their rounding error. With these bounds an algorithm
// can take 0.1 + 0.2 for 0.3, and still tell 0.00001 from 0.00002, which no fixed quantum can.
#pragma once

#include <algorithm>
#include <tuple>

#include "core/paths/trim.hpp"
#include "core/paths/tropical_distance.hpp"

namespace fstgrammar {

constexpr double kDoublePrecision = 0x1p-50;

struct Cost {
  double value = kInfinity;
  double noise = 0;
};

constexpr Cost kFree{0, 0};

// A stored weight. Its own digits tell how it was rounded: a round one such as 100 or 2.5 was not.
inline Cost stored_cost(double weight) {
  if (weight == kInfinity) return {};
  // Far larger weights could add up to infinity, which means no path.
  if (std::fabs(weight) > 1e200) throw BadInput("a weight is beyond 1e200; scale the weights down");
  int exponent;
  const double mantissa = std::frexp(weight, &exponent);
  auto fits = [&](double scale) { return mantissa * scale == std::floor(mantissa * scale); };
  if (fits(0x1p10)) return {weight, 0};
  return {weight, std::fabs(weight) * (fits(0x1p24) ? kFloatPrecision : 64 * kDoublePrecision)};
}

inline Cost times(Cost a, Cost b) {
  const double value = a.value + b.value;
  if (value == kInfinity) return {};
  return {value, a.noise + b.noise + kDoublePrecision * std::fabs(value)};
}

inline Cost plus(Cost a, Cost b, bool log) {
  if (b.value < a.value) std::swap(a, b);
  if (!log || b.value == kInfinity) return a;
  const double ratio = std::exp(a.value - b.value);
  return {a.value - std::log1p(ratio),
          (a.noise + ratio * b.noise) / (1 + ratio) + kDoublePrecision * (1 + std::fabs(a.value))};
}

inline bool agree(Cost a, Cost b, double tolerance) {
  return a.value == b.value || std::fabs(a.value - b.value) <= tolerance + a.noise + b.noise;
}

// Ends work that may not end by itself. A step is about one arc followed.
class Budget {
 public:
  Budget(int64_t states, int64_t steps) : states_(states), steps_(steps) {}

  void spend(size_t steps) {
    if ((steps_ -= static_cast<int64_t>(steps)) < 0) throw LimitExceeded("work");
  }
  void check_states(size_t states) const {
    if (static_cast<int64_t>(states) > states_) throw LimitExceeded("states");
  }

 private:
  int64_t states_, steps_;
};

struct Edge {
  Label input;
  Label output;
  State target;
  Cost cost;
};

// Each state either lies on an accepting path, or has no arcs and is not final. Arcs are sorted by
// input label, output label and target, and no two of a state agree in all three.
struct NoisyGraph : Graph {
  bool log = false;
  std::vector<double> arc_noise, final_noise;

  explicit NoisyGraph(bool is_log) : log(is_log) {}

  size_t index(const Arc& arc) const { return &arc - arcs.data(); }
  Cost cost(const Arc& arc) const { return {arc.weight, arc_noise[index(arc)]}; }
  Cost final_cost(State state) const { return {finals[state], final_noise[state]}; }

  Span<const Arc> arcs_reading(State state, Label input) const {
    const Span<const Arc> all = arcs_of(state);
    const auto [first, last] =
        std::equal_range(all.begin(), all.end(), Arc{input, 0, 0, 0},
                         [](const Arc& a, const Arc& b) { return a.input < b.input; });
    return {first, last};
  }

  // Adds the next state, and empties `edges`.
  void add_state(std::vector<Edge>& edges, Cost final_weight) {
    auto key = [](const Edge& e) {
      return std::tie(e.input, e.output, e.target, e.cost.value, e.cost.noise);
    };
    std::sort(edges.begin(), edges.end(),
              [&](const Edge& a, const Edge& b) { return key(a) < key(b); });
    for (size_t i = 0; i < edges.size();) {
      Edge sum = edges[i];
      while (++i < edges.size() && edges[i].input == sum.input && edges[i].output == sum.output &&
             edges[i].target == sum.target) {
        sum.cost = plus(sum.cost, edges[i].cost, log);
      }
      arcs.push_back({sum.input, sum.output, sum.target, sum.cost.value});
      arc_noise.push_back(sum.cost.noise);
    }
    edges.clear();
    close_state(final_weight.value);
    final_noise.push_back(final_weight.noise);
  }
};

// The accepting paths of `graph`. States keep their numbers, so that errors can name them.
inline NoisyGraph accepting_part(const Graph& graph, bool log) {
  const std::vector<bool> useful = useful_states(graph);
  NoisyGraph result(log);
  if (graph.start != kNoState && useful[graph.start]) result.start = graph.start;
  std::vector<Edge> edges;
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      if (!useful[state] || !useful[arc.target] || arc.weight == kInfinity) continue;
      edges.push_back({arc.input, arc.output, arc.target, stored_cost(arc.weight)});
    }
    result.add_state(edges, useful[state] ? stored_cost(graph.finals[state]) : Cost());
  }
  return result;
}

// Adds the states of `graph` to `result`, with each arc passed through `change`.
template <class Change>
void append_states(const NoisyGraph& graph, NoisyGraph& result, Change change) {
  const State shift = result.size();
  std::vector<Edge> edges;
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      edges.push_back({arc.input, arc.output, arc.target + shift, graph.cost(arc)});
      change(edges.back());
    }
    result.add_state(edges, graph.final_cost(state));
  }
}

// The states of `first` and then those of `second`, with no start state.
inline NoisyGraph side_by_side(const NoisyGraph& first, const NoisyGraph& second) {
  NoisyGraph both(first.log);
  for (const NoisyGraph* graph : {&first, &second}) append_states(*graph, both, [](Edge&) {});
  return both;
}

// A projection, or with both flags the inverse.
inline NoisyGraph with_sides(const NoisyGraph& graph, bool input_from_output,
                             bool output_from_input) {
  NoisyGraph result(graph.log);
  result.start = graph.start;
  append_states(graph, result, [&](Edge& edge) {
    const Edge old = edge;
    if (input_from_output) edge.input = old.output;
    if (output_from_input) edge.output = old.input;
  });
  return result;
}

}  // namespace fstgrammar
