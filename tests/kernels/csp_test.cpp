#include <gtest/gtest.h>
#include <Eigen/Eigenvalues>

#include "kernels/cpu/algebra/triangle.hpp"
#include "kernels/cpu/csp_batch.hpp"
#include "kernels/cpu/csp_lanes.hpp"
#include "kernels/cpu/tridiagonal.hpp"
#include "tests/support/signals.hpp"

namespace eegsweep::kernels::cpu {
namespace {

using Eigen::MatrixXd;

MatrixXd covariance(std::size_t channels, std::uint64_t seed) {
  const MatrixXd signal = testing::to_eigen(testing::noise(channels, 2 * channels + 3, seed));
  return signal.lazyProduct(signal.transpose()) / signal.squaredNorm();
}

Matrix packed(const Matrix& target, const Matrix& rest) {
  Matrix both(2, algebra::triangle_size(target.rows()));
  algebra::pack_triangle(target, both.data(0));
  algebra::pack_triangle(rest, both.data(1));
  return both;
}

Matrix csp_filters(const Matrix& target, const Matrix& rest, std::size_t pairs, double rounding = 0) {
  const Matrix both = packed(target, rest);
  const CspTask task{both.data(0), both.data(1), rounding};
  return csp_batch({&task, 1}, target.rows(), pairs, 0)[0];
}

MatrixXd filters_of(const MatrixXd& target, const MatrixXd& rest, std::size_t pairs) {
  const auto lower = [](const MatrixXd& full) {
    return testing::from_eigen(full.triangularView<Eigen::Lower>());
  };
  return testing::to_eigen(csp_filters(lower(target), lower(rest), pairs));
}

MatrixXd seen_through(const MatrixXd& filters, const MatrixXd& covariance) {
  const MatrixXd half = filters.lazyProduct(covariance);
  return half.lazyProduct(filters.transpose());
}

// Filters are defined up to their sign.
void expect_eigens_filters(const MatrixXd& filters, const MatrixXd& target, const MatrixXd& rest) {
  const Eigen::GeneralizedSelfAdjointEigenSolver<MatrixXd> oracle(target, target + rest);
  for (Eigen::Index row = 0; row < filters.rows(); ++row) {
    const Eigen::VectorXd found = filters.row(row);
    const Eigen::VectorXd expected = oracle.eigenvectors().col(
        row < filters.rows() / 2 ? target.rows() - 1 - row : filters.rows() - 1 - row);
    EXPECT_LT(std::min((found - expected).norm(), (found + expected).norm()), 1e-9 * expected.norm())
        << target.rows() << " channels, filter " << row;
  }
}

TEST(Csp, MatchesTheGeneralisedEigenvectors) {
  for (const std::size_t channels : {2, 3, 7, 32, 33, 118}) {
    const MatrixXd target = covariance(channels, 1), rest = covariance(channels, 2);
    const MatrixXd filters = filters_of(target, rest, 3);
    ASSERT_EQ(filters.rows(), 2 * std::min<std::size_t>(3, channels / 2));
    expect_eigens_filters(filters, target, rest);
  }
}

TEST(Csp, WorksInTheTrueRank) {
  for (const std::size_t rank : {2, 5, 13}) {
    const MatrixXd mixing = testing::to_eigen(testing::noise(14, rank, 3));
    const MatrixXd target = covariance(rank, 1), rest = covariance(rank, 2);
    const MatrixXd filters = filters_of(seen_through(mixing, target), seen_through(mixing, rest), 3);
    ASSERT_EQ(filters.rows(), 2 * std::min<std::size_t>(3, rank / 2));
    expect_eigens_filters(filters.lazyProduct(mixing), target, rest);
  }
}

TEST(Csp, CutsTheRankAtTenOrdersOfMagnitude) {
  for (const auto& [weakest, filters] : {std::pair(2e-10, 4), std::pair(0.5e-10, 2)}) {
    const Eigen::Vector4d sum(1, 1, 1, weakest), shares(0.2, 0.4, 0.6, 0.8);
    const MatrixXd target = sum.cwiseProduct(shares).asDiagonal();
    EXPECT_EQ(filters_of(target, MatrixXd(sum.asDiagonal()) - target, 2).rows(), filters);
  }
}

TEST(Csp, GivesNoFiltersBelowRankTwo) {
  const MatrixXd one_source = MatrixXd::Ones(4, 4);
  EXPECT_EQ(filters_of(one_source, one_source, 2).rows(), 0);
}

TEST(Csp, KeepsFiltersApartWhenEigenvaluesRepeat) {
  const MatrixXd same = covariance(9, 1);
  const MatrixXd whitened = seen_through(filters_of(same, same, 3), 2 * same);
  EXPECT_LT((whitened - MatrixXd::Identity(6, 6)).norm(), 1e-10);
}

TEST(Csp, FewerPairsAreTheOutermostOfMore) {
  const MatrixXd target = covariance(21, 1), rest = covariance(21, 2);
  const MatrixXd one = filters_of(target, rest, 1), three = filters_of(target, rest, 3);
  EXPECT_EQ(one.row(0), three.row(0));
  EXPECT_EQ(one.row(1), three.row(5));
}

// A refusal costs only time, so nothing else would notice if the quick path were never taken.
TEST(Csp, SolvesOrdinaryMatricesWithoutFallingBack) {
  for (std::size_t channels = 4; channels < 54; ++channels) {
    const Matrix both = packed(testing::from_eigen(covariance(channels, channels)),
                               testing::from_eigen(covariance(channels, 100 + channels)));
    const CspTask task{both.data(0), both.data(1)};
    EXPECT_EQ(full_rank_csps({&task, 1}, channels, 2, 0)[0].rows(), 4) << channels;
  }
}

TEST(Tridiagonal, RefusesAValueThatIsNoEigenvalue) {
  const std::vector<double> diagonal = {3, 0.5, -2}, off_diagonal = {0.1, 0.1}, values = {1};
  EXPECT_FALSE(eigenvectors_of(diagonal, off_diagonal, values));
}

TEST(Csp, DirectionsWithinTheRoundingDoNotCount) {
  Matrix target(4, 4), rest(4, 4);
  for (std::size_t channel = 0; channel < 4; ++channel) {
    const double variance = channel == 3 ? 1e-7 : 1;
    target(channel, channel) = variance * 0.2 * static_cast<double>(channel + 1);
    rest(channel, channel) = variance - target(channel, channel);
  }
  EXPECT_EQ(csp_filters(target, rest, 2, 0.9e-8).rows(), 4);
  const Matrix filters = csp_filters(target, rest, 2, 1.1e-8);
  ASSERT_EQ(filters.rows(), 2);
  EXPECT_NEAR(std::abs(filters(0, 2)), 1, 1e-12);
  EXPECT_NEAR(filters(0, 3), 0, 1e-12);
}

}  // namespace
}  // namespace eegsweep::kernels::cpu
