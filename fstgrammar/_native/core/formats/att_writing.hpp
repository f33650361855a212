// A graph as AT&T text.
#pragma once

#include <charconv>
#include <optional>

#include "core/formats/renumbering.hpp"

namespace fstgrammar::att {

// A side without names is written as numbers.
using Names = std::optional<ByLabel<std::string>::Entries>;

struct Style {
  int weight_bits;  // 32 or 64, or 0 to leave weights out.
  bool is_openfst;  // A state with no arcs has a line even if it is not final.
  bool is_padded;   // As lttoolbox has it: each line has a weight, and a tab ends each arc.
};

// The start state comes first, since its line is all that names it.
inline std::string write_lines(const Graph& graph, const Names& inputs, const Names& outputs,
                               Style style) {
  std::string text;
  if (graph.start == kNoState) return text;
  char digits[32];
  auto put_number = [&](auto number) {
    text.append(digits, std::to_chars(digits, digits + 32, number).ptr);
  };
  auto put_weight = [&](double weight) {
    if (style.weight_bits == 0 || (weight == 0 && !style.is_padded)) return;
    text += '\t';
    const bool is_wide = style.weight_bits == 64 || std::fabs(weight) > 3.4e38;
    if (weight == kInfinity) {
      text += "Infinity";
    } else if (is_wide) {
      put_number(weight);
    } else {
      put_number(static_cast<float>(weight));
    }
  };
  const ByLabel<std::string>::Entries none;
  const ByLabel<std::string> input_names(inputs ? *inputs : none);
  const ByLabel<std::string> output_names(outputs ? *outputs : none);
  auto put_label = [&](Label label, bool is_named, const ByLabel<std::string>& names) {
    text += '\t';
    if (!is_named) return put_number(label);
    const std::string* name = names.find(label);
    if (name == nullptr) {
      throw BadInput("label " + std::to_string(label) +
                     " is not in the symbol table; write it with --numbers");
    }
    text += *name;
  };
  for (State i = 0; i < graph.size(); ++i) {
    const State state = i == 0 ? graph.start : i - (i <= graph.start);
    for (const Arc& arc : graph.arcs_of(state)) {
      put_number(state);
      text += '\t';
      put_number(arc.target);
      put_label(arc.input, inputs.has_value(), input_names);
      put_label(arc.output, outputs.has_value(), output_names);
      put_weight(arc.weight);
      text += style.is_padded ? "\t\n" : "\n";
    }
    if (graph.finals[state] < kInfinity || (style.is_openfst && graph.arcs_of(state).empty())) {
      put_number(state);
      put_weight(graph.finals[state]);
      text += '\n';
    }
  }
  return text;
}

}  // namespace fstgrammar::att
