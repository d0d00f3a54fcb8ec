#pragma once

#include "eegsweep/error.hpp"  // IWYU pragma: export
