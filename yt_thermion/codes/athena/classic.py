"""Athena (Stone et al. 2008), the version in C. Its VTK files hold no units, γ or μ.

bvals_mhd.c: the boundary flag 4 is periodic, and 1 and 5 reflect. A shearing box has the flag 4 along x1 too.
"""

from yt_thermion.codes.athena.family import AthenaFamily

_SHEAR = ("Omega", "omega", "qshear")  # as the problems of a shearing box name them


class Athena(AthenaFamily):
    title = "Athena"
    dataset_types = ("athena",)
    pressure_names, total_energy_names = ("pressure",), ("total_energy",)
    motion_names, component_names = ("momentum_{}",), "xyz"  # in every geometry
    magnetic_names = ("cell_centered_B_{}",)
    mesh_block, cells_name = "domain1", "Nx{}"
    sound_speed_name = "iso_csound"
    periodic_flag, reflecting_flags = "4", frozenset({"1", "5"})

    @property
    def gas_block(self) -> str:
        return "problem"

    def boundaries(self) -> list[str | None]:
        flags = [self.input.word("domain1", f"bc_{side}x{axis}") for axis in "123" for side in "io"]
        if flags[0] == self.periodic_flag and any(self.input.get("problem", name) for name in _SHEAR):
            flags[:2] = ["shearing"] * 2
        return flags

    def holds_every_variable(self) -> bool:
        return bool(self.stored("density") and self.stored("momentum_x", "velocity_x"))
