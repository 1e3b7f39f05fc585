#include <blocktri/blocktri.h>
#include <stdio.h>

int main(void) { return puts(blocktri_simd_target()) < 0; }
