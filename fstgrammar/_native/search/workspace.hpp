// What a search is asked, and what it writes to.
#pragma once

#include <tuple>

#include "search/guided/best_first.hpp"
#include "search/guided/depth_first.hpp"
#include "search/line_memo.hpp"
#include "search/openfst/choice.hpp"
#include "search/symbols/symbol_walk.hpp"

namespace fstgrammar {

// Which of the cheapest outputs is the best: the first in our order, or that of Pynini's
// `shortestpath` or `top_rewrite`.
enum class Ties { kOrdered, kShortestPath, kTopRewrite };

struct Settings {
  bool sum_paths;  // An output's cost is the sum over its paths, and not the best of them.
  bool guided;     // `DepthFirstSearch` and `BestFirstSearch` are used where they can be.
  double precision;
  size_t max_work, cache_bytes;
  Ties ties;               // Those of Pynini need plain tropical machines.
  bool is_marked_acyclic;  // OpenFst knows that no machine has a cycle, which changes its choice.
};

// The n best outputs, or only those among them that tie for best.
struct Wanted {
  size_t n;
  bool ties_only = false;
};

// All that one search writes to. A thread borrows one from the engine.
struct Workspace {
  Stepper stepper;
  Backtracer backtracer;
  DepthFirstSearch depth_first;
  BestFirstSearch best_first;
  OpenFstChoice choice;
  SymbolWalk walk;
  LineMemo memo;
  Trellis trellis;
  std::vector<Token> tokens;
  Outputs outputs;
  SearchBudget budget;
};

// Bytes [begin, end) of the input were read while the output grew to `output_end` bytes.
struct Alignment {
  std::string output;
  std::vector<std::tuple<uint32_t, uint32_t, size_t>> steps;
};

}  // namespace fstgrammar
