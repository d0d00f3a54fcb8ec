#include <ctime>

#include "host/cluster/balance.hpp"
#include "host/data/prepare.hpp"
#include "host/scheduler/branch.hpp"
#include "host/support/allocation.hpp"
#include "host/support/threads.hpp"
#include "tests/parts/probe.hpp"

namespace eegsweep::probe {
namespace {

// The sweep's first stage. With `subjects`, the study's own are repeated up to that number.
struct FirstStage {
  explicit FirstStage(const Json& question) : study(study_in(question)), stage(stage_of(study)) {}

  static Study study_in(const Json& question) {
    const std::vector<std::string> names = question.at("files");
    const std::vector<std::filesystem::path> files(names.begin(), names.end());
    Study read = prepare_study(read_sweep(files, question.value("data_root", "")), 1);
    for (std::size_t copied = 0; read.subjects.size() < question.value("subjects", 0U); ++copied) {
      read.subjects.push_back(read.subjects[copied]);
      read.timelines.push_back(read.timelines[copied]);
      read.partitions.push_back(read.partitions[copied]);
    }
    return read;
  }

  static Stage stage_of(const Study& of) {
    const Contest contest = full_contest(of);
    return first_stage(of, {&contest, 1});
  }

  Study study;
  Stage stage;
};

Json branch_json(const BranchWork& work, const cluster::Places& places) {
  const auto [subject, filter, subset, scheme] = work.branch;
  Json units = Json::array();
  for (const Unit& unit : work.units) {
    const std::size_t first = places.of(*unit.request, unit.points.front()).chain;
    units.push_back(
        {unit.request->grid, first, places.of(*unit.request, unit.points.back()).chain, unit.seconds});
  }
  return {{"signals", {subject, filter}},
          {"subset", subset},
          {"scheme", scheme},
          {"feature_seconds", work.feature_seconds},
          {"units", units}};
}

// Each branch's units as [grid, first chain, last chain, estimated seconds], and their owners in each cut.
Json shard_cuts(const Json& question) {
  const auto [study, stage] = FirstStage(question);
  const cluster::Places places(study, stage);
  const std::vector<BranchWork> all = plan_work(study, stage);
  Json branches = Json::array(), owners = Json::array();
  for (const BranchWork& work : all) branches.push_back(branch_json(work, places));
  for (const std::size_t shards : question.at("shards")) {
    const cluster::Cut cut = cluster::balance(study, places, all, shards);
    std::vector<std::size_t> own;
    for (const BranchWork& work : all) {
      for (const Unit& unit : work.units)
        own.push_back(cluster::owner_of(cut, places.of(*unit.request, unit.points[0])));
    }
    owners.push_back(own);
  }
  return {{"branches", branches}, {"owners", owners}};
}

template <class Work>
double cpu_seconds_of(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

Json measured_branch(const Study& study, const BranchWork& work) {
  Channel channel;
  StageTimes times;
  const WorkContext context{study, channel, times, static_cast<std::size_t>(work.cache_bytes)};
  const Subject& subject = study.source(work.branch.subject);
  std::vector<kernels::Matrix> signals;
  const double signal_seconds = cpu_seconds_of([&] {
    signals = prepare_trials(
        subject, study.sweep.filters[work.branch.filter], [&] { return read_trials(subject); }, times);
  });
  std::vector<const Unit*> units;
  for (const Unit& unit : work.units) units.push_back(&unit);
  std::vector<double> seconds(units.size());
  double feature_seconds = cpu_seconds_of([&] {
    extract_features(context, units, signals, [&](std::span<const Unit* const> ready, const Folds& folds) {
      for (const Unit* unit : ready)
        seconds[unit - units[0]] = cpu_seconds_of([&] { run_unit(context, *unit, folds); });
    });
  });
  for (const double own : seconds) feature_seconds -= own;
  return {{"signal_cpu_seconds", signal_seconds},
          {"feature_cpu_seconds", feature_seconds},
          {"unit_cpu_seconds", seconds}};
}

// CPU time on one thread, of the branches with these indices.
Json unit_costs(const Json& question) {
  const FirstStage first(question);
  const std::vector<BranchWork> all = plan_work(first.study, first.stage);
  Json measured = Json::array();
  with_threads(1, [&] {
    for (const std::size_t index : question.at("branches"))
      measured.push_back(measured_branch(first.study, all.at(index)));
  });
  return measured;
}

Json allocation_under(const Json& question) {
  const Allocation found = allocation(question.at("root").get<std::string>());
  const auto limit = [](std::size_t value) { return value == Allocation().cpus ? Json() : Json(value); };
  return {limit(found.cpus), limit(found.bytes)};
}

const bool has_shard_parts = add_part("shard-cuts", shard_cuts) && add_part("unit-costs", unit_costs) &&
                             add_part("allocation", allocation_under);

}  // namespace
}  // namespace eegsweep::probe
