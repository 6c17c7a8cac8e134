"""Arrays inside xarray, dask and astropy keep their unit and their mask, or are refused."""

import astropy.units
import dask.array
import numpy as np
import pytest
import unyt
import xarray
from astropy.nddata import NDDataArray
from astropy.table import Column, MaskedColumn
from astropy.utils.masked import Masked
from helpers import MODELS, assert_close

import yt_thermion as th

MILLIKELVIN, MASK = np.array([5e4, 9e5]), [False, True]
IN_UNYT, IN_ASTROPY = unyt.unyt_array(MILLIKELVIN, "mK"), MILLIKELVIN * astropy.units.mK


def electrons(temperature, density=(1e12, "cm**-3")):
    return th.equilibrium(density, temperature, MODELS["default"]).electron_fraction.d


@pytest.mark.parametrize(
    "wrapped",
    [
        xarray.DataArray(MILLIKELVIN, attrs={"units": "mK"}),
        xarray.DataArray(MILLIKELVIN, attrs={"units": "mK"}).chunk(1),
        (xarray.DataArray(MILLIKELVIN), "mK"),
        xarray.DataArray(IN_UNYT),
        xarray.DataArray(IN_ASTROPY),
        (dask.array.from_array(MILLIKELVIN, 1), "mK"),
        Column(MILLIKELVIN, unit="mK"),
        NDDataArray(MILLIKELVIN, unit="mK"),
    ],
    ids=range(8),
)
def test_the_unit_is_kept(wrapped):
    assert_close(electrons(wrapped), electrons([50, 900]), 1e-12)


@pytest.mark.parametrize(
    "wrapped",
    [
        Masked(IN_ASTROPY, mask=MASK),
        Masked(MILLIKELVIN / 1000, mask=MASK),
        MaskedColumn(MILLIKELVIN, mask=MASK, unit="mK"),
        NDDataArray(MILLIKELVIN, mask=np.array(MASK), unit="mK"),
        np.ma.masked_array(IN_UNYT, MASK),
        dask.array.ma.masked_array(MILLIKELVIN / 1000, MASK),
    ],
    ids=range(6),
)
def test_the_mask_is_kept(wrapped):
    with pytest.warns(th.InvalidCellWarning):
        found = electrons(wrapped)
    assert_close(found[0], electrons(50), 1e-12)
    assert np.isnan(found[1])


def test_two_units_that_differ_are_refused():
    with pytest.raises(ValueError, match="temperature has a unit twice"):
        electrons((xarray.DataArray(MILLIKELVIN, attrs={"units": "mK"}), "K"))


def test_named_axes_that_numpy_would_pair_wrongly_are_refused():
    density = xarray.DataArray(np.full((2, 2), 1e12), dims=("x", "y"), attrs={"units": "cm**-3"})
    with pytest.raises(ValueError, match=r"xarray\.broadcast"):
        electrons(xarray.DataArray([[10, 20], [30, 40]], dims=("y", "x")), density)
