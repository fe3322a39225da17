/* Finds the kernel sets that can run here. Compiled without instruction-set flags. */
#include "kernels.h"

extern const Kernels kernels_baseline;

#ifdef BBQP_X86_64
#include "cpu.h"

extern const Kernels kernels_avx2, kernels_avx512;

typedef struct { unsigned a, b, c, d; } Registers;

#ifdef _MSC_VER
static Registers cpu_leaf(unsigned leaf) {
    int found[4];
    __cpuidex(found, (int)leaf, 0);
    return (Registers){found[0], found[1], found[2], found[3]};
}
static unsigned registers_saved_by_os(void) { return (unsigned)_xgetbv(0); }
#else
#include <cpuid.h>
static Registers cpu_leaf(unsigned leaf) {
    Registers found;
    __cpuid_count(leaf, 0, found.a, found.b, found.c, found.d);
    return found;
}
static unsigned registers_saved_by_os(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int supported_count(void) {
    const unsigned extended_leaves = 0x80000000u;
    if (cpu_leaf(0).a < 7 || cpu_leaf(extended_leaves).a <= extended_leaves) return 1;
    Features found = {cpu_leaf(1).c, cpu_leaf(7).b, cpu_leaf(extended_leaves + 1).c, 0};
    if (found.basic & OSXSAVE) found.saved = registers_saved_by_os();
    return kernel_set_count(found);
}

const Kernels *supported_kernels(int index) {
    const Kernels *all[] = {&kernels_baseline, &kernels_avx2, &kernels_avx512};
    return index < supported_count() ? all[index] : NULL;
}
#elif defined(BBQP_SIMDE) /* emulated, for the tests */
extern const Kernels kernels_avx512;

const Kernels *supported_kernels(int index) {
    const Kernels *all[] = {&kernels_baseline, &kernels_avx512};
    return index < 2 ? all[index] : NULL;
}
#else
const Kernels *supported_kernels(int index) { return index == 0 ? &kernels_baseline : NULL; }
#endif
