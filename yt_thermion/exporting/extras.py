"""The members of the exported struct of extras, from the table of inputs."""

from typing import NamedTuple

from yt_thermion.chemistry.members import members
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.model.donors import DONORS
from yt_thermion.tables.inputs import INPUTS, CellInput, Per


class Member(NamedTuple):
    """An input in the struct. Every export has it, even if the model refuses it, so hosts always compile."""

    name: str
    comment: str
    refusal: str = ""  # why it must be NULL, if it must
    per: Per = "cell"
    rows: tuple[int, ...] = ()  # the rows of the host's array, in the order that the kernel takes them


def _member(request: ExportRequest, one: CellInput, comment: str) -> Member:
    if one.name not in request.chemistry.inputs:
        return Member(one.name, comment, one.lacking, one.per)
    if one.per == "bin" and not request.dust_bins:
        return Member(one.name, comment, "the model was exported without dust_bins", one.per)
    listed = members(request.model, one.per)
    rows = map(list(DONORS).index, listed) if one.per == "donor" else listed.values()
    return Member(one.name, comment, "", one.per, tuple(rows))


def extras_of(request: ExportRequest) -> list[Member]:
    """The inputs in the struct's order. The output `electron_fraction` follows them."""
    chi = Member(
        "chi",
        "the integral of n_H^(3/4) T^(-1/4) dt. NULL is no growth",
        "" if request.growth else "the model was not exported from a Growth",
    )
    return [*(_member(request, one, one.extra.comment) for one in INPUTS.values() if one.extra), chi]
