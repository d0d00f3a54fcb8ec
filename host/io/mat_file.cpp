#include "host/io/mat_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "host/io/fields.hpp"
#include "host/io/formats.hpp"
#include "host/io/limits.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace eegsweep::io {
namespace {

bool is_real_array(const matvar_t& variable) {
  return variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64 &&
         variable.isComplex == 0;
}

std::span<const std::size_t> dimensions_of(const matvar_t& variable) {
  if (variable.dims == nullptr || variable.rank < 0) return {};
  return {variable.dims, static_cast<std::size_t>(variable.rank)};
}

template <class Element>
std::span<const Element> data_of(const matvar_t& variable) {
  if (variable.data == nullptr) return {};
  // NOLINTNEXTLINE(bugprone-sizeof-expression): cells and structures are arrays of pointers
  return {static_cast<const Element*>(variable.data), variable.nbytes / sizeof(Element)};
}

template <class Unit>
std::basic_string<Unit> row_of(const matvar_t& matrix, std::size_t row, std::size_t rows) {
  const auto units = data_of<Unit>(matrix);
  std::basic_string<Unit> text;
  for (std::size_t index = row; index < units.size(); index += rows) text += units[index];
  return text;
}

}  // namespace

MatFile::MatFile(const InputFile& file, LargeArrays large_arrays) : file_(file) {
  const std::string head = file.head(head_bytes);
  if (!is_mat(head)) refuse("is not a MAT file (v5 to v7.3)");
  if (is_hdf5_mat(file)) {
    check_hdf5_length(file);
    hdf5_lock_ = lock_hdf5();
  } else {
    check_mat_structure(file, large_arrays);
  }
  capture_matio_messages();
  handle_.reset(Mat_Open(file.path().c_str(), MAT_ACC_RDONLY));
  check_matio(handle_ != nullptr, "the MAT file");
  while (MatVariable variable{Mat_VarReadNextInfo(handle_.get())}) {
    if (variable->name != nullptr) descriptions_.push_back(std::move(variable));
  }
  check_matio(!descriptions_.empty() || !hdf5_lock_, "the list of variables");
}

bool MatFile::has(std::string_view variable) const {
  return std::ranges::any_of(descriptions_,
                             [&](const MatVariable& found) { return found->name == variable; });
}

std::string MatFile::list_variables() const {
  std::vector<std::string> names;
  names.reserve(descriptions_.size());
  for (const MatVariable& variable : descriptions_) {
    names.push_back(fmt::format("{} ({})", variable->name, fmt::join(dimensions_of(*variable), " x ")));
  }
  return names.empty() ? "no variables" : listed(names);
}

MatShape MatFile::shape(const std::string& variable) const {
  const matvar_t& found = description(variable);
  if (!is_real_array(found)) refuse(variable + " is not an array of real numbers");
  const auto dimensions = dimensions_of(found);
  const std::size_t bytes = count_elements(found, variable) * Mat_SizeOfClass(found.class_type);
  if (bytes > limits::mat_array_bytes) {
    refuse(fmt::format("{} is larger than the limit of {} GiB", variable, limits::mat_array_bytes >> 30));
  }
  return {{dimensions.begin(), dimensions.end()}, bytes};
}

MatArray MatFile::array(const std::string& variable) {
  MatVariable loaded = load(variable);
  const MatNumbers values = values_of(*loaded, variable);
  // Only the data, which matio took from malloc, is kept: freeing the rest calls HDF5, so it needs the lock.
  std::shared_ptr<const void> owner(std::exchange(loaded->data, nullptr), std::free);
  return {std::move(owner), values};
}

double MatFile::number(const std::string& name) {
  const std::vector<double> values = numbers(name);
  if (values.size() != 1) refuse(fmt::format("{} must be one number, but holds {}", name, values.size()));
  return values.front();
}

std::vector<double> MatFile::numbers(const std::string& name) {
  MatVariable owner;
  const matvar_t& variable = find(name, owner);
  const MatNumbers values = values_of(variable, name);
  const auto dimensions = dimensions_of(variable);
  if (std::ranges::count_if(dimensions, [](std::size_t length) { return length > 1; }) > 1) {
    refuse(fmt::format("{} must be a row or a column, but is {}", name, fmt::join(dimensions, " x ")));
  }
  if (count_elements(variable, name) > limits::events) {
    refuse(fmt::format("{} holds more than the limit of {} values", name, limits::events));
  }
  return std::visit([](auto stored) { return std::vector<double>(stored.begin(), stored.end()); }, values);
}

