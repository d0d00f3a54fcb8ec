// In one dimension, a point's neighbours are next to it once the values are sorted.
#include "kernels/cpu/mutual_information.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/random.hpp"

namespace eegsweep::kernels::cpu {
namespace {

constexpr std::size_t most_neighbours = 3;
constexpr double far = std::numeric_limits<double>::infinity();

struct Sample {
  double value;
  int label;
};

std::size_t neighbours_among(std::size_t members) { return std::min(most_neighbours, members - 1); }

// `own` points into sorted values that have an infinity at each end.
double distance_to_neighbour(const double* own, std::size_t neighbour) {
  const double *below = own - 1, *above = own + 1;
  double distance = 0;
  for (; neighbour > 0; --neighbour) {
    const double down = *own - *below, up = *above - *own;
    distance = std::min(down, up);
    below -= down < up ? 1 : 0;
    above += down < up ? 0 : 1;
  }
  return distance;
}

// The sum of digamma(m), where m counts the samples nearer than a sample's last neighbour of its own class.
double crowding(std::vector<Sample>& samples, std::size_t classes, std::span<const double> digamma) {
  std::ranges::sort(samples, {}, &Sample::value);
  std::vector<std::vector<double>> members(classes, {-far});
  for (const Sample& sample : samples) members[sample.label].push_back(sample.value);
  for (auto& values : members) values.push_back(far);
  std::vector<std::size_t> seen(classes);
  double sum = 0;
  for (std::size_t index = 0; index < samples.size(); ++index) {
    const auto [value, label] = samples[index];
    const double radius =
        distance_to_neighbour(&members[label][++seen[label]], neighbours_among(members[label].size() - 2));
    std::size_t first = index, end = index + 1;
    while (first > 0 && value - samples[first - 1].value < radius) --first;
    while (end < samples.size() && samples[end].value - value < radius) ++end;
    sum += digamma[end - first];
  }
  return sum;
}

}  // namespace

std::vector<double> mutual_information(const Matrix& features, std::span<const int> labels, int classes) {
  std::vector<std::size_t> counts(classes), rows;
  for (const int label : labels) ++counts[label];
  // Euler's constant is left out, since it cancels.
  std::vector<double> digamma(labels.size() + 1), jitter;
  for (std::size_t count = 2; count < digamma.size(); ++count)
    digamma[count] = digamma[count - 1] + 1 / static_cast<double>(count - 1);
  Random random(1);
  double shared = 0;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    const std::size_t members = counts[labels[row]];
    if (members < 2) continue;
    rows.push_back(row);
    jitter.push_back(1e-10 * (random.uniform() - 0.5));
    shared += digamma[neighbours_among(members)] - digamma[members];
  }

  std::vector<double> information(features.rows());
  std::vector<Sample> samples(rows.size());
  for (std::size_t feature = 0; !rows.empty() && feature < features.rows(); ++feature) {
    const auto [least, most] = std::ranges::minmax(features.row(feature));
    if (least == most) continue;
    const double size = std::max(-least, most);
    for (std::size_t index = 0; index < rows.size(); ++index)
      samples[index] = {features(feature, rows[index]) + size * jitter[index], labels[rows[index]]};
    const double mean =
        (shared - crowding(samples, counts.size(), digamma)) / static_cast<double>(rows.size());
    information[feature] = std::max(0.0, digamma[rows.size()] + mean);
  }
  return information;
}

}  // namespace eegsweep::kernels::cpu
