// The filters of Daubechies, Ten Lectures on Wavelets (1992).
#include <algorithm>
#include <stdexcept>

#include "kernels/cpu/wavelet.hpp"

namespace eegsweep::kernels::cpu {
namespace {

struct NamedWavelet {
  std::string name;
  std::vector<double> low_pass;
};

const std::vector<NamedWavelet>& named_wavelets() {
  static const std::vector<NamedWavelet> all = {
      {"haar", {0.7071067811865476, 0.7071067811865476}},
      {"db2", {-0.12940952255126037, 0.2241438680420134, 0.8365163037378079, 0.48296291314453416}},
      {"db4",
       {-0.010597401785069032, 0.0328830116668852, 0.030841381835560764, -0.18703481171909309,
        -0.027983769416859854, 0.6308807679298589, 0.7148465705529157, 0.2303778133088965}},
      {"db6",
       {-0.0010773010853084796, 0.004777257510945511, 0.0005538422011614961, -0.03158203931748603,
        0.027522865530305727, 0.09750160558732304, -0.12976686756726194, -0.22626469396543983,
        0.31525035170919763, 0.7511339080210954, 0.49462389039845306, 0.11154074335010947}},
      {"sym4",
       {-0.07576571478927333, -0.02963552764599851, 0.49761866763201545, 0.8037387518059161,
        0.29785779560527736, -0.09921954357684722, -0.012603967262037833, 0.0322231006040427}},
      {"coif1",
       {-0.015655728135791993, -0.07273261951252645, 0.3848648468648578, 0.8525720202116004,
        0.3378976624574818, -0.07273261951252645}},
      {"coif2",
       {-0.000720549445520347, -0.0018232088709110323, 0.005611434819368834, 0.02368017194684777,
        -0.05943441864643109, -0.07648859907828076, 0.4170051844232391, 0.8127236354494135,
        0.3861100668227629, -0.0673725547237256, -0.04146493678687178, 0.01638733646320364}}};
  return all;
}

}  // namespace

const std::vector<std::string>& wavelet_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all;
    for (const NamedWavelet& wavelet : named_wavelets()) all.push_back(wavelet.name);
    return all;
  }();
  return names;
}

Wavelet wavelet_named(std::string_view name) {
  const auto found = std::ranges::find(named_wavelets(), name, &NamedWavelet::name);
  if (found == named_wavelets().end()) throw std::logic_error("there is no wavelet " + std::string(name));
  return found->low_pass;
}

}  // namespace eegsweep::kernels::cpu
