#include "host/page/heads.hpp"

#include <fmt/format.h>

#include "host/figures/colours.hpp"
#include "host/figures/scalp_map.hpp"

namespace eegsweep::page {

figures::Panel heads_panel(const std::string& title, const std::string& subtitle,
                           std::span<const std::string> channels, std::span<const Head> heads) {
  constexpr std::size_t in_a_row = 4;
  constexpr double size = 108, pitch = 118;
  figures::Panel panel{in_a_row * pitch};
  panel.heading(title, subtitle);
  for (std::size_t index = 0; index < heads.size(); ++index) {
    const std::size_t row = index / in_a_row, column = index % in_a_row;
    const figures::Point at{pitch * static_cast<double>(column), 36 + (size + 22) * static_cast<double>(row)};
    panel.body += fmt::format("<g transform=\"translate({} {})\">{}</g>", at.x, at.y,
                              figures::scalp_map(channels, heads[index].weights, size));
    panel.text({at.x + size / 2, at.y + size + 12}, figures::fitted(heads[index].label, size),
               {.colour = figures::ink});
    panel.height = at.y + size + 20;
  }
  return panel;
}

decltype(figures::Figure::legend) diverging_legend(const std::string& low, const std::string& high) {
  const figures::Mark below{figures::diverging_colour(-1), figures::Shape::square};
  const figures::Mark above{figures::diverging_colour(1), figures::Shape::square};
  return {{below, low}, {above, high}};
}

}  // namespace eegsweep::page
