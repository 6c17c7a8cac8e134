/* An export as a shared library for ctypes, with the header for one cell, and a count of the batches solved. */
#include <fenv.h>

int batches;

/* The export saves the floating-point environment once for each batch of cells that it solves. */
static int counted(fenv_t *host)
{
    batches++;
    return fegetenv(host);
}

#define fegetenv counted
#include "thermion.c"
#include "thermion_cell.h"

/* thermion_update's arguments, for n = 1. */
int in_the_header(size_t n, const double *density, const double *temperature, const double *field, double *ohm,
    double *hall, double *ad, const thermion_extras *extras, const thermion_controls *controls, double *memory)
{
    return n != 1 ? -2 : thermion_cell_update(*density, *temperature, *field, ohm, hall, ad, extras, controls, memory);
}
