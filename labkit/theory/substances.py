"""Fluids by name: water, air, mercury and the usual laboratory liquids, and any other through CoolProp."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from labkit.errors import InputError, suggest
from labkit.theory import properties
from labkit.theory.constants import AIR_ISENTROPIC_EXPONENT, ROOM_TEMPERATURE, STANDARD_PRESSURE, ZERO_CELSIUS
from labkit.theory.formula import FloatArray, formula
from labkit.theory.limits import report_where


@dataclass(frozen=True)
class Fluid:
    """A fluid's properties, as functions of temperature [K], absolute pressure [Pa] and relative humidity [1]."""

    name: str
    is_gas: bool
    source: str
    density: Callable[..., FloatArray]  # (temperature, pressure=STANDARD_PRESSURE, humidity=0)
    viscosity: Callable[..., FloatArray]  # (temperature, pressure=STANDARD_PRESSURE)
    isentropic_exponent: float | None = None  # of a gas, at room conditions
    vapour_pressure: Callable[[FloatArray], FloatArray] | None = None  # (temperature), where it is known


def _built_in(
    name: str, source: str, density: Callable[[Any], Any], viscosity: Callable[[Any], Any], **more: Any
) -> Fluid:
    """A liquid, whose properties are taken not to depend on pressure."""
    return Fluid(
        name,
        False,
        source,
        lambda temperature, pressure=STANDARD_PRESSURE, humidity=0.0: density(temperature),
        lambda temperature, pressure=STANDARD_PRESSURE: viscosity(temperature),
        **more,
    )


def _handbook(name: str, density_20: float, expansion: float, viscosity_20: float, viscosity_40: float) -> Fluid:
    """A liquid known near room temperature: linear expansion, and Andrade's ln μ = A + B/T through two values."""
    slope = np.log(viscosity_40 / viscosity_20) / (1 / (ROOM_TEMPERATURE + 20) - 1 / ROOM_TEMPERATURE)
    handbook = formula(f"the handbook values for {name}", properties.celsius_range(10, 45))

    @handbook
    def density(temperature: FloatArray) -> FloatArray:
        return density_20 * (1 - expansion * (temperature - ROOM_TEMPERATURE))

    @handbook
    def viscosity(temperature: FloatArray) -> FloatArray:
        return viscosity_20 * np.exp(slope * (1 / temperature - 1 / ROOM_TEMPERATURE))

    return _built_in(name, "typical handbook values at 20 and 40 °C", density, viscosity)


@formula("the formula for the viscosity of glycerol", properties.celsius_range(0, 100))
def _glycerol_viscosity(temperature: FloatArray, pressure: FloatArray = STANDARD_PRESSURE) -> FloatArray:
    """Cheng, Ind. Eng. Chem. Res. 47 (2008) 3285. For pure glycerol: 1 % of water takes a fifth off."""
    t = temperature - ZERO_CELSIUS
    return 12.1 * np.exp((t - 1233) * t / (9900 + 70 * t))


