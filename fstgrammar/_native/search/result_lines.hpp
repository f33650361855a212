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

// Up to `rows` lines of input, output and cost; or if that is 0, one line with the best output.
inline void write_rows(const Engine& engine, std::string_view text, const Outputs& outputs,
                       size_t rows, Harvest& harvest) {
  const auto& entries = outputs.entries();
  std::string& out = harvest.text;
  for (size_t i = 0; i < std::min(rows, entries.size()); ++i) {
    out.append(text).push_back('\t');
    append_on_one_line(engine, outputs.labels(entries[i]), out);
    out.push_back('\t');
    append_cost(entries[i].cost, out);
    out.push_back('\n');
  }
  if (rows == 0) {
    if (!entries.empty()) append_on_one_line(engine, outputs.labels(entries[0]), out);
    out.push_back('\n');
  }
  harvest.counts.push_back(static_cast<uint32_t>(entries.size()));
}

}  // namespace fstgrammar
