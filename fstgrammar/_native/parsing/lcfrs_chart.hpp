// The best derivation of a sentence under a binary linear context-free rewriting system.
//
// A cell is a tuple of spans, and cells are filled in the order of the words that they cover. With
// a fan-out of 1 this is CKY.
#pragma once

#include <algorithm>
#include <array>
#include <tuple>
#include <unordered_map>

#include "core/graph.hpp"

namespace fstgrammar {

constexpr int kMaxFanOut = 4;

struct Spans {
  std::array<int16_t, 2 * kMaxFanOut> ends{};
  int size = 0;  // Twice the number of spans.

  bool operator<(const Spans& other) const { return ends < other.ends; }
};

// Interleaves two cells. The shape is 1 and then a digit in base 4 for each of their spans: 1 if it
// is the second's, plus 2 if a gap comes before it. It is 0 if they overlap or leave too many gaps.
inline uint32_t interleave(const Spans& first, const Spans& second, int fan_out, Spans& whole) {
  uint32_t shape = 1;
  for (int i = 0, j = 0; i < first.size || j < second.size;) {
    const bool is_second = i == first.size || (j < second.size && second.ends[j] < first.ends[i]);
    const int16_t* span = is_second ? &second.ends[j] : &first.ends[i];
    (is_second ? j : i) += 2;
    const int gap = whole.size ? span[0] - whole.ends[whole.size - 1] : 1;
    if (gap < 0 || (gap > 0 && whole.size == 2 * fan_out)) return 0;
    if (gap > 0) whole.ends[whole.size] = span[0], whole.size += 2;
    whole.ends[whole.size - 1] = span[1];
    shape = 4 * shape + is_second + 2 * (gap > 0);
  }
  return shape;
}

struct LcfrsRules {
  struct Rule {
    int32_t second, left, number;
    double cost;
  };
  using ByFirst = std::vector<std::vector<Rule>>;
  using Given = std::tuple<int32_t, uint32_t, int32_t, int32_t, int32_t, double>;

  std::unordered_map<uint32_t, ByFirst> by_shape;
  std::vector<double> priors, finals;
  int fan_out;

  LcfrsRules(const std::vector<Given>& rules, std::vector<double> prior_costs,
             std::vector<double> final_costs, int most_spans)
      : priors(std::move(prior_costs)), finals(std::move(final_costs)), fan_out(most_spans) {
    if (fan_out < 1 || fan_out > kMaxFanOut || priors.size() != finals.size())
      throw BadInput("the parser takes a fan-out of 1 to 4, and two costs for each nonterminal");
    for (const auto& [number, shape, left, first, second, cost] : rules) {
      for (int32_t nonterminal : {left, first, second}) check(nonterminal);
      ByFirst& table = by_shape[shape];
      table.resize(priors.size());
      table[first].push_back({second, left, number, cost});
    }
  }

  void check(int32_t nonterminal) const {
    if (static_cast<size_t>(nonterminal) >= priors.size()) throw BadInput("no such nonterminal");
  }
};

class LcfrsChart {
 public:
  LcfrsChart(const LcfrsRules& rules, int length, double beam, size_t gapped_cells, size_t max_work)
      : rules_(rules),
        length_(length),
        beam_(beam),
        gapped_cells_(gapped_cells),
        work_left_(max_work),
        cells_(length + 1),
        best_(rules.priors.size()),
        seconds_(rules.priors.size()) {}

  void offer_word(int32_t nonterminal, int32_t rule, double cost) {
    offer({cost, nonterminal, rule, nullptr, nullptr});
  }

  void close_word(int16_t position) {
    close({{position, static_cast<int16_t>(position + 1)}, 2}, 1);
  }

  void fill() {
    for (int size = 2; size <= length_; ++size) {
      std::vector<Pair> pairs = pairs_of(size);
      std::stable_sort(pairs.begin(), pairs.end(),
                       [](const Pair& a, const Pair& b) { return a.whole < b.whole; });
      for (size_t n = 0; n < pairs.size(); ++n) {
        combine(pairs[n]);
        if (n + 1 == pairs.size() || pairs[n].whole < pairs[n + 1].whole)
          close(pairs[n].whole, size);
      }
      prune_gapped(cells_[size]);
    }
  }

  // The cost and the top nonterminal, and then a rule for each node, with the leftmost child first.
  std::tuple<double, int32_t, std::vector<int32_t>> best() const {
    const Item* top = nullptr;
    double cost = kInfinity;
    for (const Cell& cell : cells_[length_]) {
      for (const Item& item : cell.items) {
        const double total = item.cost + rules_.finals[item.nonterminal];
        if (total < cost) cost = total, top = &item;
      }
    }
    if (!top) return {cost, -1, {}};
    std::vector<int32_t> numbers;
    for (std::vector<const Item*> open{top}; !open.empty();) {
      const Item* item = open.back();
      open.pop_back();
      numbers.push_back(item->rule);
      if (item->first) open.insert(open.end(), {item->second, item->first});
    }
    return {cost, top->nonterminal, numbers};
  }

 private:
  struct Item {
    double cost = kInfinity;
    int32_t nonterminal = 0, rule = 0;
    const Item *first = nullptr, *second = nullptr;
  };
  struct Cell {
    Spans spans;
    double merit;
    std::vector<Item> items;
    std::vector<int32_t> leaders;  // The nonterminals of the best few items.
  };
  struct Pair {
    const Cell *first, *second;
    const LcfrsRules::ByFirst* rules;
    Spans whole;
  };
  // What is stored counts for more than a step, so that the budget bounds memory too.
  static constexpr size_t kWorkOfStoring = 100;
  static constexpr size_t kLeaders = 5;

