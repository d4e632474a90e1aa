"""The kinds of value that several options take."""

import math

from loopbench.options.option import Kind

FLAG, NAME, COUNT, INTEGER = Kind("", parsed_as=bool), Kind("NAME"), Kind("N"), Kind("N", parsed_as=int)
FILE, FILE_OR_LIVE, RESOURCE = Kind("FILE"), Kind("FILE|live"), Kind("RESOURCE")
NUMBER, Q, SWR = Kind("VALUE", ""), Kind("Q", ""), Kind("SWR", "")
SHARE = Kind("SHARE", "", "%", (0, 0.2))

OUTLINE = Kind("SIZE", "m", "cm mm in ft", (0, 9), shown="m")
WIRE = Kind("SIZE", "m", "mm in AWG", (0, 0.2))
SHEET = Kind("SIZE", "m", "mm in", (0, 0.02))
SMALL = Kind("SIZE", "m", "mm in", (0, 0.3))
MEDIUM = Kind("SIZE", "m", "mm cm in", (0, 1.5))
FEED = Kind("SIZE", "m", "cm mm in", (0, 4))
PLATE = Kind("SIZE", "m", "mm cm in", (0, 0.9))
GAP = Kind("SIZE", "m", "mm in", (0, 0.05))

FREQUENCY = Kind("VALUE", "Hz", "MHz kHz", (60e3, math.inf))
BANDS = FREQUENCY._replace(placeholder="WHERE")
CAPACITANCE = Kind("VALUE", "F", "pF", (0, 1e-3))
CAPACITANCES = CAPACITANCE._replace(placeholder="LOW-HIGH")
INDUCTANCE = Kind("VALUE", "H", "uH nH", (0, 0.05))
RESISTANCE = Kind("VALUE", "ohm")
