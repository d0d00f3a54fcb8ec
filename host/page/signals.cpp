// What the signals show before any classifier: where the classes' spectra differ, and how features correlate.
#include <algorithm>
#include <cmath>

#include "host/figures/charts.hpp"
#include "host/figures/scalp_map.hpp"
#include "host/page/heads.hpp"
#include "host/page/sections.hpp"
#include "host/support/text.hpp"

namespace eegsweep::page {
namespace {

struct Rhythm {
  const char* name;
  double low, high;  // Hz, without the upper edge
};

constexpr Rhythm rhythms[] = {
    {"delta", 0, 3.5}, {"theta", 3.5, 7.5}, {"alpha", 7.5, 13.5}, {"beta", 13.5, 30}};
// They bound the page's size. The files hold everything.
constexpr std::size_t most_spectrum_panels = 12, most_correlated_subjects = 1;

// By channel: the mean over the rhythm's frequencies, of which those that are not significant count as 0.
std::vector<double> significant_differences(const Spectra& spectra, const SpectralContrast& contrast,
                                            const Rhythm& rhythm) {
  std::vector<double> means(spectra.channels.size());
  double count = 0;
  for (std::size_t bin = 0; bin < spectra.frequencies.size(); ++bin) {
    if (spectra.frequencies[bin] < rhythm.low || spectra.frequencies[bin] >= rhythm.high) continue;
    ++count;
    for (std::size_t channel = 0; channel < means.size(); ++channel) {
      const std::size_t cell = channel * spectra.frequencies.size() + bin;
      if (contrast.p_values[cell] < significance_level) means[channel] += contrast.decibels[cell];
    }
  }
  for (double& mean : means) mean /= count;
  return count > 0 ? means : std::vector<double>();
}

figures::Panel rhythm_panel(const std::string& subject, const Spectra& spectra,
                            const SpectralContrast& contrast) {
  std::vector<Head> heads;
  double largest = 0;
  for (const Rhythm& rhythm : rhythms) {
    Head head{rhythm.name, significant_differences(spectra, contrast, rhythm)};
    for (const double difference : head.weights) largest = std::max(largest, std::abs(difference));
    if (!head.weights.empty()) heads.push_back(std::move(head));
  }
  for (Head& head : heads) {
    for (double& weight : head.weights) weight = largest > 0 ? weight / largest : 0;
  }
  return heads_panel(
      subject, fmt::format("{} less {}, up to {} dB", contrast.label, contrast.against, decimals(largest, 1)),
      spectra.channels, heads);
}

void add_contrast(const std::string& subject, const Spectra& spectra, const SpectralContrast& contrast,
                  Table& tests, Table& counts) {
  const auto start_row = [&](Table& table) {
    table.start_row();
    table.add("subject", "Subject", text_cell(subject));
    table.add("class", "Class", text_cell(contrast.label));
    table.add("against", "Against", text_cell(contrast.against));
  };
  const std::vector<double> corrected = statistics::holm(contrast.p_values);
  for (std::size_t cell = 0; cell < corrected.size(); ++cell) {
    start_row(tests);
    tests.add("channel", "", text_cell(spectra.channels[cell / spectra.frequencies.size()]));
    tests.add("frequency", "", number_cell(spectra.frequencies[cell % spectra.frequencies.size()]));
    tests.add("difference_db", "", number_cell(contrast.decibels[cell]));
    tests.add("t", "", number_cell(contrast.t_values[cell]));
    tests.add("p_value", "", p_cell(contrast.p_values[cell]));
    tests.add("p_holm", "", p_cell(corrected[cell]));
  }
  const auto significant = [](const std::vector<double>& p_values) {
    return count_cell(static_cast<std::size_t>(
        std::ranges::count_if(p_values, [](double p) { return p < significance_level; })));
  };
  start_row(counts);
  counts.add("tests", "Tests", count_cell(corrected.size()));
  counts.add("significant", "p < 0.05", significant(contrast.p_values));
  counts.add("significant_holm", "After Holm’s correction", significant(corrected));
}

figures::Panel correlation_panel(const std::string& subject, const Correlations& matrix) {
  figures::HeatMap map{matrix.title, subject, "", "", {}, {}};
  for (std::size_t index = 0; index < matrix.features.size(); ++index) {
    map.columns.push_back(std::to_string(index + 1));
    map.rows.push_back(fmt::format("{} {}", matrix.features[index], index + 1));
  }
  for (const double value : matrix.values) map.values.push_back(std::abs(value));
  map.range = {0, 1};
  map.low_label = "0";
  map.high_label = "±1";
  return figures::heat_map(map);
}

}  // namespace

void add_spectra(const Material& material, Document& document) {
  figures::Figure figure{"Differences in power"};
  figure.legend = diverging_legend("Weaker in the class", "Stronger in the class");
  Table tests, counts;
  for (std::size_t subject = 0; subject < material.digest.subjects(); ++subject) {
    const auto& spectra = material.digest.table().findings().subjects[subject].insights.spectra;
    if (!spectra) continue;
    const std::string& name = material.digest.header().subjects[subject].name;
    for (const SpectralContrast& contrast : spectra->contrasts) {
      add_contrast(name, *spectra, contrast, tests, counts);
      if (figures::can_map(spectra->channels) && figure.panels.size() < most_spectrum_panels)
        figure.panels.push_back(rhythm_panel(name, *spectra, contrast));
    }
  }
  if (counts.rows() == 0) return;
  document.section("spectra", "Spectra");
  document.file("spectrum-tests", tests);
  if (!figure.panels.empty()) {
    document.figure(
        "spectra", figure,
        html("The difference in power in each rhythm, counting only the frequencies where p &lt; 0.05 before "
             "correction. Each row has its own scale. With no difference at all, one test in twenty would "
             "still show."));
  }
  document.table("spectrum-counts", "t-tests for each channel and frequency", counts,
                 html("Welch’s unpaired test on the log power of whole trials. Every test: {}",
                      link("spectrum-tests.csv")));
}

void add_feature_correlations(const Material& material, Document& document) {
  figures::Figure figure{"Correlations between features"};
  Table table;
  std::size_t subjects = 0;
  for (std::size_t subject = 0; subject < material.digest.subjects(); ++subject) {
    const auto& matrices = material.digest.table().findings().subjects[subject].insights.correlations;
    const std::string& name = material.digest.header().subjects[subject].name;
    subjects += matrices.empty() ? 0 : 1;
    for (const Correlations& matrix : matrices) {
      if (subjects <= most_correlated_subjects) figure.panels.push_back(correlation_panel(name, matrix));
      for (std::size_t cell = 0; cell < matrix.values.size(); ++cell) {
        table.start_row();
        table.add("subject", "", text_cell(name));
        table.add("matrix", "", text_cell(matrix.title));
        table.add("first", "", text_cell(matrix.features[cell / matrix.features.size()]));
        table.add("second", "", text_cell(matrix.features[cell % matrix.features.size()]));
        table.add("r", "", number_cell(matrix.values[cell]));
      }
    }
  }
  if (subjects == 0) return;
  document.section("features", "Features");
  document.file("feature-correlations", table);
  document.figure(
      "feature-correlations", figure,
      html("The size of Pearson’s correlation between features, over all of the first subject’s trials. With "
           "signs, and for the other subjects: {}",
           link("feature-correlations.csv")));
}

}  // namespace eegsweep::page
