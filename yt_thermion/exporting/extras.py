"""The members of the exported struct of extras, from the table of inputs."""

from typing import NamedTuple

from yt_thermion.chemistry.members import members
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.model.donors import DONORS
from yt_thermion.tables.inputs import INPUTS, CellInput, Per


class Member(NamedTuple):
    """A member of the struct. It is there even if the model refuses it, so that hosts always compile."""

    name: str
    comment: str
    refusal: str = ""  # why it must be NULL, if it must
    per: Per = "cell"
    rows: tuple[int, ...] = ()  # the rows of the host's array, in the order that the kernel takes them
    is_output: bool = False


_ELECTRON_FRACTION = Member("electron_fraction", "written: n_e/n_H", is_output=True)


def _member(request: ExportRequest, one: CellInput, comment: str) -> Member:
    if one.name not in request.chemistry.inputs:
        return Member(one.name, comment, one.lacking, one.per)
    if one.per == "bin" and not request.dust_bins:
        return Member(one.name, comment, "the model was exported without dust_bins", one.per)
    listed = members(request.model, one.per)
    rows = map(list(DONORS).index, listed) if one.per == "donor" else listed.values()
    return Member(one.name, comment, "", one.per, tuple(rows))


def extras_of(request: ExportRequest) -> list[Member]:
    """The members in order. Requested inputs come last, since hosts may set the first six by position."""
    chi = Member(
        "chi",
        "the integral of n_H^(3/4) T^(-1/4) dt. NULL is no growth",
        "" if request.growth else "the model was not exported from a Growth",
        rows=(0,),
    )
    inputs = [
        _member(request, one, one.extra.comment)
        for one in INPUTS.values()
        if one.extra and request.has_member(one)
    ]
    requested = [one for one in inputs if one.name in request.inputs]
    return [*(one for one in inputs if one not in requested), chi, _ELECTRON_FRACTION, *requested]
