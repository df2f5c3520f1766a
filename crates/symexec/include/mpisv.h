/* Symbolic inputs for mpisv. Every call, on every rank, makes a fresh input. */
#ifndef MPISV_H
#define MPISV_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The bytes at the address may hold anything. */
void mpisv_symbolic(void *address, size_t bytes, const char *name);

/* Any integer from low to high, both included. */
int mpisv_range(int low, int high, const char *name);

/* Only the runs in which the condition holds count. */
void mpisv_assume(int condition);

#ifdef __cplusplus
}
#endif

#endif
