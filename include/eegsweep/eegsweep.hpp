// The whole library. docs/cpp.md is its manual.
#pragma once

#include "eegsweep/error.hpp"
#include "eegsweep/model.hpp"
#include "eegsweep/results.hpp"
#include "eegsweep/run.hpp"
