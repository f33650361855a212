// The best cost of each symbol, and of each beginning of a right-hand side, over each span.
#pragma once

#include <bitset>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "core/bits.hpp"
#include "parsing/forest/hypergraph.hpp"

namespace fstgrammar {

// A state is a word; from `start` on a nonterminal; or from `symbols` on a sequence of them, made
// of a shorter state and one symbol.
struct RuleTrie {
  struct Move {
    int32_t target;
    double cost;
  };

  int32_t symbols, start;
  std::vector<double> costs;  // None may be negative.
  std::vector<std::pair<int32_t, int32_t>> parts;
  std::vector<std::vector<std::pair<int32_t, int32_t>>> rules_of;  // Rule and body; -1 is empty.
  std::vector<int32_t> slots;  // The symbols that can extend a state, numbered densely; or -1.
  int32_t slot_count = 0;
  std::vector<uint32_t> first_extensions;
  std::vector<std::pair<int32_t, int32_t>> extensions;  // A slot, and the longer state.
  std::vector<double> empty_costs;
  std::vector<std::vector<Move>> moves;  // What a state makes over the same span.

  // Each rule is its left side, and then its right.
  RuleTrie(int32_t symbol_count, int32_t start_symbol,
           const std::vector<std::vector<int32_t>>& rules, std::vector<double> rule_costs)
      : symbols(symbol_count),
        start(start_symbol),
        costs(std::move(rule_costs)),
        rules_of(symbols),
        slots(symbols, -1) {
    std::map<std::pair<int32_t, int32_t>, int32_t> longer;
    for (size_t rule = 0; rule < rules.size(); ++rule) {
      if (costs[rule] == kInfinity) continue;
      int32_t body = rules[rule].size() > 1 ? rules[rule][1] : -1;
      for (size_t i = 2; i < rules[rule].size(); ++i) {
        const auto [place, is_new] = longer.try_emplace({body, rules[rule][i]}, size());
        if (is_new) parts.push_back(place->first);
        body = place->second;
      }
      rules_of[rules[rule][0]].emplace_back(static_cast<int32_t>(rule), body);
    }
    first_extensions.assign(size() + 1, 0);
    for (const auto& [pair, state] : longer) {
      if (slots[pair.second] < 0) slots[pair.second] = slot_count++;
      extensions.emplace_back(slots[pair.second], state);
      ++first_extensions[pair.first + 1];
    }
    std::partial_sum(first_extensions.begin(), first_extensions.end(), first_extensions.begin());
    find_empty_costs();
    find_moves();
  }

  int32_t size() const { return symbols + static_cast<int32_t>(parts.size()); }

 private:
  void find_empty_costs() {
    empty_costs.assign(size(), kInfinity);
    for (bool changed = true; std::exchange(changed, false);) {
      auto offer = [&](int32_t state, double cost) {
        if (cost < empty_costs[state]) empty_costs[state] = cost, changed = true;
      };
      for (int32_t state = symbols; state < size(); ++state) {
        const auto [left, right] = parts[state - symbols];
        offer(state, empty_costs[left] + empty_costs[right]);
      }
      for (int32_t symbol = 0; symbol < symbols; ++symbol) {
        for (const auto& [rule, body] : rules_of[symbol]) {
          offer(symbol, costs[rule] + (body < 0 ? 0 : empty_costs[body]));
        }
      }
    }
  }

  void find_moves() {
    moves.resize(size());
    for (int32_t symbol = 0; symbol < symbols; ++symbol) {
      for (const auto& [rule, body] : rules_of[symbol]) {
        if (body >= 0) moves[body].push_back({symbol, costs[rule]});
      }
    }
    for (int32_t state = symbols; state < size(); ++state) {
      const auto [left, right] = parts[state - symbols];
      if (empty_costs[right] < kInfinity) moves[left].push_back({state, empty_costs[right]});
      if (empty_costs[left] < kInfinity) moves[right].push_back({state, empty_costs[left]});
    }
  }
};

// Its start is state 0, and each arc leads to a later state. A symbol of -1 is not in the grammar.
struct Input {
  struct Arc {
    int32_t source, symbol;
    double cost;
  };

