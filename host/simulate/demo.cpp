#include "host/simulate/demo.hpp"

#include <fstream>
#include <system_error>

#include "host/io/output_file.hpp"
#include "host/simulate/recordings.hpp"
#include "host/support/error.hpp"

namespace eegsweep::simulate {
namespace {

namespace fs = std::filesystem;

constexpr const char* demo_sweep =
    R"(# A small study of simulated recordings. For your own data, change [[data]] and `span`:
#   eegsweep inspect FILE         shows a recording's channels and event codes
#   eegsweep plan demo.toml       checks the sweep and estimates its cost
#   eegsweep run demo.toml --out results

[[data]]
files = "simulated/{subject}.edf"               # relative to this file, or to --data-root
classes = { left = "left", right = "right" }    # class name = event code

[trials]
span = [0, 3.5]                                 # seconds from the event

[filter]
band = [[8, 32]]

[channels]
subsets = ["C", "C+CP", "all"]

[windows]                                       # the whole trial is added as the control
size = [1, 1.5, 2]
increment = [0.5, 0.25]

[[classifier]]
kind = "lda"
gamma = [0, 0.25, 0.5]
delta = [0, { pow2 = [-3, 0] }]

[[classifier]]
kind = "svm-linear"
c = { pow2 = [-4, 4] }

[[classifier]]
kind = "svm-rbf"
c = { pow2 = [-4, 4] }
scale = { pow2 = [-2, 3] }

[[classifier]]
kind = "svm-poly"
c = { pow2 = [-4, 4], step = 2 }
scale = [2, 4, 8]
degree = [2, 3]

[[classifier]]
kind = "nb"
kernel = ["gaussian", "epanechnikov"]
width = { pow10 = [-1, 0], step = 0.25 }

[[classifier]]
kind = "rf"
trees = { range = [50, 200], step = 50 }
predictors = [1, 3]
min_leaf = [4, 8]

[cv]
folds = 10

[search]
strategy = "two-stage"                          # tune on whole trials, then try the windows
)";

}  // namespace

fs::path write_demo(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw InputError(folder, "cannot be created: " + error.message());
  // Each appears whole or not at all, so an interrupted demo can be run again.
  if (!fs::exists(folder / "simulated")) {
    write_simulated_edf({}, folder / "simulated.partial");
    fs::rename(folder / "simulated.partial", folder / "simulated");
  }
  if (!fs::exists(folder / "demo.toml")) {
    io::write_then_rename(folder / "demo.toml", [](const fs::path& file) {
      return (std::ofstream(file) << demo_sweep << std::flush).good();
    });
  }
  return folder / "demo.toml";
}

}  // namespace eegsweep::simulate
