#include "host/plan/bundles.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "host/plan/work.hpp"

namespace eegsweep {
namespace {

// A budget is spread over at least so many bundles, so a small one cuts the chains short.
constexpr std::size_t fewest_bundles = 40;
// Weighing a bundle must take far less time than scoring one.
constexpr std::size_t choices_for_each_configuration = 32, fewest_choices = 4096, most_choices = 1'000'000;
// A configuration uses up budget as well as time. It is charged this share of the mean time of one.
constexpr double budget_charge = 0.1;
// The first bundle on a trunk is charged this share of the trunk's time, since others will follow it.
constexpr double trunk_charge = 0.3;

}  // namespace

std::size_t most_bundles(const Sweep& sweep) {
  const std::size_t budget = tried_count(sweep);
  const std::size_t ample = std::clamp(choices_for_each_configuration * budget, fewest_choices, most_choices);
  return std::min(std::max(2 * budget, ample), whole_grid_count(sweep));
}

Bundles::Bundles(const Study& study) : sweep_(study.sweep), rules_(group_fusions(study.sweep.fusions)) {
  cut_stretches();
  add_bundles(study);
}

void Bundles::cut_stretches() {
  const std::size_t rules = std::ranges::max(rules_, {}, &std::vector<std::size_t>::size).size();
  const std::size_t longest = std::max<std::size_t>(1, tried_count(sweep_) / fewest_bundles / rules);
  for (std::size_t grid = 0; grid < sweep_.grids.size(); ++grid) {
    const ClassifierKind& kind = *sweep_.grids[grid].kind;
    const std::vector<Point> sorted = sorted_by_chain(kind, sweep_.grids[grid].points);
    for (std::span<const Point> rest = sorted; !rest.empty();) {
      std::span<const Point> chain = first_chain(kind, rest);
      rest = rest.subspan(chain.size());
      for (std::size_t parts = (chain.size() + longest - 1) / longest; parts > 0; --parts) {
        const auto part = chain.first(chain.size() / parts);
        stretches_.push_back({grid, {part.begin(), part.end()}});
        chain = chain.subspan(part.size());
      }
    }
  }
}

void Bundles::add_bundles(const Study& study) {
  const std::size_t fronts = series_count(sweep_) / sweep_.grids.size() / sweep_.fusions.size();
  kernels::Random luck = search_random(sweep_, Draw::luck);
  RequestCost cost;
  double seconds = 0, configurations = 0;
  std::size_t last_trunk = SIZE_MAX;
  for (const std::size_t number :
       draw_numbers(most_bundles(sweep_), fronts * rules_.size() * stretches_.size(),
                    search_random(sweep_, Draw::bundles))) {
    const std::size_t trunk = number / stretches_.size(), stretch = number % stretches_.size();
    const std::size_t rules = trunk % rules_.size();
    Series series = series_at(sweep_, trunk / rules_.size() * sweep_.fusions.size() * sweep_.grids.size());
    series.fusion = rules_[rules][0];
    series.grid = stretches_[stretch].grid;
    if (trunk != last_trunk) {
      cost = request_cost(study, {series.branch, series.features, series.grid, rules_[rules]});
      trunks_.push_back({size(), size(), rules, cost.feature_seconds});
      last_trunk = trunk;
    }
    bundles_.push_back({series, trunks_.size() - 1, stretch,
                        cost.chain_seconds(*sweep_.grids[series.grid].kind, stretches_[stretch].points),
                        -std::log(1 - luck.uniform())});
    trunks_.back().end = size();
    seconds += bundles_.back().seconds;
    configurations += static_cast<double>(count(size() - 1));
  }
  configuration_seconds_ = seconds / configurations;
}

std::size_t Bundles::count(std::size_t bundle) const {
  return stretches_[bundles_[bundle].stretch].points.size() *
         rules_[trunks_[bundles_[bundle].trunk].rules].size();
}

Configuration Bundles::configuration(std::size_t bundle, std::size_t index) const {
  const Bundle& own = bundles_[bundle];
  const std::vector<std::size_t>& rules = rules_[trunks_[own.trunk].rules];
  Series series = own.series;
  series.fusion = rules[index % rules.size()];
  return {table_position(sweep_, series), stretches_[own.stretch].points[index / rules.size()].index};
}

std::vector<Configuration> Bundles::configurations(std::span<const Share> shares) const {
  std::vector<Configuration> all;
  for (const Share& share : shares) {
    for (std::size_t index = 0; index < share.count; ++index)
      all.push_back(configuration(share.bundle, index));
  }
  std::ranges::sort(all);
  return all;
}

// Since worth only falls, a bundle is weighed again only when it comes to the front of the queue.
std::vector<Share> Bundles::fill(std::size_t count, std::vector<bool> is_taken,
                                 const Appetite& appetite) const {
  std::vector<bool> is_paid(trunks_.size());
  const auto weigh = [&](std::size_t bundle) {
    const Bundle& own = bundles_[bundle];
    const double price = own.seconds +
                         budget_charge * configuration_seconds_ * static_cast<double>(this->count(bundle)) +
                         (is_paid[own.trunk] ? 0 : trunk_charge * trunks_[own.trunk].seconds);
    return std::pair(appetite.worth(bundle) / price, bundle);
  };
  std::priority_queue<std::pair<double, std::size_t>> queue;
  const auto offer = [&](std::size_t first, std::size_t end) {
    for (std::size_t bundle = first; bundle < end; ++bundle) {
      if (!is_taken[bundle]) queue.push(weigh(bundle));
    }
  };
  offer(0, size());
  std::vector<Share> shares;
  while (count > 0 && !queue.empty()) {
    const auto [earlier, bundle] = queue.top();
    queue.pop();
    if (is_taken[bundle]) continue;
    if (const auto now = weigh(bundle); now.first < 0.9 * earlier) {
      queue.push(now);
      continue;
    }
    is_taken[bundle] = true;
    count -= shares.emplace_back(Share{bundle, std::min(count, this->count(bundle))}).count;
    if (appetite.on_taken) appetite.on_taken(bundle);
    if (const std::size_t trunk = bundles_[bundle].trunk; !is_paid[trunk]) {
      is_paid[trunk] = true;
      offer(trunks_[trunk].first, trunks_[trunk].end);
    }
  }
  return shares;
}

// More points are more chances, though they are much alike.
std::vector<Share> Bundles::draw(std::size_t count) const {
  return fill(count, std::vector<bool>(size()), {[&](std::size_t bundle) {
                return std::sqrt(static_cast<double>(this->count(bundle))) / (bundles_[bundle].luck + 1e-12);
              }});
}

}  // namespace eegsweep
