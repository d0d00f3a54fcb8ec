// The longest piece of work goes to the shard that has least. A piece that does not fit there is halved where
// that repeats the least work. So is a large one where that costs little, since estimates err alike within a
// subject, and errors cancel in a shard that draws on several.
#include "host/cluster/balance.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace eegsweep::cluster {
namespace {

constexpr double signal_seconds_per_byte = 3e-9;  // to read and filter
constexpr double allowed_excess = 1.01;           // over the mean
constexpr double pieces_per_shard = 64, cheap_share = 0.02;
constexpr double dearest_share = 0.5;  // of a piece, that halving it may repeat

// What a cut in front of an atom separates.
enum class Seam : std::uint8_t { signals, branches, designs, units };

// The units that begin at one place.
struct Atom {
  Place place;
  Seam seam = Seam::units;
  double seconds = 0;   // with the shared work that begins here
  double repeated = 0;  // the shared work from earlier atoms that it needs
};

void add_atoms(const Places& places, const BranchWork& work, std::vector<Atom>& atoms) {
  std::map<Place, double> seconds;
  for (const Unit& unit : work.units) seconds[places.of(*unit.request, unit.points[0])] += unit.seconds;
  for (const auto& [place, own] : seconds) atoms.push_back({.place = place, .seconds = own});
}

std::vector<Atom> atoms_of(const Study& study, const Places& places, std::span<const BranchWork> all) {
  std::vector<Atom> atoms;
  const BranchWork* leader =
      nullptr;  // the first on this source branch, which counts what its siblings share
  for (const BranchWork& work : all) {
    const Branch branch = source_branch(study, work.branch);
    Seam seam = Seam::signals;
    if (leader != nullptr) {
      const Branch last = source_branch(study, leader->branch);
      if (last.subject == branch.subject && last.filter == branch.filter)
        seam = last == branch ? Seam::designs : Seam::branches;
    }
    if (seam != Seam::designs) leader = &work;
    const double signals =
        signal_seconds_per_byte * static_cast<double>(study.source(branch.subject).signal_bytes());
    const double shared = signals + std::max(leader->feature_seconds, work.feature_seconds);
    const double begun = work.feature_seconds + (seam == Seam::signals ? signals : 0);
    const std::size_t first = atoms.size();
    add_atoms(places, work, atoms);
    for (Atom& atom : std::span(atoms).subspan(first)) atom.repeated = shared;
    atoms[first] = {atoms[first].place, seam, atoms[first].seconds + begun, shared - begun};
  }
  std::ranges::stable_sort(atoms, {}, &Atom::place);
  return atoms;
}

struct Piece {
  double seconds = 0;
  std::size_t first = 0, end = 0;  // atoms

  bool operator<(const Piece& other) const {
    return std::tie(seconds, other.first) < std::tie(other.seconds, first);
  }
};

class Dealer {
 public:
  Dealer(std::vector<Atom> atoms, std::size_t shards) : atoms_(std::move(atoms)), shards_(shards) {
    for (const Atom& atom : atoms_) sums_.push_back(sums_.back() + atom.seconds);
    for (std::size_t shard = 0; shard < shards; ++shard) loads_.emplace(0, shard);
    total_ = sums_.back();
  }

  Cut deal() {
    Cut cut = {{Place(), 0}};
    if (atoms_.empty() || shards_ == 1) return cut;
    for (pieces_.push(piece(0, atoms_.size())); !pieces_.empty();) {
      const Piece longest = pieces_.top();
      pieces_.pop();
      if (halve(longest)) continue;
      const auto [load, shard] = loads_.top();
      loads_.pop();
      loads_.emplace(load + longest.seconds, shard);
      cut[longest.first == 0 ? Place() : atoms_[longest.first].place] = shard;
    }
    return cut;
  }

 private:
  Piece piece(std::size_t first, std::size_t end) const {
    return {atoms_[first].repeated + sums_[end] - sums_[first], first, end};
  }

  // Of the widest seams, the nearest to the middle.
  std::size_t best_seam(const Piece& whole) const {
    const double middle = (sums_[whole.first] + sums_[whole.end]) / 2;
    const auto rank = [&](std::size_t atom) {
      return std::pair(atoms_[atom].seam, std::abs(sums_[atom] - middle));
    };
    std::size_t best = whole.first + 1;
    for (std::size_t atom = best + 1; atom < whole.end; ++atom) {
      if (rank(atom) < rank(best)) best = atom;
    }
    return best;
  }

  bool halve(const Piece& whole) {
    if (whole.end - whole.first == 1) return false;
    const std::size_t seam = best_seam(whole);
    const Piece left = piece(whole.first, seam), right = piece(seam, whole.end);
    const double mean = total_ / static_cast<double>(shards_), repeated = atoms_[seam].repeated;
    const bool overflows = loads_.top().first + whole.seconds > allowed_excess * mean;
    const bool is_large = whole.seconds > mean / pieces_per_shard;
    const bool is_worthwhile = repeated < dearest_share * whole.seconds ||
                               (atoms_[seam].seam <= Seam::branches && whole.seconds > mean);
    if (overflows ? !is_worthwhile : !is_large || repeated > cheap_share * whole.seconds) return false;
    total_ += repeated;
    pieces_.push(left);
    pieces_.push(right);
    return true;
  }

  using Load = std::pair<double, std::size_t>;  // seconds, shard

  std::vector<Atom> atoms_;
  std::size_t shards_;
  std::vector<double> sums_ = {0};  // of the atoms before each
  double total_ = 0;
  std::priority_queue<Piece> pieces_;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads_;
};

}  // namespace

Cut balance(const Study& study, const Places& places, std::span<const BranchWork> work, std::size_t shards) {
  return Dealer(atoms_of(study, places, work), shards).deal();
}

}  // namespace eegsweep::cluster
