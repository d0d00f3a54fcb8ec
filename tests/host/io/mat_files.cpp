#include "tests/host/io/mat_files.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <numeric>

namespace eegsweep::testing {

std::filesystem::path save_mat(const std::filesystem::path& file,
                               const std::vector<io::MatVariable>& variables, MatVersion version) {
  std::filesystem::remove(file);
  const io::MatHandle handle(Mat_CreateVer(file.c_str(), "MATLAB test file",
                                           version == MatVersion::hdf5 ? MAT_FT_MAT73 : MAT_FT_MAT5));
  const auto compression = version == MatVersion::compressed ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE;
  for (const io::MatVariable& variable : variables)
    EXPECT_EQ(Mat_VarWrite(handle.get(), variable.get(), compression), 0);
  return file;
}

std::vector<io::MatVariable> CichockiFile::variables() const {
  std::array<double, 30> signals{};
  std::iota(signals.begin(), signals.end(), 0);
  std::array fields{io::mat_row(rate_field, std::array{rate}), io::mat_texts("channels", channels)};
  std::vector<io::MatVariable> all;
  all.push_back(io::mat_array("EEGDATA", MAT_C_DOUBLE, {2, 5, 3}, signals.data()));
  all.push_back(io::mat_array("LABELS", MAT_C_DOUBLE, {labels.size(), 1}, labels.data()));
  all.push_back(io::mat_structure("Info", fields));
  return all;
}

std::vector<io::MatVariable> IvaFile::variables() const {
  std::vector<std::int16_t> signals(2 * samples);
  std::iota(signals.begin(), signals.end(), std::int16_t{0});
  const std::uint8_t rate = 100;
  std::array markers{io::mat_row("pos", positions), io::mat_row("y", labels)};
  std::array description{io::mat_array("fs", MAT_C_UINT8, {1, 1}, &rate),
                         io::mat_array("clab", MAT_C_CHAR, {2, 3}, "CF3C z")};  // the rows "C3 " and "FCz"
  std::vector<io::MatVariable> all;
  all.push_back(io::mat_array("cnt", MAT_C_INT16, {samples, 2}, signals.data()));
  all.push_back(io::mat_structure("mrk", markers));
  all.push_back(io::mat_structure("nfo", description));
  return all;
}

}  // namespace eegsweep::testing
