"""Fill numba's cache by using each kernel once: python tests/compile_kernels.py full|others

conftest.py runs both halves side by side before the workers start. Otherwise every worker would compile
the same kernels.
"""

import sys

import numpy as np

import yt_thermion as th


def solve_one_cell(model):
    return th.resistivities((1e4, "cm**-3"), 10, (10, "uG"), model).conductivity


def full():
    """The full chemistry takes about as long to compile as all the other kernels together."""
    solve_one_cell(th.Model.full())


def others():
    """The paper's model, then the curl and the columns on meshes and on particles."""
    import yt  # the other half does without it

    solve_one_cell(th.Model())
    yt.set_log_level("error")
    units = {"length_unit": "au", "mass_unit": "Msun", "bbox": np.array([[1, 2], [1, 2], [0, 1]])}
    star, ones = [1.5, 1.5, 0.5], np.ones((4, 4, 4))
    gas = {"density": (1e-20 * ones, "g/cm**3"), "temperature": (10 * ones, "K")}

    field = {f"magnetic_field_{axis}": (ones, "G") for axis in "xyz"}
    box = yt.load_uniform_grid(gas | field, ones.shape, **units)
    th.add_fields(box)
    box.all_data().get_data([*th.add_diagnostics(box), *th.add_columns(box, star)])

    # In curved coordinates, the columns to a star off the origin have their own kernel.
    wedge = yt.load_uniform_grid(gas, ones.shape, geometry="spherical", **units)
    wedge.all_data().get_data(th.add_columns(wedge, star))

    count = 2**15 + 1  # with fewer particles, the kernel for distant ones is not used
    positions = np.random.default_rng(0).uniform(*units["bbox"].T, (count, 3))
    fields = {f"particle_position_{axis}": x for axis, x in zip("xyz", positions.T, strict=True)}
    fields |= {name: np.full(count, 0.01) for name in ("particle_mass", "smoothing_length", "density")}
    particles = yt.load_particles(fields, **units)
    particles.all_data().get_data(th.add_columns(particles)[0])


if __name__ == "__main__":
    {"full": full, "others": others}[sys.argv[1]]()
