// The states of a net in foma's files, which are lines of numbers. Python reads the rest.
//
// A state's first line is `STATE INPUT [OUTPUT] TARGET FINAL`, and its others are
// `INPUT [OUTPUT] TARGET`. A target of -1 is no arc, a state of -1 is the end, and 0 is the start.
#pragma once

#include <charconv>
#include <string_view>

#include "core/formats/openfst_layout.hpp"

namespace fstgrammar::foma {

// Reads a line of up to five numbers from the front of `text`, and returns how many it has.
inline int read_numbers(std::string_view& text, int32_t (&numbers)[5]) {
  const char *at = text.data(), *const end = at + text.size();
  for (int count = 0; count < 5;) {
    const bool negative = at != end && *at == '-';
    const char* const first = at += negative;
    int32_t value = 0;
    while (at != end && *at >= '0' && *at <= '9' && at - first < 9)
      value = value * 10 + (*at++ - '0');
    if (at == end) throw BadFormat("it ends among its states");
    if (at == first || (*at != ' ' && *at != '\n')) break;
    numbers[count++] = negative ? -value : value;
    if (*at++ == '\n') {
      text.remove_prefix(at - text.data());
      return count;
    }
  }
  return 0;
}

// Moves `text` past the states. `labels` has the label for each of foma's numbers, or -1.
inline Graph read_states(std::string_view& text, const std::vector<Label>& labels,
                         size_t promised_arcs) {
  struct Head {
    State state;
    uint32_t first_arc;
    bool is_final;
  };
  auto label = [&](int32_t number) {
    if (static_cast<size_t>(number) >= labels.size() || labels[number] < 0) {
      throw BadFormat("symbol " + std::to_string(number) + " is not in the alphabet");
    }
    return labels[number];
  };
  std::vector<Head> heads;
  Graph graph;
  graph.arcs.reserve(std::min(promised_arcs, text.size() / 4));
  heads.reserve(graph.arcs.capacity());
  bool in_order = true;
  for (int32_t numbers[5];;) {
    int count = read_numbers(text, numbers);
    const int32_t* arc = numbers;
    if (count >= 4) {
      if (numbers[0] == -1) break;
      in_order &= static_cast<size_t>(numbers[0]) == heads.size();
      heads.push_back({numbers[0], uint32_t(graph.arcs.size()), numbers[count - 1] == 1});
      ++arc, count -= 2;
    }
    if (count < 2 || heads.empty()) throw BadFormat("a line among its states is not an arc");
    const State target = arc[count - 1];
    if (target != -1) graph.arcs.push_back({label(arc[0]), label(arc[count - 2]), target, 0});
    if (std::max(graph.arcs.size(), heads.size()) > kMaxCount) throw BadFormat("it is too large");
  }
  graph.offsets.clear();
  graph.offsets.reserve(heads.size() + 1);
  graph.finals.reserve(heads.size());
  for (const Head& head : heads) {
    graph.finals.push_back(head.is_final ? 0 : kInfinity);
    graph.offsets.push_back(head.first_arc);
  }
  graph.offsets.push_back(static_cast<uint32_t>(graph.arcs.size()));
  if (!in_order) {
    GraphBuilder builder;
    for (size_t i = 0; i < heads.size(); ++i) builder.add_state();
    for (State i = 0; i < graph.size(); ++i) {
      const State state = heads[i].state;
      if (state < 0 || state >= graph.size()) throw BadFormat("its states have gaps");
      if (heads[i].is_final) builder.set_final(state, 0);
      for (const Arc& arc : graph.arcs_of(i)) builder.add_arc(state, arc);
    }
    graph = builder.finish(0);
  }
  graph.start = 0;
  validate<BadFormat>(graph, 0);
  return graph;
}

struct Lines {
  std::string text;
  size_t count = 0, finals = 0;
  bool is_acceptor = true;
};

// The graph starts at state 0, and its labels are foma's numbers.
inline Lines write_states(const Graph& graph) {
  Lines lines;
  auto put = [&](int32_t number) {
    char digits[12];
    lines.text.append(digits, std::to_chars(digits, digits + 12, number).ptr) += ' ';
  };
  const Arc none{-1, -1, -1, 0};
  for (State state = 0; state < graph.size(); ++state) {
    const bool is_final = graph.finals[state] < kInfinity;
    const auto arcs =
        graph.arcs_of(state).empty() ? Span<const Arc>{&none, &none + 1} : graph.arcs_of(state);
    for (const Arc& arc : arcs) {
      if (&arc == arcs.begin()) put(state);
      put(arc.input);
      if (arc.output != arc.input) put(arc.output), lines.is_acceptor = false;
      put(arc.target);
      if (&arc == arcs.begin()) put(is_final);
      lines.text.back() = '\n';
    }
    lines.count += arcs.size();
    lines.finals += is_final;
  }
  lines.text += "-1 -1 -1 -1 -1\n";
  ++lines.count;
  return lines;
}

}  // namespace fstgrammar::foma