  std::vector<Arc> arcs;
  std::vector<double> finals, constants;
  std::vector<int32_t> order;  // The number that each state has in the lattice.
  std::vector<std::vector<uint32_t>> arcs_into;

  int32_t size() const { return static_cast<int32_t>(finals.size()); }
};

class CkyChart {
 public:
  struct Entry {
    double cost;
    int32_t state, number;
  };

  CkyChart(const RuleTrie& trie, const Input& input, size_t limit)
      : trie_(trie),
        limit_(std::min<size_t>(limit, 1 << 30)),
        costs_(trie.empty_costs),
        rows_(input.size()) {
    spend(size_t{1} * input.size() * (input.size() + trie.slot_count));
    for (int32_t state = trie.start; state < trie.size(); ++state) {
      if (costs_[state] < kInfinity) queue_.push_back(state);
    }
    store(empty_);
    costs_.resize(trie.size() + kBlock, kInfinity);
    cells_.resize(size_t{1} * input.size() * input.size());
    column_.resize(size_t{1} * input.size() * trie.slot_count);
    is_queued_.resize(trie.size());
    for (int32_t j = 1; j < input.size(); ++j) {
      for (int32_t i = j - 1; i >= 0; --i) fill(input, i, j);
    }
  }

  size_t item_count() const { return item_count_; }

  // All empty spans share their items.
  const Entry* find(int32_t state, int32_t i, int32_t j) const {
    const Cell* cell = i == j ? &empty_ : cell_at(i, j);
    if (!cell) return nullptr;
    if (state < trie_.start) {
      const Entry *first = cell->entries.data(), *last = first + cell->ranks[0];
      first = std::partition_point(first, last, [&](const Entry& e) { return e.state < state; });
      return first != last && first->state == state ? first : nullptr;
    }
    state -= trie_.start;
    const uint64_t word = cell->present[state >> 6], bit = uint64_t{1} << (state & 63);
    if (!(word & bit)) return nullptr;
    return &cell->entries[cell->ranks[state >> 6] + std::bitset<64>(word & (bit - 1)).count()];
  }

 private:
  // Most states are absent from a span, and so many are passed over at once.
  static constexpr int32_t kBlock = 16;
  static constexpr uint64_t kInfinityBits = uint64_t{0x7ff} << 52;

  struct Cell {
    std::vector<Entry> entries;
    std::vector<uint64_t> present;  // A bit for each state but the words, which are many and rare.
    std::vector<uint32_t> ranks;    // The entries before each word of `present`.
  };

  // The states of a cell that can be extended, as the inner loop reads them.
  struct Open {
    double cost;
    uint32_t begin, end;
  };

  struct Start {
    int32_t end;
    std::vector<Open> states;
  };

  const Cell* cell_at(int32_t i, int32_t j) const { return cells_[i * rows_.size() + j].get(); }

  void spend(size_t units) {
    if ((spent_ += units) <= limit_) return;
    throw LimitExceeded("the chart has more than the limit of " + std::to_string(limit_) +
                        " items; shorten the input, or raise max_work");
  }

