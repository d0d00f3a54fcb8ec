// Motor imagery as sources under the scalp. Each limb's area carries a mu and a beta rhythm, which weaken
// (desynchronise) while that limb is imagined, by an amount that varies from trial to trial. They are mixed
// with occipital alpha and 1/f sources; each electrode adds noise of its own, which gives full rank.

#include "host/simulate/subject.hpp"

#include <algorithm>
#include <cmath>

#include "host/simulate/noise.hpp"
#include "kernels/random.hpp"

namespace eegsweep::simulate {
namespace {

using kernels::Random;

constexpr double imagery_seconds = 3.5;
constexpr double margin_seconds = 3;  // before the first cue and after the last rest
constexpr std::size_t background_sources = 20;

// Standard deviations at a source's centre, in microvolts.
constexpr double mu_amplitude = 7, beta_amplitude = 3.5, alpha_amplitude = 9, background_amplitude = 10;
constexpr double electrode_amplitude = 2;

struct Source {
  Position centre;
  double reach = 0;  // the distance at which its amplitude has halved
  std::vector<float> values;
};

double between(Random& random, double low, double high) { return low + (high - low) * random.uniform(); }

// Each hand is controlled from the opposite hemisphere, near C3 and C4, and the feet from the midline.
Position area_of(Limb limb) {
  return {limb == Limb::left_hand ? 2.0 : limb == Limb::right_hand ? -2.0 : 0.0, 0};
}

class SubjectModel {
 public:
  SubjectModel(const Simulation& simulation, std::size_t index)
      : rate_(simulation.rate), random_(simulation.seed, index) {}

  std::vector<Cue> schedule(std::size_t trials, std::array<Limb, 2> classes) {
    std::vector<Cue> cues(trials);
    for (std::size_t trial = 0; trial < trials; ++trial) cues[trial].limb = classes[trial % 2];
    random_.shuffle(std::span(cues));
    double time = margin_seconds;
    for (Cue& cue : cues) {
      cue.sample = samples_in(time);
      time += imagery_seconds + between(random_, 1.75, 2.25);
    }
    samples_ = samples_in(std::ceil(time + margin_seconds));
    return cues;
  }

  std::vector<Source> sources(std::span<const Cue> cues) {
    const double mu = between(random_, 9.5, 12), beta = between(random_, 18, 24);
    const double depth = between(random_, 0.26, 0.42);  // the mean fall in log amplitude
    std::vector<Source> all;
    for (const Limb limb : {Limb::left_hand, Limb::right_hand, Limb::foot}) {
      Source mu_source = rhythm(near(area_of(limb)), 1.2, mu, 2, mu_amplitude);
      Source beta_source = rhythm(near(area_of(limb)), 1, beta, 5, beta_amplitude);
      for (const Cue& cue : cues) {
        const double fall = (cue.limb == limb ? depth : 0) + 0.12 * random_.normal();
        const double delay = between(random_, 0.1, 0.6);
        desynchronise(mu_source, cue.sample, delay, fall);
        desynchronise(beta_source, cue.sample, delay, 0.7 * fall);
      }
      all.push_back(std::move(mu_source));
      all.push_back(std::move(beta_source));
    }
    all.push_back(rhythm(near({0, -3.5}), 2, mu - 0.5, 1.5, alpha_amplitude));
    for (std::size_t index = 0; index < background_sources; ++index) all.push_back(background());
    return all;
  }

  kernels::Matrix record(std::span<const Source> sources, std::span<const Electrode> electrodes) {
    kernels::Matrix signals(electrodes.size(), samples_);
    std::vector<LowPassNoise> noise(electrodes.size(), {15, rate_});
    std::array<float, 1024> block{};  // short, so that the sources stay in cache for all electrodes
    for (std::size_t first = 0; first < samples_; first += block.size()) {
      const std::size_t count = std::min(block.size(), samples_ - first);
      for (std::size_t row = 0; row < electrodes.size(); ++row) {
        block.fill(0);
        for (const Source& source : sources) {
          const float weight = weight_at(electrodes[row].position, source);
          for (std::size_t index = 0; index < count; ++index)
            block[index] += weight * source.values[first + index];
        }
        LowPassNoise own = noise[row];  // a local copy stays in registers
        for (std::size_t index = 0; index < count; ++index) {
          signals(row, first + index) = block[index] + electrode_amplitude * own.next(random_);
        }
        noise[row] = own;
      }
    }
    return signals;
  }

 private:
  static float weight_at(Position position, const Source& source) {
    const double distance =
        std::hypot(position.right - source.centre.right, position.front - source.centre.front);
    return static_cast<float>(1 / (1 + distance * distance / (source.reach * source.reach)));
  }

  std::size_t samples_in(double seconds) const {
    return static_cast<std::size_t>(std::round(seconds * rate_));
  }

  Position near(Position place) {
    return {place.right + between(random_, -0.35, 0.35), place.front + between(random_, -0.35, 0.35)};
  }

  template <class Noise>
  std::vector<float> draw(Noise noise, double typical_amplitude) {
    const double amplitude = typical_amplitude * between(random_, 0.8, 1.2);
    std::vector<float> values(samples_);
    for (float& value : values) value = static_cast<float>(amplitude * noise.next(random_));
    return values;
  }

  Source rhythm(Position centre, double reach, double frequency, double bandwidth, double amplitude) {
    return {centre, reach, draw(RhythmNoise(frequency, bandwidth, rate_), amplitude)};
  }

  Source background() {
    return {{between(random_, -4, 4), between(random_, -4, 4)},
            between(random_, 1.5, 3),
            draw(PinkNoise(rate_), background_amplitude)};
  }

  // The rhythm falls after the reaction `delay`, and recovers once the imagery ends.
  void desynchronise(Source& source, std::size_t cue, double delay, double fall) const {
    constexpr double ramp_seconds = 0.4;
    for (std::size_t offset = 0; offset < samples_in(imagery_seconds + ramp_seconds); ++offset) {
      const double time = static_cast<double>(offset) / rate_;
      const double inside = std::min(time - delay, imagery_seconds + ramp_seconds - time);
      source.values[cue + offset] *=
          static_cast<float>(std::exp(-fall * std::clamp(inside / ramp_seconds, 0.0, 1.0)));
    }
  }

  double rate_;
  Random random_;
  std::size_t samples_ = 0;
};

}  // namespace

Subject simulate_subject(const Simulation& simulation, std::size_t index, std::array<Limb, 2> classes) {
  SubjectModel model(simulation, index);
  Subject subject{.electrodes = montage(simulation.channels),
                  .cues = model.schedule(simulation.trials, classes)};
  subject.signals = model.record(model.sources(subject.cues), subject.electrodes);
  return subject;
}

}  // namespace eegsweep::simulate
