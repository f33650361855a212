// The weights of a perceptron whose features are hashes, and those weights as bytes.
#pragma once

#include <iterator>

#include "core/search_support.hpp"
#include "learning/averaged_weights.hpp"
#include "learning/hashed_features.hpp"

namespace fstgrammar::hashed {

// A row of weights for each feature that has any.
struct Model {
  IndexMap rows;
  Features features;
  AveragedWeights weights;

  int32_t row_for(Feature feature, Span<const Weight> first = {}) {
    const auto [row, is_new] = rows.emplace(feature, rows.size());
    if (is_new) features.push_back(feature), weights.append(first);
    return row;
  }

  // Adds a share of the mean weights of another model.
  void add_mean(const Model& other, float share) {
    const AveragedWeights mean = other.weights.averaged(1.0 / 64);
    for (size_t row = 0; row < mean.size(); ++row) {
      for (const Weight& weight : mean[row]) {
        weights.add(row_for(other.features[row]), weight.label, share * weight.value);
      }
    }
  }
};

// The changes for one mistake. What the right and the wrong answer both have cancels out, and
// takes no room.
class Changes {
 public:
  void add(Feature feature, int32_t label, int sign) {
    all_.push_back({pair_key(feature, label), sign});
  }

  void apply(Model& model) {
    std::sort(all_.begin(), all_.end());
    int sum = 0;
    for (size_t n = 0; n < all_.size(); ++n) {
      const uint64_t key = all_[n].first;
      sum += all_[n].second;
      if (n + 1 < all_.size() && all_[n + 1].first == key) continue;
      if (sum) model.weights.add(model.row_for(Feature(key >> 32)), int32_t(key), float(sum));
      sum = 0;
    }
    all_.clear();
  }

 private:
  std::vector<std::pair<uint64_t, int>> all_;
};

// In training, features are dropped at random, so that no few of them are relied on.
struct Dropout {
  uint32_t share = 0;  // Of 256.
  uint32_t salt = 0;   // It changes whenever the weights have.

  bool operator()(Feature feature) const {
    return share && (hash_of(salt, feature) >> 20 & 255) < share;
  }
};

// Weights are stored in multiples of this.
constexpr float kUnit = 0.125;

// For each feature: 4 bytes of its hash, the number of its weights, and each label and value. The
// numbers have 7 bits in a byte, and a value's lowest bit is its sign.
inline std::string weight_bytes(const Model& model, float least_weight) {
  std::string bytes;
  auto put = [&](uint32_t number) {
    for (; number >= 128; number >>= 7) bytes += static_cast<char>(number | 128);
    bytes += static_cast<char>(number);
  };
  const AveragedWeights rounded = model.weights.averaged(kUnit);
  // Most weights of a large model are too small to matter. A small one has no others.
  const float least = std::min(least_weight, float(rounded.size()) / 16384);
  for (size_t row = 0; row < rounded.size(); ++row) {
    std::vector<Weight> kept;
    std::copy_if(rounded[row].begin(), rounded[row].end(), std::back_inserter(kept),
                 [least](const Weight& weight) { return std::abs(weight.value) >= least; });
    if (kept.empty()) continue;
    bytes.append(reinterpret_cast<const char*>(&model.features[row]), sizeof(Feature));
    put(static_cast<uint32_t>(kept.size()));
    for (const Weight& weight : kept) {
      put(weight.label), put(uint32_t(std::abs(weight.value) / kUnit) << 1 | (weight.value < 0));
    }
  }
  return bytes;
}

inline Model read_weights(std::string_view bytes, uint32_t num_labels) {
  auto next = [&] {
    if (bytes.empty()) throw BadInput("the weights are cut short");
    const auto byte = static_cast<unsigned char>(bytes[0]);
    bytes.remove_prefix(1);
    return uint32_t{byte};
  };
  auto number = [&] {
    uint32_t value = 0, byte = 128;
    for (int shift = 0; byte >= 128 && shift < 28; shift += 7)
      value |= ((byte = next()) & 127) << shift;
    return value;
  };
  Model model;
  std::vector<Weight> row;
  while (!bytes.empty()) {
    Feature feature = 0;
    for (int shift = 0; shift < 32; shift += 8) feature |= next() << shift;
    row.clear();
    for (uint32_t left = number(); left > 0; --left) {
      const uint32_t label = number(), value = number();
      if (label >= num_labels) throw BadInput("a label is out of range");
      row.push_back({int32_t(label), (value & 1 ? -kUnit : kUnit) * float(value >> 1)});
    }
    model.row_for(feature, span_of(row));
  }
  return model;
}

}  // namespace fstgrammar::hashed
