#pragma once

#include <matio.h>

#include <memory>
#include <mutex>
#include <string>

namespace eegsweep::io {

// Keeps matio's messages off the terminal. Call it before using matio on a thread.
void capture_matio_messages();

// To be held while a v7.3 file is open: those are read through HDF5, which may not be thread-safe.
// Also captures HDF5's messages on this thread.
std::unique_lock<std::mutex> lock_hdf5();

// This thread's first error message since the last call; empty if there was none.
std::string take_matio_error();

struct MatioDeleter {
  void operator()(mat_t* file) const { Mat_Close(file); }
  void operator()(matvar_t* variable) const { Mat_VarFree(variable); }
};
using MatHandle = std::unique_ptr<mat_t, MatioDeleter>;
using MatVariable = std::unique_ptr<matvar_t, MatioDeleter>;

}  // namespace eegsweep::io
