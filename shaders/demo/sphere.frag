#version 330 core
// Glossy plastic under a white key light and a sky. The result is gamma-encoded and premultiplied.

const vec3 KEY = normalize(vec3(-0.5, 0.7, 0.6));

in vec2 disc;
flat in float radius;
flat in vec3 outwards;
flat in vec3 colour;

out vec4 result;

void main() {
    float coverage = clamp((1.0 - length(disc)) * radius + 0.5, 0.0, 1.0);
    vec3 normal = normalize(vec3(disc, sqrt(max(1.0 - dot(disc, disc), 0.0))));
    float open = mix(0.35, 1.0, smoothstep(-1.0, 0.2, dot(normal, outwards)));  // The parent shades the near side.
    vec3 diffuse = colour * (0.22 + 0.1 * normal.y + 0.75 * max(dot(normal, KEY), 0.0));
    float gloss = 0.5 * pow(max(dot(normal, normalize(KEY + vec3(0.0, 0.0, 1.0))), 0.0), 60.0);
    result = vec4(pow(min((diffuse + gloss) * open, 1.0), vec3(1.0 / 2.2)), 1.0) * coverage;
}
