#include "host/cluster/subprocess.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace eegsweep::cluster {
namespace {

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  }
  ~Pipe() {
    close(ends_[0]);
    stop_writing();
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  int reading() const { return ends_[0]; }
  int writing() const { return ends_[1]; }
  void stop_writing() {
    if (ends_[1] >= 0) close(ends_[1]);
    ends_[1] = -1;
  }

 private:
  std::array<int, 2> ends_{};
};

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  for (std::string& text : texts) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

void read_both(const Pipe& output, const Pipe& errors, Reply& reply) {
  std::array<pollfd, 2> ends = {{{output.reading(), POLLIN, 0}, {errors.reading(), POLLIN, 0}}};
  std::array<char, 4096> buffer{};
  while (ends[0].fd >= 0 || ends[1].fd >= 0) {
    if (poll(ends.data(), ends.size(), -1) < 0) continue;
    for (pollfd& end : ends) {
      if (end.revents == 0) continue;
      const ssize_t count = read(end.fd, buffer.data(), buffer.size());
      if (count > 0) {
        (end.fd == output.reading() ? reply.output : reply.errors).append(buffer.data(), count);
      } else if (count == 0 || errno != EINTR) {
        end.fd = -1;
      }
    }
  }
}

}  // namespace

Reply call_program(std::vector<std::string> words, std::vector<std::string> environment) {
  Pipe output, errors;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, output.writing(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.writing(), STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, words[0].c_str(), &actions, nullptr, pointers_to(words).data(),
                                   pointers_to(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0)
    return {.is_found = failure != ENOENT, .errors = std::generic_category().message(failure)};
  output.stop_writing();
  errors.stop_writing();
  Reply reply;
  read_both(output, errors, reply);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  reply.is_ok = WIFEXITED(status) && WEXITSTATUS(status) == 0;
  return reply;
}

}  // namespace eegsweep::cluster
