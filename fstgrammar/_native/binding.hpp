// What every extension module needs to speak to Python: array types and typed errors.
//
// It is precompiled, and only each owner's bindings.cpp includes it.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

// Among these are the large standard headers that most kernels use, so that they are parsed once.
#include <algorithm>
#include <exception>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <queue>
#include <random>
#include <thread>
#include <unordered_map>

#include "core/graph.hpp"

namespace fstgrammar {

namespace nb = nanobind;
using namespace nb::literals;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

// For a kernel whose arguments or result need the GIL.
template <class Work>
auto without_gil(Work work) {
  nb::gil_scoped_release released;
  return work();
}

template <class T>
using InputArray = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
using OutputArray = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

// Hands a vector over to NumPy without copying it. Needs the GIL.
template <class T>
OutputArray<T> to_array(std::vector<T>&& values) {
  auto* owned = new std::vector<T>(std::move(values));
  nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return OutputArray<T>(owned->data(), {owned->size()}, owner);
}

// The fstgrammar.errors object for a kernel's failure. Any other exception is thrown again.
inline nb::object to_python_error(const std::exception_ptr& failure) {
  auto type = [](const char* name) -> nb::object {
    return nb::module_::import_("fstgrammar.errors").attr(name);
  };
  try {
    std::rethrow_exception(failure);
  } catch (const BadInput& e) {
    return type("InputError")(e.what());
  } catch (const BadFormat& e) {
    return type("FormatError")(e.what());
  } catch (const BadOutput& e) {
    return type("OutputError")(e.what());
  } catch (const LimitExceeded& e) {
    return type("LimitError")(e.what());
  } catch (const NegativeCycle& e) {
    return type("NegativeCycleError")(e.inputs, e.outputs, e.cost);
  } catch (const Divergence& e) {
    return type("DivergenceError")(e.states);
  }
}

inline std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

// Each module calls this once.
inline void register_failures() {
  nb::register_exception_translator([](const std::exception_ptr& failure, void*) {
    nb::object error = to_python_error(failure);
    PyErr_SetObject(error.type().ptr(), error.ptr());
  });
}

}  // namespace fstgrammar

// A kernel takes a NumPy array as a span, which is valid until the call returns.
template <class T>
struct nanobind::detail::type_caster<fstgrammar::Span<const T>> {
  using Array = make_caster<fstgrammar::InputArray<T>>;
  NB_TYPE_CASTER(fstgrammar::Span<const T>, Array::Name)

  bool from_python(handle source, uint32_t flags, cleanup_list* cleanup) noexcept {
    Array array;
    if (cleanup == nullptr || !array.from_python(source, flags, cleanup)) return false;
    // Another thread may take the array out of its list. A converted copy is in `cleanup` already.
    cleanup->append(source.inc_ref().ptr());
    value = {array.value.data(), array.value.data() + array.value.size()};
    return true;
  }
};
