/* For an export with both requested inputs. The argument is the number of cells n.
 *
 * In: rows of n doubles with the density, the temperature, the field, the dust temperature and the atomic fraction.
 * Out: the three η and the electron fraction with neither input, with each alone, and with both. Then the same
 * from thermion_update.
 */
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef ONE_CELL
#include "thermion_cell.h"
#else
#include "thermion.h"
#endif

static void solve(size_t n, size_t first, size_t count, const double *in, double *out, int given)
{
    in += first;
    out += first;
    const thermion_extras extras = {
        NULL, NULL, NULL, NULL, NULL, out + 3 * n, given & 1 ? in + 3 * n : NULL, given & 2 ? in + 4 * n : NULL};
    const thermion_controls controls = {0.02, 0.0, NULL};
    double *memory = (double *)calloc(count * THERMION_MEMORY, sizeof(double));
    feclearexcept(FE_ALL_EXCEPT);
#ifdef ONE_CELL
    if (given < 4) thermion_cell_eta(in[0], in[n], in[2 * n], out, out + n, out + 2 * n, &extras);
    else thermion_cell_update(in[0], in[n], in[2 * n], out, out + n, out + 2 * n, &extras, &controls, memory);
#else
    if (given < 4) thermion_eta(count, in, in + n, in + 2 * n, out, out + n, out + 2 * n, &extras);
    else thermion_update(count, in, in + n, in + 2 * n, out, out + n, out + 2 * n, &extras, &controls, memory);
#endif
    if (fetestexcept(FE_ALL_EXCEPT)) exit(4);
    free(memory);
}

int main(int count, char **arguments)
{
    const size_t n = count > 1 ? (size_t)atol(arguments[1]) : 0;
    double *in = (double *)malloc(9 * n * sizeof(double)), *out = in + 5 * n;
    if (fread(in, sizeof(double), 5 * n, stdin) != 5 * n) return 2;
#ifdef ONE_CELL
    const size_t stride = 1;
#else
    const size_t stride = n;
    if (thermion_check() != 0) return 3;
#endif
    for (int given = 0; given < 8; given++) {
        for (size_t first = 0; first < n; first += stride) solve(n, first, stride, in, out, given);
        fwrite(out, sizeof(double), 4 * n, stdout);
    }
    free(in);
    return 0;
}
