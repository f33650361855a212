// Tells early that the rest of a long text would pass the search's budget.
#pragma once

#include "core/search_support.hpp"
#include "search/program.hpp"

namespace fstgrammar {

// Follows only the sets of states, which is several times as fast as storing steps. It spends less
// than the stepper would, so it refuses nothing that could be done. `known` is at least what the
// cached steps cost. It gives up where steps repeat, since the stepper is then the faster.
inline void foresee(const Program& program, std::vector<State> here, Span<const Token> tokens,
                    size_t known, SearchBudget budget) {
  constexpr size_t kVisitsPerUnit = 16, kFreeVisits = 1 << 20;
  std::vector<State> next(program.size() + 1);
  std::vector<uint32_t> stamps(program.size());
  IndexMap steps;
  size_t size = here.size(), visits = 0, owed = 0;
  uint32_t stamp = 1;
  here.resize(next.size());
  for (size_t i = 0; i < size; ++i) stamps[here[i]] = stamp;
  auto add = [&](State* states, size_t& count, State state) {
    states[count] = state;
    count += std::exchange(stamps[state], stamp) != stamp;
  };
  for (Token token : tokens) {
    uint64_t hash = 0;  // Equal hashes only make it spend less.
    for (size_t i = 0; i < size; ++i) hash += mix_hash(1, here[i]);
    const Lookahead wanted = Lookahead::of(token);
    for (size_t i = 0; i < size; ++i) {
      for (const Move& move : program.epsilon_moves(here[i])) {
        if (program.ahead(move.target).meets(wanted)) add(here.data(), size, move.target);
      }
    }
    size_t reached = 0;
    ++stamp;
    for (size_t i = 0; i < size; ++i) {
      for (const Move& move : program.moves_reading(here[i], token)) {
        add(next.data(), reached, move.target);
      }
    }
    if (steps.emplace(mix_hash(hash, uint64_t{token} << 24), 0).second) {
      const size_t units = 1 + reached / 2, paid = std::min(units, known);
      budget.spend(units - paid);
      known -= paid, owed += units;
    }
    if (reached == 0 || (visits += size) > kFreeVisits + kVisitsPerUnit * owed) return;
    here.swap(next);
    size = reached;
  }
}

}  // namespace fstgrammar
