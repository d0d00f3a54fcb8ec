#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "host/io/mat_writer.hpp"

namespace eegsweep::testing {

enum class MatVersion { plain, compressed, hdf5 };

std::filesystem::path save_mat(const std::filesystem::path& file,
                               const std::vector<io::MatVariable>& variables,
                               MatVersion version = MatVersion::plain);

// The signals count up from 0 in storage order: EEGDATA is 2 x 5 x 3, and cnt is `samples` x 2.
struct CichockiFile {
  std::vector<double> labels{1, 2, 1};
  std::vector<std::string> channels{"C3", "Cp4 "};
  const char* rate_field = "srate";
  double rate = 250;
  std::vector<io::MatVariable> variables() const;
};

struct IvaFile {
  std::size_t samples = 40;
  std::vector<double> positions{1, 11, 26};
  std::vector<double> labels{-1, 1, std::nan("")};
  std::vector<io::MatVariable> variables() const;
};

}  // namespace eegsweep::testing
