// A lexicon composed with the intersection of rules, which is built only where the lexicon leads.
#pragma once

#include <functional>

#include "core/paths/trim.hpp"
#include "core/symbols.hpp"
#include "rules/two_level/class_automaton.hpp"

namespace fstgrammar {

// The states of all the rules at once, and their moves. Each is found when it is first asked for.
class LazyIntersection {
 public:
  struct Move {
    int32_t letter;  // A list of moves ends at -1.
    State target;
  };

  // `readers` has the letters that read each symbol.
  LazyIntersection(const std::vector<const ClassAutomaton*>& rules,
                   const std::vector<std::vector<int32_t>>& readers, SearchBudget& budget)
      : rules_(rules), readers_(readers), budget_(budget), next_(rules.size()) {
    number_of_next();
  }

  bool is_final(State state) const { return is_final_[state]; }
  Move move(uint32_t index) const { return moves_[index]; }

  // Where the list of a state's moves on a symbol begins.
  uint32_t moves(State state, size_t symbol) {
    const size_t cell = state * readers_.size() + symbol;
    if (lists_[cell] != 0) return lists_[cell];
    const auto first = static_cast<uint32_t>(moves_.size());
    for (int32_t letter : readers_[symbol]) {
      if (advance(state, letter)) moves_.push_back({letter, number_of_next()});
    }
    moves_.push_back({-1, kNoState});
    return lists_[cell] = first;
  }

 private:
  bool advance(State state, int32_t letter) {
    const State* now = members_.data() + state * rules_.size();
    for (size_t i = 0; i < rules_.size(); ++i) {
      if ((next_[i] = rules_[i]->next(now[i], letter)) == kNoState) return false;
    }
    return true;
  }

  State number_of_next() {
    uint64_t hash = 0;
    for (State member : next_) hash = mix_hash(hash + 1, member);
    for (;; ++hash) {
      const auto [state, is_new] = known_.emplace(hash, known_.size());
      if (is_new) break;
      if (std::equal(next_.begin(), next_.end(), members_.begin() + state * rules_.size())) {
        return state;
      }
    }
    budget_.spend(1 + (rules_.size() + readers_.size()) * sizeof(State) / sizeof(Arc));
    members_.insert(members_.end(), next_.begin(), next_.end());
    lists_.resize(lists_.size() + readers_.size());
    bool ends = true;
    for (size_t i = 0; i < rules_.size(); ++i) ends &= rules_[i]->is_final[next_[i]] != 0;
    is_final_.push_back(ends);
    return known_.size() - 1;
  }

  const std::vector<const ClassAutomaton*>& rules_;
  const std::vector<std::vector<int32_t>>& readers_;
  SearchBudget& budget_;
  std::vector<State> next_, members_;
  std::vector<uint8_t> is_final_;
  std::vector<uint32_t> lists_;
  std::vector<Move> moves_{{-1, kNoState}};
  IndexMap known_;
};

// What a letter of the rules reads, writes and costs. One that reads kIdentity copies a symbol that
// no letter reads or writes.
using PairLetter = std::tuple<Label, Label, double>;

// The rules do not see the labels in `unseen`. Between two symbols, their insertions come first.
inline Graph compose_intersect(const Graph& lexicon,
                               const std::vector<const ClassAutomaton*>& rules,
                               const std::vector<PairLetter>& letters,
                               const std::vector<Label>& unseen, size_t max_arcs,
                               const std::function<void(size_t)>& report) {
  constexpr int32_t kInserting = 0, kOther = 1, kUnseen = 2;
  for (const ClassAutomaton* rule : rules) {
    if (rule->classes.size() != letters.size()) throw BadInput("the rules have other letters");
  }
  IndexMap symbols;
  std::vector<std::vector<int32_t>> readers(3);
  symbols.emplace(kEpsilon, kInserting), symbols.emplace(kIdentity, kOther);
  auto symbol_of = [&](Label label) {
    const auto [symbol, is_new] = symbols.emplace(label, static_cast<int32_t>(readers.size()));
    if (is_new) readers.emplace_back();
    return symbol;
  };
  for (int32_t letter = 0; size_t(letter) < letters.size(); ++letter) {
    symbol_of(std::get<1>(letters[letter]));
    const int32_t read = symbol_of(std::get<0>(letters[letter]));
    readers[read].push_back(letter);
  }
  for (Label label : unseen) symbols.emplace(label, kUnseen);
  std::vector<int32_t> written;
  written.reserve(lexicon.arcs.size());
  for (const Arc& arc : lexicon.arcs) {
    written.push_back(arc.output ? std::max(symbols.find(arc.output), kOther) : kUnseen);
  }

  struct Pair {
    State word, rules;
    bool waiting;  // The turn of the insertions is over.
  };
  SearchBudget budget(max_arcs);
  LazyIntersection all(rules, readers, budget);
  IndexMap known;
  std::vector<Pair> pairs;
  auto state_of = [&](Pair pair) {
    const auto [index, is_new] =
        known.emplace(pair_key(2u * pair.word + pair.waiting, pair.rules), known.size());
    if (is_new) pairs.push_back(pair);
    return index;
  };
  Graph result;
  if (lexicon.start == kNoState) return result;
  result.start = state_of({lexicon.start, 0, false});
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Pair pair = pairs[i];
    auto follow = [&](const Arc& arc, int32_t symbol) {
      for (uint32_t m = all.moves(pair.rules, symbol); all.move(m).letter >= 0; ++m) {
        const auto& [input, output, weight] = letters[all.move(m).letter];
        result.arcs.push_back({arc.input, symbol == kOther ? arc.output : output,
                               state_of({arc.target, all.move(m).target, false}),
                               arc.weight + weight});
      }
    };
    const bool inserts = all.move(all.moves(pair.rules, kInserting)).letter >= 0;
    if (!pair.waiting) follow({kEpsilon, kEpsilon, pair.word, 0}, kInserting);
    for (uint32_t a = lexicon.offsets[pair.word]; a < lexicon.offsets[pair.word + 1]; ++a) {
      const Arc& arc = lexicon.arcs[a];
      if (written[a] != kUnseen) {
        follow(arc, written[a]);
        continue;
      }
      const State target = state_of({arc.target, pair.rules, inserts});
      result.arcs.push_back({arc.input, arc.output, target, arc.weight});
    }
    budget.spend(1 + result.arcs.size() - result.offsets.back());
    result.close_state(all.is_final(pair.rules) ? lexicon.finals[pair.word] : kInfinity);
    if (i % 0x40000 == 0x3FFFF) report(i + 1);
  }
  return trim(result);
}

}  // namespace fstgrammar
