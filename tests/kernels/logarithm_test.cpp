#include <cmath>

#include "kernels/cpu/logarithm.hpp"
#include "tests/support/instruction_sets.hpp"

namespace eegsweep::kernels::cpu {
namespace {

TEST(Logarithms, MatchTheLibraryAndKeepThePaddingZero) {
  const std::vector<double> inputs = {1, 0.999999, 0.7071, 0.5, 0.25, 1e-5, 1e-100, 1e-310, 3};
  testing::on_each_instruction_set([&] {
    Matrix values(2, inputs.size());
    for (std::size_t index = 0; index < inputs.size(); ++index)
      values(0, index) = values(1, index) = inputs[index];
    take_logarithms(values);
    for (std::size_t index = 0; index < values.stride(); ++index) {
      EXPECT_DOUBLE_EQ(values(1, index), index < inputs.size() ? std::log(inputs[index]) : 0) << index;
    }
  });
}

}  // namespace
}  // namespace eegsweep::kernels::cpu
