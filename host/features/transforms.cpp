#include "host/features/transforms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/cpu/algebra/eigenpairs.hpp"
#include "kernels/cpu/algebra/products.hpp"
#include "kernels/cpu/mutual_information.hpp"
#include "kernels/unsolvable.hpp"

namespace eegsweep {
namespace {

namespace algebra = kernels::cpu::algebra;
using kernels::Matrix;

struct Moments {
  double mean = 0, variance = 0;  // which is 0 where rounding could account for it
};

Moments moments_of(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::reduce(values.begin(), values.end()) / count;
  const auto square = [mean](double value) { return (value - mean) * (value - mean); };
  const double variance =
      std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(), square) / count;
  if (!std::isfinite(variance)) throw kernels::Unsolvable("the features are too large to square");
  const double noise = count * mean * std::numeric_limits<double>::epsilon();
  return {mean, variance > noise * noise ? variance : 0};
}

Matrix means_and_deviations(const Matrix& train) {
  Matrix moments(2, train.rows());
  for (std::size_t feature = 0; feature < train.rows(); ++feature) {
    const auto [mean, variance] = moments_of(train.row(feature));
    moments(0, feature) = mean;
    moments(1, feature) = variance > 0 ? std::sqrt(variance) : 1;
  }
  return moments;
}

// 1 for each feature that is kept.
std::vector<double> most_informative(const kernels::Problem& problem, std::size_t count) {
  std::vector<double> kept(problem.train.rows(), count >= problem.train.rows() ? 1 : 0);
  if (count >= kept.size()) return kept;
  const auto information = kernels::cpu::mutual_information(problem.train, problem.labels, problem.classes);
  std::vector<std::size_t> order(kept.size());
  std::iota(order.begin(), order.end(), 0);
  // Estimates from few rows often tie, and rounding must not part them.
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t feature) { return std::round(1e9 * information[feature]); });
  for (const std::size_t feature : std::span(order).first(count)) {
    kept[feature] = 1;
    if (!problem.origins.empty() && problem.origins[feature].partner >= 0)
      kept[problem.origins[feature].partner] = 1;
  }
  return kept;
}

std::vector<std::size_t> selected_in(const kernels::Fitted& fitted, std::size_t features) {
  const Matrix& kept = fitted.array("selected", 1, features);
  std::vector<std::size_t> selected;
  for (std::size_t feature = 0; feature < features; ++feature) {
    if (kept(0, feature) != 0) selected.push_back(feature);
  }
  if (selected.empty()) throw kernels::Misfitted("the array `selected` keeps no feature");
  return selected;
}

std::vector<kernels::Origin> selected_origins(std::span<const kernels::Origin> all,
                                              std::span<const std::size_t> selected) {
  std::vector<kernels::Origin> origins;
  for (const std::size_t feature : selected) {
    int& partner = origins.emplace_back(all[feature]).partner;
    if (partner >= 0)
      partner = static_cast<int>(std::ranges::lower_bound(selected, static_cast<std::size_t>(partner)) -
                                 selected.begin());
  }
  return origins;
}

// Components x features. Whichever of the two Gram matrices is the smaller gives them.
Matrix principal_axes(const Matrix& centred, std::size_t count) {
  const bool is_wide = centred.rows() > centred.columns();
  const algebra::Rows features = algebra::rows_of(centred);
  const algebra::Eigenpairs pairs =
      algebra::leading_eigenpairs(is_wide ? algebra::symmetric_product(centred, centred)
                                          : algebra::row_products(features, features, centred.columns()),
                                  count);
  algebra::Rows leading = algebra::rows_of(pairs.vectors);
  leading.resize(std::min(count, pairs.rank()));
  if (leading.empty())
    throw kernels::Unsolvable("the features are constant, so they have no principal component");
  Matrix axes = is_wide ? algebra::row_products(leading, features, centred.columns())
                        : algebra::transposed(algebra::as_columns(leading, centred.rows()));
  for (std::size_t component = 0; component < axes.rows(); ++component) {
    const std::span axis = axes.row(component);
    const double length = std::sqrt(std::transform_reduce(axis.begin(), axis.end(), axis.begin(), 0.0));
    const double largest = std::ranges::max(axis, {}, [](double weight) { return std::abs(weight); });
    for (double& weight : axis) weight /= std::copysign(length, largest);
  }
  return axes;
}

