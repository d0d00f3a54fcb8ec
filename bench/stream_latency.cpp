// Pushes a recording through a model's stream, and prints the CPU microseconds of each push that completes a
// window. stream_latency.py prepares its input and reads its output.
#include <cstdio>
#include <ctime>
#include <exception>
#include <iostream>
#include <string>
#include <vector>

#include "eegsweep/model.hpp"

namespace {

double thread_microseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e6 + static_cast<double>(now.tv_nsec) / 1e3;
}

void time_pushes(const eegsweep::Model& model, std::istream& chunks, std::size_t samples) {
  eegsweep::Stream stream(model);
  std::vector<double> chunk(model.channels().size() * samples), times;
  const auto bytes = static_cast<std::streamsize>(chunk.size() * sizeof(double));
  while (samples > 0 && chunks.read(reinterpret_cast<char*>(chunk.data()), bytes)) {
    const double start = thread_microseconds();
    if (!stream.push(chunk).empty()) times.push_back(thread_microseconds() - start);
  }
  for (const double time : times) std::cout << time << '\n';
}

}  // namespace

int main(int count, char** words) try {
  if (count != 3) {
    std::fputs("usage: stream_latency MODEL SAMPLES <CHUNKS   (each is channels x SAMPLES doubles)\n",
               stderr);
    return 2;
  }
  time_pushes(eegsweep::Model::load(words[1]), std::cin, std::stoul(words[2]));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "stream_latency: %s\n", error.what());
  return 1;
}
