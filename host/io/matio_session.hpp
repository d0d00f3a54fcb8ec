#pragma once

#include <matio.h>

#include <memory>
#include <string>

namespace eegsweep::io {

// Keeps matio's and HDF5's messages off the terminal. Call it before using matio on a thread.
void capture_matio_messages();

// This thread's first error message since the last call; empty if there was none.
std::string take_matio_error();

struct MatioDeleter {
  void operator()(mat_t* file) const { Mat_Close(file); }
  void operator()(matvar_t* variable) const { Mat_VarFree(variable); }
};
using MatHandle = std::unique_ptr<mat_t, MatioDeleter>;
using MatVariable = std::unique_ptr<matvar_t, MatioDeleter>;

}  // namespace eegsweep::io
