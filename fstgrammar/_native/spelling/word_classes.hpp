// A deterministic automaton over bytes that gives each of its words a class, in one flat block.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "core/graph.hpp"

namespace fstgrammar {

// A state is its class and its number of arcs, their labels, and the places of their targets. The
// start is at place 0. Class 0 is for no word. Places are checked as they are used, so that opening
// a large automaton reads nothing of it.
class WordClasses {
 public:
  WordClasses(std::string_view block, int classes) : block_(block), classes_(classes) {}

  int find(std::string_view word) const {
    size_t state = 0;
    for (char byte : word) {
      if (!step(state, byte)) return 0;
    }
    return class_of(state);
  }

  // The number of characters and the class of each beginning of the text that is a word.
  std::vector<std::pair<int, int>> beginnings(std::string_view text) const {
    std::vector<std::pair<int, int>> found;
    size_t state = 0;
    int size = 0;
    for (char byte : text) {
      if (!step(state, byte)) break;
      size += (byte & 0xC0) != 0x80;
      if (const int number = class_of(state)) found.emplace_back(size, number);
    }
    return found;
  }

  // The block for a deterministic graph that starts at 0, and whose final weights are classes.
  static std::string pack(const Graph& graph) {
    std::vector<uint32_t> places;
    size_t size = 0;
    for (State state = 0; state < graph.size(); ++state) {
      places.push_back(static_cast<uint32_t>(size));
      size += kHead + 5 * graph.arcs_of(state).size();
    }
    if (size > kMaxCount) throw LimitExceeded("arcs");
    std::string block;
    auto put = [&](auto value) { block.append(reinterpret_cast<char*>(&value), sizeof(value)); };
    for (State state = 0; state < graph.size(); ++state) {
      const double number = graph.finals[state] == kInfinity ? 0 : graph.finals[state];
      if (number < 0 || number > 0xFFFF) throw LimitExceeded("classes");
      put(static_cast<uint16_t>(number));
      put(static_cast<uint8_t>(graph.arcs_of(state).size()));
      for (const Arc& arc : graph.arcs_of(state)) put(static_cast<uint8_t>(arc.input));
      for (const Arc& arc : graph.arcs_of(state)) put(places[arc.target]);
    }
    return block;
  }

 private:
  static constexpr size_t kHead = 3;

  static void check(bool holds) {
    if (!holds)
      throw BadFormat("the spelling model's dictionary is damaged; train or copy it again");
  }

  int class_of(size_t state) const {
    const int number = read<uint16_t>(state);
    check(number < classes_);
    return number;
  }

  const char* at(size_t place, size_t size) const {
    check(place <= block_.size() && size <= block_.size() - place);
    return block_.data() + place;
  }

  template <class T>
  T read(size_t place) const {
    T value;
    std::memcpy(&value, at(place, sizeof(T)), sizeof(T));
    return value;
  }

  bool step(size_t& state, char byte) const {
    const size_t arcs = read<uint8_t>(state + 2);
    const char* labels = at(state + kHead, arcs);
    const auto* found = static_cast<const char*>(std::memchr(labels, byte, arcs));
    if (found) state = read<uint32_t>(state + kHead + arcs + 4 * (found - labels));
    return found != nullptr;
  }

  std::string block_;
  int classes_;
};

}  // namespace fstgrammar
