// Failures on one rank, and what a distributed call takes in memory and in messages.
#include <malloc.h>
#include <sys/mman.h>

#include "cluster/cluster.hpp"
#include "support/suite.hpp"

namespace {

std::int64_t countdown = -1;  // matrices until one cannot be had
std::size_t peak_bytes = 0;
bool watching = false;
std::int64_t messages = 0;
std::int64_t words = 0;

std::size_t bytes_in_use() {
  const struct mallinfo2 now = mallinfo2();
  return now.uordblks + now.hblkhd;
}

}  // namespace

// Of all that run here, only the library's matrices come from this function.
extern "C" void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  void* memory = countdown-- == 0 ? nullptr : memalign(alignment, size);
  if (watching) peak_bytes = std::max(peak_bytes, bytes_in_use());
  return memory;
}

// BLACS makes its sums and maxima with this.
// NOLINTNEXTLINE(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op op,
                             MPI_Comm ranks) {
  ++messages;
  words += count;
  return PMPI_Allreduce(from, to, count, type, op, ranks);
}

namespace test {
namespace {

bool is_last() { return Cluster::get().rank == Cluster::get().size - 1; }

Dense example(Index n) {
  Random random(1);
  return perturbed(family("hermitian"), n, 1, random).a();
}

TEST(bad_input_on_one_rank_stops_all) {
  const Dense a = example(80);
  Dealt<> dealt(a, 8, 8);
  if (is_last()) dealt.local(1, 1) = NAN;
  CHECK_REFUSED(reduce(dealt), BLOCKTRI_NOT_FINITE, "must be finite");
  for (const auto& [field, value] : {std::pair{0, 2}, {2, -1}, {4, 0}, {6, 9}, {8, 1}, {3, 79}}) {
    dealt = Dealt<>(a, 8, 8);
    if (is_last()) dealt.desc[field] = value;
    CHECK_REFUSED(eigenvalues(dealt), BLOCKTRI_BAD_ARGUMENT, "");
  }
  dealt = Dealt<>(a, 8, 8);
  Options options;
  options.tolerance = is_last() ? 1e-6 : 0;
  if (Cluster::get().size > 1)
    CHECK_REFUSED(reduce(dealt, options), BLOCKTRI_BAD_ARGUMENT, "different");
  CHECK(reduce(dealt).report().largest_block == 2);
}

// Every distributed call. Returns the first status that is not success.
int tour(Dealt<>& a, Dealt<>& general, Dealt<>& vectors, const Options& options) {
  Values w(general.desc[2]);
  const Values port(a.desc[2], 1);
  const Complex shift = 9;
  blocktri_form* form = nullptr;
  int status = blocktri_pzreduce(a.data(), a.desc.data(), &options, &form);
  if (status == 0)
    status = blocktri_peigen(form, &options, w.data(), nullptr, nullptr, vectors.data(),
                             vectors.desc.data());
  if (status == 0)
    status = blocktri_presponse(form, 1, port.data(), a.desc[2], 1, port.data(), 1, 1, &shift,
                                &options, w.data());
  blocktri_free(form);
  Options direct = options;
  direct.method = BLOCKTRI_METHOD_LAPACK;
  return status != 0
             ? status
             : blocktri_pzeigenvalues(general.data(), general.desc.data(), &direct, w.data());
}

TEST(any_allocation_or_report_may_fail_on_one_rank) {
  Dealt<> a(example(30), 4, 4);
  Dealt<> general(Random(2).matrix(130, 130), 4, 4);
  Dealt<> vectors = a;
  Options options;
  options.threads = 1;
  Index failures = 0;
  for (int status = 1; status != 0; failures += 1 + failures / 16) {
    countdown = is_last() ? failures : -1;
    status = tour(a, general, vectors, options);
    countdown = -1;
    CHECK(status == 0 || status == BLOCKTRI_NO_MEMORY);
  }
  CHECK(failures > 100);
  Index left = 0;
  options.progress_data = &left;
  options.progress = [](void* data, const char*, double) {
    return --*static_cast<Index*>(data) == -1 && is_last() ? 1 : 0;
  };
  failures = 0;
  for (int status = 1; status != 0; ++failures) {
    left = failures;
    status = tour(a, general, vectors, options);
    CHECK(status == 0 || status == BLOCKTRI_CANCELLED);
  }
  CHECK(failures > 15);
}

TEST(an_order_beyond_lapack_is_accepted) {
  constexpr int kOrder = 50000;
  const std::array<int, 9> desc{1, Cluster::get().context, kOrder, kOrder, 64, 64, 0, 0, kOrder};
  const std::size_t bytes = sizeof(double) * kOrder * kOrder;
  void* zeros = mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  Options options;
  options.progress = [](void*, const char*, double) { return 1; };
  blocktri_form* form = nullptr;
  CHECK(blocktri_pdreduce(static_cast<double*>(zeros), desc.data(), &options, &form) ==
        BLOCKTRI_CANCELLED);
  munmap(zeros, bytes);
}

TEST(memory_and_messages_are_as_documented) {
  constexpr Index kOrder = 1000;
  constexpr Index kWidth = 2;
  // The O(n k) term: mostly the sample of the search.
  constexpr Index kThin = 150;
  Random random(3);
  const Dense g = random.matrix(kOrder, kOrder);
  Dealt<> a(plus(plus(g, adjoint(g)), outer(random.matrix(kOrder, 1), random.matrix(kOrder, 1))),
            32, 32);
  Dealt<> vectors = a;
  Values w(kOrder);
  const std::size_t before = bytes_in_use();
  watching = true;
  messages = words = 0;
  const Form form = reduce(a);
  const double per_step = fraction(messages, kOrder / kWidth);
  const double in_all = fraction(words, kOrder * kOrder);
  CHECK(blocktri_peigen(form.get(), nullptr, w.data(), nullptr, nullptr, vectors.data(),
                        vectors.desc.data()) == 0);
  watching = false;
  CHECK_AT_MOST(
      peak_bytes - before,
      (1.25 * fraction(kOrder * kOrder, Cluster::get().size) + kThin * kOrder) * sizeof(Complex));
  // A step has two roll calls, and two sums of 2 b doubles for each row that is left: 2 n^2 in all.
  // The search adds about 100 n.
  fmt::print("{:.2f} messages a step, {:.3f} n^2 words\n", per_step, in_all);
  CHECK(per_step >= 4 && per_step < 4.5 && in_all >= 2 && in_all < 2.2);
}

}  // namespace
}  // namespace test
