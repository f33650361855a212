// The two tables of HFST's optimized-lookup files, and their reader. Python reads the header.
//
// The table of transitions has for each state a head, which says whether it is final, and then its
// arcs in runs: those that read nothing (epsilons and flags), then those of each input symbol. A
// state with one run is addressed by its head. Any other has a place P in the index: slot P says
// whether it is final, and slot P + 1 + S, if it holds the symbol S, points at the run of S. The
// slots of different states interleave. The start state is at place 0.
#pragma once

#include <type_traits>

#include "core/formats/openfst_layout.hpp"

namespace fstgrammar::hfstol {

constexpr uint16_t kNoSymbol = 0xFFFF;
constexpr uint32_t kNoAddress = 0xFFFFFFFF;
constexpr uint32_t kTransitions = 0x80000000;  // Addresses from here on are not in the index.
constexpr uint32_t kFinal = 1;

struct Slot {
  uint16_t symbol = kNoSymbol;
  uint32_t address = kNoAddress;  // At a final state's place: kFinal, or the bits of its weight.
};

struct Transition {
  uint16_t input = kNoSymbol, output = kNoSymbol;
  uint32_t address = kNoAddress;  // In a final state's head: kFinal.
  float weight = 0;
};

// Rows where they lie in the file.
template <class Row>
class Table {
 public:
  Table() = default;
  Table(ByteReader& bytes, size_t size, size_t width, const char* what)
      : first_(bytes.here()), size_(size), width_(width) {
    bytes.require(static_cast<int64_t>(size), width, what);
    bytes.skip(size * width);
  }

  size_t size() const { return size_; }

  Row operator[](size_t i) const {
    const char* at = first_ + i * width_;
    auto take = [&](auto& field) { std::memcpy(&field, at, sizeof(field)), at += sizeof(field); };
    Row row;
    if constexpr (std::is_same_v<Row, Slot>) {
      take(row.symbol), take(row.address);
    } else {
      take(row.input), take(row.output), take(row.address);
      if (width_ == 12) take(row.weight);
    }
    return row;
  }

 private:
  const char* first_ = nullptr;
  size_t size_ = 0, width_ = 0;
};

class Reader {
 public:
  // `labels` has the label that each symbol of the file gets, and `flags` says which are flags.
  Reader(ByteReader& bytes, uint32_t num_slots, uint32_t num_transitions, bool weighted,
         const std::vector<Label>& labels, const std::vector<bool>& flags)
      : weighted_(weighted), labels_(labels), flags_(flags) {
    if (labels.size() != flags.size() || labels.size() > kNoSymbol) {
      throw BadInput("the lists of symbols do not fit");
    }
    if (num_slots > kMaxCount || num_transitions > kMaxCount) throw BadFormat("a table is too big");
    index_ = Table<Slot>(bytes, num_slots, 6, "slots");
    transitions_ = Table<Transition>(bytes, num_transitions, weighted ? 12 : 8, "transitions");
  }

  Graph read() {
    link_slots();
    states_.assign(index_.size() + transitions_.size(), kNoState);
    graph_.arcs.reserve(transitions_.size());
    graph_.start = state_at(0);
    for (size_t done = 0; done < addresses_.size(); ++done) {
      const uint32_t address = addresses_[done];
      graph_.close_state(address < kTransitions ? read_indexed(address)
                                                : read_headed(address - kTransitions));
    }
    validate<BadFormat>(graph_, graph_.start);
    return std::move(graph_);
  }

 private:
  // A slot's symbol tells whose it is, so one pass does for a probe of each symbol at each state.
  void link_slots() {
    first_slot_.assign(index_.size(), 0);
    next_slot_.assign(index_.size(), 0);
    for (auto i = static_cast<uint32_t>(index_.size()); i-- > 0;) {
      const uint16_t symbol = index_[i].symbol;
      if (symbol == kNoSymbol) continue;
      if (symbol >= i || symbol >= labels_.size()) {
        throw BadFormat("slot " + std::to_string(i) + " of the index belongs to no state");
      }
      if (!flags_[symbol]) next_slot_[i] = std::exchange(first_slot_[i - 1 - symbol], i);
    }
  }

  State state_at(uint32_t address) {
    const bool indexed = address < kTransitions;
    const size_t i = indexed ? address : address - kTransitions;
    if (i >= (indexed ? index_.size() : transitions_.size())) {
      throw BadFormat("an arc leads outside the tables");
    }
    State& state = states_[indexed ? i : index_.size() + i];
    if (state == kNoState) {
      state = static_cast<State>(addresses_.size());
      addresses_.push_back(address);
    }
    return state;
  }

  // These two append a state's arcs and return its final weight.
  double read_indexed(uint32_t place) {
    for (uint32_t slot = first_slot_[place]; slot != 0; slot = next_slot_[slot]) {
      const uint16_t symbol = index_[slot].symbol;
      size_t i = index_[slot].address - kTransitions;
      if (i >= transitions_.size()) throw BadFormat("the index points outside the transitions");
      for (; i < transitions_.size() && run_of(transitions_[i]) == symbol; ++i)
        add(transitions_[i]);
    }
    const Slot own = index_[place];
    if (own.symbol != kNoSymbol || own.address == kNoAddress) return kInfinity;
    float weight = 0;
    if (weighted_) std::memcpy(&weight, &own.address, sizeof(weight));
    return weight;
  }

  double read_headed(size_t i) {
    const Transition head = transitions_[i];
    if (head.input != kNoSymbol) throw BadFormat("an arc leads into the middle of a state");
    while (++i < transitions_.size() && transitions_[i].input != kNoSymbol) add(transitions_[i]);
    return head.address == kFinal ? head.weight : kInfinity;
  }

  uint16_t run_of(const Transition& t) const {
    return t.input < flags_.size() && flags_[t.input] ? 0 : t.input;
  }

  void add(const Transition& t) {
    if (t.input >= labels_.size() || t.output >= labels_.size()) {
      throw BadFormat("an arc has a symbol that is not in the alphabet");
    }
    // Slots that shared their runs could make a small file a huge machine.
    if (graph_.arcs.size() == transitions_.size()) throw BadFormat("states share their arcs");
    graph_.arcs.push_back({labels_[t.input], labels_[t.output], state_at(t.address), t.weight});
  }

  const bool weighted_;
  const std::vector<Label>& labels_;
  const std::vector<bool>& flags_;
  Table<Slot> index_;
  Table<Transition> transitions_;
  std::vector<uint32_t> first_slot_, next_slot_;  // Lists of each place's slots, ended by 0.
  std::vector<State> states_;                     // By place, and then by head.
  std::vector<uint32_t> addresses_;               // By state.
  Graph graph_;
};

}  // namespace fstgrammar::hfstol
