#include "host/page/report.hpp"

#include <fstream>

#include "host/io/output_file.hpp"
#include "host/page/sections.hpp"
#include "host/support/error.hpp"
#include "host/support/text.hpp"

namespace eegsweep::page {
namespace {

namespace fs = std::filesystem;

// All that a report can write in report/. One that it does not write this time is stale; any other is the
// user's.
constexpr const char* own_files[] = {"answer.csv",
                                     "choices.csv",
                                     "classes.csv",
                                     "confusion.csv",
                                     "confusion.svg",
                                     "feature-correlations.csv",
                                     "feature-correlations.svg",
                                     "files.csv",
                                     "grids.svg",
                                     "increment-correlations.csv",
                                     "leaderboard.csv",
                                     "patterns.csv",
                                     "patterns.svg",
                                     "peaks.csv",
                                     "schemes.csv",
                                     "size-correlations.csv",
                                     "spectra.svg",
                                     "spectrum-counts.csv",
                                     "spectrum-tests.csv",
                                     "subjects.csv",
                                     "subjects.svg",
                                     "subset-tests.csv",
                                     "subsets.csv",
                                     "subsets.svg",
                                     "whole-trial-peaks.csv",
                                     "windows-by-subset.csv",
                                     "windows-by-subset.svg",
                                     "windows.svg"};

bool starts_with(const fs::path& file, std::string_view expected) {
  std::ifstream stream(file, std::ios::binary);
  std::string start(expected.size(), '\0');
  stream.read(start.data(), static_cast<std::streamsize>(start.size()));
  return start == expected;
}

// Either the page or the table of data files shows that an earlier report made the others.
void refuse_foreign(const fs::path& page, const fs::path& parts, const Document& document) {
  if (starts_with(page, page_start)) return;
  const auto refuse = [](const fs::path& file) {
    std::error_code error;
    if (fs::is_regular_file(file, error) && !fs::is_empty(file, error))
      throw InputError(file, "was not written by eegsweep, and would be replaced. Move it away.");
  };
  refuse(page);
  const std::string_view listing = document.files().at("files.csv");
  if (starts_with(parts / "files.csv", listing.substr(0, listing.find('\n') + 1))) return;
  for (const char* name : own_files) refuse(parts / name);
}

void write_file(const fs::path& file, const std::string& content) {
  io::write_then_rename(file, [&](const fs::path& temporary) {
    std::ofstream stream(temporary, std::ios::binary);
    stream << content;
    stream.close();
    return !stream.fail();
  });
}

Document compose(const Material& material) {
  Document document;
  add_answer(material, document);
  if (material.digest.summary().best) {
    for (const auto add : {add_classifiers, add_windows, add_subsets, add_subjects, add_grids, add_confusions,
                           add_patterns, add_spectra, add_feature_correlations, add_leaderboard}) {
      if (!material.is_patchy() || (add != add_windows && add != add_subsets && add != add_grids))
        add(material, document);
    }
  }
  add_warnings(material, document);
  add_provenance(material, document);
  return document;
}

std::string title_of(const TableHeader& header) {
  const auto& classes = header.classes;
  if (classes.size() == 2) return classes[0] + " against " + classes[1];
  return classes.size() <= 6 ? in_prose(classes) : fmt::format("{} classes", classes.size());
}

std::string subtitle_of(const TableHeader& header) {
  std::size_t trials = 0;
  for (const StoredSubject& subject : header.subjects) trials += subject.trials.size();
  return fmt::format("{} · {} · {} · {}", counted(header.subjects.size(), "subject"),
                     counted(trials, "trial"), counted(header.configurations, "configuration"),
                     header.protocol.validation);
}

}  // namespace

WrittenReport write_report(const StoredTable& table, const fs::path& folder, analysis::Unit unit) {
  const fs::path page = folder / "report.html", parts = folder / "report";
  const analysis::Digest digest(table);
  const Document document = compose({digest, unit});
  refuse_foreign(page, parts, document);
  write_file(parts / "files.csv", document.files().at("files.csv"));  // first, in case this is interrupted
  for (const auto& [name, content] : document.files()) write_file(parts / name, content);
  for (const char* name : own_files) {
    std::error_code error;
    const fs::path file = parts / name;
    if (!document.files().contains(name)) fs::remove(file, error);
    if (error)
      throw std::runtime_error(file.string() + ": is stale, and cannot be removed: " + error.message());
  }
  write_file(page, document.page(title_of(table.header()), subtitle_of(table.header())));
  return {page, table.planned_rows() - digest.summary().rows};
}

}  // namespace eegsweep::page
