// A model file is a line with the format's version, a line with the hash of the rest, and a CBOR document.
#include "host/model/contents.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <bit>
#include <charconv>
#include <cstring>
#include <fstream>

#include "host/support/error.hpp"
#include "host/support/hash.hpp"
#include "host/support/version.hpp"

namespace eegsweep::model {
namespace {

using Json = nlohmann::json;
using kernels::Fitted;

constexpr std::string_view signature = "eegsweep model ";
constexpr int model_format = 1;

static_assert(std::endian::native == std::endian::little, "arrays are stored little-endian");

Json json_of(const Fitted& fitted) {
  Json arrays = Json::object(), parts = Json::array();
  for (const auto& [name, matrix] : fitted.arrays) {
    std::vector<std::uint8_t> values;
    for (std::size_t row = 0; row < matrix.rows(); ++row) {
      const auto* first = reinterpret_cast<const std::uint8_t*>(matrix.data(row));
      values.insert(values.end(), first, first + matrix.row(row).size_bytes());
    }
    arrays[name] = {
        {"rows", matrix.rows()}, {"columns", matrix.columns()}, {"values", Json::binary(std::move(values))}};
  }
  for (const Fitted& part : fitted.parts) parts.push_back(json_of(part));
  return {{"arrays", std::move(arrays)},
          {"bytes", Json::binary({fitted.bytes.begin(), fitted.bytes.end()})},
          {"parts", std::move(parts)}};
}

Fitted fitted_in(const Json& json) {
  const auto& bytes = json.at("bytes").get_binary();
  Fitted fitted{{}, {bytes.begin(), bytes.end()}};
  for (const auto& [name, array] : json.at("arrays").items()) {
    const auto& values = array.at("values").get_binary();
    const std::size_t rows = array.at("rows").get<std::uint32_t>(),
                      columns = array.at("columns").get<std::uint32_t>();
    if (values.size() % sizeof(double) != 0 || values.size() / sizeof(double) != rows * columns)
      throw kernels::Misfitted("an array has the wrong length");
    kernels::Matrix& matrix = fitted.arrays[name] = kernels::Matrix(rows, columns);
    for (std::size_t row = 0; row < rows && columns > 0; ++row)
      std::memcpy(matrix.data(row), &values[row * columns * sizeof(double)], columns * sizeof(double));
  }
  for (const Json& part : json.at("parts")) fitted.parts.push_back(fitted_in(part));
  return fitted;
}

const auto part_lists = {
    std::pair("features", &TrainedParts::features), std::pair("transforms", &TrainedParts::transforms),
    std::pair("classifiers", &TrainedParts::classifiers), std::pair("stackers", &TrainedParts::stackers)};

std::string_view take_line(std::string_view& bytes) {
  const std::string_view line = bytes.substr(0, bytes.find('\n'));
  bytes.remove_prefix(std::min(bytes.size(), line.size() + 1));
  return line;
}

}  // namespace

std::string model_bytes(const Contents& contents) {
  Json document = {{"program_version", version()},
                   {"sweep", contents.sweep},
                   {"configuration", contents.configuration},
                   {"subject", contents.subject},
                   {"channels", contents.channels},
                   {"subset", contents.subset},
                   {"reference", contents.reference},
                   {"rate", contents.rate},
                   {"format", contents.format},
                   {"files_are_labelled", contents.files_are_labelled},
                   {"widths", contents.parts.widths}};
  for (const auto& [name, member] : part_lists) {
    Json& list = document[name] = Json::array();
    for (const Fitted& fitted : contents.parts.*member) list.push_back(json_of(fitted));
  }
  std::string body;
  Json::to_cbor(document, body);
  return fmt::format("{}{}\n{}\n{}", signature, model_format, hash_text(body), body);
}

Contents model_contents(std::string_view bytes, const std::string& name) {
  if (!bytes.starts_with(signature))
    throw InputError(name, "is not a model file. `eegsweep fit` writes those.");
  const std::string_view number = take_line(bytes).substr(signature.size());
  int format = 0;
  std::from_chars(number.data(), number.data() + number.size(), format);
  if (format > model_format) {
    throw InputError(
        name,
        fmt::format("has format version {}, and this eegsweep reads up to version {}. Upgrade eegsweep.",
                    format, model_format));
  }
  const std::string_view hash = take_line(bytes);
  if (format < 1 || hash != hash_text(bytes))
    throw InputError(name, "is damaged or cut short. Copy it again, as a binary file.");
  try {
    const Json document = Json::from_cbor(bytes);
    Contents contents{
        document.at("sweep"),    document.at("configuration"), document.at("subject"),
        document.at("channels"), document.at("subset"),        document.at("reference"),
        document.at("rate"),     document.at("format"),        document.at("files_are_labelled")};
    document.at("widths").get_to(contents.parts.widths);
    for (const auto& [list, member] : part_lists) {
      for (const Json& part : document.at(list)) (contents.parts.*member).push_back(fitted_in(part));
    }
    return contents;
  } catch (const Json::exception& error) {
    throw kernels::Misfitted(error.what());
  }
}

void refuse_to_replace(const std::filesystem::path& file) {
  std::error_code error;
  if (file.filename().empty() || std::filesystem::is_directory(file, error))
    throw InputError(file, "is a folder. Name a file for the model.");
  if (!std::filesystem::exists(file, error)) return;
  if (std::filesystem::is_regular_file(file, error)) {
    std::string start(signature.size(), '\0');
    std::ifstream(file, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
    if (start == signature || std::filesystem::is_empty(file, error)) return;
  }
  throw InputError(file, "is not a model file, and would be replaced. Choose another name.");
}

}  // namespace eegsweep::model
