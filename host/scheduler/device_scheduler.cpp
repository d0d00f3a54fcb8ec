#include "host/scheduler/device_scheduler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>

#include "host/data/prepare.hpp"
#include "host/scheduler/device_share.hpp"
#include "host/scheduler/trial_source.hpp"
#include "host/support/text.hpp"
#include "host/support/threads.hpp"

namespace eegsweep {
namespace {

constexpr std::size_t most_handover_bytes = std::size_t{1} << 30;

struct Lane {
  const Gpu* gpu;
  std::size_t bytes;
};

// A second lane is worth having only where half of the memory is ample. First lanes come first.
std::vector<Lane> plan_lanes(const Study& study, const Backend& backend, std::size_t shares) {
  std::size_t ample = 0;
  for (const Subject& subject : study.sources())
    ample = std::max(ample, 4 * subject.signal_bytes() + (std::size_t{1} << 30));
  std::vector<Lane> lanes;
  for (const Gpu& gpu : backend.gpus) lanes.push_back({&gpu, gpu.usable_bytes});
  for (std::size_t index = 0; index < backend.gpus.size() && lanes.size() < shares; ++index) {
    if (lanes[index].bytes / 2 < ample) continue;
    lanes[index].bytes /= 2;
    lanes.push_back(lanes[index]);
  }
  lanes.resize(std::min(lanes.size(), shares));
  return lanes;
}

class GpuRun {
 public:
  GpuRun(const WorkContext& context, std::span<const BranchWork> work, const Backend& backend,
         std::size_t spare_bytes)
      : context_(context),
        backend_(backend),
        shares_(cut_into_shares(context.study, work, backend.gpus.size())),
        lanes_(plan_lanes(context.study, backend, shares_.size())),
        next_share_(lanes_.size()),
        source_(context.study, context.times),
        // One batch waits while another is worked on.
        handover_(lanes_.size(), std::min(spare_bytes / 2, most_handover_bytes)) {}

  void run() {
    {
      std::vector<std::jthread> threads;
      guarded([&] {
        for (std::size_t lane = 0; lane < lanes_.size(); ++lane) {
          threads.emplace_back([this, lane] {
            guarded([&] { run_lane(lane); });
            handover_.leave();
          });
        }
        run_host_work();
      });
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // The first failure stops the others, and is the one that is reported.
  template <class Work>
  void guarded(const Work& work) {
    try {
      work();
    } catch (...) {
      const std::scoped_lock lock(failure_mutex_);
      if (!failure_) failure_ = std::current_exception();
      context_.channel.stop();
      handover_.abandon();
    }
  }

  void run_lane(std::size_t lane) {
    const kernels::DeviceInfo& info = lanes_[lane].gpu->info;
    try {
      const auto device = backend_.module->open(info.index, {backend_.precision, lanes_[lane].bytes});
      device->set_cancellation([this] { context_.channel.throw_if_stopped(); });
      for (std::size_t share = lane; share < shares_.size(); share = next_share_++)
        run_share(context_, shares_[share], *device, *filtered(shares_[share][0].work->branch, *device),
                  handover_);
    } catch (const kernels::OutOfDeviceMemory& error) {
      throw kernels::DeviceError(
          fmt::format("GPU {} ({}) cannot hold this sweep's smallest batch in {}: {}. What was stored is "
                      "safe. Free its memory, "
                      "raise --gpu-memory, or use --backend cpu.",
                      info.index, info.name, readable_bytes(lanes_[lane].bytes), error.what()));
    } catch (const kernels::DeviceError& error) {
      throw kernels::DeviceError(
          fmt::format("GPU {} ({}): {}. What was stored is safe. Run again, or use --backend cpu.",
                      info.index, info.name, error.what()));
    }
  }

  // The lanes take turns, so that the host holds one subject at a time.
  std::unique_ptr<kernels::DeviceTrials> filtered(const Branch& branch, kernels::Device& device) {
    const std::scoped_lock lock(source_mutex_);
    context_.channel.throw_if_stopped();
    const Study& study = context_.study;
    const Subject& subject = study.source(branch.subject);
    const Preprocessing& preprocessing = study.sweep.filters[branch.filter];
    const std::size_t source = source_branch(study, branch).subject;
    if (const auto sections = sole_filter(preprocessing, subject.rate)) {
      const auto& trials = source_.look_at(source);
      const auto timer = context_.times.measure("filter");
      return device.filter(trials, *sections);
    }
    return device.upload(prepare_trials(
        subject, preprocessing, [&] { return source_.look_at(source); }, context_.times));
  }

  void run_host_work() {
    for (auto batch = handover_.take(); !batch.empty(); batch = handover_.take()) {
      parallel_for(batch.size(), [&](std::size_t index) {
        const HostWork work = std::move(batch[index]);
        parallel_for(work.units.size(), [&](std::size_t unit) {
          context_.channel.deliver(run_unit(context_, *work.units[unit], work.folds));
        });
      });
    }
  }

  const WorkContext& context_;
  const Backend& backend_;
  std::vector<Share> shares_;
  std::vector<Lane> lanes_;
  std::atomic<std::size_t> next_share_;
  std::mutex source_mutex_, failure_mutex_;
  TrialSource source_;
  Handover handover_;
  std::exception_ptr failure_;
};

}  // namespace

void run_work_on_gpus(const Study& study, std::span<const BranchWork> work, const Budget& budget,
                      std::size_t spare_bytes, const Backend& backend, Channel& channel, StageTimes& times) {
  const WorkContext context{study, channel, times, budget.cache_bytes};
  with_threads(budget.threads, [&] { GpuRun(context, work, backend, spare_bytes).run(); });
}

}  // namespace eegsweep
