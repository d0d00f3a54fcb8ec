#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "host/io/input_file.hpp"
#include "host/io/mat_structure.hpp"
#include "host/io/matio_session.hpp"

namespace eegsweep::io {

template <class... Number>
using SpanOfAny = std::variant<std::span<const Number>...>;
using MatNumbers = SpanOfAny<double, float, std::int8_t, std::uint8_t, std::int16_t, std::uint16_t,
                             std::int32_t, std::uint32_t, std::int64_t, std::uint64_t>;

// A real numeric array in its stored type, column-major. It may outlive its file.
struct MatArray {
  std::shared_ptr<const void> owner;
  MatNumbers values;
};

struct MatShape {
  std::vector<std::size_t> dimensions;
  std::size_t bytes = 0;
  bool operator==(const MatShape&) const = default;
};

// An open MAT file. A `name` is a variable ("cnt") or a field of a structure ("mrk.pos").
// Every fault is an InputError. While a v7.3 file is open, other threads wait to open one.
class MatFile {
 public:
  explicit MatFile(const InputFile& file, LargeArrays large_arrays = LargeArrays::verify);

  const std::filesystem::path& path() const { return file_.path(); }
  bool has(std::string_view variable) const;
  std::string list_variables() const;

  // Of a real numeric variable, without decoding it.
  MatShape shape(const std::string& variable) const;
  MatArray array(const std::string& variable);

  double number(const std::string& name);
  // From a row or a column.
  std::vector<double> numbers(const std::string& name);
  // From a cell array of texts, or from the rows of a character matrix; trimmed, in UTF-8.
  std::vector<std::string> texts(const std::string& name);

  [[noreturn]] void refuse(const std::string& cause) const { file_.refuse(cause); }

 private:
  const matvar_t& description(const std::string& variable) const;
  MatVariable load(const std::string& variable);
  const matvar_t& find(const std::string& name, MatVariable& owner);
  std::size_t count_elements(const matvar_t& variable, const std::string& name) const;
  MatNumbers values_of(const matvar_t& variable, const std::string& name) const;
  std::vector<std::string> rows_of(const matvar_t& variable, const std::string& name) const;
  void check_matio(bool succeeded, const std::string& subject) const;

  const InputFile& file_;
  std::unique_lock<std::mutex> hdf5_lock_;  // declared before the handles, so released after them
  MatHandle handle_;
  std::vector<MatVariable> descriptions_;
};

}  // namespace eegsweep::io
