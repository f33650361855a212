// Numbers the distinct stretches between the spaces of a text, so that each is judged only once.
#pragma once

#include <string>
#include <string_view>
#include <tuple>

#include "core/search_support.hpp"

namespace fstgrammar {

class Stretches {
 public:
  using Place = std::tuple<size_t, size_t, int32_t>;  // A line, a column and a number, from 0.

  size_t size() const { return bounds_.size() - 1; }

  // Reads a text in place of the last. The stretches that are new take the next numbers.
  std::vector<std::string_view> read(std::string_view text) {
    const size_t known = size();
    places_.clear();
    size_t line = 0, column = 0;
    for (size_t at = 0; at < text.size();) {
      if (is_space(text[at])) {
        ++column;
        if (text[at++] == '\n') ++line, column = 0;
        continue;
      }
      const size_t start = at, first_column = column;
      uint64_t hash = 0;
      for (; at < text.size() && !is_space(text[at]); ++at) {
        hash = (hash ^ static_cast<unsigned char>(text[at])) * 0x100000001B3ULL;
        column += (text[at] & 0xC0) != 0x80;
      }
      places_.emplace_back(line, first_column, number_of(text.substr(start, at - start), hash));
    }
    std::vector<std::string_view> fresh;
    for (size_t number = known; number < size(); ++number) fresh.push_back(stretch(number));
    is_flagged_.resize(size());
    return fresh;
  }

  void flag(size_t number, bool is_flagged) { is_flagged_.at(number) = is_flagged; }

  // Where the last text has a flagged stretch.
  std::vector<Place> flagged() const {
    std::vector<Place> found;
    for (const Place& place : places_) {
      if (is_flagged_[std::get<2>(place)]) found.push_back(place);
    }
    return found;
  }

 private:
  static bool is_space(char byte) { return static_cast<unsigned char>(byte) <= ' '; }

  std::string_view stretch(size_t number) const {
    return std::string_view(bytes_).substr(bounds_[number], bounds_[number + 1] - bounds_[number]);
  }

  int32_t number_of(std::string_view text, uint64_t hash) {
    for (;; ++hash) {
      const auto [number, is_new] = numbers_.emplace(hash, static_cast<int32_t>(size()));
      if (is_new) bounds_.push_back(bytes_.append(text).size());
      if (stretch(number) == text) return number;
    }
  }

  std::string bytes_;
  std::vector<size_t> bounds_{0};
  IndexMap numbers_;
  std::vector<bool> is_flagged_;
  std::vector<Place> places_;
};

}  // namespace fstgrammar
