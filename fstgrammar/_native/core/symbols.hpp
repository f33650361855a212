// The wildcards and flag diacritics of machines over symbols.
#pragma once

#include <string_view>
#include <tuple>

#include "core/search_support.hpp"

namespace fstgrammar {

// A symbol outside the alphabet that is copied, on both sides of an arc; and one that is not.
constexpr Label kIdentity = 1, kUnknown = 2;

// A feature is unset (0), set to a value (v > 0), or set to anything but a value (-v).
using Setting = int32_t;

struct Flag {
  char operation = 0;  // P, N, C, R, D, U or E; 0 for no flag.
  int32_t feature = 0;
  int32_t value = 0;  // 0 for none. For E, another feature.

  bool overwrites() const { return operation == 'P' || operation == 'N' || operation == 'C'; }

  // Whether a path goes on. For all but E, which needs a second setting.
  bool apply(Setting& setting) const {
    switch (operation) {
      case 'R':
        return value ? setting == value : setting != 0;
      case 'D':
        return value ? setting != value : setting == 0;
      case 'U':
        if (setting > 0 ? setting != value : setting == -value) return false;
    }
    setting = operation == 'N' ? -value : value;
    return true;
  }

  bool apply(Setting* settings) const {
    return operation == 'E' ? settings[feature] == settings[value] : apply(settings[feature]);
  }
};

// A flag as Python gives it: its label, operation, feature and value.
using FlagRow = std::tuple<Label, char, int32_t, int32_t>;

// The flags among some labels, which are not many more than the flags.
class FlagTable {
 public:
  explicit FlagTable(const std::vector<FlagRow>& rows) {
    for (const FlagRow& row : rows) first_ = std::min(first_, std::get<0>(row));
    for (const auto& [label, operation, feature, value] : rows) {
      flags_.resize(std::max<size_t>(flags_.size(), label - first_ + 1));
      flags_[label - first_] = {operation, feature, value};
      features_ = std::max({features_, feature + 1, operation == 'E' ? value + 1 : 0});
    }
  }

  int32_t num_features() const { return features_; }

  // Null if the label is no flag.
  const Flag* find(Label label) const {
    const size_t index = static_cast<uint32_t>(label - first_);
    return index < flags_.size() && flags_[index].operation ? &flags_[index] : nullptr;
  }

 private:
  Label first_ = std::numeric_limits<Label>::max();
  int32_t features_ = 0;
  std::vector<Flag> flags_;
};

// Numbers the settings of all features at once. Number 0 has them all unset.
class Configurations {
 public:
  explicit Configurations(size_t features) : width_(features), draft_(features) { number(); }

  size_t size() const { return size_; }

  // A copy of one, to be changed and then numbered.
  Setting* draft(int32_t configuration) {
    std::copy_n(settings_.begin() + configuration * width_, width_, draft_.begin());
    return draft_.data();
  }

  int32_t number() {
    uint64_t hash = 0;
    for (Setting setting : draft_) hash = mix_hash(hash + 1, static_cast<uint32_t>(setting));
    for (;; ++hash) {
      const auto [index, is_new] = known_.emplace(hash, size_);
      if (is_new) {
        settings_.insert(settings_.end(), draft_.begin(), draft_.end());
        return size_++;
      }
      if (std::equal(draft_.begin(), draft_.end(), settings_.begin() + index * width_)) {
        return index;
      }
    }
  }

 private:
  size_t width_;
  int32_t size_ = 0;
  std::vector<Setting> draft_, settings_;
  IndexMap known_;
};

}  // namespace fstgrammar
