// Paint under a clear coat, as linear radiance.

uniform sampler2D paint;
uniform sampler2DShadow shadow_map;

centroid in vec3 surface;
centroid in vec3 to_eye;
centroid in vec4 colour_and_ambient;
centroid in vec3 shadow_place;
in vec2 uv;
flat in vec4 lamp;

out vec4 radiance;

void main() {
    vec3 albedo = colour_and_ambient.rgb;
#ifdef TEXTURED
    vec4 texel = texture(paint, uv);
    if (texel.a < 0.5) discard;
    albedo *= texel.rgb * texel.rgb * (0.76 + 0.24 * texel.rgb);  // sRGB, nearly.
#endif
    vec3 normal = normalize(gl_FrontFacing ? surface : -surface);

    float lit = lamp.w * max(dot(normal, lamp.xyz), 0.0) * texture(shadow_map, shadow_place);
    float off_mirror = 1.0 + 90.0 * (1.0 - dot(normal, normalize(lamp.xyz + to_eye)));
    float grazing = 1.0 - clamp(dot(normal, to_eye), 0.0, 1.0);
    float fresnel = 0.015 + 0.6 * grazing * grazing * grazing * grazing * grazing;
    float ambient = colour_and_ambient.a;
    radiance = vec4(mix(albedo * (lit + ambient), vec3(ambient), fresnel) + lit / (off_mirror * off_mirror), 1.0);
}
