#include "kernels/cpu/instruction_set.hpp"

#include <set>

#include "tests/support/instruction_sets.hpp"

namespace eegsweep::kernels::cpu {
namespace {

TEST(InstructionSet, IsChosenAtRunTime) {
  std::set<std::string> chosen;
  testing::on_each_instruction_set([&] { chosen.insert(instruction_set()); });
  EXPECT_EQ(chosen.size(), hwy::SupportedAndGeneratedTargets().size());
}

}  // namespace
}  // namespace eegsweep::kernels::cpu
