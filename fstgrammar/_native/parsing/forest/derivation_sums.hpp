// Sums over all derivations of a forest: inside values, expected counts, and samples.
#pragma once

#include <random>
#include <string>

#include "parsing/forest/hypergraph.hpp"

namespace fstgrammar {

constexpr size_t kLongestDerivation = 20'000'000;

inline void check_length(size_t steps) {
  if (steps <= kLongestDerivation) return;
  throw LimitExceeded("a derivation has more than the limit of " +
                      std::to_string(kLongestDerivation) + " steps");
}

class ForestSums {
 public:
  std::vector<Wide> inside;

  // Throws Divergence if a loop has no finite sum.
  ForestSums(const Hypergraph& graph, const Weights& rules)
      : inside(graph.size()), graph_(graph), rules_(rules) {
    graph.upwards([&](int32_t item) { inside[item] = sum(item); },
                  [&](Hypergraph::Loop loop) { solve(loop); });
  }

  const Hypergraph& graph() const { return graph_; }
  double cost() const { return inside.empty() ? kInfinity : inside.back().cost(); }

  // Adds `times` the expected number of uses of each rule: its value times its reverse value, over
  // the goal's. Returns the same for each item.
  std::vector<double> add_counts(double times, double* counts, double* constant_counts) const {
    std::vector<double> uses(graph_.size());
    if (cost() == kInfinity) return uses;
    uses.back() = times;
    auto loop = graph_.loops.rbegin();
    int32_t settled = graph_.size();  // Items from here on have all their uses.
    for (int32_t item = graph_.size() - 1; item >= 0; --item) {
      if (loop != graph_.loops.rend() && item == loop->end - 1) {
        std::vector<double> matrix = loop_matrix(*loop, true);
        eliminate(*loop, matrix, uses.data() + loop->begin);
        settled = (loop++)->begin;
      }
      if (uses[item] == 0) continue;
      for (uint32_t e = graph_.first_edges[item]; e < graph_.first_edges[item + 1]; ++e) {
        const double flow = uses[item] * product(e).over(inside[item]);
        for (Tail tail : graph_.tails_of(e)) {
          if (tail >= 0) {
            if (tail < settled) uses[tail] += flow;
          } else if (~tail < graph_.rule_count) {
            counts[~tail] += flow;
          } else if (constant_counts) {
            constant_counts[~tail - graph_.rule_count] += flow;
          }
        }
      }
    }
    return uses;
  }

  // The axioms of a derivation drawn in proportion to its weight. The goal must have some weight.
  std::vector<int32_t> sample(std::mt19937_64& random, size_t longest) const {
    std::vector<int32_t> axioms;
    std::vector<Tail> open{graph_.size() - 1};
    for (size_t steps = 0, tries = 0; !open.empty(); check_length(++steps)) {
      const Tail item = open.back();
      open.pop_back();
      if (item < 0) {
        axioms.push_back(~item);
        if (axioms.size() <= longest) continue;
        if (++tries == 10'000) {
          throw LimitExceeded("10,000 samples in a row were longer than the limit of " +
                              std::to_string(longest));
        }
        axioms.clear(), open.assign(1, graph_.size() - 1), steps = 0;
        continue;
      }
      double rest = static_cast<double>(random() >> 11) * 0x1p-53;
      uint32_t chosen = 0;
      for (uint32_t e = graph_.first_edges[item]; e < graph_.first_edges[item + 1] && rest >= 0;
           ++e) {
        const double share = product(e).over(inside[item]);
        if (share > 0) chosen = e, rest -= share;
      }
      const Span<const Tail> tails = graph_.tails_of(chosen);
      open.insert(open.end(), std::make_reverse_iterator(tails.end()),
                  std::make_reverse_iterator(tails.begin()));
    }
    return axioms;
  }

 private:
  static constexpr int32_t kLargestLoop = 5000;

