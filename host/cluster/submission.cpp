#include "host/cluster/submission.hpp"

#include "host/store/packing.hpp"
#include "host/store/record_file.hpp"
#include "host/support/error.hpp"

namespace eegsweep::cluster {

Words Jobs::queued_in(const Queue& queue) const {
  Words ids;
  for (const auto& [shard, task] : tasks) {
    const std::string array = task.id.substr(0, task.id.find('_'));
    if (queue.contains(task.id) && (ids.empty() || ids.back() != array)) ids.push_back(array);
  }
  if (queue.contains(merge.id)) ids.push_back(merge.id);
  return ids;
}

std::filesystem::path slurm_folder(const std::filesystem::path& folder) { return folder / "slurm"; }

void write_submission(const std::filesystem::path& folder, const Submission& submission) {
  Packer packer;
  packer.run(submission.run).number(submission.shards).number(submission.throttle);
  packer.texts(submission.shard_options).texts(submission.merge_options);
  packer.text(submission.shard_script).text(submission.merge_script);
  write_record_file(slurm_folder(folder) / "submission", packer.bytes());
}

Submission read_submission(const std::filesystem::path& folder) {
  const auto file = slurm_folder(folder) / "submission";
  const auto record = read_record_file(file);
  if (!record) throw InputError(file, "is missing or damaged. Run `eegsweep submit` again.");
  Unpacker bytes(*record);
  return {bytes.run(),   bytes.number(), bytes.number(), bytes.texts(),
          bytes.texts(), bytes.text(),   bytes.text()};
}

void write_jobs(const std::filesystem::path& folder, const Jobs& jobs) {
  Packer packer;
  packer.number(jobs.round).text(jobs.stage).number(jobs.shards).text(jobs.submitted);
  packer.text(jobs.merge.id).text(jobs.merge.log);
  for (const auto& [shard, task] : jobs.tasks) packer.number(shard).text(task.id).text(task.log);
  write_record_file(slurm_folder(folder) / "jobs", packer.bytes());
}

std::optional<Jobs> read_jobs(const std::filesystem::path& folder) {
  const auto record = read_record_file(slurm_folder(folder) / "jobs");
  if (!record) return std::nullopt;
  Unpacker bytes(*record);
  Jobs jobs{bytes.number(), bytes.text(), bytes.number(), bytes.text(), {}, {bytes.text(), bytes.text()}};
  while (!bytes.is_empty()) {
    const std::size_t shard = bytes.number();
    jobs.tasks[shard] = {bytes.text(), bytes.text()};
  }
  return jobs;
}

}  // namespace eegsweep::cluster
