"""How a scene becomes a stored picture: the blur, the sensor, and the two together."""
