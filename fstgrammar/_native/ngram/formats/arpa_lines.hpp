// Reads and writes the lines of n-grams in an ARPA file.
#pragma once

#include <optional>

#include "core/text/byte_masks.hpp"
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

// Nearly every number is a minus, a digit, a point, and up to eight more digits, which are taken
// together. At least eight bytes can be read before the field's end.
inline bool read_usual_cost(std::string_view field, float& cost) {
  const size_t decimals = field.size() - 3;
  if (decimals - 1 >= 8 || field[0] != '-' || !is_digit(field[1]) || field[2] != '.') return false;
  const int unused = 8 * static_cast<int>(8 - decimals);
  uint64_t digits = (load_eight(field.data() + field.size() - 8) ^ '0' * kOnes) >> unused << unused;
  if (bytes_below(digits, 10) != kTopBits) return false;
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
  digits = (digits * 10000 + (digits >> 32)) & 0xFFFFFFFF;
  const double power = kPowersOfTen[decimals];
  cost = static_cast<float>(((field[1] - '0') * power + int32_t(digits)) / power * kLogTen);
  return true;
}

inline bool read_cost(std::string_view field, float& cost) {
  if (field.front() == '+') field.remove_prefix(1);
  const std::optional<double> value = parse_decimal(field);
  if (!value || *value >= 1e30) return false;
  cost = static_cast<float>(*value < -1e30 ? kInfinity : -*value * kLogTen) + 0.0f;
  return true;
}

// Reads the lines of one order. Only the 1-grams add to the words, so the other orders may be read
// by several threads.
class LineReader {
 public:
  LineReader(Words& words, size_t order, size_t most)
      : costs(most), backoffs(most), lines(most), words_(words), order_(order), before_(order) {
    for (size_t i = 0; i < order; ++i) columns.emplace_back(most);
  }

  // Stops at a line that is wrong. The text ends in a line feed.
  void read(std::string_view given) {
    // The copy has room to read beyond both ends.
    const std::string padded = std::string(8, ' ').append(given).append(64, 'x');
    const char *text = padded.data() + 8, *begin = text;
    for (size_t at = 0; at < given.size() && fault.empty(); at += 64) {
      for (uint64_t mask = blank_mask(text + at); mask && fault.empty(); mask &= mask - 1) {
        const char* end = text + at + lowest_one(mask);
        if (*end != ' ' && *end != '\t' && *end != '\n') continue;
        fields_[std::min(num_fields_, kMostFields - 1)] = {begin, size_t(end - begin)};
        num_fields_ += end > begin, begin = end + 1;
        if (*end != '\n') continue;
        if (num_fields_ > 0 && read_fields()) lines[size_++] = line_;
        if (waiting_ >= kBatch) look_up();
        num_fields_ = 0, ++line_;
      }
    }
    look_up();
    for (Column& column : columns) {
      // A word that was not looked up is that of the line before.
      for (size_t i = 1; i < size_; ++i) column[i] = column[i] == kSame ? column[i - 1] : column[i];
      column.shrink(size_);
    }
    costs.shrink(size_), backoffs.shrink(size_), lines.shrink(size_);
  }

  std::vector<Column> columns;
  Buffer<float> costs, backoffs;
  Buffer<int32_t> lines;
  int32_t fault_line = 0;
  std::string fault;

 private:
  static constexpr size_t kBatch = 64, kMostFields = 104;
  static constexpr int32_t kSame = -2;
  struct Pending {
    std::string_view word;
    uint64_t key;
    int32_t* id;
    int32_t line;
  };

  bool fail(std::string_view field, const char* cause, int32_t at) {
    fault = "'" + std::string(field.substr(0, field.size() > 200 ? 0 : 200)) + "' " + cause;
    fault_line = at;
    return false;
  }

  bool read_fields() {
    if (num_fields_ <= order_ || num_fields_ > order_ + 2 || num_fields_ >= kMostFields) {
      fault = "the line has " + std::to_string(num_fields_) + " fields, not a probability, " +
              std::to_string(order_) + " words and perhaps a back-off weight";
      fault_line = line_;
      return false;
    }
    backoffs[size_] = 0;
    if (!read_usual_cost(fields_[0], costs[size_]) && !read_cost(fields_[0], costs[size_]))
      return fail(fields_[0], "is not a number", line_);
    if (num_fields_ > order_ + 1 && !read_usual_cost(fields_[order_ + 1], backoffs[size_]) &&
        !read_cost(fields_[order_ + 1], backoffs[size_])) {
      return fail(fields_[order_ + 1], "is not a number", line_);
    }
    for (size_t i = 0; i < order_; ++i) {
      const std::string_view word = fields_[i + 1];
      const uint64_t start = load_eight(word.data()) << (64 - 8 * std::min<size_t>(word.size(), 8));
      // A long word is taken for a new one, so that this needs no branch.
      const bool is_new = int{start != before_[i].first} | int{word.size() != before_[i].second} |
                          int{word.size() > 8};
      before_[i] = {start, word.size()};
      Pending& next = pending_[waiting_];
      next.word = word, next.id = &columns[i][size_], next.line = line_;
      *next.id = kSame, waiting_ += is_new;
    }
    return true;
  }

  // Words are looked up in batches, so that their slots are fetched from memory together.
  void look_up() {
    const Span<Pending> some{pending_, pending_ + std::exchange(waiting_, 0)};
    for (Pending& next : some) words_.expect(next.key = Words::key_of(next.word));
    for (const Pending& next : some) {
      *next.id = words_.find(next.word, next.key);
      if (*next.id == kAbsent && order_ == 1) *next.id = words_.add(next.word);
      if (*next.id == kAbsent && !fail(next.word, "is not among the 1-grams", next.line)) break;
    }
  }

  Words& words_;
  size_t order_, size_ = 0, num_fields_ = 0;
  int32_t line_ = 0;
  std::string_view fields_[kMostFields];
  std::vector<std::pair<uint64_t, size_t>> before_;  // The start and size of each word of a line.
  Pending pending_[kBatch + kMostFields];
  size_t waiting_ = 0;
};

}  // namespace fstgrammar
