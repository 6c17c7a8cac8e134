"""Writers of PLUTO's and FARGO3D's binary outputs. The tests check them against the codes' own files.

Both take the faces and the arrays along yt's axes: (x, y, z), polar (R, φ, z), cylindrical (R, z, φ) or
spherical (r, θ, φ). A variable is a number, an array, or a function of those three coordinates, which is
evaluated where the code keeps that variable.
"""

import numpy as np

# For each of FARGO3D's x, y and z, the axis of yt.
FARGO3D_AXES = {"cartesian": (0, 1, 2), "polar": (1, 0, 2), "spherical": (2, 0, 1)}
FARGO3D_MU0 = {None: 1.0, "CGS": 12.5663706143591, "MKS": 1.25663706143591e-6}


def _sampled(variable, faces, axis=None, kept=slice(None)):
    """The variable at the cells' centres, except along `axis`, where it is on the faces that are `kept`."""
    points = [x[kept] if k == axis else (x[1:] + x[:-1]) / 2 for k, x in enumerate(map(np.asarray, faces))]
    points = np.meshgrid(*points, indexing="ij", sparse=True)
    values = variable(*points) if callable(variable) else variable
    return np.broadcast_to(values, np.broadcast_shapes(*(x.shape for x in points)))


def write_pluto(
    folder, faces, geometry, variables, units=None, ending="dbl", is_single=True, endian="little", **texts
):
    """Write output 1 of a PLUTO run, and return the path to load.

    `variables` have PLUTO's names, such as rho, vx1, Bx1, prs and Bx1s. `units` has any of length, density
    and velocity, in cgs. `header` and `ini` are further text for definitions.h and pluto.ini.
    """
    folder.mkdir(parents=True, exist_ok=True)
    dimensions = max(k + 1 for k, x in enumerate(faces) if len(x) > 2 or k == 0)
    grid = f"# PLUTO 4.4 Grid File\n# DIMENSIONS: {dimensions}\n# GEOMETRY:   {geometry.upper()}\n"
    for x in faces:
        grid += f"{len(x) - 1} \n"
        grid += "".join(f" {i}   {x[i - 1]:18.12e}    {x[i]:18.12e}\n" for i in range(1, len(x)))
    layout = f"{'single_file' if is_single else 'multiple_files'} {endian} {' '.join(variables)} \n"
    macros = {"PHYSICS": "MHD", "DIMENSIONS": dimensions, "GEOMETRY": geometry.upper(), "EOS": "IDEAL"}
    macros |= {f"UNIT_{name.upper()}": repr(float(size)) for name, size in (units or {}).items()}
    for name, text in {
        "grid.out": grid,
        f"{ending}.out": f"0 0.000000e+00 1.000000e-04 0 {layout}1 2.500000e+00 1.000000e-03 90 {layout}",
        "definitions.h": "".join(f"#define  {k}  {v}\n" for k, v in macros.items()) + texts.get("header", ""),
        "pluto.ini": texts.get("ini", "[Time]\ntstop  2.5\n"),
    }.items():
        (folder / name).write_text(text, encoding="utf-8")
    dtype = np.dtype({"dbl": "f8", "flt": "f4"}[ending]).newbyteorder(endian)
    paths = [folder / f"{'data' if is_single else name}.0001.{ending}" for name in variables]
    for path in paths:
        path.write_bytes(b"")
    for path, (name, variable) in zip(paths, variables.items(), strict=True):
        axis = {"bx1s": 0, "bx2s": 1, "bx3s": 2}.get(name.lower())
        with path.open("ab") as file:
            _sampled(variable, faces, axis).T.astype(dtype, order="C").tofile(file)
    return paths[0]


def write_fargo3d(
    folder, faces, geometry, variables, units=None, options="-DADIABATIC", dtype="float64", **parameters
):
    """Write output 1 of a FARGO3D run, and return the path of its gasdens file.

    `variables` have FARGO3D's names: gasdens, gasenergy, gasvx, bx, dust1dens and so on. Its x is the
    azimuth and its y the radius, and each component lies on the cell's lower face. `units` is None for a
    scale-free run, "CGS" or "MKS". `options` of None leaves out the summary. GAMMA is 1.4 unless given.
    """
    folder.mkdir(parents=True, exist_ok=True)
    axes = FARGO3D_AXES[geometry]
    values = {"COORDINATES": geometry.replace("polar", "cylindrical"), "REALTYPE": dtype, "GAMMA": 1.4}
    values |= {"OMEGAFRAME": 0, "FRAME": "F", "DT": 0.25, "NINTERM": 10, "PERIODICY": 0, "PERIODICZ": 0}
    for letter, axis in zip("XYZ", axes, strict=True):
        x = np.asarray(faces[axis], float)
        values |= {f"N{letter}": len(x) - 1, f"{letter}MIN": x[0], f"{letter}MAX": x[-1]}
        ghosts = np.arange(1, 1 if letter == "X" else 4)
        padded = [*(x[0] - (x[1] - x[0]) * ghosts[::-1]), *x, *(x[-1] + (x[-1] - x[-2]) * ghosts)]
        np.savetxt(folder / f"domain_{letter.lower()}.dat", padded, "%.18f")
    lines = "".join(f"{name}\t{value}\n" for name, value in (values | parameters).items())
    (folder / "variables.par").write_text(lines, encoding="utf-8")
    if options is not None:
        (folder / "summary1.dat").write_text(
            f"COMPILATION OPTION SECTION:\n=====\n-DX -DY -DZ {options}{f' -D{units}' * bool(units)}\n\n"
            "OUTPUT SPECIFIC SECTION:\n=====\nOUTPUT 1 at simulation time 2.5 (2025-1-1 00:00:00)\n\n"
            f"PREPROCESSOR MACROS SECTION:\n=====\nMU0 = ({FARGO3D_MU0[units]}) = {FARGO3D_MU0[units]:g}\n\n"
            f"PARAMETERS SECTION:\n=====\n{lines}",
            encoding="utf-8",
        )
    for name, variable in variables.items():
        axis = axes["xyz".index(name[-1])] if name[-2:-1] in ("v", "b") else None
        stored = _sampled(variable, faces, axis, slice(-1)).transpose(axes[::-1])
        stored.astype(dtype, order="C").tofile(folder / f"{name}1.dat")
    return folder / "gasdens1.dat"


def replace(path, old, new):
    """Edit one of a run's text files."""
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
