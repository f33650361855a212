// Takes the n-grams out of a canonical WFST, straight from the states of its "vector" file.
#pragma once

#include <tuple>

#include "core/formats/openfst_layout.hpp"
#include "ngram/ids.hpp"

namespace fstgrammar {

// Walks up from the unigram state, one order at a time. The first arc to reach a state is its
// n-gram. Words are their output labels here, and the end of a sentence is 0.
class WfstWalk {
 public:
  // The weights have 32 bits. A fault of the layout, and not of the file, is in `fault`.
  WfstWalk(std::string_view file, size_t position, int64_t num_states, int64_t start)
      : data_(file.data()) {
    ByteReader reader(file.data(), file.size(), position);
    reader.require(num_states, kHead, "states");
    check_size(num_states);
    places_ = Buffer<uint64_t>(num_states), depths_ = Buffer<uint8_t>(num_states, kUnreached);
    size_t roots = 0;
    for (int32_t state = 0; state < num_states; ++state) {
      places_[state] = reader.position();
      note_weight(reader.read<float>());
      const auto num_arcs = reader.read<int64_t>();
      reader.require(num_arcs, sizeof(Stored), "arcs");
      size_t backoffs = 0;
      for (int64_t i = 0; i < num_arcs; ++i) {
        const auto arc = reader.read<Stored>();
        if (arc.input < 0 || arc.output < 0 || arc.target < 0 || arc.target >= num_states) {
          throw BadFormat("state " + std::to_string(state) + " has an arc that is out of range");
        }
        // Kaldi's back-off arcs read a symbol of their own.
        if (arc.output != 0 && arc.input != arc.output) fault = "it is no acceptor";
        backoffs += arc.output == 0;
        note_weight(arc.weight);
      }
      roots += backoffs == 0 ? 1 : backoffs > 1 ? 2 : 0;
      if (backoffs == 0) states_.assign(1, {state, 0});
    }
    if (reader.remaining() > 0) throw BadFormat("stray bytes follow its last state");
    if (start < -1 || start >= num_states) throw BadFormat("its start state does not exist");
    if (start < 0) fault = "it is no acceptor";
    if (fault.empty() && roots != 1) fault = "all states but one must have one back-off arc";
    if (!fault.empty()) return;
    depths_[start] = depths_[states_[0].first] = 0;
    start_ = start == states_[0].first ? kAbsent : static_cast<int32_t>(start);
  }

  std::string fault;
  float least = 0;

  // The next order's histories, labels and costs, sorted; and the back-off costs of the order
  // before. Histories of 2-grams are places among the 1-grams, after the start of a sentence.
  std::tuple<Column, Column, Buffer<float>, Buffer<float>> next() {
    size_t most = 1;
    for (const auto& [state, _] : states_) most += 1 + load<int64_t>(places_[state] + 4);
    check_size(most);
    Column histories(most), labels(most);
    Buffer<float> costs(most), backoffs(size_before_, 0);
    std::vector<std::pair<int32_t, int32_t>> rising;
    rising.reserve(most);
    size_t size = depth_ == 0;
    if (depth_++ == 0) {
      histories[0] = 0, labels[0] = kAbsent, costs[0] = std::numeric_limits<float>::infinity();
      if (start_ != kAbsent) rising.push_back({start_, 0});
    }
    for (size_t n = 0; n < states_.size() && fault.empty(); ++n) {
      if (n + kAhead < states_.size()) prefetch(data_ + places_[states_[n + kAhead].first]);
      const auto [state, history] = states_[n];
      backoffs[history] = read_arcs(state);
      for (const Stored& arc : arcs_) {
        if (&arc != arcs_.data() && arc.output == (&arc - 1)->output)
          fault = "two arcs of a state have one word";
        histories[size] = history, labels[size] = arc.output, costs[size] = arc.weight;
        if (arc.target != kAbsent && depths_[arc.target] >= depth_) {
          if (depths_[arc.target] == depth_)
            fault = "two histories share a state, as after minimization";
          depths_[arc.target] = depth_;
          rising.push_back({arc.target, static_cast<int32_t>(size)});
        }
        ++size;
      }
    }
    states_ = std::move(rising), size_before_ = size;
    histories.shrink(size), labels.shrink(size), costs.shrink(size);
    return {std::move(histories), std::move(labels), std::move(costs), std::move(backoffs)};
  }

  bool is_done() const { return states_.empty() || !fault.empty(); }

 private:
  static constexpr size_t kHead = 12;
  static constexpr uint8_t kUnreached = 255;
  struct Stored {
    int32_t input, output;
    float weight;
    int32_t target;
  };

  template <class T>
  T load(size_t place) const {
    T value;
    std::memcpy(&value, data_ + place, sizeof value);
    return value;
  }

  void note_weight(float weight) {
    if (!(weight > -kInfinity)) throw BadFormat("it has a weight of NaN or -infinity");
    least = std::min(least, weight);
  }

  // Leaves a state's words in `arcs_`, sorted, and returns its back-off cost.
  float read_arcs(int32_t state) {
    const size_t place = places_[state];
    float backoff = 0;
    arcs_.clear();
    if (const auto final = load<float>(place); final < kInfinity)
      arcs_.push_back({0, 0, final, kAbsent});
    for (int64_t i = 0, count = load<int64_t>(place + 4); i < count; ++i) {
      const auto arc = load<Stored>(place + kHead + i * sizeof(Stored));
      arc.output ? arcs_.push_back(arc) : void(backoff = arc.weight);
    }
    auto is_before = [](const Stored& a, const Stored& b) { return a.output < b.output; };
    if (!std::is_sorted(arcs_.begin(), arcs_.end(), is_before))
      std::sort(arcs_.begin(), arcs_.end(), is_before);
    return backoff;
  }

  const char* data_;
  Buffer<uint64_t> places_;
  Buffer<uint8_t> depths_;
  int32_t start_ = kAbsent;
  uint8_t depth_ = 0;
  size_t size_before_ = 1;
  std::vector<std::pair<int32_t, int32_t>> states_;  // Each with the place of its n-gram.
  std::vector<Stored> arcs_;
};

}  // namespace fstgrammar
