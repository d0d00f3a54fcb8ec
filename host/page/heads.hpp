#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/figures/drawing.hpp"

namespace eegsweep::page {

struct Head {
  std::string label;
  std::vector<double> weights;  // by channel, from -1 to 1
};

// Scalp maps in rows of four.
figures::Panel heads_panel(const std::string& title, const std::string& subtitle,
                           std::span<const std::string> channels, std::span<const Head> heads);

// What the colours of -1 and 1 stand for.
decltype(figures::Figure::legend) diverging_legend(const std::string& low, const std::string& high);

}  // namespace eegsweep::page
