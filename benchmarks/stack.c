/* The stack that a call takes: run it on a painted stack, and see how much paint is left. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "thermion.h"

#define SIZE (4 << 20)

static size_t count;
static const double *gas;

static void *solve(void *unused)
{
    if (count) thermion_eta(count, gas, gas + count, gas + 2 * count, NULL, NULL, NULL, NULL);
    return unused;
}

/* `cells` has rows of density, temperature and field. With n = 0 it is the thread's own share. */
size_t stack_bytes(size_t n, const double *cells)
{
    unsigned char *stack = aligned_alloc(4096, SIZE);
    pthread_attr_t attributes;
    pthread_t thread;
    size_t untouched = 0;
    count = n;
    gas = cells;
    memset(stack, 0xa5, SIZE);
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, stack, SIZE);
    pthread_create(&thread, &attributes, solve, NULL);
    pthread_join(thread, NULL);
    while (stack[untouched] == 0xa5) untouched++;
    free(stack);
    return SIZE - untouched;
}