  void spend(size_t work) {
    if (work > work_left_)
      throw LimitExceeded("the parser passed its budget; shorten the input, or raise max_work");
    work_left_ -= work;
  }

  std::vector<Pair> pairs_of(int size) {
    std::vector<Pair> pairs;
    for (int part = 1; part < size; ++part) {
      const std::vector<Cell>& others = cells_[size - part];
      for (const Cell& first : cells_[part]) {
        auto second = std::partition_point(others.begin(), others.end(), [&](const Cell& cell) {
          return cell.spans.ends[0] < first.spans.ends[1];
        });
        for (; second != others.end(); ++second) {
          if (rules_.fan_out == 1 && second->spans.ends[0] > first.spans.ends[1]) break;
          spend(4);
          Spans whole;
          const uint32_t shape = interleave(first.spans, second->spans, rules_.fan_out, whole);
          if (!shape) continue;
          const auto found = rules_.by_shape.find(shape);
          if (found == rules_.by_shape.end()) continue;
          if (whole.size > 2 && is_hopeless(first, *second, found->second)) continue;
          spend(kWorkOfStoring);
          pairs.push_back({&first, &*second, &found->second, whole});
        }
      }
    }
    return pairs;
  }

  // Most pairs of cells with a gap are unrelated. With a beam, the first must have an item near its
  // best that some rule joins to such an item of the second.
  bool is_hopeless(const Cell& first, const Cell& second, const LcfrsRules::ByFirst& rules) {
    if (beam_ == kInfinity) return false;
    spend(kLeaders * kLeaders);
    for (int32_t left : first.leaders) {
      for (const LcfrsRules::Rule& rule : rules[left]) {
        if (std::count(second.leaders.begin(), second.leaders.end(), rule.second)) return false;
      }
    }
    return true;
  }

  void combine(const Pair& pair) {
    for (const Item& item : pair.second->items) seconds_[item.nonterminal] = &item;
    for (const Item& first : pair.first->items) {
      const auto& rules = (*pair.rules)[first.nonterminal];
      spend(1 + rules.size());
      for (const LcfrsRules::Rule& rule : rules) {
        if (const Item* second = seconds_[rule.second])
          offer({first.cost + second->cost + rule.cost, rule.left, rule.number, &first, second});
      }
    }
    for (const Item& item : pair.second->items) seconds_[item.nonterminal] = nullptr;
  }

  void offer(const Item& item) {
    Item& best = best_[item.nonterminal];
    if (!(item.cost < best.cost)) return;
    if (best.cost == kInfinity) offered_.push_back(item.nonterminal);
    best = item;
  }

  // Makes a cell of the items that were offered. The whole sentence's has no use for a beam.
  void close(const Spans& spans, int size) {
    if (offered_.empty()) return;
    auto merit = [&](int32_t n) { return best_[n].cost + rules_.priors[n]; };
    Cell cell{spans, kInfinity, {}, {}};
    if (rules_.fan_out > 1) {
      cell.leaders.resize(std::min(kLeaders, offered_.size()));
      std::partial_sort_copy(
          offered_.begin(), offered_.end(), cell.leaders.begin(), cell.leaders.end(),
          [&](int32_t a, int32_t b) { return std::pair(merit(a), a) < std::pair(merit(b), b); });
    }
    for (int32_t n : offered_) cell.merit = std::min(cell.merit, merit(n));
    for (int32_t n : offered_) {
      if (size == length_ || merit(n) <= cell.merit + beam_) cell.items.push_back(best_[n]);
      best_[n].cost = kInfinity;
    }
    offered_.clear();
    spend(kWorkOfStoring * cell.items.size());
    cells_[size].push_back(std::move(cell));
  }

  void prune_gapped(std::vector<Cell>& cells) const {
    auto gapped = std::partition(cells.begin(), cells.end(),
                                 [](const Cell& cell) { return cell.spans.size == 2; });
    if (static_cast<size_t>(cells.end() - gapped) > gapped_cells_) {
      std::nth_element(gapped, gapped + gapped_cells_, cells.end(), [](auto& a, auto& b) {
        return std::tie(a.merit, a.spans) < std::tie(b.merit, b.spans);
      });
      cells.erase(gapped + gapped_cells_, cells.end());
    }
    std::sort(cells.begin(), cells.end(), [](auto& a, auto& b) { return a.spans < b.spans; });
  }

  const LcfrsRules& rules_;
  int length_;
  double beam_;
  size_t gapped_cells_, work_left_;
  std::vector<std::vector<Cell>> cells_;  // By the number of words, and then by spans.
  std::vector<Item> best_;
  std::vector<int32_t> offered_;
  std::vector<const Item*> seconds_;
};

inline auto parse_lcfrs(const LcfrsRules& rules, Span<const int32_t> offsets,
                        Span<const int32_t> nonterminals, Span<const int32_t> numbers,
                        Span<const double> costs, double beam, size_t gapped_cells,
                        size_t max_work) {
  if (offsets.size() == 0 || offsets.size() > INT16_MAX)
    throw LimitExceeded("the parser takes at most 32,766 words");
  const int length = static_cast<int>(offsets.size()) - 1;
  const size_t count = std::min({nonterminals.size(), numbers.size(), costs.size()});
  LcfrsChart chart(rules, length, beam, gapped_cells, max_work);
  for (int16_t position = 0; position < length; ++position) {
    for (int32_t k = offsets[position]; k < offsets[position + 1]; ++k) {
      if (static_cast<size_t>(k) >= count) throw BadInput("an offset is past the last word");
      rules.check(nonterminals[k]);
      chart.offer_word(nonterminals[k], numbers[k], costs[k]);
    }
    chart.close_word(position);
  }
  chart.fill();
  return chart.best();
}

}  // namespace fstgrammar
