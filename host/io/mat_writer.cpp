#include "host/io/mat_writer.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>

#include "host/io/output_file.hpp"

namespace eegsweep::io {
namespace {

MatVariable own(matvar_t* created) {
  if (created == nullptr) throw std::runtime_error("cannot create a MAT variable: " + take_matio_error());
  return MatVariable(created);
}

matio_types type_of(matio_classes type) {
  // From MAT_C_DOUBLE to MAT_C_UINT64.
  constexpr std::array types{MAT_T_DOUBLE, MAT_T_SINGLE, MAT_T_INT8,   MAT_T_UINT8, MAT_T_INT16,
                             MAT_T_UINT16, MAT_T_INT32,  MAT_T_UINT32, MAT_T_INT64, MAT_T_UINT64};
  return type == MAT_C_CHAR ? MAT_T_UINT8 : types.at(type - MAT_C_DOUBLE);
}

}  // namespace

MatVariable mat_array(const char* name, matio_classes type, std::vector<std::size_t> dimensions,
                      const void* values) {
  capture_matio_messages();
  return own(Mat_VarCreate(name, type, type_of(type), static_cast<int>(dimensions.size()), dimensions.data(),
                           const_cast<void*>(values), 0));
}

MatVariable mat_row(const char* name, std::span<const double> values) {
  return mat_array(name, MAT_C_DOUBLE, {1, values.size()}, values.data());
}

MatVariable mat_texts(const char* name, std::span<const std::string> texts) {
  std::array<std::size_t, 2> dimensions{1, texts.size()};
  MatVariable cells = own(Mat_VarCreate(name, MAT_C_CELL, MAT_T_CELL, 2, dimensions.data(), nullptr, 0));
  int index = 0;
  for (const std::string& text : texts) {
    Mat_VarSetCell(cells.get(), index++,
                   mat_array(nullptr, MAT_C_CHAR, {1, text.size()}, text.data()).release());
  }
  return cells;
}

MatVariable mat_structure(const char* name, std::span<MatVariable> fields) {
  std::array<std::size_t, 2> dimensions{1, 1};
  std::vector<matvar_t*> list(fields.size() + 1);  // ends with a null
  std::ranges::transform(fields, list.begin(), [](MatVariable& field) { return field.release(); });
  return own(Mat_VarCreate(name, MAT_C_STRUCT, MAT_T_STRUCT, 2, dimensions.data(),
                           static_cast<void*>(list.data()), 0));
}

void write_mat(const std::filesystem::path& file, std::span<const MatVariable> variables) {
  capture_matio_messages();
  write_then_rename(file, [&](const std::filesystem::path& temporary) {
    MatHandle handle(
        Mat_CreateVer(temporary.c_str(), "MATLAB 5.0 MAT-file, written by eegsweep", MAT_FT_MAT5));
    if (!handle) return false;
    for (const MatVariable& variable : variables) {
      if (Mat_VarWrite(handle.get(), variable.get(), MAT_COMPRESSION_NONE) != 0) return false;
    }
    if (Mat_Close(handle.release()) != 0) return false;
    // matio ignores what fwrite returns, so errno is the only trace of a failed write.
    constexpr std::array write_errors{ENOSPC, EDQUOT, EFBIG, EIO};
    return std::ranges::count(write_errors, errno) == 0;
  });
}

}  // namespace eegsweep::io
