// Scores labels from hashed features, through one hidden layer of rectified units.
#pragma once

#include <array>
#include <cmath>
#include <cstring>
#include <random>
#include <string>
#include <string_view>

#include "learning/edit_script.hpp"

namespace fstgrammar::edits {

// Its numbers are the same everywhere, unlike those of the standard distributions.
using Random = std::mt19937_64;

class Network {
 public:
  static constexpr size_t kUnits = 64;
  using Vector = std::array<float, kUnits>;

  // What one call of `score` leaves for `learn`.
  struct Pass {
    std::vector<int32_t> rows;
    Vector hidden;
    std::vector<float> scores;
  };

  explicit Network(size_t num_labels) : labels_(num_labels), outputs_(kUnits * num_labels) {}

  void randomize(Random& random) {
    constexpr double kInit = 0.4;
    for (float& weight : outputs_) weight = float(kInit * (double(random() >> 40) / (1 << 23) - 1));
  }

  // The row of a feature, which is made if it has none.
  int32_t add(uint32_t feature) {
    const auto [row, is_new] = index_.emplace(feature, index_.size());
    if (is_new) features_.push_back(feature), inputs_.push_back({});
    return row;
  }

  // Scores the labels. With `random`, a quarter of the units drop out.
  void score(const std::vector<uint32_t>& features, Pass& pass, Random* random) const {
    pass.rows.clear();
    for (uint32_t feature : features) {
      if (const int32_t row = index_.find(feature); row >= 0) pass.rows.push_back(row);
    }
    Vector sum{};
    for (int32_t row : pass.rows) {
      for (size_t u = 0; u < kUnits; ++u) sum[u] += inputs_[row][u];
    }
    constexpr float kBias = 0.5f, kShrink = 0.8f;
    // Outside training no feature drops out, which `kShrink` makes up for.
    const float inner = random ? 1 : kShrink, outer = random ? 4.f / 3 : 1;
    const uint64_t dropped = random ? (*random)() & (*random)() : 0;
    pass.scores.assign(labels_, 0);
    float* scores = pass.scores.data();
    for (size_t u = 0; u < kUnits; ++u) {
      const float value = dropped >> u & 1 ? 0 : outer * std::max(0.f, kBias + inner * sum[u]);
      if ((pass.hidden[u] = value) == 0) continue;
      const float* weights = &outputs_[u * labels_];
      for (size_t label = 0; label < labels_; ++label) scores[label] += value * weights[label];
    }
  }

  // Moves the scores of some labels by about the amounts that come with them.
  void learn(const Pass& pass, const std::vector<std::pair<size_t, float>>& changes) {
    constexpr float kOut = 0.2f;
    Vector change{};
    for (size_t u = 0; u < kUnits; ++u) {
      if (pass.hidden[u] == 0) continue;
      for (const auto& [label, amount] : changes) {
        float& weight = outputs_[u * labels_ + label];
        change[u] += amount * weight, weight += kOut * amount * pass.hidden[u];
      }
    }
    for (int32_t row : pass.rows) {
      for (size_t u = 0; u < kUnits; ++u) inputs_[row][u] += change[u];
    }
  }

  // The output weights, then each feature with a scale and its weights as bytes.
  std::string write() const {
    std::string bytes(reinterpret_cast<const char*>(outputs_.data()),
                      outputs_.size() * sizeof(float));
    constexpr float kLeast = 0.02f;
    for (size_t row = 0; row < inputs_.size(); ++row) {
      float most = 0;
      for (float weight : inputs_[row]) most = std::max(most, std::abs(weight));
      if (most < kLeast) continue;
      Record record{features_[row], most / 127, {}};
      for (size_t u = 0; u < kUnits; ++u)
        record.units[u] = int8_t(std::lround(inputs_[row][u] / record.scale));
      bytes.append(reinterpret_cast<const char*>(&record), sizeof record);
    }
    return bytes;
  }

  void read(std::string_view bytes) {
    const size_t head = outputs_.size() * sizeof(float);
    if (bytes.size() < head || (bytes.size() - head) % sizeof(Record)) {
      throw BadFormat("the weights are cut short");
    }
    auto check = [](float weight) {
      if (!(std::abs(weight) < 1e4)) throw BadFormat("a weight is out of range");
    };
    std::memcpy(outputs_.data(), bytes.data(), head);
    for (float weight : outputs_) check(weight);
    inputs_.reserve(bytes.size() / sizeof(Record));
    for (size_t at = head; at < bytes.size(); at += sizeof(Record)) {
      Record record;
      std::memcpy(&record, bytes.data() + at, sizeof record);
      check(record.scale);
      Vector& weights = inputs_[add(record.feature)];
      for (size_t u = 0; u < kUnits; ++u) weights[u] = record.scale * record.units[u];
    }
  }

 private:
  struct Record {
    uint32_t feature;
    float scale;
    std::array<int8_t, kUnits> units;
  };

  size_t labels_;
  mutable IndexMap index_;  // Its `find` changes nothing.
  std::vector<uint32_t> features_;
  std::vector<Vector> inputs_;
  std::vector<float> outputs_;
};

}  // namespace fstgrammar::edits
