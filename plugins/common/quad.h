/* Vector code for plugins. */
#ifndef COMMON_QUAD_H
#define COMMON_QUAD_H

#include <stdint.h>

/* Compiles a function for several instruction sets; the loader picks one. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define CLONED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define CLONED
#endif
#define INLINED static inline __attribute__((always_inline))

/* Four neighbouring doubles at any address. */
typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
#define QUAD(address) (*(quad *)(address))
#define GATHERED(x, at) ((quad){(x)[(at)[0]], (x)[(at)[1]], (x)[(at)[2]], (x)[(at)[3]]})
/* A quad with all but its last `count` lanes cleared. It ends a loop without a branch. */
typedef long long quad_bits __attribute__((vector_size(32)));
#define LAST_LANES(values, count)                                                                  \
  ((quad)((quad_bits)(values) & ((quad_bits){3, 2, 1, 0} < (long long)(count))))
/* A fetch outside an array is harmless, but its address is no valid pointer. */
#define FETCH(address, bytes_ahead)                                                                \
  __builtin_prefetch((const void *)((uintptr_t)(address) + (bytes_ahead)))
#define TOTAL(sums) (((sums)[0] + (sums)[2]) + ((sums)[1] + (sums)[3]))

#endif