  Wide product(uint32_t edge) const {
    Wide result = Wide::one();
    for (Tail tail : graph_.tails_of(edge)) {
      result *= tail < 0 ? graph_.probability(rules_, tail) : inside[tail];
      if (result.fraction > 1e9) result = result.normalized();
    }
    return result;
  }

  Wide sum(int32_t item) const {
    Wide total;
    for (uint32_t e = graph_.first_edges[item]; e < graph_.first_edges[item + 1]; ++e) {
      total += product(e);
    }
    return total.normalized();
  }

  // Newton's method from below (Etessami and Yannakakis 2009), which takes one step where no edge
  // has two tails in the loop. Each value is its own unit, so that plain doubles will do.
  void solve(Hypergraph::Loop loop) {
    const int32_t size = loop.end - loop.begin;
    if (size > kLargestLoop) {
      throw LimitExceeded("a loop of " + std::to_string(size) + " items is past the limit of " +
                          std::to_string(kLargestLoop) + " for sums over derivations");
    }
    bool is_rough = true;
    for (int32_t sweep = 0; is_rough && sweep <= size; ++sweep) {
      is_rough = false;
      for (int32_t item = loop.begin; item < loop.end; ++item) {
        const Wide next = sum(item);
        is_rough |= next.exponent > inside[item].exponent + 20;
        inside[item] = next;
      }
    }
    std::vector<double> gains(size);
    for (int step = 0; step < 200; ++step) {
      double largest = 0;
      for (int32_t i = 0; i < size; ++i) {
        const Wide old = inside[loop.begin + i];
        gains[i] = old.fraction == 0 ? 0 : sum(loop.begin + i).over(old) - 1;
        largest = std::max(largest, std::abs(gains[i]));
      }
      if (step > 0 && largest < (step < 40 ? 4e-15 : 1e-12)) return;
      std::vector<double> matrix = loop_matrix(loop, false);
      eliminate(loop, matrix, gains.data());
      for (int32_t i = 0; i < size; ++i) {
        Wide& value = inside[loop.begin + i];
        if (!std::isfinite(gains[i])) throw divergence_in(loop);
        value = Wide{value.fraction * (1 + gains[i]), value.exponent}.normalized();
      }
    }
    throw divergence_in(loop);
  }

  // The identity, less the expected number of uses of each item by one step from each other.
  std::vector<double> loop_matrix(Hypergraph::Loop loop, bool transposed) const {
    const size_t size = loop.end - loop.begin;
    std::vector<double> matrix(size * size);
    for (size_t i = 0; i < size; ++i) {
      const size_t item = loop.begin + i;
      matrix[i * size + i] += 1;
      if (inside[item].fraction == 0) continue;
      for (uint32_t e = graph_.first_edges[item]; e < graph_.first_edges[item + 1]; ++e) {
        for (Tail tail : graph_.tails_of(e)) {
          if (tail < loop.begin) continue;
          const size_t j = tail - loop.begin;
          matrix[transposed ? j * size + i : i * size + j] -= product(e).over(inside[item]);
        }
      }
    }
    return matrix;
  }

  // The sums are finite just when every pivot is positive, so no rows need to be exchanged.
  static void eliminate(Hypergraph::Loop loop, std::vector<double>& matrix, double* values) {
    const size_t size = loop.end - loop.begin;
    for (size_t i = 0; i < size; ++i) {
      const double* row = &matrix[i * size];
      if (!(row[i] > 1e-13)) throw divergence_in(loop);
      for (size_t k = i + 1; k < size; ++k) {
        double* other = &matrix[k * size];
        if (other[i] == 0) continue;
        const double factor = other[i] / row[i];
        for (size_t j = i + 1; j < size; ++j) other[j] -= factor * row[j];
        values[k] -= factor * values[i];
      }
    }
    for (size_t i = size; i-- > 0;) {
      for (size_t j = i + 1; j < size; ++j) values[i] -= matrix[i * size + j] * values[j];
      values[i] /= matrix[i * size + i];
    }
  }

  const Hypergraph& graph_;
  const Weights& rules_;
};

}  // namespace fstgrammar
