// The exact search through a machine over symbols, for any number of paths and any weights.
#pragma once

#include <map>

#include "search/stepping/lattice.hpp"
#include "search/symbols/symbol_program.hpp"

namespace fstgrammar {

// The one path of some tokens. With a `tail`, any of its strings follows them.
inline Lattice lattice_of(const std::vector<Token>& tokens, const Graph* tail) {
  Lattice lattice;
  Graph& graph = lattice.graph;
  for (Token token : tokens) {
    graph.arcs.push_back({kEpsilon, static_cast<Label>(token), graph.size() + 1, 0});
    graph.close_state(kInfinity);
  }
  const State shift = graph.size() + 1;
  if (tail) graph.arcs.push_back({kEpsilon, kEpsilon, shift + tail->start, 0});
  graph.close_state(tail ? kInfinity : 0);
  for (State state = 0; tail && state < tail->size(); ++state) {
    for (const Arc& arc : tail->arcs_of(state)) {
      graph.arcs.push_back({kEpsilon, arc.input, shift + arc.target, 0});
    }
    graph.close_state(tail->finals[state]);
  }
  graph.start = 0;
  for (State s = 0; s < graph.size(); ++s) lattice.positions.push_back(std::min(s, shift - 1));
  return lattice;
}

// Cuts each text of a lattice of bytes into the longest symbols. A state remembers the bytes that
// may yet become part of a longer one.
inline Lattice cut_into_symbols(const Lattice& bytes, const SymbolProgram& program,
                                SearchBudget& budget) {
  LatticeBuilder lattice(budget);
  std::map<std::pair<State, std::string>, State> known;
  std::vector<decltype(known)::const_iterator> pending;
  auto state_of = [&](State state, std::string waiting) {
    const auto [entry, is_new] = known.try_emplace({state, std::move(waiting)}, kNoState);
    if (is_new) {
      budget.spend(4);
      entry->second = lattice.add_state(bytes.positions[state]);
      pending.push_back(entry);
    }
    return entry->second;
  };
  // Adds an arc for each token that is settled, and returns the state after them.
  auto settle = [&](State from, std::string& waiting, bool ends, uint32_t position) {
    for (bool is_open; !waiting.empty();) {
      const auto [token, size] = program.match(waiting, is_open);
      if (is_open && !ends) break;
      const State next = lattice.add_state(position);
      lattice.add_arc(std::exchange(from, next), static_cast<Label>(token), 0, next);
      waiting.erase(0, size);
    }
    return from;
  };
  const State start = state_of(bytes.graph.start, "");
  for (size_t i = 0; i < pending.size(); ++i) {
    const auto& [key, source] = *pending[i];
    for (const Arc& arc : bytes.graph.arcs_of(key.first)) {
      std::string waiting = key.second;
      if (arc.output > 0xFF) append_utf8(arc.output, waiting);
      if (arc.output != kEpsilon && arc.output <= 0xFF) waiting += static_cast<char>(arc.output);
      const State from = settle(source, waiting, false, bytes.positions[arc.target]);
      lattice.add_arc(from, kEpsilon, arc.weight, state_of(arc.target, std::move(waiting)));
    }
    if (bytes.graph.finals[key.first] == kInfinity) continue;
    std::string waiting = key.second;
    lattice.set_final(settle(source, waiting, true, bytes.positions[key.first]),
                      bytes.graph.finals[key.first]);
  }
  return lattice.finish(start);
}

// Does as `feed` for a lattice of tokens, with the settings of the flags as part of each state. The
// result is over bytes.
inline Lattice feed(const Lattice& left, const SymbolProgram& right, uint32_t& furthest,
                    SearchBudget& budget) {
  struct Triple {
    State left;
    uint32_t right;
    int32_t configuration;
    bool waiting;
    State state;
  };
  // What each state of the lattice can write next. All that epsilons lead to is taken as possible.
  std::vector<uint64_t> ahead(left.graph.size());
  for (State s = 0; s < left.graph.size(); ++s) {
    ahead[s] = left.graph.finals[s] < kInfinity ? SymbolProgram::kEnd : 0;
    for (const Arc& arc : left.graph.arcs_of(s)) {
      ahead[s] |= arc.output == kEpsilon ? ~uint64_t{0} : right.bit_of(arc.output);
    }
  }
  LatticeBuilder lattice(budget);
  Configurations configurations(right.flags().num_features());
  IndexMap places, known;
  std::vector<Triple> triples;
  auto state_of = [&](State l, uint32_t r, int32_t configuration, bool waiting) {
    const int32_t place = places.emplace(pair_key(r, configuration), places.size()).first;
    const auto [index, is_new] = known.emplace(pair_key(2u * l + waiting, place), known.size());
    if (is_new) {
      budget.spend(2);
      triples.push_back({l, r, configuration, waiting, lattice.add_state(left.positions[l])});
    }
    return triples[index].state;
  };
  furthest = 0;
  std::string text;
  const State start = state_of(left.graph.start, right.start(), 0, false);
  for (size_t i = 0; i < triples.size(); ++i) {
    const Triple from = triples[i];
    auto follow = [&](const SymbolProgram::Cell& cell, const Arc& arc, int32_t configuration) {
      furthest = std::max(furthest, left.positions[arc.target]);
      if (!(cell.ahead & ahead[arc.target])) return;
      text.clear();
      right.write(cell, arc.output, text);
      lattice.add_text(from.state, text, arc.weight + cell.weight,
                       state_of(arc.target, cell.target, configuration, false));
    };
    const Span<const SymbolProgram::Cell> silent = right.silent(from.right);
    for (const SymbolProgram::Cell& cell : from.waiting ? decltype(silent)() : silent) {
      int32_t configuration = from.configuration;
      if (const Flag* flag = right.flags().find(cell.input)) {
        if (!(cell.ahead & ahead[from.left])) continue;
        if (!flag->apply(configurations.draft(configuration))) continue;
        const size_t before = configurations.size();
        configuration = configurations.number();
        if (configurations.size() > before) budget.spend(right.flags().num_features() / 4);
      }
      follow(cell, {kEpsilon, kEpsilon, from.left, 0}, configuration);
    }
    for (const Arc& arc : left.graph.arcs_of(from.left)) {
      if (arc.output == kEpsilon) {
        furthest = std::max(furthest, left.positions[arc.target]);
        lattice.add_arc(from.state, kEpsilon, arc.weight,
                        state_of(arc.target, from.right, from.configuration, !silent.empty()));
        continue;
      }
      for (const SymbolProgram::Cell& cell : right.reading(from.right, arc.output)) {
        follow(cell, arc, from.configuration);
      }
    }
    lattice.set_final(from.state, left.graph.finals[from.left] + right.final_weight(from.right));
  }
  Lattice result = lattice.finish(start);
  result.graph = trim(result.graph, &result.positions);
  return result;
}

}  // namespace fstgrammar