FLUIDS = {
    fluid.name: fluid
    for fluid in (
        _built_in(
            "water",
            "Kell (1975) and IAPWS (2011)",
            properties.water_density,
            properties.water_viscosity,
            vapour_pressure=properties.water_vapour_pressure,
        ),
        Fluid(
            "air",
            True,
            "CIPM-2007 and Sutherland's law",
            properties.air_density,
            lambda temperature, pressure=STANDARD_PRESSURE: properties.air_viscosity(temperature),
            AIR_ISENTROPIC_EXPONENT,
        ),
        _built_in(
            "mercury",
            "CRC Handbook",
            properties.mercury_density,
            _handbook("mercury", 13545.85, 1.812e-4, 1.554e-3, 1.450e-3).viscosity,
        ),
        _handbook("seawater", 1024.9, 2.7e-4, 1.077e-3, 0.707e-3),  # 35 g of salt in a kilogram
        _handbook("ethanol", 789.4, 1.09e-3, 1.194e-3, 0.820e-3),
        _handbook("methanol", 791.0, 1.19e-3, 0.585e-3, 0.442e-3),
        replace(_handbook("glycerol", 1261.1, 4.9e-4, 1.412, 0.284), viscosity=_glycerol_viscosity),
        _handbook("ethylene glycol", 1113.4, 6.3e-4, 20.9e-3, 9.5e-3),
        _handbook("carbon tetrachloride", 1594.0, 1.22e-3, 0.969e-3, 0.739e-3),
        _handbook("kerosene", 804.0, 9.0e-4, 1.92e-3, 1.33e-3),  # grades differ by 3 % in density: measure yours
    )
}
_ALIASES = {
    "hg": "mercury",
    "h2o": "water",
    "sea water": "seawater",
    "alcohol": "ethanol",
    "glycerine": "glycerol",
    "glycerin": "glycerol",
    "paraffin": "kerosene",
    "ccl4": "carbon tetrachloride",
}


def find_fluid(name: str) -> Fluid:
    """The fluid of this name, in any case.

    >>> print(f"{find_fluid('Mercury').density(293.15):.0f}")
    13546
    """
    key = " ".join(name.lower().replace("-", " ").replace("_", " ").split())
    return FLUIDS.get(_ALIASES.get(key, key)) or _from_coolprop(name)


@cache
def _from_coolprop(name: str) -> Fluid:
    """A pure fluid, in the phase that it has at room conditions. In any other it has no properties here."""
    unknown = f'"{name}" is not a fluid that labkit knows. {suggest(name, FLUIDS)} Or give its density and viscosity'
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise InputError(f"{unknown}, or install the extra fluid-labkit[coolprop] for more fluids.", "fluid") from None
    known = {
        alias.lower(): fluid
        for fluid in CoolProp.FluidsList()
        for alias in (fluid, *CoolProp.get_fluid_param_string(fluid, "aliases").split(","))
        if len(alias) > 1
    }
    fluid = known.get("".join(name.lower().split()))
    if fluid is None:
        raise InputError(f"{unknown}.", "fluid")
    new_state = partial(CoolProp.AbstractState, "HEOS", fluid)  # one for each call, as threads cannot share one

    def look_up(state: Any, output: str, temperature: float, pressure: float) -> tuple[float, bool]:
        """The property, and whether the fluid is a gas there."""
        try:
            state.update(CoolProp.PT_INPUTS, pressure, temperature)
            return getattr(state, output)(), state.phase() not in (
                CoolProp.iphase_liquid,
                CoolProp.iphase_supercritical_liquid,
            )
        except ValueError:
            return np.nan, False

    def in_phase(output: str, temperature: FloatArray, pressure: FloatArray) -> FloatArray:
        value, gas = np.vectorize(partial(look_up, new_state(), output), otypes=[float, bool])(temperature, pressure)
        changed = np.isfinite(value) & (gas != is_gas)
        report_where(changed, f"{name} {'condenses' if is_gas else 'boils'} at this temperature and pressure")
        return np.where(changed, np.nan, value)

    @formula(f"CoolProp's density of {name}")
    def density(
        temperature: FloatArray, pressure: FloatArray = STANDARD_PRESSURE, humidity: FloatArray = 0.0
    ) -> FloatArray:
        return in_phase("rhomass", temperature, pressure)

    @formula(f"CoolProp's viscosity of {name}")
    def viscosity(temperature: FloatArray, pressure: FloatArray = STANDARD_PRESSURE) -> FloatArray:
        return in_phase("viscosity", temperature, pressure)

    sound_speed, is_gas = look_up(state := new_state(), "speed_sound", ROOM_TEMPERATURE, STANDARD_PRESSURE)
    exponent = state.rhomass() * sound_speed**2 / STANDARD_PRESSURE if is_gas else None
    return Fluid(name, is_gas, f"CoolProp ({fluid})", density, viscosity, exponent)
