// MicroPython includes this file. The flight code uses none of its hardware layer.
