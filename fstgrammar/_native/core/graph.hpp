// The arcs and weights of a transducer, in the form that all kernels share.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "core/failures.hpp"

namespace fstgrammar {

using Label = int32_t;
using State = int32_t;

constexpr Label kEpsilon = 0;
constexpr State kNoState = -1;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr size_t kMaxCount = std::numeric_limits<int32_t>::max() - 1;  // Of states, and of arcs.

struct Arc {
  Label input;
  Label output;
  State target;
  double weight;
};

template <class T>
struct Span {
  T* first = nullptr;
  T* last = nullptr;

  T* data() const { return first; }
  T* begin() const { return first; }
  T* end() const { return last; }
  size_t size() const { return last - first; }
  bool empty() const { return first == last; }
  T& operator[](size_t i) const { return first[i]; }
};

template <class T>
Span<const T> span_of(const std::vector<T>& items) {
  return {items.data(), items.data() + items.size()};
}

template <class T>
std::vector<T> to_vector(Span<const T> items) {
  return {items.begin(), items.end()};
}

// A Graph that Python holds is never changed. Its targets are in range, its labels are not
// negative, and no weight is NaN or -infinity. An arc of weight +infinity is no path.
struct Graph {
  State start = kNoState;
  std::vector<double> finals;        // +infinity where a state is not final.
  std::vector<uint32_t> offsets{0};  // State s owns the arcs from offsets[s] to offsets[s + 1].
  std::vector<Arc> arcs;

  State size() const { return static_cast<State>(finals.size()); }

  Span<const Arc> arcs_of(State state) const {
    return {arcs.data() + offsets[state], arcs.data() + offsets[state + 1]};
  }

  // Adds the next state. It owns the arcs that were appended since the state before it.
  State close_state(double final_weight) {
    if (arcs.size() > kMaxCount || finals.size() >= kMaxCount) {
      throw LimitExceeded("a machine cannot have more than 2,147,483,646 states or arcs");
    }
    finals.push_back(final_weight);
    offsets.push_back(static_cast<uint32_t>(arcs.size()));
    return size() - 1;
  }

  void clear() {
    start = kNoState;
    finals.clear();
    offsets.assign(1, 0);
    arcs.clear();
  }
};

inline Graph inverted(Graph graph) {
  for (Arc& arc : graph.arcs) std::swap(arc.input, arc.output);
  return graph;
}

// Collects arcs in any order of their sources.
class GraphBuilder {
 public:
  State size() const { return static_cast<State>(finals_.size()); }
  size_t num_arcs() const { return arcs_.size(); }

  State add_state(double final_weight = kInfinity) {
    finals_.push_back(final_weight);
    return size() - 1;
  }

  void set_final(State state, double weight) { finals_[state] = weight; }
  void add_arc(State source, const Arc& arc) { arcs_.emplace_back(source, arc); }

  // Each state's arcs keep the order in which they were added. The builder is left empty.
  Graph finish(State start) {
    Graph graph;
    graph.start = start;
    graph.finals = finals_;
    graph.offsets.assign(finals_.size() + 1, 0);
    for (const auto& [source, arc] : arcs_) ++graph.offsets[source];
    for (size_t s = 1; s <= finals_.size(); ++s) graph.offsets[s] += graph.offsets[s - 1];
    graph.arcs.resize(arcs_.size());
    for (size_t i = arcs_.size(); i-- > 0;) {
      graph.arcs[--graph.offsets[arcs_[i].first]] = arcs_[i].second;
    }
    clear();
    return graph;
  }

  void clear() {
    finals_.clear();
    arcs_.clear();
  }

 private:
  std::vector<double> finals_;
  std::vector<std::pair<State, Arc>> arcs_;
};

// The sum of the log semiring: -log(exp(-a) + exp(-b)).
inline double log_plus(double a, double b) {
  if (a > b) std::swap(a, b);
  return b == kInfinity ? a : a - std::log1p(std::exp(a - b));
}

inline uint64_t mix_hash(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 32);
}

}  // namespace fstgrammar
