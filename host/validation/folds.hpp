#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "host/data/subject.hpp"

namespace eegsweep {

// Deals each class's trials round the folds: in recorded order (interleaved), or shuffled (stratified).
void assign_folds(std::span<Trial> trials, std::size_t classes, FoldScheme scheme, std::size_t folds,
                  std::uint64_t seed);

// Permutes the subject's labels, differently for each subject name.
void shuffle_labels(Subject& subject, std::uint64_t seed);

}  // namespace eegsweep
