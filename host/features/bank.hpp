// CSP in each of several frequency bands. Features go band by band, and within a band as plain CSP's.
#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "host/features/variants.hpp"

namespace eegsweep {

struct Bank {
  std::vector<std::pair<double, double>> bands;  // edges in Hz
  // A window to its channels x samples in each band. Threads may share it.
  std::function<std::vector<kernels::Matrix>(const kernels::Matrix&)> split;
  double samples = 0, seconds = 0;  // of one channel in one band; the time is rough
};

// What sets one such kind apart from another.
struct BankRecipe {
  ParameterNames parameters;  // on which the bank depends
  Bank (*bank)(const WindowShape&, const Settings&) = nullptr;
  std::string (*objection)(const WindowShape&, const Settings&) = nullptr;
};

std::unique_ptr<Extractor> prepare_bank(const BankRecipe& recipe, const Extraction& job);
std::size_t bank_feature_count(const Bank& bank, const WindowShape& shape, const Settings& settings);
FeatureCost bank_cost(const BankRecipe& recipe, const BranchShape& shape, std::span<const Settings> wanted);
FeatureMap load_bank(const BankRecipe& recipe, const kernels::Fitted& fitted, const WindowShape& shape,
                     const Settings& settings);
std::vector<std::string> bank_names(const Bank& bank, const kernels::Fitted& fitted, const WindowShape& shape,
                                    const Settings& settings, const Naming& naming);

template <BankRecipe (*recipe)()>
FeatureKind bank_kind(const char* name) {
  FeatureKind kind{
      .name = name,
      .parameters = recipe().parameters,
      .prepare = [](const Extraction& job) { return prepare_bank(recipe(), job); },
      .width =
          [](const WindowShape& shape, const Settings& settings) {
            return bank_feature_count(recipe().bank(shape, settings), shape, settings);
          },
      .cost = [](const BranchShape& shape,
                 std::span<const Settings> wanted) { return bank_cost(recipe(), shape, wanted); },
      .load = [](const kernels::Fitted& fitted, const WindowShape& shape,
                 const Settings& settings) { return load_bank(recipe(), fitted, shape, settings); },
      .names =
          [](const kernels::Fitted& fitted, const WindowShape& shape, const Settings& settings,
             const Naming& naming) {
            return bank_names(recipe().bank(shape, settings), fitted, shape, settings, naming);
          },
      .objection = recipe().objection};
  kind.parameters.insert(kind.parameters.end(), {"pairs", "shrinkage"});
  return kind;
}

}  // namespace eegsweep
