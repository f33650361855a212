// The words of an n-gram model, by their numbers and by their text.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "ngram/ids.hpp"

namespace fstgrammar {

class Words {
 public:
  // `lines` has each word and a line feed.
  explicit Words(std::string_view lines) {
    lines = lines.substr(0, lines.rfind('\n') + 1);
    check_room(lines.size());
    text_.reserve(lines.size() + kPadding);
    text_.append(lines).append(kPadding, '\0');
    for (size_t end = 0; (end = lines.find('\n', end)) != lines.npos;)
      starts_.push_back(static_cast<uint32_t>(++end));
    size_t slots = 1024;
    while (slots < 2 * starts_.size() + 2) slots *= 2;
    rehash(slots);
  }

  Words(const Words&) = delete;

  int32_t size() const { return static_cast<int32_t>(starts_.size() - 1); }
  std::string_view lines() const { return {text_.data(), starts_.back()}; }

  // At least kPadding bytes can be read from its start.
  static constexpr size_t kPadding = 16;
  std::string_view operator[](int32_t id) const {
    return {text_.data() + starts_[id], starts_[id + 1] - starts_[id] - 1};
  }

  // A short word is its own key, so that looking it up reads only its slot.
  static uint64_t key_of(std::string_view word) {
    const auto* bytes = reinterpret_cast<const unsigned char*>(word.data());
    const size_t size = word.size();
    if (size >= 8) {
      uint64_t key = load<uint64_t>(bytes + size - 8);
      for (size_t i = 0; i + 8 < size; i += 8) key = mix_hash(key, 1) ^ load<uint64_t>(bytes + i);
      return key;
    }
    if (size >= 4) return load<uint32_t>(bytes) | uint64_t{load<uint32_t>(bytes + size - 4)} << 32;
    return size ? bytes[0] | bytes[size / 2] << 8 | bytes[size - 1] << 16 : 0;
  }

  void expect(uint64_t key) const { prefetch(&slots_[home(key)]); }
  int32_t find(std::string_view word) const { return find(word, key_of(word)); }
  int32_t find(std::string_view word, uint64_t key) const { return slot_for(word, key).id; }

  int32_t add(std::string_view word) {
    check_room(starts_.back() + word.size());
    text_.resize(starts_.back());
    text_.append(word).append(1, '\n');
    starts_.push_back(static_cast<uint32_t>(text_.size()));
    text_.append(kPadding, '\0');
    if (2 * starts_.size() > slots_.size()) {
      rehash(2 * slots_.size());
    } else {
      insert(size() - 1);
    }
    return size() - 1;
  }

 private:
  struct Slot {
    uint64_t key;
    uint32_t size;
    int32_t id;
  };

  template <class T>
  static T load(const unsigned char* bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof(T));
    return value;
  }

  static void check_room(size_t bytes) {
    if (bytes + kPadding >= kMaxCount)
      throw LimitExceeded("the distinct words have more than 2 GiB together");
  }

  size_t home(uint64_t key) const { return mix_hash(key >> 29, key) & (slots_.size() - 1); }

  Slot& slot_for(std::string_view word, uint64_t key) const {
    for (size_t i = home(key);; i = (i + 1) & (slots_.size() - 1)) {
      Slot& slot = slots_[i];
      if (slot.id == kAbsent) return slot;
      if (slot.key != key || slot.size != word.size()) continue;
      if (word.size() <= 8 || (*this)[slot.id] == word) return slot;
    }
  }

  void insert(int32_t id) {
    const std::string_view word = (*this)[id];
    const uint64_t key = key_of(word);
    Slot& slot = slot_for(word, key);
    if (slot.id == kAbsent) slot = {key, static_cast<uint32_t>(word.size()), id};
  }

  void rehash(size_t slots) {
    slots_ = Buffer<Slot>(slots, {0, 0, kAbsent});
    for (int32_t id = 0; id < size(); ++id) {
      if (id + int32_t(kAhead) < size()) expect(key_of((*this)[id + kAhead]));
      insert(id);
    }
  }

  std::string text_;
  std::vector<uint32_t> starts_{0};
  Buffer<Slot> slots_;
};

}  // namespace fstgrammar
