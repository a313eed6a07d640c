"""Properties of water, air and mercury, and of a perfect gas."""

import numpy as np

from labkit.theory.constants import AIR_GAS_CONSTANT, STANDARD_PRESSURE, ZERO_CELSIUS
from labkit.theory.formula import FloatArray, formula
from labkit.theory.limits import Limit

_CRITICAL_TEMPERATURE = 647.096  # of water [K]
_CRITICAL_PRESSURE = 22.064e6  # [Pa]


def celsius_range(low: float, high: float) -> Limit:
    """A limit on the argument `temperature`, stated as a thermometer would show it."""
    return Limit("temperature", lambda a: a.temperature - ZERO_CELSIUS, low, high, "°C")


@formula("the formula for the density of water", celsius_range(0, 100))
def water_density(temperature: FloatArray) -> FloatArray:
    """Density of pure, air-free liquid water at atmospheric pressure.

        ρ = (a0 + a1 t + ... + a5 t⁵)/(1 + b t), with t in °C

    Within 0.005 kg/m³ of IAPWS-95 over its range.

    Parameters
    ----------
    temperature : absolute temperature [K]

    Returns
    -------
    density : of water [kg/m^3]

    Source
    ------
    Kell, J. Chem. Eng. Data 20 (1975) 97, whose temperatures are on the scale of 1968.

    Examples
    --------
    >>> print(f"{water_density(293.15):.2f}")
    998.20
    """
    t = 1.00024 * (temperature - ZERO_CELSIUS)  # from the scale of 1990 to that of 1968
    top = 999.83952 + t * (
        16.945176 + t * (-7.9870401e-3 + t * (-46.170461e-6 + t * (105.56302e-9 - 280.54253e-12 * t)))
    )
    return top / (1 + 16.879850e-3 * t)


@formula("the formula for the viscosity of water", celsius_range(0, 100))
def water_viscosity(temperature: FloatArray) -> FloatArray:
    """Dynamic viscosity of liquid water at atmospheric pressure.

        μ = (280.68 u^−1.9 + 511.45 u^−7.7 + 61.131 u^−19.6 + 0.45903 u^−40) µPa s, with u = T/300 K

    Parameters
    ----------
    temperature : absolute temperature [K]

    Returns
    -------
    viscosity : dynamic viscosity [Pa*s]

    Source
    ------
    IAPWS, Supplementary Release on Properties of Liquid Water at 0.1 MPa (2011).

    Examples
    --------
    >>> print(f"{water_viscosity(293.15):.4e}")
    1.0016e-03
    """
    log_u = np.log(temperature / 300)  # four powers take twice as long, and a long log needs them in every row
    terms = (280.68, -1.9), (511.45, -7.7), (61.131, -19.6), (0.45903, -40)
    return sum(1e-6 * factor * np.exp(power * log_u) for factor, power in terms)


@formula("the formula for the vapour pressure of water", celsius_range(0, 373.946))
def water_vapour_pressure(temperature: FloatArray) -> FloatArray:
    """Saturation pressure of water: the absolute pressure at which it boils or cavitates.

        ln(p/pc) = (Tc/T) (a1 w + a2 w^1.5 + a3 w³ + a4 w^3.5 + a5 w⁴ + a6 w^7.5), with w = 1 − T/Tc

    Parameters
    ----------
    temperature : absolute temperature [K]

    Returns
    -------
    vapour_pressure : absolute [Pa]

    Source
    ------
    IAPWS, Revised Supplementary Release on Saturation Properties of Ordinary Water Substance (1992).

    Examples
    --------
    >>> print(f"{water_vapour_pressure(293.15):.1f}")
    2339.2
    """
    w = 1 - temperature / _CRITICAL_TEMPERATURE
    series = (
        -7.85951783 * w
        + 1.84408259 * w**1.5
        - 11.7866497 * w**3
        + 22.6807411 * w**3.5
        - 15.9618719 * w**4
        + 1.80122502 * w**7.5
    )
    return _CRITICAL_PRESSURE * np.exp(_CRITICAL_TEMPERATURE / temperature * series)


@formula("the formula for the surface tension of water", celsius_range(0, 373.946))
def water_surface_tension(temperature: FloatArray) -> FloatArray:
    """Surface tension of clean water. A trace of detergent lowers it a great deal.

        σ = 0.2358 w^1.256 (1 − 0.625 w) N/m, with w = 1 − T/Tc

    Parameters
    ----------
    temperature : absolute temperature [K]

    Returns
    -------
    surface_tension : against its vapour or air [N/m]

    Source
    ------
    IAPWS, Revised Release on Surface Tension of Ordinary Water Substance (2014).

    Examples
    --------
    >>> print(f"{water_surface_tension(293.15):.5f}")
    0.07274
    """
    w = 1 - temperature / _CRITICAL_TEMPERATURE
    return 0.2358 * w**1.256 * (1 - 0.625 * w)


