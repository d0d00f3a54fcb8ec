#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace eegsweep::testing {

// Runs `check` once for each instruction set that is compiled in and that this machine has.
template <class Check>
void on_each_instruction_set(const Check& check) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
}

}  // namespace eegsweep::testing
