/* A small twist of a uniform field, in gas at rest: the induction equation in 1-D, with η from an export.
 *
 *     yt-thermion-export chemistry --full
 *     cc -O3 -march=native -Ichemistry diffusion.c chemistry/thermion.c -lm -o diffusion && ./diffusion
 *
 * The twist decays at (η_ohm + η_ad) k², and the Hall term turns it at η_hall k².
 */
#include <math.h>
#include <stdio.h>

#include "thermion.h"

#define CELLS 64
#define PI 3.141592653589793

static const double length = 1.496e14; /* cm; the box is periodic */
static const double gas_density = 1e-13, gas_temperature = 20.0, bx = 0.02; /* g/cm³, K, G */

/* Advances by one time step, and returns that step. Face i lies between cells i and i + 1. */
static double step(double *by, double *bz, double *memory)
{
    const thermion_controls controls = {0.001, 2.7, NULL}; /* tolerance, temperature floor and cap */
    const double dx = length / CELLS;
    double density[CELLS], temperature[CELLS], field[CELLS], ohm[CELLS], hall[CELLS], ad[CELLS];
    double face_by[CELLS], face_bz[CELLS], ey[CELLS], ez[CELLS], dt = INFINITY;

    for (int i = 0; i < CELLS; i++) {
        face_by[i] = 0.5 * (by[i] + by[(i + 1) % CELLS]);
        face_bz[i] = 0.5 * (bz[i] + bz[(i + 1) % CELLS]);
        field[i] = sqrt(bx * bx + face_by[i] * face_by[i] + face_bz[i] * face_bz[i]);
        density[i] = gas_density;
        temperature[i] = gas_temperature;
    }
    /* A face is solved again only when its gas has changed. Most runs can use a tolerance of 0.02. */
    if (thermion_update(CELLS, density, temperature, field, ohm, hall, ad, NULL, &controls, memory) != 0) return NAN;

    /* c E = η_ohm j + η_hall j × b + η_ad (j - (j · b) b), where j = curl B and b = B/|B|. */
    for (int i = 0; i < CELLS; i++) {
        const double jy = -(bz[(i + 1) % CELLS] - bz[i]) / dx, jz = (by[(i + 1) % CELLS] - by[i]) / dx;
        const double x = bx / field[i], y = face_by[i] / field[i], z = face_bz[i] / field[i];
        const double along = jy * y + jz * z, across = ohm[i] + ad[i];
        ey[i] = across * jy + hall[i] * jz * x - ad[i] * along * y;
        ez[i] = across * jz - hall[i] * jy * x - ad[i] * along * z;
        /* Take half of the longest stable step. */
        dt = fmin(dt, 0.25 * dx * dx * across / (across * across + hall[i] * hall[i]));
    }
    for (int i = 0; i < CELLS; i++) {
        by[i] += dt * (ez[i] - ez[(i + CELLS - 1) % CELLS]) / dx;
        bz[i] -= dt * (ey[i] - ey[(i + CELLS - 1) % CELLS]) / dx;
    }
    return dt;
}

int main(void)
{
    const double k = 2 * PI / length, twist = 1e-3 * bx;
    double by[CELLS], bz[CELLS], memory[CELLS * THERMION_MEMORY] = {0}, time = 0;

    if (thermion_check() != 0) {
        fprintf(stderr, "This build of thermion.c does not reproduce Python's values.\n");
        return 1;
    }
    for (int i = 0; i < CELLS; i++) {
        by[i] = twist * cos(2 * PI * i / CELLS);
        bz[i] = twist * sin(2 * PI * i / CELLS);
    }
    for (int steps = 0; steps < 500; steps++) time += step(by, bz, memory);
    if (isnan(time)) {
        fprintf(stderr, "A cell had no resistivities: check its density, temperature and field.\n");
        return 1;
    }
    printf("decay rate / k^2:   %.4e cm^2/s\n", log(twist / hypot(by[0], bz[0])) / (time * k * k));
    printf("turning rate / k^2: %.4e cm^2/s\n", atan2(bz[0], by[0]) / (time * k * k));
    return 0;
}
