/* Reads cells from stdin and writes results to stdout, as doubles. It compiles as C and as C++.
 *
 * In: the number of cells n, and the number of rows of each of the five extras. Then rows of n values: the
 * density, the temperature, the field and the extras.
 * Out: the number of bad cells, and the result of thermion_check. Then rows of n values: the three η, the
 * electron fraction, six ionization rates, and the first four again from thermion_update. The rates take the
 * first three input rows as their arguments.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef ONE_CELL
#include "thermion_cell.h"
#define NAMED(name) thermion_cell_##name
#define GAS in[first], in[n + first], in[2 * n + first]
#else
#include "thermion.h"
#define NAMED(name) thermion_##name
#define GAS count, in + first, in + n + first, in + 2 * n + first
#endif

static size_t n, rows[5];
static double *in, *out;

/* Solves `count` cells from `first` on. Their extras are copied into arrays of exactly that length. */
static int solve(size_t first, size_t count)
{
    double *extra[5];
    const double *next = in + 3 * n + first;
    for (int e = 0; e < 5; e++) {
        extra[e] = rows[e] ? (double *)malloc(rows[e] * count * sizeof(double)) : NULL;
        for (size_t row = 0; row < rows[e]; row++, next += n)
            for (size_t i = 0; i < count; i++) extra[e][row * count + i] = next[i];
    }
    double *eta = out + 2 + first;
    thermion_extras extras = {extra[0], extra[1], extra[2], extra[3], extra[4], eta + 3 * n};
    const int bad = NAMED(eta)(GAS, eta, eta + n, eta + 2 * n, &extras);

    /* The second call finds every third cell's memory emptied, and its results are the ones kept. */
    double *memory = (double *)calloc(count * THERMION_MEMORY, sizeof(double));
    double *cap = (double *)malloc(count * sizeof(double));
    const thermion_controls controls = {0.02, 0.0, cap};
    for (size_t i = 0; i < count; i++) cap[i] = INFINITY;
    eta += 10 * n;
    extras.electron_fraction = eta + 3 * n;
    if (NAMED(update)(GAS, NULL, NULL, NULL, &extras, &controls, memory) != bad) exit(4);
    for (size_t i = 0; i < count; i++) {
        if ((first + i) % 3 == 0) memset(memory + i * THERMION_MEMORY, 0, THERMION_MEMORY * sizeof(double));
    }
    if (NAMED(update)(GAS, eta, eta + n, eta + 2 * n, &extras, &controls, memory) != bad) exit(4);
    free(memory);
    free(cap);
    for (int e = 0; e < 5; e++) free(extra[e]);
    return bad;
}

/* The first argument is how many cells go in a call. With a second, floating-point exceptions are trapped. */
int main(int count, char **arguments)
{
    double head[6];
    if (fread(head, sizeof(double), 6, stdin) != 6) return 2;
    size_t in_rows = 3;
    n = (size_t)head[0];
    for (int e = 0; e < 5; e++) in_rows += rows[e] = (size_t)head[e + 1];
    in = (double *)malloc(in_rows * n * sizeof(double));
    out = (double *)calloc(2 + 14 * n, sizeof(double));
    if (fread(in, sizeof(double), in_rows * n, stdin) != in_rows * n) return 2;

#ifdef __GLIBC__
    const int traps = count > 2 ? FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW : 0;
    feenableexcept(traps);
#endif
    if (count > 2) fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);

    const size_t stride = (size_t)atol(arguments[1]);
    int bad = 0, check = 0;
#ifdef _OPENMP
#pragma omp parallel for reduction(+ : bad) schedule(dynamic) num_threads(4)
#endif
    for (size_t first = 0; first < n; first += stride) bad += solve(first, n - first < stride ? n - first : stride);
    for (size_t i = 0; i < n; i++) {
        const double a = in[i], b = in[n + i], c = in[2 * n + i];
        double *rates = out + 2 + 4 * n + i, photoionization[3];
        rates[0] = NAMED(shielded_rate)(a, b);
        rates[n] = NAMED(cosmic_ray_rate)(a);
        rates[2 * n] = NAMED(xray_rate)(a, b, c);
        NAMED(photoionization)(a, b, c, photoionization);
        for (size_t d = 0; d < 3; d++) rates[(3 + d) * n] = photoionization[d];
    }
#ifndef ONE_CELL
    check = thermion_check();
#endif

    if (count > 2 && (fetestexcept(FE_ALL_EXCEPT) || fegetround() != FE_UPWARD)) return 3;
#ifdef __GLIBC__
    if (fegetexcept() != traps) return 3;
#endif
    out[0] = bad;
    out[1] = check;
    fwrite(out, sizeof(double), 2 + 14 * n, stdout);
    free(in);
    free(out);
    return 0;
}
