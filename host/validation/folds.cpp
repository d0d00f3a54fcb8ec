#include "host/validation/folds.hpp"

#include "host/support/hash.hpp"
#include "kernels/random.hpp"

namespace eegsweep {

void assign_folds(std::span<Trial> trials, std::size_t classes, FoldScheme scheme, std::size_t folds,
                  std::uint64_t seed) {
  std::size_t dealt = 0;
  for (std::size_t label = 0; label < classes; ++label) {
    std::vector<std::size_t> members;
    for (std::size_t index = 0; index < trials.size(); ++index) {
      if (trials[index].label == label) members.push_back(index);
    }
    // A stratified class goes on where the last one stopped, which evens out the folds' sizes.
    if (scheme == FoldScheme::stratified) kernels::Random(seed, label).shuffle(std::span(members));
    if (scheme == FoldScheme::interleaved) dealt = 0;
    for (const std::size_t index : members) trials[index].fold = dealt++ % folds;
  }
}

void shuffle_labels(Subject& subject, std::uint64_t seed) {
  std::vector<std::uint8_t> labels;
  labels.reserve(subject.trials.size());
  for (const Trial& trial : subject.trials) labels.push_back(trial.label);
  kernels::Random(seed, seed_from_text(subject.name)).shuffle(std::span(labels));
  for (std::size_t index = 0; index < labels.size(); ++index) subject.trials[index].label = labels[index];
}

}  // namespace eegsweep
