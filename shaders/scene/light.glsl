// The scene's light: a distant lamp, and an even sky. Together they give the bare ground an irradiance of 1.

const float LAMP = 0.62, SKY = 1.0 - LAMP;  // Their shares of it.
const float GROUND = 0.65;                  // The reflectance of the ground, for the light that it gives back.
const float REACH = 4.5, BOUNCE_REACH = 2.0;  // Of the maps of the ground, from the object's foot.

uniform mat3 light_axes;  // The last points at the lamp.
uniform vec4 bounds;      // The centre and radius of a sphere around the object.
uniform mat3 turn;        // Of the object.

// From 0 to 1 each way, with z growing away from the lamp.
vec3 in_shadow_map(vec3 point) {
    return (point - bounds.xyz) * light_axes * vec3(0.5, 0.5, -0.5) / bounds.w + 0.5;
}

// A lamp that sinks grows brighter, as a camera's exposure would make it seem, but only so far.
float lamp_on(vec3 normal) {
    return LAMP / max(light_axes[2].z, 0.6) * max(dot(normal, light_axes[2]), 0.0);
}

// The sky above, and below it the ground, which is darker close under the object.
float surroundings_on(vec3 normal, vec3 point) {
    return mix(GROUND * mix(0.3, 0.8, smoothstep(0.0, 1.2, length(point))), SKY, 0.5 + 0.5 * normal.z);
}
