// Strings of labels, each stored once and known by a number. The empty string is 0.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "algorithms/noisy_graph.hpp"

namespace fstgrammar {

class LabelStrings {
 public:
  using View = std::u32string_view;

  explicit LabelStrings(Budget& budget) : budget_(budget) { strings_.emplace_back(); }

  View operator[](int32_t number) const { return strings_[number]; }

  int32_t append(int32_t number, Label label) {
    if (label == kEpsilon) return number;
    return intern(std::u32string(strings_[number]) + static_cast<char32_t>(label));
  }

  int32_t drop_front(int32_t number, size_t count) {
    if (count == 0) return number;
    return count == strings_[number].size()
               ? 0
               : intern(std::u32string(strings_[number].substr(count)));
  }

 private:
  int32_t intern(std::u32string labels) {
    budget_.spend(2 + labels.size() / 4);
    const auto [place, added] = numbers_.try_emplace(std::move(labels), strings_.size());
    if (added) strings_.push_back(place->first);
    return place->second;
  }

  Budget& budget_;
  std::unordered_map<std::u32string, int32_t> numbers_;
  std::vector<View> strings_;
};

}  // namespace fstgrammar