std::vector<std::string> MatFile::texts(const std::string& name) {
  MatVariable owner;
  const matvar_t& variable = find(name, owner);
  if (variable.class_type != MAT_C_CELL) return rows_of(variable, name);
  std::vector<std::string> texts;
  for (const matvar_t* cell : data_of<matvar_t*>(variable)) {
    if (cell == nullptr) refuse(name + " is damaged");
    const auto rows = rows_of(*cell, name);
    if (rows.size() > 1) refuse(name + " must hold one line of text in each cell");
    texts.push_back(rows.empty() ? "" : rows.front());
  }
  return texts;
}

const matvar_t& MatFile::description(const std::string& variable) const {
  for (const MatVariable& found : descriptions_) {
    if (found->name == variable) return *found;
  }
  refuse(fmt::format("the variable {} is missing; the file holds {}", variable, list_variables()));
}

MatVariable MatFile::load(const std::string& variable) {
  count_elements(description(variable), variable);
  MatVariable loaded(Mat_VarRead(handle_.get(), variable.c_str()));
  check_matio(loaded != nullptr, variable);
  return loaded;
}

const matvar_t& MatFile::find(const std::string& name, MatVariable& owner) {
  const std::size_t dot = name.find('.');
  const std::string variable = name.substr(0, dot);
  owner = load(variable);
  if (dot == std::string::npos) return *owner;
  if (owner->class_type != MAT_C_STRUCT || count_elements(*owner, variable) != 1) {
    refuse(variable + " must be a single structure");
  }
  char* const* names = Mat_VarGetStructFieldnames(owner.get());
  const auto fields = data_of<matvar_t*>(*owner);
  const std::size_t count = std::min<std::size_t>(Mat_VarGetNumberOfFields(owner.get()), fields.size());
  std::vector<std::string> present;
  for (std::size_t index = 0; names != nullptr && index < count; ++index) {
    if (names[index] == nullptr || fields[index] == nullptr) continue;
    if (name.substr(dot + 1) == names[index]) return *fields[index];
    present.emplace_back(names[index]);
  }
  refuse(fmt::format("{} is missing; {} has {}", name, variable,
                     present.empty() ? "no fields" : listed(present)));
}

std::size_t MatFile::count_elements(const matvar_t& variable, const std::string& name) const {
  const auto dimensions = dimensions_of(variable);
  if (dimensions.empty() || std::ranges::count(dimensions, 0) > 0) return 0;
  const std::size_t most = file_.size() * deflate_ratio;
  std::size_t count = 1;
  for (const std::size_t length : dimensions) {
    if (length > most / count) {
      refuse(fmt::format("{} claims {} values, more than the file can hold", name,
                         fmt::join(dimensions, " x ")));
    }
    count *= length;
  }
  return count;
}

MatNumbers MatFile::values_of(const matvar_t& variable, const std::string& name) const {
  const std::size_t count = count_elements(variable, name);
  if (count == 0) return {};
  if (!is_real_array(variable)) refuse(name + " is not an array of real numbers");
  if (variable.data == nullptr || variable.nbytes != count * Mat_SizeOfClass(variable.class_type)) {
    refuse(name + " is damaged");
  }
  switch (variable.class_type) {
    case MAT_C_SINGLE:
      return data_of<float>(variable);
    case MAT_C_INT8:
      return data_of<std::int8_t>(variable);
    case MAT_C_UINT8:
      return data_of<std::uint8_t>(variable);
    case MAT_C_INT16:
      return data_of<std::int16_t>(variable);
    case MAT_C_UINT16:
      return data_of<std::uint16_t>(variable);
    case MAT_C_INT32:
      return data_of<std::int32_t>(variable);
    case MAT_C_UINT32:
      return data_of<std::uint32_t>(variable);
    case MAT_C_INT64:
      return data_of<std::int64_t>(variable);
    case MAT_C_UINT64:
      return data_of<std::uint64_t>(variable);
    default:
      return data_of<double>(variable);
  }
}

std::vector<std::string> MatFile::rows_of(const matvar_t& variable, const std::string& name) const {
  if (count_elements(variable, name) == 0) return {};
  const std::size_t unit_bytes = Mat_SizeOf(variable.data_type);
  if (variable.class_type != MAT_C_CHAR || unit_bytes > 2) refuse(name + " must hold text");
  const std::size_t rows = variable.dims[0];
  if (rows > limits::channels) refuse(fmt::format("{} has more than {} rows", name, limits::channels));
  std::vector<std::string> texts;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string text = unit_bytes == 2 ? utf16_to_utf8(row_of<char16_t>(variable, row, rows))
                                             : to_utf8(row_of<char>(variable, row, rows));
    texts.emplace_back(trimmed(text));
  }
  return texts;
}

void MatFile::check_matio(bool succeeded, const std::string& subject) const {
  const std::string message = take_matio_error();
  if (succeeded && message.empty()) return;
  refuse(fmt::format("{} cannot be read; the file is truncated or damaged{}", subject,
                     message.empty() ? "" : " (" + message + ")"));
}

}  // namespace eegsweep::io
