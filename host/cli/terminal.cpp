#include "host/cli/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cctype>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <iostream>
#include <system_error>

#include "host/support/encoding.hpp"

namespace eegsweep::cli {
namespace {

std::atomic<bool> stop_flag = false, time_flag = false;

}  // namespace

void print(std::string_view text) {
  if (!(std::cout << text << std::flush))
    throw std::system_error(errno, std::generic_category(), "standard output");
}

void tell(std::string_view message) { std::cerr << "eegsweep: " + printable_lines(message) + '\n'; }

std::size_t terminal_columns() {
  const char* kind = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (kind != nullptr && std::string_view(kind) == "dumb")) return 0;
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("/._-+").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + '\'';
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) {
    stop_flag = true;
    constexpr std::string_view message = "\neegsweep: stopping. Ctrl-C again ends it at once.\n";
    const int saved = errno;
    [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
    errno = saved;
  };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction earlier {};
    sigaction(signal, nullptr, &earlier);
    if (earlier.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);  // as under nohup
  }
}

bool stop_requested() { return stop_flag || time_flag; }

void catch_time_warning() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { time_flag = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGUSR1, &action, nullptr);
}

bool was_warned_of_time() { return time_flag; }

}  // namespace eegsweep::cli
