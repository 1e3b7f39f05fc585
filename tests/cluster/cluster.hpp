// A process grid for the tests, and matrices that are dealt out over it with ScaLAPACK's own index
// functions.
#pragma once

#include <blocktri/scalapack.h>
#include <mpi.h>

#include <array>

#include "distributed/scalapack_c.hpp"
#include "support/dense.hpp"

// NOLINTBEGIN(readability-identifier-naming): their names.
extern "C" {
void Cblacs_pinfo(int* rank, int* size);
int numroc_(const int* n, const int* block, const int* own, const int* first, const int* among);
int indxl2g_(const int* local, const int* block, const int* own, const int* first,
             const int* among);
}
// NOLINTEND(readability-identifier-naming)

namespace test {

struct Cluster {
  int rank = 0;
  int size = 1;
  int context = 0;
  int rows = 1;
  int cols = 1;
  int row = 0;
  int col = 0;

  // With as many rows as BLOCKTRI_TEST_GRID_ROWS says. By columns, which is not the library's
  // order.
  static const Cluster& get() {
    static const Cluster kCluster = [] {
      Cluster c;
      Cblacs_pinfo(&c.rank, &c.size);
      std::atexit([] { MPI_Finalize(); });
      const char* asked = std::getenv("BLOCKTRI_TEST_GRID_ROWS");
      c.rows = asked != nullptr ? std::stoi(asked) : 1;
      Cblacs_get(0, 0, &c.context);
      Cblacs_gridinit(&c.context, "Col", c.rows, c.size / c.rows);
      Cblacs_gridinfo(c.context, &c.rows, &c.cols, &c.row, &c.col);
      return c;
    }();
    return kCluster;
  }
};

template <class S = Complex>
struct Dealt {
  std::array<int, 9> desc{};
  std::vector<int> rows;  // of the whole matrix, that this rank has
  std::vector<int> cols;
  blocktri::Matrix<S> local;

  // With `shifted`, the first block is on the last process.
  Dealt(const Dense& a, int row_block, int col_block, bool shifted = false) {
    const Cluster& c = Cluster::get();
    const auto own = [](int n, int block, int me, int first, int among) {
      std::vector<int> indices;
      for (int i = 1; i <= numroc_(&n, &block, &me, &first, &among); ++i)
        indices.push_back(indxl2g_(&i, &block, &me, &first, &among) - 1);
      return indices;
    };
    desc = {1,         c.context, static_cast<int>(a.rows()), static_cast<int>(a.cols()),
            row_block, col_block, shifted ? c.rows - 1 : 0,   shifted ? c.cols - 1 : 0};
    rows = own(desc[2], row_block, c.row, desc[6], c.rows);
    cols = own(desc[3], col_block, c.col, desc[7], c.cols);
    local = {std::ssize(rows) + 1, std::ssize(cols) + 1};
    desc[8] = static_cast<int>(local.ld());
    each([&](S& entry, int i, int j) {
      if constexpr (std::is_same_v<S, double>) {
        entry = a(i, j).real();
      } else {
        entry = a(i, j);
      }
    });
  }

  S* data() { return rows.empty() || cols.empty() ? nullptr : local.data(); }

  template <class Visit>
  void each(Visit visit) {
    for (Index j = 0; j < std::ssize(cols); ++j) {
      for (Index i = 0; i < std::ssize(rows); ++i) visit(local(i, j), rows[i], cols[j]);
    }
  }

  Dense whole() {
    Dense a(desc[2], desc[3]);
    each([&](S entry, int i, int j) { a(i, j) = entry; });
    MPI_Allreduce(MPI_IN_PLACE, a.data(), 2 * desc[2] * desc[3], MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    return a;
  }
};

template <class S>
Form reduce(Dealt<S>& a, const Options& options = {}) {
  return blocktri::detail::make<S>(blocktri_pzreduce, blocktri_pdreduce, options, a.data(),
                                   a.desc.data());
}

template <class S>
Values eigenvalues(Dealt<S>& a, const Options& options = {}) {
  Values w(std::max(a.desc[2], 0));
  blocktri::detail::check(blocktri::detail::pick<S>(blocktri_pzeigenvalues, blocktri_pdeigenvalues)(
      a.data(), a.desc.data(), &options, w.data()));
  return w;
}

}  // namespace test
