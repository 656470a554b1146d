"""From all the orbits that the observations allow to where the object can be at another time."""
