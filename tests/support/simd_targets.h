#pragma once

#include <gtest/gtest.h>

#include "common/runtime/simd.h"
// clang-format off
#include <hwy/targets.h>
// clang-format on

namespace coppice::testing_support {

/// Runs `check` once for each instruction set that the kernels are built for and this machine has.
template <typename Check>
void for_each_simd_target(Check check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace coppice::testing_support
