// Large arrays that are not cleared first, and that NumPy can take over.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace fstgrammar {

template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size) : size_(size) {
    const size_t bytes = std::max<size_t>(size, 1) * sizeof(T);
    items_.reset(static_cast<T*>(std::malloc(bytes)));
    if (!items_) throw std::bad_alloc();
#ifdef __linux__
    // Random access to hundreds of megabytes spends most of its time on small pages.
    constexpr size_t kPage = 4096, kHuge = 2 << 20;
    const auto first = (reinterpret_cast<uintptr_t>(data()) + kPage - 1) / kPage * kPage;
    if (bytes >= 2 * kHuge) madvise(reinterpret_cast<void*>(first), bytes - kPage, MADV_HUGEPAGE);
#endif
  }
  Buffer(size_t size, const T& value) : Buffer(size) { std::fill_n(data(), size, value); }

  T* data() const { return items_.get(); }
  size_t size() const { return size_; }
  T& operator[](size_t i) const { return data()[i]; }
  void shrink(size_t size) { size_ = size; }

  // The caller must free() the items.
  T* release() { return items_.release(); }

 private:
  struct Free {
    void operator()(T* items) const { std::free(items); }
  };
  std::unique_ptr<T, Free> items_;
  size_t size_ = 0;
};

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

}  // namespace fstgrammar
