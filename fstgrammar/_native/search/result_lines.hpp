// Texts from a block of lines, and their results as the lines that `fstc apply` prints.
#pragma once

#include <charconv>

#include "search/batches.hpp"

namespace fstgrammar {

inline Texts split_lines(std::string_view rest) {
  Texts texts;
  while (!rest.empty()) {
    texts.push_back(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(rest.size(), texts.back().size() + 1));
  }
  return texts;
}

// A result must stay on one line.
inline void append_on_one_line(const Engine& engine, Span<const Label> labels, std::string& out) {
  const size_t begin = out.size();
  engine.output_codec().decode(labels, out);
  if (out.find('\n', begin) == std::string::npos) return;
  const std::string raw = out.substr(begin);
  out.resize(begin);
  for (const char& c : raw) out += c == '\n' ? std::string_view("\\n") : std::string_view(&c, 1);
}

// Seven digits are all that a 32-bit weight has, and so 0.1 prints as 0.1.
inline void append_cost(double cost, std::string& out) {
  if (cost == 0) return out.push_back('0');
  char digits[32];
  out.append(digits, std::to_chars(digits, digits + 32, cost, std::chars_format::general, 7).ptr);
}

// Six decimals of the 32-bit weight, as HFST prints it.
inline void append_decimals(double cost, std::string& out) {
  if (cost == 0) return void(out += "0.000000");
  const double size = std::abs(static_cast<float>(cost));
  if (size >= 1e12) return append_cost(cost, out);
  const auto millionths = static_cast<uint64_t>(std::nearbyint(size * 1e6));
  if (cost < 0) out.push_back('-');
  out += std::to_string(millionths / 1'000'000);
  const size_t point = out.size();
  out += std::to_string(millionths % 1'000'000 + 1'000'000);
  out[point] = '.';
}

enum class Layout {
  kBest,        // One line with the best output.
  kRows,        // A line of input, output and cost for each output.
  kFlookup,     // The same without costs, a line for a rejected text, and then an empty line.
  kHfstLookup,  // That with costs.
};

// Writes no more than `rows` of the outputs.
inline void write_rows(const Engine& engine, std::string_view text, const Outputs& outputs,
                       Layout layout, size_t rows, Harvest& harvest) {
  const auto& entries = outputs.entries();
  std::string& out = harvest.text;
  for (size_t i = 0; i < std::min(rows, entries.size()); ++i) {
    if (layout != Layout::kBest) out.append(text).push_back('\t');
    append_on_one_line(engine, outputs.labels(entries[i]), out);
    if (layout == Layout::kBest) break;
    if (layout != Layout::kFlookup) out.push_back('\t');
    if (layout == Layout::kRows) append_cost(entries[i].cost, out);
    if (layout == Layout::kHfstLookup) append_decimals(entries[i].cost, out);
    out.push_back('\n');
  }
  if (entries.empty() && layout == Layout::kFlookup) out.append(text).append("\t+?\n");
  if (entries.empty() && layout == Layout::kHfstLookup) {
    out.append(text).append("\t").append(text).append("+?\tinf\n");
  }
  if (layout != Layout::kRows) out.push_back('\n');
  harvest.counts.push_back(static_cast<uint32_t>(entries.size()));
}

}  // namespace fstgrammar
