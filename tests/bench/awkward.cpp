#include "bench/awkward.hpp"

#include "support/families.hpp"

namespace test {
namespace {

// Random entries from `below` diagonals under the main one to `above` diagonals over it.
Dense banded(Index n, Index below, Index above, Random& random) {
  return build(n, n, [&](Index i, Index j) {
    return i - j <= below && j - i <= above ? random.number() : 0;
  });
}

Dense toeplitz(Index n, double below, double above) {
  return build(n, n, [&](Index i, Index j) { return i == j + 1 ? below : j == i + 1 ? above : 0; });
}

Dense hermitian_part(const Dense& a) { return plus(a, adjoint(a)); }
Dense rank_one(Index n, Random& random) { return outer(random.matrix(n, 1), random.matrix(n, 1)); }

Dense permuted(const Dense& a) {
  const Index n = a.rows();
  const auto from = [n](Index i) { return i % 2 == 0 ? i / 2 : n - 1 - i / 2; };
  return build(n, n, [&](Index i, Index j) { return a(from(i), from(j)); });
}

// `a` in the leading corner, and an upper triangle around it.
Dense in_triangle(const Dense& a, Index n, Random& random) {
  return build(n, n, [&](Index i, Index j) {
    return std::max(i, j) < a.rows() ? a(i, j) : i <= j ? random.number() : 0;
  });
}

Dense direct_sum(Index n, Index block, Random& random) {
  return hermitian_part(
      build(n, n, [&](Index i, Index j) { return i / block == j / block ? random.number() : 0; }));
}

Dense random_sparse(Index n, Random& random) {
  return build(n, n, [&](Index, Index) { return random.one_in(n / 2) ? random.number() : 0; });
}

Dense badly_scaled(Index n, Random& random) {
  const Dense units = build(n, 1, [&](Index, Index) { return random.decades(-4, 4); });
  return build(n, n, [&](Index i, Index j) { return random.number() * units(j, 0) / units(i, 0); });
}

auto from_family(const char* name) {
  return [name](Index n, Random& random) { return perturbed(family(name), n, 1, random).a(); };
}

}  // namespace

const std::map<std::string, std::function<Dense(Index, Random&)>>& awkward_matrices() {
  static const std::map<std::string, std::function<Dense(Index, Random&)>> kAll{
      {"diagonal", [](Index n, Random& r) { return banded(n, 0, 0, r); }},
      {"triangular", [](Index n, Random& r) { return banded(n, 0, n, r); }},
      {"permuted-triangular", [](Index n, Random& r) { return permuted(banded(n, 0, n, r)); }},
      {"nearly-triangular",
       [](Index n, Random& r) { return in_triangle(r.matrix(n / 4, n / 4), n, r); }},
      {"direct-sum", [](Index n, Random& r) { return direct_sum(n, 4, r); }},
      {"tridiagonal", [](Index n, Random& r) { return hermitian_part(banded(n, 1, 1, r)); }},
      {"hessenberg", [](Index n, Random& r) { return banded(n, 1, n, r); }},
      {"companion", [](Index n, Random& r) { return companion(r.matrix(1, n + 1)); }},
      {"random-sparse", random_sparse},
      {"badly-scaled", badly_scaled},
      {"rank-one", rank_one},
      {"identity-plus-rank-one",
       [](Index n, Random& r) { return plus(identity(n), rank_one(n, r)); }},
      {"nearly-diagonal",
       [](Index n, Random& r) { return plus(banded(n, 0, 0, r), r.matrix(n, n), 1e-12); }},
      {"fourier", [](Index n, Random&) { return fourier(n); }},
      {"toeplitz", [](Index n, Random&) { return toeplitz(n, 1, 0.25); }},
      {"rotated-jordan", [](Index n, Random& r) { return r.rotate(toeplitz(n, 0, 1)); }},
      {"coarse",
       [](Index n, Random& r) { return plus(from_family("unitary")(n, r), r.matrix(n, n), 1e-9); }},
      {"repeated", from_family("repeated")},
      {"circle-clusters", from_family("clusters 1e-10")},
      {"line-clusters", from_family("line clusters")},
      {"ellipse", from_family("ellipse")},
      {"hyperbola", from_family("hyperbola")},
      {"crossing-lines", from_family("crossing lines")},
      {"parallel-lines", from_family("parallel lines")}};
  return kAll;
}

}  // namespace test