@formula(
    "the formula for the density of air",
    celsius_range(-20, 100),
    Limit("absolute pressure", lambda a: a.pressure / 1e3, 0, 2000, "kPa"),
    Limit("relative humidity", "humidity", 0, 1),
    Limit(
        "the mole fraction of water vapour", lambda a: _vapour_fraction(a.temperature, a.pressure, a.humidity), high=0.2
    ),
)
def air_density(
    temperature: FloatArray, pressure: FloatArray = STANDARD_PRESSURE, humidity: FloatArray = 0.0
) -> FloatArray:
    """Density of dry or moist air.

        ρ = p Ma (1 − x (1 − Mv/Ma))/(Z R T), with x the mole fraction of water vapour

    The source is for weighing, at 15 to 27 °C and 60 to 110 kPa. The limits here are the wider ones within which it
    stays within 0.5 % of CoolProp.

    Parameters
    ----------
    temperature : absolute temperature [K]
    pressure : absolute pressure [Pa]
    humidity : relative humidity, from 0 to 1 [1]

    Returns
    -------
    density : of the air [kg/m^3]

    Source
    ------
    CIPM-2007: Picard, Davis, Gläser and Fujii, Metrologia 45 (2008) 149.

    Examples
    --------
    >>> print(f"{air_density(293.15, 101325, humidity=0.5):.6f}")
    1.199314
    """
    t, ratio = temperature - ZERO_CELSIUS, pressure / temperature
    x = _vapour_fraction(temperature, pressure, humidity)
    virial = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * x
        + (1.9898e-4 - 2.376e-6 * t) * x**2
    )
    compressibility = 1 - ratio * virial + ratio**2 * (1.83e-11 - 0.765e-8 * x**2)
    molar_mass = 0.02896546 * (1 - x) + 0.01801528 * x
    return ratio * molar_mass / (compressibility * 8.314472)  # the source's own gas constant


def _vapour_fraction(temperature: FloatArray, pressure: FloatArray, humidity: FloatArray) -> FloatArray:
    enhancement = 1.00062 + 3.14e-8 * pressure + 5.6e-7 * (temperature - ZERO_CELSIUS) ** 2
    exponent = 1.2378847e-5 * temperature**2 - 1.9121316e-2 * temperature + 33.93711047 - 6343.1645 / temperature
    return humidity * enhancement * np.exp(exponent) / pressure


@formula("Sutherland's law for air", celsius_range(-100, 300))
def air_viscosity(temperature: FloatArray) -> FloatArray:
    """Dynamic viscosity of air, by Sutherland's law. It hardly depends on pressure.

        μ = 1.458e-6 T^1.5/(T + 110.4 K)

    Parameters
    ----------
    temperature : absolute temperature [K]

    Returns
    -------
    viscosity : dynamic viscosity [Pa*s]

    Source
    ------
    US Standard Atmosphere (1976).

    Examples
    --------
    >>> print(f"{air_viscosity(293.15):.4e}")
    1.8134e-05
    """
    return 1.458e-6 * temperature**1.5 / (temperature + 110.4)


@formula("the formula for the density of mercury", celsius_range(-20, 100))
def mercury_density(temperature: FloatArray) -> FloatArray:
    """Density of mercury.

        ρ = 13595.1/(1 + 1.818e-4 t), with t in °C

    Parameters
    ----------
    temperature : absolute temperature [K]

    Returns
    -------
    density : of mercury [kg/m^3]

    Source
    ------
    The conventional density at 0 °C, with the mean expansion of the CRC Handbook's table.

    Examples
    --------
    >>> print(f"{mercury_density(293.15):.2f}")
    13545.85
    """
    return 13595.1 / (1 + 1.818e-4 * (temperature - ZERO_CELSIUS))


@formula()
def ideal_gas_density(
    temperature: FloatArray, pressure: FloatArray, gas_constant: FloatArray = AIR_GAS_CONSTANT
) -> FloatArray:
    """Density of a perfect gas, from its equation of state.

        ρ = p/(R T)

    Parameters
    ----------
    temperature : absolute temperature [K]
    pressure : absolute pressure [Pa]
    gas_constant : specific gas constant; dry air's unless given [J/(kg*K)]

    Returns
    -------
    density : of the gas [kg/m^3]

    Source
    ------
    Lane-Serff, Hydraulics (lecture notes, 2009), section A2.

    Examples
    --------
    >>> print(f"{ideal_gas_density(288.15, 101325):.3f}")
    1.225
    """
    return pressure / (gas_constant * temperature)
