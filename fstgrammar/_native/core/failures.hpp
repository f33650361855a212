// What kernels throw. binding.hpp turns each into its namesake in fstgrammar.errors.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <vector>

namespace fstgrammar {

struct BadInput : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct BadFormat : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct BadOutput : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct LimitExceeded : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct NegativeCycle : std::exception {
  std::vector<int32_t> inputs, outputs;  // Without epsilons.
  double cost = 0;
};

struct Divergence : std::exception {
  std::vector<int32_t> states;
};

}  // namespace fstgrammar
