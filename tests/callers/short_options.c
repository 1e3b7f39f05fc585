/* A program built when the options had two fields and the report three. Both end at an unmapped
 * page, so the library may touch no byte beyond them. It declares all that it uses itself. */
#define _DEFAULT_SOURCE
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

struct options {
  int64_t size;
  double tolerance;
};
struct report {
  int64_t size, n, columns;
};

int blocktri_dreduce(int64_t n, const double* a, int64_t lda, const struct options* options,
                     void** form);
int blocktri_get_report(const void* form, struct report* report);
int64_t blocktri_block_count(const void* form);
void blocktri_free(void* form);

static void* before_guard(size_t bytes) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char* memory = mmap(0, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED || mprotect(memory + page, page, PROT_NONE) != 0) _exit(2);
  return memory + page - bytes;
}

int main(void) {
  /* Diagonal only within the tolerance, so three blocks show that it was read. */
  const double a[9] = {1, 1e-9, 3e-9, 0, 2, 0, 0, 5e-9, 3};
  struct options* options = before_guard(sizeof *options);
  struct report* report = before_guard(sizeof *report);
  void* form = 0;
  options->size = sizeof *options;
  options->tolerance = 1e-6;
  report->size = sizeof *report;
  if (blocktri_dreduce(3, a, 3, options, &form) != 0 || blocktri_get_report(form, report) != 0)
    return 1;
  const int right = report->columns == 3 && blocktri_block_count(form) == 3;
  blocktri_free(form);
  return right ? 0 : 1;
}
