import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI

from labkit.errors import InputError
from labkit.theory import atmosphere, liquids, properties
from labkit.theory.limits import RangeWarning, collect_breaches
from labkit.theory.substances import FLUIDS, find_fluid

pytestmark = pytest.mark.filterwarnings("error::labkit.theory.limits.RangeWarning")
LIQUID_WATER = np.linspace(273.17, 373.1, 21)


def test_water_matches_iapws_from_freezing_to_boiling():
    at = "T", LIQUID_WATER, "P", 101325, "Water"
    saturated = "T", LIQUID_WATER, "Q", 0, "Water"
    assert properties.water_density(LIQUID_WATER) == pytest.approx(PropsSI("D", *at), abs=0.005)
    assert properties.water_viscosity(LIQUID_WATER) == pytest.approx(PropsSI("V", *at), rel=5e-5)
    assert properties.water_vapour_pressure(LIQUID_WATER) == pytest.approx(PropsSI("P", *saturated), rel=1e-4)
    assert properties.water_surface_tension(LIQUID_WATER) == pytest.approx(PropsSI("I", *saturated), rel=3e-3)


def test_celsius_given_for_kelvin_is_reported():
    with pytest.warns(RangeWarning, match="temperature is below 0 °C"):
        properties.water_density(20)


@pytest.mark.parametrize(
    ("temperature", "pressure", "humidity", "density"), [(293.15, 101325, 0, 1.204557), (298.15, 95000, 0.7, 1.100579)]
)
def test_air_matches_the_cipm_check_values(temperature, pressure, humidity, density):
    assert properties.air_density(temperature, pressure, humidity) == pytest.approx(density, abs=1e-6)


@pytest.mark.parametrize("pressure", [2e4, 1e5, 7e5, 2e6])
@pytest.mark.parametrize("temperature", [253.15, 283.15, 308.15, 373.15])
@pytest.mark.parametrize("humidity", [0, 0.5, 1])
def test_air_is_within_half_a_per_cent_of_coolprop_wherever_it_does_not_warn(temperature, pressure, humidity):
    with collect_breaches() as breaches:
        density = properties.air_density(temperature, pressure, humidity)
    if breaches:
        assert humidity * properties.water_vapour_pressure(temperature) > 0.19 * pressure
    else:
        assert 1 / density == pytest.approx(HAPropsSI("Vha", "T", temperature, "P", pressure, "R", humidity), rel=5e-3)


def test_humidity_given_in_per_cent_is_reported():
    with collect_breaches() as breaches:
        properties.air_density(293.15, humidity=50)
    assert "relative humidity is above 1" in breaches[0].message


def test_air_viscosity_and_mercury_match_their_tables():
    assert properties.air_viscosity([273.15, 313.15]) == pytest.approx([17.1608e-6, 19.0757e-6], rel=1e-5)
    assert properties.mercury_density([283.15, 303.15]) == pytest.approx([13570.43, 13521.35], abs=0.01)


@pytest.mark.parametrize(
    ("name", "peer"), [("ethanol", "Ethanol"), ("methanol", "Methanol"), ("sea water", "INCOMP::MITSW[0.035]")]
)
def test_handbook_liquids_match_coolprop(name, peer):
    temperature = np.linspace(283.15, 318.15, 8)
    at = "T", temperature, "P", 101325, peer
    assert find_fluid(name).density(temperature) == pytest.approx(PropsSI("D", *at), rel=2e-3)
    assert find_fluid(name).viscosity(temperature) == pytest.approx(PropsSI("V", *at), rel=0.04)


def test_glycerol_matches_segur_and_oberstar():
    assert find_fluid("Glycerine").viscosity([283.15, 293.15, 303.15]) == pytest.approx([3.9, 1.412, 0.612], rel=0.03)


@pytest.mark.parametrize("fluid", FLUIDS.values(), ids=FLUIDS)
def test_no_fluid_raises_an_alarm_in_an_ordinary_laboratory(fluid):
    temperature = np.array([283.15, 308.15])
    cold, warm = fluid.density(temperature, 8e5, 0.5)
    assert cold > warm
    assert (np.diff(fluid.viscosity(temperature, 8e5)) > 0) == fluid.is_gas
    assert (fluid.isentropic_exponent is not None) == fluid.is_gas


def test_other_fluids_come_from_coolprop():
    gas = find_fluid("nitrogen")
    assert gas.is_gas and gas.isentropic_exponent == pytest.approx(1.4, abs=0.005)
    assert gas.density(273.15) == pytest.approx(1.2504, rel=1e-3)
    assert gas.viscosity(300) == pytest.approx(17.9e-6, rel=0.01)


@pytest.mark.parametrize(
    ("name", "state", "change"), [("toluene", (400, 1e5), "boils"), ("propane", (293, 2e6), "condenses")]
)
def test_a_change_of_phase_gives_no_value(name, state, change):
    with pytest.warns(RangeWarning, match=f"{name} {change}"):
        usual, changed = find_fluid(name).density([293, state[0]], [1e5, state[1]])
    assert usual > 0 and np.isnan(changed)


def test_an_unknown_fluid_is_refused_with_or_without_coolprop(monkeypatch):
    with pytest.raises(InputError, match='Did you mean "water"'):
        find_fluid("watter")
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    with pytest.raises(InputError, match=r"fluid-labkit\[coolprop\]"):
        find_fluid("argon")


def test_standard_atmosphere_matches_its_table():
    air = atmosphere.standard_atmosphere([0, 10000, 20000])
    assert air.pressure == pytest.approx([101325, 26500, 5529.3], rel=1e-4)
    assert air.temperature == pytest.approx([288.15, 223.25, 216.65], abs=0.01)
    assert air.density == pytest.approx([1.2250, 0.41351, 0.088910], rel=1e-4)


def test_a_gas_column_matches_the_isothermal_stratosphere():
    assert atmosphere.gas_column_pressure(9000, 22632.06, 216.65) == pytest.approx(5474.89, rel=1e-4)


def test_capillary_rise_matches_whites_example_for_water_and_mercury():
    rise = liquids.capillary_rise(2e-3, [0.073, 0.48], [1000, 13600], np.radians([0, 130]))
    assert rise == pytest.approx([0.015, -0.0046], rel=0.01)


def test_threads_that_share_a_coolprop_fluid_each_get_their_own_values():
    density, temperatures, usual = find_fluid("toluene").density, (280.0, 360.0), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(2) as pool:
            found = list(pool.map(lambda temperature: density(np.full(5000, temperature)), temperatures))
    finally:
        sys.setswitchinterval(usual)
    for temperature, densities in zip(temperatures, found, strict=True):
        np.testing.assert_allclose(densities, PropsSI("D", "T", temperature, "P", 101_325, "Toluene"))