  void fill(const Input& input, int32_t i, int32_t j) {
    double* const costs = costs_.data();
    words_.clear();
    for (uint32_t a : input.arcs_into[j]) {
      const Input::Arc& arc = input.arcs[a];
      if (arc.source != i || arc.symbol < 0 || arc.cost == kInfinity) continue;
      if (costs[arc.symbol] == kInfinity) words_.push_back(arc.symbol);
      costs[arc.symbol] = std::min(costs[arc.symbol], arc.cost);
    }
    std::sort(words_.begin(), words_.end());
    bool is_tried = !words_.empty();
    const auto* const extensions = trie_.extensions.data();
    for (const Start& left : rows_[i]) {
      if (!cell_at(left.end, j)) continue;
      is_tried = true;
      const double* const right = column_.data() + size_t{1} * left.end * trie_.slot_count;
      for (const Open& open : left.states) {
        for (uint32_t e = open.begin; e < open.end; ++e) {
          const auto [slot, target] = extensions[e];
          costs[target] = std::min(costs[target], open.cost + right[slot]);
        }
      }
    }
    if (!is_tried || !close()) return;
    Cell& cell = *(cells_[i * rows_.size() + j] = std::make_unique<Cell>());
    store(cell);
    double* const own = column_.data() + size_t{1} * i * trie_.slot_count;
    std::fill_n(own, trie_.slot_count, kInfinity);
    Start start{j, {}};
    for (const Entry& entry : cell.entries) {
      const int32_t state = entry.state;
      if (state < trie_.symbols && trie_.slots[state] >= 0) own[trie_.slots[state]] = entry.cost;
      const uint32_t begin = trie_.first_extensions[state], end = trie_.first_extensions[state + 1];
      if (begin < end) start.states.push_back({entry.cost, begin, end});
    }
    if (!start.states.empty()) rows_[i].push_back(std::move(start));
  }

  // Applies rules within the span until no cost falls. Returns whether the span has any item.
  bool close() {
    queue_ = words_;
    for (int32_t first = trie_.start; first < trie_.size(); first += kBlock) {
      uint64_t bits[kBlock], any = 0;
      std::memcpy(bits, &costs_[first], sizeof bits);
      for (uint64_t cost : bits) any |= cost ^ kInfinityBits;
      for (int32_t state = first; any && state < first + kBlock; ++state) {
        if (costs_[state] < kInfinity) queue_.push_back(state);
      }
    }
    std::reverse(queue_.begin(), queue_.end());  // Whole right-hand sides go before symbols.
    for (int32_t state : queue_) is_queued_[state] = true;
    for (size_t next = 0; next < queue_.size(); ++next) {
      const int32_t state = queue_[next];
      is_queued_[state] = false;
      for (const auto [target, cost] : trie_.moves[state]) {
        if (!(costs_[state] + cost < costs_[target])) continue;
        costs_[target] = costs_[state] + cost;
        if (!std::exchange(is_queued_[target], true)) queue_.push_back(target);
      }
    }
    return !queue_.empty();
  }

  // Moves the working costs into a cell.
  void store(Cell& cell) {
    cell.present.resize((trie_.size() - trie_.start) / 64 + 1);
    cell.ranks.reserve(cell.present.size());
    cell.entries.reserve(queue_.size());
    auto take = [&](int32_t state) {
      cell.entries.push_back({std::exchange(costs_[state], kInfinity), state, item_count_++});
    };
    for (int32_t word : words_) take(word);
    for (int32_t state : queue_) {
      const int32_t bit = state - trie_.start;
      if (bit >= 0) cell.present[bit >> 6] |= uint64_t{1} << (bit & 63);
    }
    int32_t first = trie_.start;
    for (uint64_t bits : cell.present) {
      cell.ranks.push_back(static_cast<uint32_t>(cell.entries.size()));
      for (; bits; bits &= bits - 1) take(first + lowest_one(bits));
      first += 64;
    }
    spend(cell.entries.size() + cell.present.size());
  }

  const RuleTrie& trie_;
  size_t limit_, spent_ = 0;
  int32_t item_count_ = 0;
  Cell empty_;
  std::vector<double> costs_;
  std::vector<std::vector<Start>> rows_;
  std::vector<std::unique_ptr<Cell>> cells_;
  std::vector<double> column_;  // For each start, the costs of the slots up to the current end.
  std::vector<int32_t> words_, queue_;
  std::vector<char> is_queued_;
};

}  // namespace fstgrammar
