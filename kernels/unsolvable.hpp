#pragma once

#include <stdexcept>

namespace eegsweep::kernels {

// The signals or settings allow no answer, so trying again would not help. It is stored as a failed row;
// any other exception ends the run and stores nothing.
class Unsolvable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace eegsweep::kernels