void learn_components(Matrix train, std::size_t count, kernels::Fitted& fitted) {
  Matrix& centre = fitted.arrays["centre"] = Matrix(1, train.rows());
  for (std::size_t feature = 0; feature < train.rows(); ++feature) {
    const auto [mean, variance] = moments_of(train.row(feature));
    centre(0, feature) = mean;
    for (double& value : train.row(feature)) value = variance > 0 ? value - mean : 0;
  }
  fitted.arrays["components"] = principal_axes(train, count);
}

Matrix standardized(const kernels::Fitted& fitted, Matrix features) {
  const Matrix& moments = fitted.array("moments", 2, features.rows());
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    const double mean = moments(0, feature), deviation = moments(1, feature);
    if (!(deviation > 0))
      throw kernels::Misfitted("the array `moments` has a deviation that is not positive");
    for (double& value : features.row(feature)) value = (value - mean) / deviation;
  }
  return features;
}

Matrix projected(const kernels::Fitted& fitted, Matrix features) {
  const Matrix& centre = fitted.array("centre", 1, features.rows());
  const Matrix& components = fitted.array("components", kernels::Fitted::any, features.rows());
  if (components.rows() == 0) throw kernels::Misfitted("the array `components` is empty");
  for (std::size_t feature = 0; feature < features.rows(); ++feature) {
    const double mean = centre(0, feature);
    for (double& value : features.row(feature)) value -= mean;
  }
  return algebra::product(components, features);
}

double selected_width(double features, const Settings& settings) {
  return settings["select"] > 0
             ? std::min(features, settings["select"] * (settings.cells().contains("pairs") ? 2 : 1))
             : features;
}

}  // namespace

Parameters transform_parameters() {
  return {{.name = "standardize", .is_flag = true},
          {.name = "select", .bounds = {0, 1e6, true}},
          {.name = "pca", .bounds = {0, 1e6, true}}};
}

kernels::Fitted transform_problem(kernels::Problem& problem, const Settings& settings) {
  kernels::Fitted fitted;
  const auto both = {&problem.train, &problem.test};
  if (settings["standardize"] != 0) {
    fitted.arrays["moments"] = means_and_deviations(problem.train);
    for (Matrix* features : both) *features = standardized(fitted, std::move(*features));
  }
  if (settings["select"] > 0) {
    fitted.set_row("selected", most_informative(problem, settings.count("select")));
    const std::vector<std::size_t> selected = selected_in(fitted, problem.train.rows());
    for (Matrix* features : both) *features = algebra::select_rows(*features, selected);
    if (!problem.origins.empty()) problem.origins = selected_origins(problem.origins, selected);
  }
  if (settings["pca"] > 0) {
    learn_components(problem.train, settings.count("pca"), fitted);
    for (Matrix* features : both) *features = projected(fitted, std::move(*features));
    problem.origins.clear();
  }
  return fitted;
}

Matrix transformed(const kernels::Fitted& fitted, Matrix features) {
  if (fitted.arrays.contains("moments")) features = standardized(fitted, std::move(features));
  if (fitted.arrays.contains("selected"))
    features = algebra::select_rows(features, selected_in(fitted, features.rows()));
  if (fitted.arrays.contains("components") || fitted.arrays.contains("centre"))
    features = projected(fitted, std::move(features));
  return features;
}

std::vector<std::string> transformed_names(const kernels::Fitted& fitted, std::vector<std::string> names) {
  std::vector<std::string> changed;
  if (fitted.arrays.contains("components")) {
    while (changed.size() < fitted.array("components").rows())
      changed.push_back(fmt::format("PC {}", changed.size() + 1));
  } else if (fitted.arrays.contains("selected")) {
    for (const std::size_t feature : selected_in(fitted, names.size())) changed.push_back(names[feature]);
  } else {
    return names;
  }
  return changed;
}

double transformed_width(double features, double rows, const Settings& settings) {
  features = selected_width(features, settings);
  return settings["pca"] > 0 ? std::max(1.0, std::min({features, rows - 1, settings["pca"]})) : features;
}

double transform_seconds(double features, double rows, const Settings& settings) {
  double seconds = 3e-9 * features * rows * settings["standardize"];
  if (settings["select"] > 0 && settings["select"] < features)
    seconds += features * rows * (3e-8 + 4e-9 * std::log2(rows + 1));
  if (settings["pca"] == 0) return seconds;
  features = selected_width(features, settings);
  const double size = std::min(features, rows);
  return seconds + features * rows * (3e-9 + 8e-11 * size) + size * size * (1.5e-8 + 3e-10 * size);
}

}  // namespace eegsweep
