"""Where the light comes from, and how much reaches the object and the ground. NumPy alone, with no OpenGL.

Irradiance is divided by pi throughout, so that a diffuse surface's radiance is its albedo times its irradiance.
"""
