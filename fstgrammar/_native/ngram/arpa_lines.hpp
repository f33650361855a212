// Reads and writes the lines of n-grams in an ARPA file.
#pragma once

#include <optional>

#include "core/text/decimal.hpp"
#include "ngram/vocabulary.hpp"

namespace fstgrammar {

constexpr double kLogTen = 2.302585092994045684;
constexpr double kNever = -99;  // ARPA's logarithm of 0.

// Six decimals, which is what 32 bits hold of a cost.
inline char* put_logarithm(char* out, double cost) {
  const double value = std::isfinite(cost) ? std::clamp(-cost / kLogTen, kNever, -kNever) : kNever;
  const auto units = static_cast<uint32_t>(std::abs(value) * 1e6 + 0.5);
  const uint32_t whole = units / 1000000;
  *out = '-';
  out += value < 0 && units > 0;
  *out = static_cast<char>('0' + whole / 10);
  out += whole >= 10;
  *out++ = static_cast<char>('0' + whole % 10);
  const uint32_t fraction = units % 1000000;
  if (fraction == 0) return out;
  *out++ = '.';
  for (uint32_t pair : {fraction / 10000, fraction / 100 % 100, fraction % 100}) {
    *out++ = static_cast<char>('0' + pair / 10);
    *out++ = static_cast<char>('0' + pair % 10);
  }
  return out;
}

inline char* put_padded(char* out, std::string_view text) {
  for (size_t i = 0; i < text.size(); i += Words::kPadding) {
    std::memcpy(out + i, text.data() + i, Words::kPadding);
  }
  return out + text.size();
}

// `rows` has the words of some n-grams, one column after another.
inline Buffer<uint8_t> write_lines(const Words& words, std::vector<Ids> rows, Costs costs,
                                   std::optional<Costs> backoffs) {
  constexpr size_t kNumbers = 24;
  const size_t size = costs.size();
  if (backoffs && backoffs->size() != size) throw BadFormat("the columns differ in size");
  size_t bytes = size * (kNumbers + rows.size()) + Words::kPadding;
  for (const Ids& column : rows) {
    if (column.size() != size) throw BadFormat("the columns differ in size");
    check_below(column, words.size());
    for (size_t i = 0; i < size; ++i) bytes += words[column.data()[i]].size();
  }
  Buffer<uint8_t> text(bytes);
  char *first = reinterpret_cast<char*>(text.data()), *out = first;
  for (size_t i = 0; i < size; ++i) {
    if (i + 8 < size) prefetch(words[rows.back().data()[i + 8]].data());
    out = put_logarithm(out, costs.data()[i]);
    char separator = '\t';
    for (const Ids& column : rows) {
      *out++ = std::exchange(separator, ' ');
      out = put_padded(out, words[column.data()[i]]);
    }
    if (backoffs && backoffs->data()[i] != 0) {
      *out++ = '\t';
      out = put_logarithm(out, backoffs->data()[i]);
    }
    *out++ = '\n';
  }
  text.shrink(out - first);
  return text;
}

inline bool read_cost(std::string_view field, float& cost) {
  if (field.front() == '+') field.remove_prefix(1);
  const std::optional<double> value = parse_decimal(field);
  if (!value || *value >= 1e30) return false;
  cost = static_cast<float>(*value < -1e30 ? kInfinity : -*value * kLogTen) + 0.0f;
  return true;
}

class LineReader {
 public:
  LineReader(Words& words, size_t order, size_t most)
      : rows(order * most),
        costs(most),
        backoffs(most),
        lines(most),
        words_(words),
        order_(order) {}

  // Stops before a heading, or at a line that is wrong.
  void read(std::string_view text) {
    for (size_t end; (end = text.find('\n', consumed)) != text.npos; consumed = end + 1, ++line) {
      split(text.substr(consumed, end - consumed));
      if (fields_.empty()) continue;
      if (fields_[0][0] == '\\' || !read_fields()) break;
      lines[size++] = line;
    }
    rows.shrink(order_ * size), costs.shrink(size), backoffs.shrink(size), lines.shrink(size);
  }

  Buffer<int32_t> rows;
  Buffer<float> costs, backoffs;
  Buffer<int32_t> lines;
  size_t consumed = 0, size = 0;
  int32_t line = 0;
  std::string fault;

 private:
  void split(std::string_view text) {
    fields_.clear();
    for (const char *p = text.data(), *end = p + text.size(); p < end; ++p) {
      const char* begin = p;
      while (p < end && *p != ' ' && *p != '\t') ++p;
      if (p > begin) fields_.emplace_back(begin, p - begin);
    }
  }

  bool fail(std::string_view field, const char* cause) {
    fault = "'" + std::string(field.substr(0, field.size() > 200 ? 0 : 200)) + "' " + cause;
    return false;
  }

  bool read_fields() {
    if (fields_.size() <= order_ || fields_.size() > order_ + 2) {
      fault = "the line has " + std::to_string(fields_.size()) + " fields, not a probability, " +
              std::to_string(order_) + " words and perhaps a back-off weight";
      return false;
    }
    backoffs[size] = 0;
    if (!read_cost(fields_[0], costs[size])) return fail(fields_[0], "is not a number");
    if (fields_.size() > order_ + 1 && !read_cost(fields_.back(), backoffs[size])) {
      return fail(fields_.back(), "is not a number");
    }
    for (size_t i = 0; i < order_; ++i) {
      int32_t id = words_.find(fields_[i + 1]);
      if (id == kAbsent && order_ > 1) return fail(fields_[i + 1], "is not among the 1-grams");
      rows[size * order_ + i] = id == kAbsent ? words_.add(fields_[i + 1]) : id;
    }
    return true;
  }

  Words& words_;
  size_t order_;
  std::vector<std::string_view> fields_;
};

}  // namespace fstgrammar
