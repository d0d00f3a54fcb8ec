// The parts of a report, in their order. Each adds nothing where the sweep gives it nothing to say.
#pragma once

#include "host/analysis/paper.hpp"
#include "host/page/document.hpp"
#include "host/page/wording.hpp"

namespace eegsweep::page {

inline constexpr const char* bias_mark = R"( <span class="biased">selection-biased</span>)";

struct Material {
  const analysis::Digest& digest;
  analysis::Unit unit;
  Describer describe{digest};
  analysis::Representatives representatives{digest};

  // The best by the mean over subjects. There is none if every row failed or is missing.
  std::size_t best() const { return digest.summary().best->configuration; }
  bool selects() const { return digest.header().selects(); }
  // Comparing schemes, subsets or grid points needs the same configurations under each.
  bool is_patchy() const { return digest.header().configurations < digest.header().protocol.search.possible; }
  // Halving tries more configurations than reach the table.
  std::size_t compared() const {
    return std::max(digest.header().configurations, digest.header().protocol.search.tried);
  }

  Html bias() const { return {selects() ? bias_mark : ""}; }
  // The same for a figure's own file.
  std::string bias_note() const {
    return selects() ? "Selection-biased: the folds that score these also chose them." : "";
  }
};

void add_answer(const Material& material, Document& document);

// These need a best configuration.
void add_classifiers(const Material& material, Document& document);
void add_windows(const Material& material, Document& document);
void add_subsets(const Material& material, Document& document);
void add_subjects(const Material& material, Document& document);
void add_grids(const Material& material, Document& document);
void add_confusions(const Material& material, Document& document);
void add_patterns(const Material& material, Document& document);
void add_spectra(const Material& material, Document& document);
void add_feature_correlations(const Material& material, Document& document);
void add_leaderboard(const Material& material, Document& document);

void add_warnings(const Material& material, Document& document);
void add_provenance(const Material& material, Document& document);

// The end of the section on windows.
void add_correlations(const analysis::Digest& digest, const analysis::WindowAnalysis& analysis,
                      Document& document);
// A paragraph for a paper, on the sweep and on the tests that the document holds.
std::string methods_text(const Material& material, const Document& document);

}  // namespace eegsweep::page
